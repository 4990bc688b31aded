"""A forecast under a plan. Each result is worked out when first asked for."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import ResultTable
from engine.core.errors import InputError
from engine.core.fit import Estimate
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning import on_demand
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy import rules
from engine.planning.policy.economics import Economics
from engine.planning.policy.schedule_cost import ScheduleCost
from engine.planning.programme import programme_demand, programme_schedule
from engine.planning.schedule import assets, shutdowns
from engine.planning.schedule import table as schedule
from engine.planning.schedule.any_day import plan_any_day
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.demand import MOST_FUTURES, Demand, simulate
from engine.planning.spares import stock
from engine.planning.spares.summary import Spares


@dataclass(frozen=True)
class PartPlan:
    """Dates, jobs, costs and spares for one fleet."""

    cache: ForecastCache
    plan: Plan
    unit: str
    seed: int

    @property
    def forecast(self) -> Forecast:
        """The fleet's future if nothing is done."""
        return self.cache.forecast

    @cached_property
    def costs(self) -> rules.Costs | None:
        """Each asset's, if all are known. Under a programme nothing fails, so there are none to weigh."""
        plan = self.plan.changed(planned_cost=self.plan.planned_cost or 0) if self.forecast.on_demand else self.plan
        return None if self.forecast.programme else rules.Costs.of(self.forecast.fleet, plan)

    @cached_property
    def policy(self) -> rules.Policy:
        """When each part is due."""
        return rules.policy(self.cache, self.plan)

    @cached_property
    def timing(self) -> Timing:
        """The same in days, with the user's limits."""
        return Timing(self.forecast, self.policy, self.plan)

    @cached_property
    def jobs(self) -> Jobs:
        """The planned jobs."""
        return Jobs.of(
            [plan_any_day(self.timing, self.cache.reliability), shutdowns.plan_shutdowns(self.cache, self.timing)]
        )

    def check(self) -> None:
        """Raise now whatever would stop the jobs from being planned."""
        _ = self.jobs

    @cached_property
    def assets(self) -> pd.DataFrame:
        """The `assets` result table."""
        table = assets.assets_table(self.cache, self.timing)
        return (
            table.merge(on_demand.thresholds(self.cache, self.plan), on="asset") if self.forecast.on_demand else table
        )

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The `schedule` result table."""
        if programme := self.timing.programme:
            return programme_schedule(programme, self.timing, self.jobs)
        return schedule.schedule_table(self.cache, self.timing, self.jobs)

    @property
    def kits(self) -> pd.DataFrame:
        """The `kits` result table."""
        return stock.kits_table(self.schedule.iloc[: 0 if self.forecast.programme else None])

    @property
    def shutdowns(self) -> pd.DataFrame:
        """The `shutdowns` result table."""
        return shutdowns.shutdowns_table(self.forecast.fleet, self.timing, self.jobs)

    @cached_property
    def economics(self) -> Economics:
        """The rule in the long run."""
        return Economics(self.cache, self.policy, self.plan, None if self.forecast.on_demand else self.costs, self.unit)

    @cached_property
    def spares(self) -> Spares:
        """Simulated demand and cost, and the stock that covers them."""
        dated = not np.isnan(self.forecast.fleet.usage_per_day).all()
        return Spares.of(self.demand(), self.plan, dated)

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        """The simulated futures, which are too large to keep."""
        if programme := self.timing.programme:
            return programme_demand(programme, self.timing, self.jobs, self.seed)
        return simulate(self.timing, self.jobs, self.costs, self.seed, most_futures)

    @cached_property
    def last_time_buy(self) -> tuple[Estimate, ...]:
        """One purchase to last until the end of service, if the plan has one."""
        if self.plan.end_of_service is None:
            return ()
        if not 0 < (days := self.plan.day_of(self.plan.end_of_service)) <= 18_300:
            raise InputError("The end of service must be after the plan starts, and within 50 years. Correct it.")
        plans = [self.plan.changed(horizon_days=days)]
        if self.plan.shutdowns and max(each.date for each in self.plan.shutdowns) < self.plan.end_of_service:
            # Work will not stop with the last shutdown known today, so allow for every job being done when due.
            plans.append(plans[0].changed(shutdowns=()))
        buys = [orders.last_time_buy(plan) for plan in plans if (orders := replace(self, plan=plan).spares.orders)]
        return max(buys, key=lambda rows: rows[0].estimate, default=())

    @cached_property
    def own_tables(self) -> tuple[ResultTable, ...]:
        """The method's own tables, each made at most once."""
        return tuple(replace(each, table=cache(each.table)) for each in self.forecast.own_tables(self.plan))

    @cached_property
    def overrides(self) -> tuple[Estimate, ...]:
        """What the user's forced and barred jobs add to the failures to expect, and to the cost."""
        if not (self.plan.forced or self.plan.barred) or self.forecast.programme:
            return ()
        free = replace(self, plan=self.plan.changed(forced=(), barred=()))
        count = len(self.forecast.fleet)
        counting = ScheduleCost(self.cache, rules.Costs(np.zeros(count), np.ones(count)), self.plan)
        rows = [
            Estimate(
                "override_failures",
                "Failures added by forced and barred jobs",
                float((counting.within(self.jobs) - counting.within(free.jobs)).sum()),
            )
        ]
        if self.costs and self.costs.planned.all():
            worth = ScheduleCost(self.cache, self.costs, self.plan)
            added = float((worth.of(self.jobs) - worth.of(free.jobs)).sum())
            rows.append(Estimate("override_cost", "Cost added by forced and barred jobs", added))
        return tuple(rows)

    @property
    def overdue(self) -> int:
        """How many assets are past their due age."""
        return int((self.policy.first == 0).sum())

    @property
    def decision(self) -> tuple[Estimate, ...]:
        """The rows of the summary by which plans and models are compared."""
        return *self.counts, *self.spares.estimates

    @property
    def counts(self) -> tuple[Estimate, ...]:
        """Those of them that need no simulation."""
        interval = self.policy.typical_interval
        return (
            Estimate("assets", "Assets in service", len(self.forecast.fleet)),
            Estimate("due_age", f"Due age of a new part ({self.unit})", interval if np.isfinite(interval) else np.nan),
            Estimate("overdue", "Assets overdue", self.overdue),
            Estimate("planned_jobs", "Jobs in the schedule", len(self.jobs)),
        )

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """All of the plan's rows of the summary."""
        return *self.decision, *self.economics.estimates, *self.overrides, *self.last_time_buy

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the plan assumes or cannot do."""
        of_rule = on_demand.notes(self.assets) if self.forecast.on_demand else self.policy.notes
        notes = [*self.forecast.notes, *of_rule, *self.jobs.notes]
        programme = self.timing.programme
        notes += programme.notes if programme else schedule.exposed(self.cache, self.timing, self.jobs)
        if not len(self.forecast.fleet):
            text = "No assets are in service, so there is nothing to schedule or stock. Add a table of assets."
            notes.append(Note("no_fleet", "info", text))
        if rushed := int((self.jobs.day < self.plan.lead_time_days).sum()):
            text = (
                f"Parts ordered today take {wording.count(self.plan.lead_time_days, 'day')} to come, too late for "
                f"{wording.count(rushed, 'planned job')}. Those need parts that are already on the shelf or on order."
            )
            notes.append(Note("inside_lead_time", "info", text))
        notes += self._past_the_horizon()
        if late := sum(order.quantity for order in self.plan.open_orders if order.date < self.plan.today):
            text = (
                f"Open orders for {wording.count(late, 'part')} were due before the plan starts, and count as on hand."
            )
            notes.append(Note("orders_overdue", "warning", f"{text} Remove them if the stock on hand includes them."))
        if missed := [job.asset for job in self.plan.forced if job.date < self.plan.today]:
            text = f"The forced job on {wording.listing(missed)} is in the past. Mark it done, or force another day."
            notes.append(Note("forced_in_the_past", "warning", text))
        return tuple(notes)

    def _past_the_horizon(self) -> list[Note]:
        plan, due = self.plan, self.timing.first_due
        end = plan.day_of(plan.end_of_service) if plan.end_of_service else np.inf
        unordered = (due >= plan.horizon_days) & (due < min(plan.horizon_days + plan.lead_time_days, end))
        if plan.horizon_days < plan.lead_time_days < end:
            text = (
                "The lead time is longer than the horizon, so the stock and the orders miss later jobs. Plan "
                "further ahead."
            )
            return [Note("short_horizon", "warning", text)]
        text = (
            f"The order list leaves out {wording.count(unordered.sum(), 'job')} due just after the horizon, whose "
            "parts must be ordered within it. Plan further ahead to include them."
        )
        soon = (due[unordered] - plan.lead_time_days < plan.horizon_days / 2).any()
        return [Note("short_horizon", "warning" if soon else "info", text)] * bool(unordered.any())

    def path(self, asset: str) -> pd.DataFrame:
        """One asset's reliability over the horizon."""
        return assets.reliability_path(self.cache, self.jobs, self.plan, self.forecast.fleet.places[asset])
