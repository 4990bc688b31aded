"""What a choice of jobs is expected to cost, without simulating it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.interest import per_use, worth_today
from engine.planning.policy.policy import Costs, Policy
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.shutdowns import Arcs
from engine.planning.strategies.replacement.rules import policy

_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
_STEPS = 8


@dataclass(frozen=True)
class ScheduleCost:
    """Jobs and failures within the horizon, and the wear left in the parts at its end, at today's worth."""

    cache: ForecastCache
    costs: Costs
    plan: Plan

    @cached_property
    def _cheapest(self) -> Policy:
        return policy(self.cache, self.plan.changed(rule="cost"))

    @cached_property
    def _least_rate(self) -> Floats:
        """Per asset, the cost per unit of use under the cheapest rule.

        With interest, it is what a failure adds to a job, times the hazard at the cheapest age, where waiting just
        breaks even.
        """
        assets = np.arange(len(self.costs.planned))
        settled = self.cache.forecast.fitted(assets, np.full(len(assets), float(self.plan.horizon_days)))
        if self.plan.discount_rate:
            age = self._cheapest.interval[settled]
            hazard = self.cache.new.hazard(np.where(np.isfinite(age), age, np.nan), settled)
            return (self.costs.failure - self.costs.planned) * np.nan_to_num(hazard)
        jobs, failures = self.cache.long_run.rates(self._cheapest.interval[settled], settled)
        return self.costs.planned * jobs.mean(axis=0) + self.costs.failure * failures.mean(axis=0)

    def failing(self, asset: Ints, fitted: Floats, until: Floats) -> Floats:
        """The cost of the failures from one day to another."""
        failures, since = self.cache.renewals(self.plan.horizon_days).failures, np.maximum(fitted, 0.0)
        if not self.plan.discount_rate:
            return self.costs.failure[asset] * failures(asset, fitted, until)
        step, before, present = (until - since) / _STEPS, np.zeros(1), np.zeros(1)
        for index in range(1, _STEPS + 1):
            by_then = failures(asset, fitted, since + index * step)
            present = present + (by_then - before) * worth_today(self.plan, since + (index - 0.5) * step)
            before = by_then
        return self.costs.failure[asset] * present

    def job(self, asset: Ints, day: Floats) -> Floats:
        """The cost of a job on some day."""
        return self.costs.planned[asset] * worth_today(self.plan, day)

    def wear_left(self, asset: Ints, fitted: Floats) -> Floats:
        """How much dearer the future is than with a new part, if the cheapest rule is followed after the horizon.

        It is nothing for a new part, and one planned job for a part that is due. Without it, a job late in the
        horizon would never seem to pay.
        """
        forecast, cheapest, result = self.cache.forecast, self._cheapest, np.zeros(len(asset))
        used = (self.plan.horizon_days - np.maximum(fitted, 0.0)) * np.nan_to_num(forecast.fleet.usage_per_day[asset])
        place = forecast.fitted(asset, np.maximum(fitted, 0.0))
        for curves, rows, at, due in (
            (self.cache.current, fitted == IN_SERVICE, asset, cheapest.first[asset]),
            (self.cache.new, fitted != IN_SERVICE, place, cheapest.interval[place]),
        ):
            rows = rows & np.isfinite(due)
            planned, failure = self.costs.planned[asset[rows]], self.costs.failure[asset[rows]]
            left = np.maximum(due[rows] - used[rows], 0.0)
            lasting = 1 - np.array([curves.risk(used[rows] + share * left, at[rows]) for share in np.linspace(0, 1, 5)])
            interest = per_use(self.plan, forecast.fleet.usage_per_day[asset[rows]]) * left
            worth = np.exp(-np.outer(np.linspace(0, 1, 5), interest))
            served = _SIMPSON @ (lasting * worth)
            # By parts: the chance of failing, each failure at its worth.
            failing = lasting[0] - lasting[-1] * worth[-1] - interest * served
            onward = (failure - planned) * failing - self._least_rate[asset[rows]] * left * served
            # A part that fails within the horizon has a successor, on average about half worn.
            result[rows] = planned * (1 + lasting[0]) / 2 + np.minimum(onward, 0.0)
        return result * worth_today(self.plan, np.array(self.plan.horizon_days))

    def within(self, jobs: Jobs) -> Floats:
        """Per asset, the expected cost of a schedule's jobs and failures."""
        count, dated = len(self.costs.planned), ~np.isnan(jobs.day)
        asset, end = jobs.asset[dated], np.full(count, float(self.plan.horizon_days))
        per_job = self.job(asset, jobs.day[dated]) + self.failing(asset, jobs.fitted[dated], jobs.day[dated])
        return np.bincount(asset, per_job, count) + self.failing(np.arange(count), jobs.last(count), end)

    def of(self, jobs: Jobs) -> Floats:
        """Per asset, that cost and the wear left at the end."""
        count = len(self.costs.planned)
        return self.within(jobs) + self.wear_left(np.arange(count), jobs.last(count))


def expected_slot_costs(cache: ForecastCache, costs: Costs, plan: Plan, assets: Ints, days: Floats) -> Floats:
    """Per asset and arc between shutdowns: the cost of its failures, its job, and at the end the wear that is left."""
    plan = plan.changed(horizon_days=plan.reach_days)
    arcs, pricing = Arcs.of(cache, assets, days, plan.horizon_days), ScheduleCost(cache, costs, plan)
    cost = pricing.failing(arcs.asset, arcs.fitted, arcs.end) + pricing.job(arcs.asset, arcs.end) * arcs.is_job
    cost += costs.failure[arcs.asset] * arcs.waiting
    nodes = len(arcs.end)
    cost[:, :, -1] += pricing.wear_left(np.repeat(assets, nodes), np.tile(arcs.fitted[:, 0], len(assets))).reshape(
        -1, nodes
    )
    return cost
