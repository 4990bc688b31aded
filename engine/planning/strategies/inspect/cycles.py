"""Inspecting at a fixed interval of age, in the long run.

A cycle ends with a look that finds the sign, or with a failure. By the renewal-reward theorem a rate is what a cycle
holds on average, over its mean length. Every look is paid for, also the one that finds the sign.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy

from engine.core.arrays import Floats, Ints
from engine.core.signs import Stages

_LIVES, _MOST_DRAWS = 8192, 32
_SMOOTHING = 0.3
"""An onset is spread over at most this many standard deviations, which adds under 1% to the variance."""
_WORTHWHILE = 1e-3
"""Looking must save at least this share of the cost of running to failure."""


class Prices(NamedTuple):
    """Of a look, of replacing a part that it finds worn, and of a failure."""

    look: float
    planned: float
    failure: float


def some_draws(draws: int, most: int = _MOST_DRAWS) -> Ints:
    """At most `most` of the draws, each from the middle of an equal share, as a column."""
    count = min(draws, most)
    return ((np.arange(count) + 0.5) * draws / count).astype(int)[:, None]


@dataclass(frozen=True)
class Cycles:
    """Weighted lives of one kind of new part, in units of age, with a row per draw."""

    onset: Floats
    delay: Floats
    weight: Floats

    @classmethod
    def of(cls, stages: Stages, place: int, draws: int) -> Self:
        """From Sobol points, crowded towards the short delays that the failures come from."""
        draw = some_draws(draws)
        width = 2 ** int(np.log2(_LIVES / len(draw)))
        points = scipy.stats.qmc.Sobol(2, rng=0).random(_LIVES)[: len(draw) * width].clip(1e-9, 1 - 1e-9)
        onset_luck, root = points.T.reshape(2, len(draw), width)
        onset, delay = stages.uses(draw, np.array([place]), onset_luck, root**2)
        longest = 1e4 * min(float(np.median(onset + delay)), 1e100)
        weight = root / root.sum(axis=1, keepdims=True)
        return cls(np.clip(onset, 1e-15 * longest, longest), np.minimum(delay, longest), weight)

    def _mean(self, values: Floats) -> Floats:
        return np.einsum("dn,dn->d", values, self.weight)

    @cached_property
    def _widest(self) -> Floats:
        low, high = np.quantile(self.onset, [0.16, 0.84], axis=1, keepdims=True)
        return np.clip(_SMOOTHING * (high - low) / 2, 1e-6 * self.onset, 2 * self.onset)

    def rates(self, interval: float) -> Floats:
        """Per draw: the looks, the parts found worn and the failures, per unit of use.

        Each onset is spread evenly over a short stretch, over which the sums have closed forms. That makes the rates
        smooth in the interval, so that their least can be found.
        """
        if np.isinf(interval):
            return np.outer([0, 0, 1], 1 / self._mean(self.onset + self.delay))
        width = np.minimum(self._widest, interval)
        earlier, start = np.divmod(self.onset - width / 2, interval)
        seen = np.minimum(self.delay, interval)
        missed = interval - seen  # A sign that shows sooner than this after a look ends in a failure.

        def up_to(phase: Floats) -> Floats:
            """Integrals over the onset's place between two looks: of failing, and of the use spent worn."""
            early = np.minimum(phase, missed)
            return np.array([early, seen * early + (seen**2 - (interval - np.maximum(phase, missed)) ** 2) / 2])

        over = np.maximum(start + width - interval, 0)
        failed, worn = (up_to(start + width - over) - up_to(start) + up_to(over)) / width
        failures = np.clip(self._mean(failed), 0, 1)
        looks = self._mean(earlier + over / width) + 1 - failures
        return np.array([looks, 1 - failures, failures]) / self._mean(self.onset + worn)

    def cost(self, interval: float, prices: Prices) -> Floats:
        """Per draw, the cost per unit of use."""
        return np.array(prices) @ self.rates(interval)

    def best_interval(self, prices: Prices) -> float:
        """The interval with the least mean cost. Infinite where running to failure is as cheap."""
        life, unchecked = float(np.median(self.onset + self.delay)), self.cost(np.inf, prices).mean()
        # At a shorter interval, the looks alone would cost more than running to failure.
        low, high = np.log(np.clip(prices.look / max(unchecked, 1e-300), 1e-7 * life, life)), np.log(3 * life)
        for points in (20, 7, 7):
            grid = np.linspace(low, high, points)
            costs = [self.cost(float(interval), prices).mean() for interval in np.exp(grid)]
            at = int(np.argmin(costs))
            low, high = grid[max(at - 1, 0)], grid[min(at + 1, points - 1)]
        if costs[at] >= (1 - _WORTHWHILE) * unchecked:
            return np.inf
        bend, slope, _ = np.polyfit(grid - grid[at], costs, 2)
        return float(np.exp(np.clip(grid[at] - slope / (2 * bend), low, high) if bend > 0 else grid[at]))
