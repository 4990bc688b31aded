"""A forecast under a plan. Each result is worked out when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.fit import Estimate
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study import Plan
from engine.planning import assets, demand, rules, schedule, stock


@dataclass(frozen=True)
class Spares:
    """What is kept of a simulation."""

    table: pd.DataFrame
    stock: stock.Stock | None
    """None where no asset has a known pace."""
    estimates: tuple[Estimate, ...]


@dataclass(frozen=True)
class Outlook:
    """Dates, jobs and spares for one fleet."""

    forecast: Forecast
    plan: Plan
    unit: str
    seed: int
    remaining_life: Callable[[], pd.DataFrame]
    """Shared between plans, so that moving a threshold does not work it out again."""

    @cached_property
    def policy(self) -> rules.Policy:
        """When each part is due."""
        return rules.policy(self.forecast, self.plan)

    @cached_property
    def jobs(self) -> schedule.Jobs:
        """The planned jobs."""
        return schedule.plan_jobs(self.forecast, self.policy, self.plan)

    @cached_property
    def assets(self) -> pd.DataFrame:
        """The `assets` result table."""
        return assets.assets_table(self.forecast, self.remaining_life(), self.policy, self.plan)

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The `schedule` result table."""
        return schedule.schedule_table(self.forecast, self.policy, self.jobs, self.plan)

    @property
    def kits(self) -> pd.DataFrame:
        """The `kits` result table."""
        return stock.kits_table(self.schedule)

    @cached_property
    def spares(self) -> Spares:
        """Simulated demand, and the stock that covers it."""
        simulated = demand.simulate(self.forecast, self.policy, self.plan, self.seed)
        chosen = stock.choose_stock(simulated, self.plan)
        table = stock.spares_table(simulated, chosen, self.plan)
        if np.isnan(self.forecast.fleet.usage_per_day).all():
            return Spares(table.iloc[:0], None, ())
        failures, planned = (
            each[:, : self.plan.horizon_days].sum(axis=1) for each in (simulated.unplanned, simulated.planned)
        )
        totals = (
            Estimate(name, label, float(counts.mean()), float(counts.std()), *map(float, stock.whole_range(counts)))
            for name, label, counts in (
                ("expected_failures", "Failures in the horizon", failures),
                ("expected_jobs", "Planned jobs carried out", planned),
                ("expected_parts", "Parts used in the horizon", failures + planned),
            )
        )
        estimates = (
            *totals,
            Estimate("stock", "Spares to hold against failures", chosen.level),
            Estimate("stock_cover", "Chance that they last the worst lead time", chosen.cover),
            Estimate("fill_rate", "Share of failures met from the shelf", chosen.fill_rate),
        )
        return Spares(table, chosen, estimates)

    @property
    def overdue(self) -> int:
        """How many assets are past their due age."""
        return int((self.policy.first == 0).sum())

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """The plan's rows of the summary."""
        interval = self.policy.typical_interval
        return (
            Estimate("assets", "Assets in service", len(self.forecast.fleet)),
            Estimate("due_age", f"Due age of a new part ({self.unit})", interval if np.isfinite(interval) else np.nan),
            Estimate("overdue", "Assets overdue", self.overdue),
            Estimate("planned_jobs", "Jobs in the schedule", len(self.jobs.asset)),
            *self.spares.estimates,
        )

    def estimate(self, name: str) -> Estimate:
        """The summary row with this name; NaN where the plan has none."""
        return next((row for row in self.estimates if row.name == name), Estimate(name, "", np.nan))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the plan assumes or cannot do."""
        notes = [*self.forecast.notes, *self.policy.notes]
        if not len(self.forecast.fleet):
            text = "No assets are in service, so there is nothing to schedule or stock. Add a table of assets."
            notes.append(Note("no_fleet", "info", text))
        if rushed := int((self.jobs.day < self.plan.lead_time_days).sum()):
            text = (
                f"Parts ordered today take {wording.count(self.plan.lead_time_days, 'day')} to come, too late for "
                f"{wording.count(rushed, 'planned job')}. Those need parts that are already on the shelf or on order."
            )
            notes.append(Note("inside_lead_time", "info", text))
        return tuple(notes)

    def path(self, asset: str) -> pd.DataFrame:
        """One asset's reliability over the horizon."""
        index = int(np.flatnonzero(self.forecast.fleet.names == asset)[0])
        return assets.reliability_path(self.forecast, self.jobs, self.plan, index)
