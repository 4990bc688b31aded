"""The capital plan: which replacements each year's money pays for, and what it costs to put the others off.

The schedule gets its jobs as they fall if nothing fails. The table averages over futures in which parts do.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import dates, year_starts
from engine.planning.part_plan import PartPlan
from engine.planning.plant import renewing
from engine.planning.plant.renewable import Renewable, wanted
from engine.planning.policy.interest import YEAR
from engine.planning.schedule.jobs import Jobs

MOST_YEARS, LONG_LIFE_YEARS = 50, 5


@dataclass(frozen=True)
class CapitalPlan:
    """Over the parts whose jobs renew them. Each result is worked out when first asked for."""

    parts: Mapping[str, PartPlan]
    plan: Plan

    @cached_property
    def _planned(self) -> dict[str, PartPlan]:
        return {name: part for name, part in self.parts.items() if part.jobs_renew and wanted(part).any()}

    @cached_property
    def has_long_lives(self) -> bool:
        """Whether, for some part, the rule keeps most new ones for five years or more."""
        for part in self._planned.values():
            assets = np.flatnonzero(wanted(part))
            if np.median(part.timing.life_allowed(assets, np.zeros(len(assets)))) >= LONG_LIFE_YEARS * YEAR:
                return True
        return False

    @cached_property
    def unpriced(self) -> list[str]:
        """The parts with a job whose cost is not given."""
        return [
            name
            for name, part in self._planned.items()
            if np.isnan(part.forecast.fleet.setting("planned_cost", part.plan)[wanted(part)]).any()
        ]

    @property
    def has_interest(self) -> bool:
        """Whether later money counts for less, for any part."""
        return any(part.plan.discount_rate for part in self.parts.values())

    @property
    def is_asked_for(self) -> bool:
        """Whether the study calls for it: by a yearly budget, or by interest on long lives."""
        is_called_for = self.plan.yearly_budget is not None or (
            any(part.plan.discount_rate is not None for part in self.parts.values()) and self.has_long_lives
        )
        return is_called_for and bool(self._planned) and not self.unpriced

    @cached_property
    def starts(self) -> Ints:
        """The first day of each year, and the day after the last. Short lives are planned for the horizon's years."""
        ends = [part.plan.end_of_service for part in self._planned.values()]
        last = max((self.plan.day_of(end) if end else np.inf for end in ends), default=np.inf)
        starts = year_starts(self.plan, MOST_YEARS + 1)
        days = max(min(starts[MOST_YEARS], last) if self.has_long_lives else 0, self.plan.horizon_days)
        return starts[: np.searchsorted(starts, days) + 1]

    @cached_property
    def _fleet(self) -> Renewable:
        return Renewable(self._planned, int(self.starts[-1]))

    @cached_property
    def _when_due(self) -> renewing.Outlay:
        return renewing.expected(self._fleet, self.starts, np.inf)

    @cached_property
    def _funded(self) -> renewing.Outlay:
        budget = self.plan.yearly_budget
        return self._when_due if budget is None else renewing.expected(self._fleet, self.starts, budget)

    @cached_property
    def _listed(self) -> tuple[pd.DataFrame, dict[str, Jobs]]:
        years = self.starts[: np.searchsorted(self.starts, self.plan.horizon_days) + 1]
        return renewing.listed(self._fleet, years, self.plan.yearly_budget or 0.0)

    @property
    def allowed(self) -> dict[str, Jobs]:
        """By part, the horizon's jobs that a yearly budget pays for, each with the first day of its year."""
        return self._listed[1] if self.plan.yearly_budget is not None and self.is_asked_for else {}

    @property
    def backlog(self) -> Ints:
        """The jobs put off at the end of each year, to the nearest whole one."""
        return self.table["backlog"].round().to_numpy(dtype=int)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The `capital` result table: a row a year. Empty where nothing is renewed, or a job has no cost."""
        if not self._planned or self.unpriced:
            return pd.DataFrame()
        funded, when_due, first_days = self._funded, self._when_due, dates(self.plan, self.starts[:-1].astype(float))
        is_calendar_year = (self.plan.today.month, self.plan.today.day) == (1, 1)
        names = [str(year) if is_calendar_year else f"{year}/{(year + 1) % 100:02}" for year in first_days.dt.year]
        table = funded.years.assign(spent_if_due=when_due.years["spent"], failures_if_due=when_due.years["failures"])
        return pd.concat([pd.DataFrame({"year": names, "start": first_days}), table], axis=1)

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Its rows of the summary. Costs are today's worth, and count the wear left in the parts at the end."""
        if self.table.empty:
            return ()
        funded, when_due, span = self._funded, self._when_due, wording.count(len(self.table), "year")
        rows = [
            Estimate("capital_needed", f"Jobs when due, a year over {span}", when_due.years["spent"].mean()),
            Estimate("capital_cost", f"Jobs and failures over {span}, today's worth", funded.present_cost),
        ]
        if self.plan.yearly_budget is not None:
            failures = funded.years["failures"].sum() - when_due.years["failures"].sum()
            cost = funded.present_cost - when_due.present_cost
            rows.append(Estimate("deferral_failures", "Failures added by putting jobs off", failures))
            rows.append(Estimate("deferral_cost", "Cost added by putting jobs off, today's worth", cost))
        return tuple(rows)

    def notes(self) -> Iterator[Note]:
        """Where the yearly budget cannot keep up."""
        if (budget := self.plan.yearly_budget) is None or not self.is_asked_for:
            return

        def money(amount: float) -> str:
            return wording.money(amount, self.plan.currency)

        table, first = self.table, self._listed[0].iloc[0]
        if self.backlog[-1] and (needed := table["spent_if_due"].mean()) > budget:
            text = (
                f"A yearly budget of {money(budget)} does not keep up: after {wording.count(len(table), 'year')}, "
                f"about {wording.count(self.backlog[-1], 'job')} would still be waiting. The rules ask for "
                f"{money(needed)} a year on average."
            )
            yield Note("yearly_budget_short", "warning", text)
        elif put_off := first["backlog"]:
            text = (
                f"The yearly budget puts off {wording.count(put_off, 'job')} due in the first year. Doing all that "
                f"are due in it would take {money(first['spent'] + first['backlog_cost'])}."
            )
            yield Note("yearly_budget_reached", "warning", text)
        costs: Floats = self._fleet.cost[self._fleet.is_wanted]
        if budget and (too_dear := int((costs > budget).sum())):
            text = (
                f"On {wording.count(too_dear, 'asset')}, one job costs more than a whole year's budget, so it is never "
                f"done. A yearly budget of {wording.money(costs.max(), self.plan.currency, 10)} would allow each."
            )
            yield Note("yearly_budget_short", "warning", text)
