"""The longest time between tests that keeps a hidden failure's share of the time within a limit.

A part that works at one test is failed for the share `1 - mean(R(t), 0 < t < interval)` of the time until the next:
about `rate * interval / 2`. A test renews nothing, so the interval shortens as a part wears.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.forecast import Curves, Forecast
from engine.core.predictive import in_chunks
from engine.planning.quadrature import from_zero_to_one
from engine.planning.strategies.inspect.cycles import some_draws
from engine.planning.strategies.inspect.intervals import grouped

_NODES, _WEIGHTS = from_zero_to_one(8)
_MOST_GROUPS, _MOST_DRAWS, _POINTS_PER_DOUBLING, _OLDEST = 40, 200, 4, 0.95
_SHORTEST, _LONGEST = 1e-100, 1e100


def share_failed(curves: Curves, draw: Ints, asset: Ints, start: Floats, interval: Floats) -> Floats:
    """The mean share of an interval spent failed, by parts that work after `start` more units of age."""
    then = curves.log_reliability(draw, asset, start)
    # In the square root of the time, the curve is smooth for every shape.
    risks = (-np.expm1(curves.log_reliability(draw, asset, start + interval * node**2) - then) for node in _NODES)
    return np.tensordot(2 * _NODES * _WEIGHTS, np.array(list(risks)), 1).mean(axis=0)


def longest_interval(curves: Curves, draw: Ints, asset: Ints, start: Floats, limit: float) -> Floats:
    """Per asset and start, the interval at which `share_failed` reaches the limit."""
    from scipy.optimize import elementwise  # Slow to import, and seldom needed.

    def solve(rows: Ints) -> Floats:
        at, after, surely = asset[rows], start[rows], min(2 * limit, (1 + limit) / 2)
        then = curves.log_reliability(draw, at, after)
        low, high = (curves.use_at(draw, at, then + np.log1p(-risk)) - after for risk in (limit / 2, surely))
        ends = np.log(np.clip([low.min(axis=0), 2 * high.max(axis=0) / (1 - limit / surely)], _SHORTEST, _LONGEST))

        def excess(log_interval: Floats, column: Ints) -> Floats:
            share = share_failed(curves, draw, at[column], after[column], np.exp(log_interval))
            return np.log(np.maximum(share, 1e-300) / limit)

        root = elementwise.find_root(excess, tuple(ends), args=(np.arange(len(rows)),), tolerances={"xatol": 1e-6})
        return np.exp(np.where(root.success, root.x, ends[0]))

    return in_chunks(solve, np.arange(len(asset)), len(draw) * len(_NODES))


@dataclass(frozen=True)
class Rhythm:
    """The interval after a test at any age, tabulated for groups of like assets by the shortest-lived of each."""

    group: Ints
    ages: Floats
    """Per group and point, evenly spaced in log(1 + age / first interval)."""
    intervals: Floats
    oldest: Floats
    """Per asset, the age beyond which its interval stays the same, since the part will hardly get there."""

    @classmethod
    def of(cls, forecast: Forecast, limit: float) -> Self:
        """For a fleet of at least one asset. No interval is longer than a new part's, which any test may bring in."""
        curves, fleet, few = forecast.replacement, forecast.fleet, some_draws(forecast.draws, 5)
        places = np.arange(len(fleet) * len(forecast.eras))
        early, late = (np.median(curves.use_at(few, places, np.log1p([-risk])), axis=0) for risk in (limit, _OLDEST))
        worst = np.arange(len(fleet)) + len(fleet) * early.reshape(-1, len(fleet)).argmin(axis=0)
        group = grouped(np.log(np.clip(early[worst], _SHORTEST, _LONGEST))[None], _MOST_GROUPS)
        order = np.lexsort((early[worst], group))
        shortest = worst[order[np.unique(group[order], return_index=True)[1]]]
        draw = some_draws(forecast.draws, _MOST_DRAWS)
        new = longest_interval(curves, draw, shortest, np.zeros(len(shortest)), limit)
        oldest = np.maximum(np.minimum(late[worst], 1e6 * new[group]), np.nan_to_num(fleet.age))
        points = (
            int(_POINTS_PER_DOUBLING * np.log2(1 + min((oldest / new[group]).max(), 1e9))) + _POINTS_PER_DOUBLING + 2
        )
        ages = new[:, None] * (2 ** (np.arange(points) / _POINTS_PER_DOUBLING) - 1)
        intervals = longest_interval(curves, draw, np.repeat(shortest, points), ages.ravel(), limit).reshape(ages.shape)
        return cls(group, ages, np.clip(intervals, 1e-4 * new[:, None], new[:, None]), oldest)

    def after(self, asset: Ints, age: Floats) -> Floats:
        """The use from a test at an age until the next."""
        group, last = self.group[asset], self.ages.shape[1] - 1
        place = _POINTS_PER_DOUBLING * np.log2(1 + np.fmin(age, self.oldest[asset]) / self.intervals[group, 0])
        low = np.minimum(place.astype(int), last - 1)
        share = np.minimum(place - low, 1)
        return self.intervals[group, low] ** (1 - share) * self.intervals[group, low + 1] ** share

    def until_next(self, age: Floats) -> Floats:
        """Per asset, the use until its next test, if it has been tested to this rhythm from new."""
        left, first = np.empty(len(age)), _POINTS_PER_DOUBLING
        for number, (ages, intervals) in enumerate(zip(self.ages, self.intervals, strict=True)):
            # The tests that a part has had, as a smooth count: one by the first interval, then as each allows.
            rates = (1 / intervals[first:-1] + 1 / intervals[first + 1 :]) / 2
            tests, at = np.r_[0, 1, 1 + np.cumsum(np.diff(ages[first:]) * rates)], np.r_[0, ages[first:]]
            members = self.group == number
            left[members] = np.interp(np.floor(np.interp(age[members], at, tests)) + 1, tests, at) - age[members]
        return np.maximum(left, 0)


def first_intervals(forecast: Forecast, limit: float) -> Floats:
    """Per asset, the longest that its present part may go untested, if it works today."""
    first, kind = distinct_rows(forecast.current.kind)
    draw = some_draws(forecast.draws, _MOST_DRAWS if len(first) <= 200 else 25)
    return longest_interval(forecast.current, draw, first, np.zeros(len(first)), limit)[kind]


def typical_interval(forecast: Forecast, limit: float) -> float:
    """For a new part at the usual conditions."""
    draw = some_draws(forecast.draws, _MOST_DRAWS)
    return float(longest_interval(forecast.typical, draw, np.zeros(1, dtype=int), np.zeros(1), limit)[0])
