"""A programme of work at set ages as a planning strategy."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.display.report import Headline
from engine.core.forecast import Programme
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.controls import Control, Layout, usage_per_day
from engine.planning.part_plan import PartPlan
from engine.planning.policy.policy import Costs, Policy
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.strategies import headlines
from engine.planning.strategies.programme.work import programme_demand, programme_path, programme_schedule

_COSTS = (
    Control("planned_cost", "amount", "Cost of an overhaul, without parts", "Labour and downtime."),
    Control("part_cost", "amount", "Price of one part", "Needed for the budget and the order list."),
    Control("set_cost", "amount", "Price of a whole new set", "If empty, a set costs as much as its parts."),
    Control("set_share", "chance", "Buy a set when single parts cost this share of it", "Half is the paper's rule."),
)


class WorkProgramme(PartPlan):
    """The forecast's `Programme` stands in for the rule and for failures."""

    parts_fail = False
    jobs_renew = False

    @cached_property
    def _programme(self) -> Programme:
        assert self.forecast.programme
        return self.forecast.programme(self.plan)

    def decide(self) -> Policy:
        programme, fleet = self._programme, self.forecast.fleet

        def gap_after(asset: Ints, day: Floats) -> Floats:
            return programme.gap_after(fleet.age[asset] + np.minimum(day, 1e9) * fleet.usage_per_day[asset])

        last_gap = float(programme.gap_after(np.array(np.inf)))
        return Policy(programme.first, programme.gap_after(fleet.age), last_gap, interval_after=gap_after)

    def list_jobs(self) -> pd.DataFrame:
        return programme_schedule(self._programme, self.timing, self.jobs)

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        return programme_demand(self._programme, self.timing, self.jobs, self.seed)

    def path(self, asset: str) -> pd.DataFrame:
        place = self.forecast.fleet.places[asset]
        if not self.forecast.fleet.usage_per_day[place] > 0:
            return super().path(asset)
        return programme_path(self._programme, self.cache, self.plan, place, self.jobs.day[self.jobs.asset == place])

    def own_notes(self) -> Iterator[Note]:
        yield from self._programme.notes

    @property
    def rule(self) -> str:
        return "overhaul"

    @property
    def kit_jobs(self) -> int:
        return 0

    @cached_property
    def costs(self) -> Costs | None:
        return None

    def schedule_answer(self) -> str:
        action, span, dated = self._programme.action, headlines.span(self), self.schedule.dropna(subset="date")
        if dated.empty:
            return f"No {action} has a date in {span}."
        first = f"{dated['asset'].iloc[0]}, on {wording.day(dated['date'].iloc[0])}"
        return f"{wording.count(len(dated), action)} in {span}. The first is {first}."

    def schedule_headlines(self) -> tuple[Headline, ...]:
        plan, spares = self.plan, headlines.NO_STOCK
        when = "Once past the listed ages" if plan.overhauls and not plan.overhaul_interval else ""
        interval = Headline("Overhaul interval", f"{wording.number(self.policy.typical_interval, 4)} {self.unit}", when)
        if (level := self.spares.level) is not None:
            why = f"Enough for the busiest lead time, at a service level of {wording.percent(plan.service_level)}."
            spares = Headline("Spares to hold", f"{level:,}", "At the busiest time", why)
        rejected = headlines.expected("Parts rejected", self, "expected_parts")
        return interval, headlines.planned_jobs(self), rejected, *headlines.cost(self), spares

    def stock_answer(self) -> str:
        return "" if self.spares.stock else headlines.needs_usage(self)

    def stock_headline(self, level: int) -> Headline:
        return Headline("Needed for the busiest lead time", f"{level:,}", "The order list times them")

    def reorder_answer(self, level: int) -> str:
        return f"The busiest lead time needs {wording.count(level, 'part')}; the order list times them to each job."

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        why = "Try another interval here. With this and the list both empty, it is the usual gap in the records."
        interval = Control("overhaul_interval", "amount", f"Overhaul every ({unit})", why)
        label = f"Or overhaul a new assembly at these ages ({unit})"
        why = "Ages from new, with spaces between. Empty the interval to use them."
        ages = Control("overhauls", "ages", label, why, disabled=plan.overhaul_interval is not None)
        tabs = "own", "schedule", "shutdowns", "fleet", "asset", "budget", "scenarios"
        return Layout((interval, ages), _COSTS, usage_per_day(unit), tabs, compared=("stock",))
