"""One part's forecast under a plan. Each planning strategy is a subclass; each result is worked out when asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.display.report import Headline, ResultTable
from engine.core.errors import InputError
from engine.core.fit import Estimate
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.study import Event
from engine.planning.calendar import dates, has_crew_calendar
from engine.planning.cautions import cautions
from engine.planning.controls import Layout
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.economics import Economics
from engine.planning.policy.policy import Costs, Policy
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule import assets, shutdowns
from engine.planning.schedule.any_day import plan_any_day
from engine.planning.schedule.crew import Workload
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.schedule.levelling import level
from engine.planning.schedule.standbys import teams_of
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.simulation.events import assets_wait
from engine.planning.simulation.outline import Outline
from engine.planning.spares.holding import spares_alone
from engine.planning.spares.orders import late_orders
from engine.planning.spares.stock import kits_table
from engine.planning.spares.summary import Spares


@dataclass(frozen=True)
class Allotment:
    """What a plant has settled for one of its parts. `moved` and `saved` have a value per job."""

    alone: "PartPlan"
    jobs: Jobs
    moved: Flags
    saved: Floats
    """The set-up that a job shares with an earlier one of that day on its machine."""
    unfunded: tuple[int, ...]
    machines: Texts
    spares: Callable[[], Spares]
    """The spares of its shelf, which other parts may share."""


@dataclass(frozen=True)
class PartPlan(ABC):
    """Dates, jobs, costs and spares for one fleet. With no `allotment` it has the shutdowns and the shelf to itself."""

    cache: ForecastCache
    plan: Plan
    unit: str
    seed: int
    allotment: Allotment | None = None
    events: tuple[Event, ...] = ()
    """The jobs marked as done and the parts marked as failed."""

    rules: ClassVar[Mapping[str, str]] = {}
    """The values of the plan's `rule` that choose this strategy, with their titles."""
    parts_fail: ClassVar[bool] = True
    """Whether parts fail between jobs. If not, there is no risk to show, and no job prevents anything."""
    jobs_renew: ClassVar[bool] = True
    """Whether a job puts in a new part. If not, as with a look or an overhaul, it is in no capital plan."""
    modes_can_compete: ClassVar[bool] = False

    @abstractmethod
    def decide(self) -> Policy:
        """When each part is due."""

    @abstractmethod
    def list_jobs(self) -> pd.DataFrame:
        """The `schedule` result table of `jobs`."""

    @abstractmethod
    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        """Simulated futures of the parts used, which are too large to keep."""

    @classmethod
    @abstractmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        """Its controls and tabs."""

    @abstractmethod
    def schedule_answer(self) -> str:
        """What falls due and when, in a sentence."""

    @abstractmethod
    def schedule_headlines(self) -> tuple[Headline, ...]:
        """What the plan comes to in jobs, failures, money and spares."""

    @abstractmethod
    def stock_answer(self) -> str:
        """How many spares to hold, or what is needed before that can be said."""

    @abstractmethod
    def stock_headline(self, level: int) -> Headline:
        """The stock as a figure."""

    @abstractmethod
    def reorder_answer(self, level: int) -> str:
        """When to order again."""

    @classmethod
    def is_offered(cls, has_signs: bool) -> bool:
        """Whether a page offers its rules, for records that do or do not show wear before a failure."""
        return True

    def outline(self) -> Outline | None:
        """Of the futures of `demand`, where the strategy has a quicker way to that."""
        return None

    def rule_sentence(self) -> str:
        """For a report's assumptions: when parts are replaced. Empty where no rule decides that."""
        return ""

    def own_notes(self) -> Iterator[Note]:
        """What the strategy assumes or cannot do."""
        yield from self.policy.notes

    def slot_costs(self, assets: Ints, days: Floats) -> tuple[Floats, float]:
        """What some assets stand to lose by each way through the shutdowns on `days`, and its unit in money."""
        return shutdowns.failures_while_overdue(self.cache, self.timing, assets, days)

    def is_movable(self, assets: Ints) -> Flags:
        """Per asset, whether a budget may drop its jobs, and a shared set-up bring them forward."""
        return np.full(len(assets), self.parts_fail)

    def failures_prevented(self, jobs: Jobs) -> Floats:
        """Per job, the failures within the horizon that it prevents if it is the asset's last."""
        if not self.parts_fail or not len(jobs):
            return np.zeros(len(jobs))
        failures, day = self.cache.renewals(self.plan.horizon_days).failures, np.nan_to_num(jobs.day)
        end = np.full(len(jobs), self.plan.horizon_days)
        unchecked = failures(jobs.asset, jobs.fitted, end) - failures(jobs.asset, jobs.fitted, day)
        return unchecked - failures(jobs.asset, day, end)

    def risk_by(self, assets: Ints, last_job: Floats, days: Floats) -> Floats:
        """The chance of a failure between an asset's last job (or `IN_SERVICE`) and a day.

        A full crew takes the jobs in the order of this risk, and what it adds is the cost of making them wait.
        """
        return self.cache.risk_by(assets, last_job, days)

    @property
    def rule(self) -> str:
        """The name of the rule that is in force."""
        return self.plan.rule

    @property
    def threshold(self) -> float | None:
        """The reliability that charts mark, where the rule goes by one."""
        return None

    @property
    def kit_jobs(self) -> int:
        """How many planned jobs need a kit of parts, on top of the stock."""
        return len(self.jobs)

    @cached_property
    def costs(self) -> Costs | None:
        """Each asset's, if all are known."""
        return Costs.of(self.forecast.fleet, self.plan)

    @cached_property
    def economics(self) -> Economics:
        """The rule in the long run. Only replacement has one."""
        return Economics(self.cache, self.policy, self.plan, None, self.unit, np.empty(0, dtype=int))

    @cached_property
    def overrides(self) -> tuple[Estimate, ...]:
        """What the user's forced and barred jobs add to the failures to expect, and to the cost."""
        return ()

    @cached_property
    def assets(self) -> pd.DataFrame:
        """The `assets` result table."""
        return assets.assets_table(self.cache, self.timing)

    @property
    def forecast(self) -> Forecast:
        """The fleet's future if nothing is done."""
        return self.cache.forecast

    @property
    def alone(self) -> "PartPlan":
        """This part with no others beside it, and no budget."""
        return self.allotment.alone if self.allotment else self

    @cached_property
    def policy(self) -> Policy:
        """When each part is due, in units of age."""
        return self.allotment.alone.policy if self.allotment else self.decide()

    @cached_property
    def timing(self) -> Timing:
        """When each part is due in days, with the user's limits."""
        unfunded = self.allotment.unfunded if self.allotment else ()
        return Timing(self.forecast, self.policy, self.plan, unfunded, self.events)

    @cached_property
    def bids(self) -> shutdowns.Bids | None:
        """Its claims on the shutdowns; None where no asset waits for one."""
        return shutdowns.bids_of(self.timing, self.slot_costs)

    @cached_property
    def jobs(self) -> Jobs:
        """The planned jobs."""
        if self.allotment:
            return self.allotment.jobs
        teams = teams_of({"": (self.forecast.fleet, self.forecast.fleet.names)})[""]
        any_day = plan_any_day(self.timing, self.cache.reliability, teams)
        jobs = Jobs.of([any_day, shutdowns.plan_shutdowns(self.bids, self.timing)])
        if not has_crew_calendar(self.plan):
            return jobs
        return level({"": Workload(self.timing, teams, jobs, self.risk_by, self.cache)}, self.plan)[""]

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The `schedule` result table. In a plant it has each job's machine, and its cost less any shared set-up."""
        table, given, jobs = self.list_jobs(), self.allotment, self.jobs
        if given is None:
            return table
        if not given.saved.any():
            places = self.forecast.fleet.places
            return table.assign(machine=given.machines[[places[name] for name in table["asset"].tolist()]])
        keys = {"asset": self.forecast.fleet.names[jobs.asset], "date": dates(self.plan, jobs.day)}
        shared = pd.DataFrame(
            keys | {"machine": given.machines[jobs.asset], "moved": given.moved, "saved": given.saved}
        )
        table = table.merge(shared.drop_duplicates(["asset", "date"]), "left", ["asset", "date"])
        reason = table["reason"].mask(table["moved"] & (table["saved"] > 0), "Brought forward to share a set-up")
        return table.assign(reason=reason, cost=table["cost"] - table["saved"]).drop(columns=["moved", "saved"])

    @property
    def kits(self) -> pd.DataFrame:
        """The `kits` result table."""
        return kits_table(self.schedule.iloc[: self.kit_jobs])

    @property
    def shutdowns(self) -> pd.DataFrame:
        """The `shutdowns` result table."""
        return shutdowns.shutdowns_table(self.timing, self.jobs)

    @property
    def is_dated(self) -> bool:
        """Whether any asset has a use per day, without which there is no demand."""
        return not np.isnan(self.forecast.fleet.usage_per_day).all()

    @cached_property
    def spares(self) -> Spares:
        """Simulated demand and cost, and the stock that covers them."""
        if self.allotment:
            return self.allotment.spares()
        whole = cache(lambda: spares_alone(self.demand(), self.plan, self.forecast.fleet))
        return self.spares_in_brief(whole) or whole()

    def spares_in_brief(self, whole: Callable[[], Spares]) -> Spares | None:
        """For a part with a shelf of its own: see `Spares.in_brief`. None where its figures or notes need the whole."""
        plan = self.plan
        if not self.is_dated or assets_wait(plan) or late_orders(plan):
            return None
        is_plain = plan.repair_days is None and plan.end_of_service is None
        return Spares.in_brief((self.outline() if is_plain else None) or self.demand(), plan, whole)

    @cached_property
    def failures_if_left(self) -> Floats:
        """Per asset, the failures to expect within the horizon with no planned job."""
        count, days = len(self.forecast.fleet), self.plan.horizon_days
        if not self.parts_fail or not count:
            return np.zeros(count)
        return self.cache.renewals(days).failures(np.arange(count), np.full(count, IN_SERVICE), np.full(count, days))

    @cached_property
    def last_time_buy(self) -> tuple[Estimate, ...]:
        """One purchase to last until the end of service, if the plan has one."""
        if self.plan.end_of_service is None:
            return ()
        if not 0 < (days := self.plan.day_of(self.plan.end_of_service)) <= 18_300:
            raise InputError("The end of service must be after the plan starts, and within 50 years. Correct it.")
        plans = [self.plan.changed(horizon_days=days, downtime_cost=None, stock_budget=None)]
        if self.plan.shutdowns and max(shutdown.date for shutdown in self.plan.shutdowns) < self.plan.end_of_service:
            # Work will not stop with the last shutdown known today, so allow for every job being done when due.
            plans.append(plans[0].changed(shutdowns=()))
        buys = []
        for plan in plans:
            spares = spares_alone(replace(self.alone, plan=plan).demand(), plan, self.forecast.fleet)
            buys += [spares.orders.last_time_buy(plan)] if spares.orders else []
        return max(buys, key=lambda rows: rows[0].estimate, default=())

    @cached_property
    def own_tables(self) -> tuple[ResultTable, ...]:
        """The method's own result tables, each made at most once."""
        return tuple(replace(result, table=cache(result.table)) for result in self.forecast.own_tables(self.plan))

    @property
    def overdue(self) -> int:
        """How many assets are past their due age."""
        return int((self.policy.first == 0).sum())

    @property
    def counts(self) -> tuple[Estimate, ...]:
        """The plan's rows of the summary that need no simulation."""
        interval = self.policy.typical_interval
        return (
            Estimate("assets", "Assets in service", len(self.forecast.fleet)),
            Estimate("due_age", f"Due age of a new part ({self.unit})", interval if np.isfinite(interval) else np.nan),
            Estimate("overdue", "Assets overdue", self.overdue),
            Estimate("planned_jobs", "Jobs in the schedule", len(self.jobs)),
        )

    @property
    def decision(self) -> tuple[Estimate, ...]:
        """The rows of the summary by which plans and models are compared."""
        return *self.counts, *self.spares.estimates

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the forecast and the plan assume or cannot do."""
        return *self.forecast.notes, *self.own_notes(), *self.jobs.notes, *cautions(self.timing, self.jobs)

    def path(self, asset: str) -> pd.DataFrame:
        """One asset's reliability over the horizon."""
        return assets.reliability_path(self.cache, self.jobs, self.plan, self.forecast.fleet.places[asset])
