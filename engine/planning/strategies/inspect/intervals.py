"""What to look for and how often: for a part at the usual conditions, and for each group of like assets."""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import Self

import numpy as np
from cachetools import LRUCache, cached

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.signs import Sign
from engine.core.study.plan import Plan
from engine.planning.policy.policy import Costs
from engine.planning.strategies.inspect.cycles import Cycles, Prices, some_draws

_MOST_GROUPS, _FINEST_STEP = 16, 0.1
_GAPS = np.geomspace(1 / 16, 256, 49)


def grouped(logs: Floats, most: int) -> Ints:
    """Each column's group, among at most `most`. Within a group, the logs in each row differ by little."""
    step = _FINEST_STEP
    while True:
        first, group = distinct_rows(*np.floor((logs - logs.min(axis=1, keepdims=True)) / step))
        if len(first) <= most:
            return group
        step *= 1.3


@cached(LRUCache(4), key=lambda forecast, prices: (id(forecast), prices), lock=Lock())
def _cheapest(forecast: Forecast, prices: Prices) -> tuple[Forecast, Sign, Cycles, float]:
    """Kept, since no slider changes it. The result holds its forecast, so that no other can take that id."""
    assert forecast.signs
    each = ((sign, Cycles.of(sign.typical, 0, forecast.draws)) for sign in forecast.signs())
    options = [(forecast, sign, cycles, cycles.best_interval(prices)) for sign, cycles in each]
    return min(options, key=lambda option: option[2].cost(option[3], prices).mean())


@dataclass(frozen=True)
class Intervals:
    """The sign and the interval that cost least. Intervals are in units of age, and infinite where no look pays."""

    forecast: Forecast
    costs: Costs
    prices: Prices
    """Of a part at the usual conditions, as are `cycles` and `typical`."""
    sign: Sign
    cycles: Cycles
    typical: float

    @classmethod
    def of(cls, forecast: Forecast, plan: Plan) -> Self:
        """Refuses records that show no wear, and a plan without the three costs."""
        if forecast.signs is None:
            raise InputError(
                "These records do not say how long a part shows wear before it fails, so no interval between "
                "inspections follows from them. That takes grades or wear readings, of parts with one way to fail "
                "that survive being inspected. Choose another rule."
            )
        if (costs := Costs.of(forecast.fleet, plan)) is None or plan.inspection_cost is None:
            raise InputError(
                "Planning inspections needs the cost of an inspection, of a planned replacement and of a failure. "
                "Give all three (in a study file: `inspection_cost`, `planned_cost` and `failure_cost`)."
            )
        if not plan.inspection_cost:
            raise InputError(
                "If an inspection cost nothing, the cheapest plan would never stop looking. Give it a cost above zero."
            )
        prices = Prices(plan.inspection_cost, *(float(cost[0]) for cost in costs.typical(plan)))
        return cls(forecast, costs, prices, *_cheapest(forecast, prices)[1:])

    @property
    def cost_rate(self) -> Floats:
        """Per draw, the cost per unit of use of a part at the usual conditions."""
        return self.cycles.cost(self.typical, self.prices)

    @cached_property
    def _failures_an_interval(self) -> Floats:
        return self.typical * np.array([self.cycles.rates(gap * self.typical)[2].mean() for gap in _GAPS])

    def failures_in(self, gaps: Floats) -> Floats:
        """The failures to expect between two looks that are so many intervals apart. `typical` must be finite."""
        return gaps * np.interp(gaps, np.r_[0, _GAPS], np.r_[0, self._failures_an_interval])

    @cached_property
    def _groups(self) -> tuple[Ints, list[tuple[float, Floats]]]:
        """Each asset's group; and each group's interval and rates, which are those of its middle asset."""
        forecast, costs, look = self.forecast, self.costs, self.prices.look
        if not len(assets := np.arange(len(forecast.fleet))):
            return assets, []
        half = np.array([0.5])
        stages = np.median(self.sign.replacement.uses(some_draws(forecast.draws, 5), assets, half, half), axis=1)
        # The best interval goes with about the cube root of the costs.
        logs = np.vstack(
            [np.log(np.clip(stages, 1e-100, 1e100)), np.log([costs.planned + look, costs.failure + look]) / 3]
        )
        group, results = grouped(logs, _MOST_GROUPS), []
        for number in range(group.max() + 1):
            members = assets[group == number]
            offsets = logs[:, members] - np.median(logs[:, members], axis=1, keepdims=True)
            middle = int(members[np.abs(offsets).sum(axis=0).argmin()])
            cycles = Cycles.of(self.sign.replacement, middle, forecast.draws)
            interval = cycles.best_interval(Prices(look, costs.planned[middle], costs.failure[middle]))
            results.append((interval, np.array([cycles.rates(interval), cycles.rates(np.inf)])))
        return group, results

    @property
    def per_asset(self) -> Floats:
        """Each asset's interval."""
        group, results = self._groups
        return np.array([interval for interval, _ in results], dtype=float)[group]

    def fleet_costs(self, use: Floats) -> Floats:
        """Per draw, what so much use of each asset costs in the long run: with the looks, and without any."""
        group, results = self._groups
        prices = np.array([np.full(len(use), self.prices.look), self.costs.planned, self.costs.failure]) * use
        return np.sum([prices[:, group == at].sum(axis=1) @ rates for at, (_, rates) in enumerate(results)], axis=0)
