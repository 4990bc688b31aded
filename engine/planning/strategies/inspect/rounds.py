"""What inspections and proof tests share: jobs that only look, and parts replaced for what they find."""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.display.report import Headline
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.planning.calendar import Periods, dates, whole_days
from engine.planning.part_plan import PartPlan
from engine.planning.policy.policy import Costs
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule import assets as outlook
from engine.planning.schedule.crew import why_moved
from engine.planning.schedule.jobs import Jobs
from engine.planning.simulation.bunching import add_batches
from engine.planning.simulation.demand import Demand
from engine.planning.simulation.events import FAILURE, JOB, REMOVAL, Events, assets_wait
from engine.planning.spares.stock import kits_table
from engine.planning.strategies import headlines
from engine.planning.strategies.inspect.futures import Renewals
from engine.planning.strategies.replacement import sentences
from engine.planning.strategies.replacement.schedule import LIKELY

_NOTES_ON_KITS = ("inside_lead_time", "short_horizon")


class Rounds(PartPlan):
    """A job is a look, which uses no part. Only the first job on a part already found wanting is a replacement."""

    jobs_renew = False
    action: ClassVar[str]
    """What the schedule calls a look."""
    noun: ClassVar[str]
    """What a sentence calls it."""

    reorder_answer = sentences.reorder_answer

    @property
    @abstractmethod
    def interval(self) -> float:
        """Between the looks at a new part at the usual conditions, in units of age. Infinite if there are none."""

    @property
    def found(self) -> Flags:
        """Per asset, whether its last look calls for a replacement."""
        return np.zeros(len(self.forecast.fleet), dtype=bool)

    @abstractmethod
    def reasons(self, jobs: Jobs) -> Texts:
        """Why each job is due."""

    def job_costs(self, assets: Ints, is_first: Flags) -> Floats:
        """What jobs cost; NaN where that is not given."""
        look = np.nan if self.plan.inspection_cost is None else self.plan.inspection_cost
        return np.where(
            is_first & self.found[assets], self.forecast.fleet.setting("planned_cost", self.plan)[assets], look
        )

    @cached_property
    def replaces(self) -> Flags:
        """Per job, whether it is a replacement."""
        return self.jobs.is_first & self.found[self.jobs.asset]

    def list_jobs(self) -> pd.DataFrame:
        """A risk is known only up to an asset's first job, since the later ones depend on what that finds."""
        fleet, plan, jobs, timing = self.forecast.fleet, self.plan, self.jobs, self.timing
        usage = fleet.usage_per_day[jobs.asset]
        use = np.where(np.isnan(usage), self.policy.first[jobs.asset], jobs.day * usage)
        reliability, risk = self.cache.current.reliability_and_risk(np.where(jobs.is_first, use, np.nan), jobs.asset)
        reasons, due, waits = self.reasons(jobs), timing.due(jobs), timing.needs_shutdown[jobs.asset]
        reasons[waits & (np.abs(jobs.day - due) >= 1)] += "; moved to a shutdown"
        reasons += why_moved(timing, jobs)
        reasons[timing.is_forced(jobs)] = "Forced"
        since_new = np.where(self.found[jobs.asset] & ~jobs.is_first, self._first_day[jobs.asset] * usage, np.nan)
        table = {
            "asset": fleet.names[jobs.asset],
            "date": dates(plan, jobs.day),
            "age": np.where(np.isnan(since_new), fleet.age[jobs.asset] + use, use - since_new),
            "action": pd.Series(np.where(self.replaces, "replace", self.action), dtype="str"),
            "reason": pd.Series(reasons, dtype="str"),
            "risk": risk,
            "reliability": reliability,
            "order_by": dates(plan, np.where(self.replaces, np.maximum(jobs.day - plan.lead_time_days, 0), np.nan)),
            "risk_if_deferred": np.nan,
            "deferred_to": dates(plan, np.full(len(jobs), np.nan)),
            "cost": self.job_costs(jobs.asset, jobs.is_first),
            "flag": np.where((jobs.day >= due + 1) & (risk >= LIKELY), "May fail first", ""),
        }
        order = np.lexsort((jobs.asset, reliability.round(9), ~self.replaces, whole_days(jobs.day)))
        return pd.DataFrame(table).iloc[order].reset_index(drop=True)

    @cached_property
    def _first_day(self) -> Floats:
        first = np.full(len(self.forecast.fleet), np.nan)
        first[self.jobs.asset[self.jobs.is_first]] = self.jobs.day[self.jobs.is_first]
        return first

    def demand_of(self, renewals: Renewals, failed: Flags, prices: Floats | None) -> Demand:
        """`failed` and `prices` have a value per renewal. A part that was not known to be due comes from the shelf."""
        plan, jobs, day = self.plan, self.jobs, renewals.day.astype(int)
        has_kit = (renewals.is_present > 0) & self.found[renewals.asset] & ~failed

        def daily(rows: Flags, values: Floats | None = None) -> Floats | Ints:
            cells, weights = (
                (renewals.future * plan.days_simulated + day)[rows],
                None if values is None else values[rows],
            )
            return np.bincount(cells, weights, renewals.futures * plan.days_simulated).reshape(renewals.futures, -1)

        spent = None
        if prices is not None:
            looks = ~self.replaces & ~np.isnan(jobs.day)
            costs = self.job_costs(jobs.asset, jobs.is_first)[looks]
            of_looks = np.bincount(jobs.day[looks].astype(int), costs, plan.days_simulated)
            by_day = daily(~failed, prices) + of_looks, daily(failed, prices)
            spent = np.array([Periods.of(plan, "month").totals(part[:, : plan.horizon_days]) for part in by_day], float)
        planned, failures, worn = (daily(rows).astype(np.int32) for rows in (has_kit, failed, ~has_kit & ~failed))
        events = None
        if assets_wait(plan):
            kind, price = (
                np.select([has_kit, failed], [JOB, FAILURE], REMOVAL),
                np.zeros(len(day)) if prices is None else prices,
            )
            events = Events.of([Events(renewals.future, renewals.asset, renewals.day, kind, price, has_kit)])
        each = Costs.of(self.forecast.fleet, plan.changed(planned_cost=plan.planned_cost or 0))
        events = add_batches(failures, None if spent is None else spent[1], events, self.timing, each, self.seed)
        return Demand(planned, failures, spent, renewals.draws, removed=worn if worn.any() else None, events=events)

    def is_movable(self, assets: Ints) -> Flags:
        return np.zeros(len(assets), dtype=bool)

    def failures_prevented(self, jobs: Jobs) -> Floats:
        return np.zeros(len(jobs))

    def risk_by(self, assets: Ints, last_job: Floats, days: Floats) -> Floats:
        """A look renews nothing, so this is the present part's chance of failing over that stretch."""
        today = np.full(np.shape(days), IN_SERVICE)
        before, after = (self.cache.risk_by(assets, today, np.maximum(day, 0.0)) for day in (last_job, days))
        return np.maximum(after - before, 0)

    @property
    def kit_jobs(self) -> int:
        return int(self.replaces.sum())

    @property
    def kits(self) -> pd.DataFrame:
        return kits_table(self.schedule[self.schedule["action"] == "replace"])

    @property
    def counts(self) -> tuple[Estimate, ...]:
        interval = self.interval if np.isfinite(self.interval) else np.nan
        return *super().counts, Estimate(
            "inspection_interval", f"Interval between {self.noun}s ({self.unit})", interval
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        notes = [note for note in super().notes if note.code not in _NOTES_ON_KITS]
        if rushed := int((self.replaces & (self.jobs.day < self.plan.lead_time_days)).sum()):
            text = f"Parts ordered today come too late for {wording.count(rushed, 'replacement')}."
            notes.append(Note("inside_lead_time", "info", f"{text} Use parts that are on the shelf or on order."))
        if self.forecast.recurrence and self.forecast.recurrence.season is not None:
            text = "Under this rule the stock is for an average season, so it may run out in the worst months."
            notes.append(Note("seasonal", "warning", text))
        return tuple(notes)

    def path(self, asset: str) -> pd.DataFrame:
        """One asset's reliability as it is known today: a look changes it only by what it finds."""
        renewing = Jobs(self.jobs.asset[self.replaces], self.jobs.day[self.replaces])
        return outlook.reliability_path(self.cache, renewing, self.plan, self.forecast.fleet.places[asset])

    def next_look(self) -> str:
        """Which looks come first, as a sentence; empty where there is no asset."""
        looks = self.schedule[self.schedule["action"] == self.action].dropna(subset="date")
        if looks.empty:
            return f"No {self.noun} has a date in {headlines.span(self)}." if len(self.forecast.fleet) else ""
        first = looks[looks["date"] == looks["date"].iloc[0]]["asset"].unique()
        when = "now" if looks["date"].iloc[0].date() <= self.plan.today else f"on {wording.day(looks['date'].iloc[0])}"
        return f"Start with {wording.listing(first, 3)}, {when}."

    def schedule_headlines(self) -> tuple[Headline, ...]:
        every = f"{wording.number(self.interval)} {self.unit}" if np.isfinite(self.interval) else "Never"
        interval = Headline(f"{self.action.capitalize()} every", every, "A new part, as usually run")
        count = int((~self.replaces & ~np.isnan(self.jobs.day)).sum())
        looks = Headline(f"{self.noun.capitalize()}s", f"{count:,}", f"In {headlines.span(self)}")
        failures = headlines.expected("Failures to expect", self, "expected_failures", "Even with every job done.")
        spares = headlines.NO_STOCK if self.spares.level is None else self.stock_headline(self.spares.level)
        return interval, looks, failures, *headlines.cost(self), spares

    def stock_answer(self) -> str:
        if (stock := self.spares.stock) is None:
            return headlines.needs_usage(self)
        spares = wording.count(stock.level, "spare") if stock.level else "no spares"
        return f"Hold {spares} for failures, and for what the {self.noun}s find."

    def stock_headline(self, level: int) -> Headline:
        return Headline("Spares to hold", f"{level:,}", "Plus parts for the jobs" if self.kit_jobs else "")
