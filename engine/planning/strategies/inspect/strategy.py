"""Inspection at the cheapest interval as a planning strategy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.display.report import Report, ResultTable
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.signs import Sign
from engine.core.study.plan import Plan
from engine.planning.calendar import dates
from engine.planning.controls import INSPECTION_COST, PARTS_PER_JOB, Control, Layout, usage_per_day
from engine.planning.policy.economics import Economics
from engine.planning.policy.policy import Policy
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.jobs import Jobs
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.strategies.inspect.comparison import INSPECT, Comparison, InspectionEconomics
from engine.planning.strategies.inspect.futures import simulate_looks, use_to_failure
from engine.planning.strategies.inspect.intervals import Intervals
from engine.planning.strategies.inspect.rounds import Rounds

_TRIES = 8
_USUAL_RISK, _MOST_RISK = 0.05, 0.95


@dataclass(frozen=True)
class _WearingLives:
    forecast: Forecast
    sign: Sign

    def present(self, draw: Ints, asset: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Lives that would have ended before today are drawn again. One that keeps doing so shows its sign already."""
        shows, fails = np.zeros(len(asset)), np.full(len(asset), np.nan)
        for _ in range(_TRIES):
            if len(rows := np.flatnonzero(np.isnan(fails) & ~self.sign.found[asset])):
                onset, delay = self.sign.current.uses(draw[rows], asset[rows], *rng.random((2, len(rows))))
                onset = onset - self.sign.since[asset[rows]]
                runs = onset + delay > 0
                shows[rows[runs]], fails[rows[runs]] = np.maximum(onset[runs], 0), (onset + delay)[runs]
        if len(rows := np.flatnonzero(np.isnan(fails))):
            fails[rows] = use_to_failure(self.forecast.current, draw[rows], asset[rows], rng)
        return shows, fails

    def new(self, draw: Ints, place: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        onset, delay = self.sign.replacement.uses(draw, place, *rng.random((2, len(place))))
        return onset, onset + delay


class Inspect(Rounds):
    """Each part is looked at one interval after its last look, and replaced if it shows the sign."""

    rules: ClassVar[Mapping[str, str]] = {"inspect": "When an inspection finds wear"}
    action, noun = "inspect", "inspection"

    @classmethod
    def is_offered(cls, has_signs: bool) -> bool:
        return has_signs

    @cached_property
    def intervals(self) -> Intervals:
        """What to look for, and how often."""
        alone = self.alone
        return (
            alone.intervals
            if alone is not self and isinstance(alone, Inspect)
            else Intervals.of(self.forecast, self.plan)
        )

    @cached_property
    def _comparison(self) -> Comparison:
        return Comparison(self, self.intervals)

    @property
    def interval(self) -> float:
        return self.intervals.typical

    @cached_property
    def found(self) -> Flags:
        """Where no look pays, a worn part is left to fail like the rest."""
        return self.intervals.sign.found & (np.isfinite(self.intervals.per_asset) | self.cache.spent)

    @property
    def _by_the_interval(self) -> Floats:
        """Per asset, the use until one interval has passed since its last look."""
        return np.maximum(self.intervals.per_asset - self.intervals.sign.since, 0)

    def decide(self) -> Policy:
        """A part that wears fast is seen sooner: by when its risk is twice what the rule accepts over a whole life."""
        every, due = self.intervals.per_asset, self._by_the_interval
        _, found, failed = self.intervals.cycles.rates(self.interval).mean(axis=1)
        if len(due) and (risk := max(2 * failed / (found + failed), _USUAL_RISK)) < _MOST_RISK:
            due = np.where(np.isfinite(every), np.minimum(due, self.cache.current.remaining(risk)), due)
        first = np.where(self.found, 0.0, due)
        return Policy(first, np.tile(every, len(self.forecast.eras)), np.inf, job_costs=self.job_costs)

    def reasons(self, jobs: Jobs) -> Texts:
        lengths, which = np.unique(self.intervals.per_asset[jobs.asset], return_inverse=True)
        every = np.array([f"{wording.number(length)} {self.unit}" for length in lengths], dtype=object)[which]
        overdue = jobs.is_first & (self._by_the_interval[jobs.asset] == 0)
        reasons = np.where(overdue, "Overdue: not inspected for over " + every, "Inspected every " + every)
        early = jobs.is_first & (self.policy.first < self._by_the_interval)[jobs.asset]
        reasons[early] = "Early: it may well fail before its interval is up"
        reasons[self.replaces] = f"Overdue: last found {self.intervals.sign.finding}, or worse"
        return reasons

    def risk_by(self, assets: Ints, last_job: Floats, days: Floats) -> Floats:
        """A look leaves no worn part in service, so from then on the risk grows with the gap to the next."""
        risk, seen = super().risk_by(assets, last_job, days), last_job != IN_SERVICE
        if seen.any() and np.isfinite(self.interval):
            use = np.maximum(days - last_job, 0)[seen] * self.forecast.fleet.usage_per_day[assets[seen]]
            risk[seen] = -np.expm1(-self.intervals.failures_in(use / self.intervals.per_asset[assets[seen]]))
        return risk

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        lives, costs = _WearingLives(self.forecast, self.intervals.sign), self.intervals.costs
        renewals = simulate_looks(self.timing, self.jobs, lives, self.seed, most_futures)
        failed = renewals.is_found == 0
        return self.demand_of(
            renewals, failed, np.where(failed, costs.failure[renewals.asset], costs.planned[renewals.asset])
        )

    def own_notes(self) -> Iterator[Note]:
        if self.forecast.assumed_only:
            text = (
                "No part has been found worn yet, so the interval rests on an assumption about how long one lasts "
                "once it is. Give an expert's view on the fitting page."
            )
            yield Note("no_evidence", "warning", text)
        if self._comparison.cheapest != INSPECT:
            yield Note("inspection_not_cheapest", "warning", f"{self._comparison.sentence} Consider another rule.")
        text = (
            f"Each inspection is taken to find every part that is {self.intervals.sign.finding}, and such a part to be "
            "replaced that day. If wear can be missed, or the job must wait, look more often."
        )
        yield Note("inspection_assumed", "info", text)

    @cached_property
    def economics(self) -> Economics:
        none = np.empty(0, dtype=int)
        return InspectionEconomics(self.cache, self.policy, self.plan, None, self.unit, none, intervals=self.intervals)

    @cached_property
    def own_tables(self) -> tuple[ResultTable, ...]:
        """Its own list of next looks takes the place of any that the method has."""
        columns = {"asset": ("Asset", "text"), "action": ("Next job", "text"), "inspect_by": ("Due on", "date")}
        columns |= {"inspect_after": (f"Due within ({self.unit})", "age")}
        columns |= {"since": (f"Run since the last look ({self.unit})", "age")}
        columns |= {"interval": (f"Inspect every ({self.unit})", "age")}
        looks = ResultTable("inspect", "Inspect next", "timeline", columns, self._next_looks, self._on_next_looks)
        return self._comparison.result, looks, *(table for table in super().own_tables if table.name != looks.name)

    def _next_looks(self) -> pd.DataFrame:
        table = {
            "asset": self.forecast.fleet.names,
            "action": np.where(self.found, "replace", self.action),
            "inspect_by": dates(self.plan, self.timing.first_due),
            "inspect_after": self.policy.first,
            "since": self.intervals.sign.since,
            "interval": self.intervals.per_asset,
        }
        order = np.lexsort((self.cache.reliability, self.policy.first, self.timing.first_due, ~self.found))
        return pd.DataFrame(table).iloc[order].replace(np.inf, np.nan).reset_index(drop=True)

    def _on_next_looks(self, table: pd.DataFrame) -> Report:
        why = "A look is due one interval after the last, or sooner if the part may well fail before then."
        return Report(self.next_look() or "No assets are in service.", points=(why,))

    def schedule_answer(self) -> str:
        every = self.intervals.per_asset[np.isfinite(self.intervals.per_asset)]
        if not len(every) and np.isinf(self.interval):
            return "At these costs no inspection pays, so none is planned."
        ends = (every.min(), every.max()) if len(every) else (self.interval,)
        span = " to ".join(dict.fromkeys(map(wording.number, ends)))
        answer = f"Inspect every {span} {self.unit}, and replace a part that is found {self.intervals.sign.finding}."
        if self.found.any():
            names = self.forecast.fleet.names[self.found]
            who = wording.listing(names) if len(names) <= 3 else wording.count(len(names), "asset")
            return f"{answer} {who} {'is' if len(names) == 1 else 'are'} due for that now."
        return f"{answer} {self.next_look()}".strip()

    def rule_sentence(self) -> str:
        return f"Parts are replaced when an inspection finds them {self.intervals.sign.finding}."

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        why = "The interval between inspections is the one that costs least in the long run."
        planned = Control("planned_cost", "amount", "Cost of a planned job", "Of replacing a part that is found worn.")
        failure = Control("failure_cost", "amount", "Cost of a failure", "Parts, labour, damage and lost production.")
        return Layout(
            main=(Control("rule", "rule", "Replace a part", why), INSPECTION_COST, planned, failure),
            costs=(),
            usage=usage_per_day(unit),
            tabs=("own", "schedule", "shutdowns", "fleet", "asset", "budget", "scenarios"),
            part=(PARTS_PER_JOB,),
            compared=("inspection_interval", "planned_jobs", "expected_failures", "stock"),
        )
