"""Proof tests as a planning strategy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints, Texts
from engine.core.display.report import Axis, Chart, Mark, Report, ResultTable, Series
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.controls import PARTS_PER_JOB, Control, Layout, usage_per_day
from engine.planning.policy.policy import Policy
from engine.planning.schedule.jobs import Jobs
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.strategies.inspect.cycles import some_draws
from engine.planning.strategies.inspect.futures import simulate_looks, use_to_failure
from engine.planning.strategies.inspect.rounds import Rounds
from engine.planning.strategies.proof_test import intervals

_MULTIPLES = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3])
_LATE = 1.1
"""A test is late when the time since the last is this many intervals, and a day."""


@dataclass(frozen=True)
class _HiddenLives:
    """A look can find a part from the moment that it fails, and the failure never shows itself.

    Only an unavoidable removal takes it out between tests.
    """

    forecast: Forecast

    def present(self, draw: Ints, asset: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return use_to_failure(self.forecast.current, draw, asset, rng), self._removed(draw, rng)

    def new(self, draw: Ints, place: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return use_to_failure(self.forecast.replacement, draw, place, rng), self._removed(draw, rng)

    def _removed(self, draw: Ints, rng: np.random.Generator) -> Floats:
        if (rate := self.forecast.removal_rate) is None:
            return np.full(len(draw), np.inf)
        return rng.standard_exponential(len(draw)) / np.maximum(rate[draw], 1e-100)


class ProofTest(Rounds):
    """Tests come as seldom as the limit on the time spent failed allows. A part found failed is replaced."""

    rules: ClassVar[Mapping[str, str]] = {"proof_test": "When a test finds it failed"}
    action, noun = "test", "test"

    @classmethod
    def is_offered(cls, has_signs: bool) -> bool:
        return not has_signs

    @property
    def _limit(self) -> float:
        if self.plan.max_unavailable is None:
            raise InputError(
                "Planning proof tests needs the share of the time that a part may spend failed unseen, such as 1%. "
                "Give it (in a study file: `max_unavailable = 0.01`)."
            )
        return self.plan.max_unavailable

    @cached_property
    def interval(self) -> float:
        return intervals.typical_interval(self.forecast, self._limit)

    def decide(self) -> Policy:
        forecast, fleet, limit = self.forecast, self.forecast.fleet, self._limit
        if not len(fleet):
            return Policy.never(forecast)
        rhythm, age = intervals.Rhythm.of(forecast, limit), np.nan_to_num(fleet.age)

        def interval_after(asset: Ints, day: Floats) -> Floats:
            return rhythm.after(asset, age[asset] + np.minimum(day, 1e9) * fleet.usage_per_day[asset])

        first = np.minimum(rhythm.until_next(age), intervals.first_intervals(forecast, limit))
        every = np.tile(rhythm.after(np.arange(len(fleet)), age), len(forecast.eras))
        first = np.where(self.cache.spent, 0.0, first)
        return Policy(first, every, np.inf, interval_after=interval_after, job_costs=self.job_costs)

    def reasons(self, jobs: Jobs) -> Texts:
        return np.full(len(jobs), f"Keeps the time spent failed within {self._said}", dtype=object)

    @property
    def _said(self) -> str:
        return f"{wording.number(100 * self._limit)}%"

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        renewals = simulate_looks(self.timing, self.jobs, _HiddenLives(self.forecast), self.seed, most_futures)
        prices = self.forecast.fleet.setting("failure_cost", self.plan)
        is_priced = self.plan.inspection_cost is not None and not np.isnan(prices).any()
        failed, planned = renewals.is_found > 0, np.nan_to_num(self.forecast.fleet.setting("planned_cost", self.plan))
        each = np.where(failed, prices[renewals.asset], planned[renewals.asset])
        return self.demand_of(renewals, failed, each if is_priced else None)

    def own_notes(self) -> Iterator[Note]:
        if self.forecast.assumed_only:
            text = "With no failure on record, the interval rests on an assumption. Give what you know of the life."
            yield Note("no_evidence", "warning", text)
        if len(late := self._late_assets()):
            text = (
                f"The schedule cannot test {wording.listing(late, 4)} as often as needed, so the time spent failed "
                f"will pass {self._said}. Add days on which the tests can be done."
            )
            yield Note("tests_too_seldom", "warning", text)
        text = (
            "Each part is taken to work today, and to have been tested at these intervals from new. Test now any that "
            "has gone longer. A test is taken to find every failure, and to take no time."
        )
        yield Note("inspection_assumed", "info", text)

    def _late_assets(self) -> Texts:
        """Those that shutdowns, a full crew or the user keep from a test for clearly longer than their interval."""
        fleet, jobs, timing = self.forecast.fleet, self.jobs, self.timing
        assets, last = np.arange(len(fleet)), np.zeros(len(fleet))
        np.fmax.at(last, jobs.asset, jobs.day)
        asset, since = np.r_[jobs.asset, assets], np.r_[np.maximum(jobs.fitted, 0), last]
        until = np.r_[jobs.day, np.full(len(fleet), self.plan.horizon_days)]
        return fleet.names[np.unique(asset[until - since > _LATE * timing.life_allowed(asset, since) + 1])]

    @cached_property
    def own_tables(self) -> tuple[ResultTable, ...]:
        columns = {"interval": (f"Test every ({self.unit})", "age"), "unavailable": ("Time spent failed", "percent")}
        tests = ResultTable("tests", "How often to test", "timeline", columns, self._shares, self._on_shares)
        return tests, *super().own_tables

    def _shares(self) -> pd.DataFrame:
        every, draw = self.interval * _MULTIPLES, some_draws(self.forecast.draws, 200)
        shares = intervals.share_failed(self.forecast.typical, draw, np.zeros(1, dtype=int), np.zeros(1), every)
        return pd.DataFrame({"interval": every, "unavailable": shares})

    def _on_shares(self, table: pd.DataFrame) -> Report:
        every, shares = table["interval"].to_numpy(), table["unavailable"].to_numpy()
        chart = Chart(
            "Time spent failed, by interval",
            "For a new part as usually run. It is also the chance that the part has failed when it is called on.",
            Axis(f"Interval between tests ({self.unit})"),
            Axis("Share of the time", "percent", limits=(0, 1.1 * shares.max())),
            (Series("line", "", every, shares),),
            (Mark("y", self._limit, "Your limit"), Mark("x", self.interval, "Longest allowed")),
        )
        twice = wording.number(100 * float(np.interp(2, _MULTIPLES, shares)), 2)
        return Report(f"Testing half as often would leave a new part failed {twice}% of the time.", charts=(chart,))

    def schedule_answer(self) -> str:
        every = f"every {wording.number(self.interval)} {self.unit}"
        how, allowed = every, self.timing.life_allowed(self.jobs.asset, self.jobs.day) * self._paces
        if (shortest := np.fmin.reduce(allowed, initial=np.inf)) < 0.9 * self.interval:
            how = f"a new part {every}, and older or harder-run ones as often as every {wording.number(shortest)}"
        return f"Test {how}, to keep the time spent failed within {self._said}. {self.next_look()}".strip()

    @property
    def _paces(self) -> Floats:
        return self.forecast.fleet.usage_per_day[self.jobs.asset]

    def rule_sentence(self) -> str:
        return f"Parts are tested so that they spend at most {self._said} of the time failed, and replaced if they are."

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        why = "For parts whose failure stays hidden until a test, such as relief valves, alarms and standby units."
        rule = Control("rule", "rule", "Replace a part", why)
        why = "The share of the time that a part may spend failed before a test finds it. Lower means more tests."
        limit = Control("max_unavailable", "share", "Most time spent failed (%)", why)
        test = Control("inspection_cost", "amount", "Cost of a test", "Of one test of one asset.")
        failure = Control("failure_cost", "amount", "Cost of a failure", "Of putting right a part found failed.")
        return Layout(
            main=(rule, limit),
            costs=(test, failure),
            usage=usage_per_day(unit),
            tabs=("own", "schedule", "shutdowns", "fleet", "asset", "budget", "scenarios"),
            part=(PARTS_PER_JOB,),
            compared=("inspection_interval", "planned_jobs", "expected_failures", "stock"),
        )
