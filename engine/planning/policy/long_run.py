"""Replacing at a fixed age, in the long run: jobs and failures per unit of use, averaged over the draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.predictive import LOWER_BAND, Predictive, in_chunks
from engine.planning.quadrature import from_zero_to_one

_LOG_HAZARDS = np.r_[np.arange(-19.0, -6.0, 0.6), np.arange(-6.0, 2.6, 0.25)]
_NODES, _WEIGHTS = from_zero_to_one(10)
_GONE = -12
"""The log reliability beyond which a part adds nothing to the mean life."""
_WORTHWHILE = 1e-3
"""Replacing early must save at least this share of the cost of running to failure."""
_HEAVIEST = 0.98
"""No draw weighs more than the one at this quantile, so that a far-fetched one cannot set the age."""


@dataclass(frozen=True)
class LongRun:
    """For new parts. A table over ages is made once, so that other costs and thresholds need no new work."""

    new: Predictive

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        return distinct_rows(self.new.curves.kind)

    @cached_property
    def _table(self) -> Floats:
        """Per age and kind: the age, its mean reliability, and renewals and failures per unit of use.

        Those two come twice: as plain means over the draws, and then weighted by `_stakes`.
        """
        curves, draw, first = self.new.curves, self.new.draw[:, :, None], self._kinds[0]

        def work(kinds: Ints) -> Floats:
            at, stakes = first[kinds], self._stakes[:, kinds]
            start = curves.log_reliability(draw, at, np.zeros(1))
            few = slice(None, None, max(1, len(draw) // 7))
            levels = start[few] - np.exp(_LOG_HAZARDS)[:, None]
            age = np.clip(np.median(curves.use_at(draw[few], at, levels), axis=0), 1e-100, 1e100)
            lasting = np.exp(curves.log_reliability(draw, at, age) - start)
            middle = (lasting + np.concatenate([np.ones_like(start), lasting[:, :-1]], axis=1)) / 2
            served = np.cumsum(middle * np.diff(age, axis=0, prepend=0), axis=1)
            rates = 1 / served, (1 - lasting) / served
            means = (values.mean(axis=0) for values in (lasting, *rates))
            return np.array([age, *means, *(_weighted(values, stakes) for values in rates)])

        return in_chunks(work, np.arange(len(first)), len(draw) * len(_LOG_HAZARDS))

    @cached_property
    def _lower_band(self) -> Floats:
        draw, (age, *_), first = self.new.draw[:, :, None], self._table, self._kinds[0]

        def work(at: Ints) -> Floats:
            return np.exp(np.quantile(self.new.curves.log_reliability(draw, first[at], age[:, at]), LOWER_BAND, axis=0))

        return in_chunks(work, np.arange(len(first)), len(draw) * len(age))

    @cached_property
    def _to_failure(self) -> Floats:
        """Per draw and kind: failures per unit of use, with no planned jobs."""
        return 1 / np.maximum(in_chunks(self.new.mean_lives, self._kinds[0], len(self.new.draw)), 1e-100)

    @cached_property
    def _stakes(self) -> Floats:
        """Per draw and kind, its weight in the choice of an age: in proportion to its cost of running to failure.

        With few failures, the draws with a long life rest on extrapolation, and would put the job off. To be late
        where life is short costs far more than to be early where it is long. The weights even out as the draws agree.
        """
        stakes = np.minimum(self._to_failure, np.quantile(self._to_failure, _HEAVIEST, axis=0))
        return stakes / stakes.sum(axis=0)

    def rates(self, ages: Floats, assets: Ints) -> tuple[Floats, Floats]:
        """Per draw and asset: planned jobs and failures per unit of use, when parts are replaced at these ages."""
        kind, curves, draw = self._kinds[1][assets], self.new.curves, self.new.draw
        first, which = distinct_rows(kind, ages)

        def work(rows: Ints) -> Floats:
            at, age = assets[rows], np.where(np.isinf(ages[rows]), 1.0, ages[rows])
            start = self.new.start(at)
            log_lasting = curves.log_reliability(draw, at, age) - start
            # Integrate only as far as a part can last, and in the square root of age, where the curve is smoother.
            reach = age[None, :]
            if not (log_lasting > _GONE).all():
                reach = np.minimum(age, np.maximum(curves.use_at(draw, at, start + _GONE), 1e-100))
            on_the_way = curves.log_reliability(draw[:, :, None], at, reach[:, None] * _NODES[:, None] ** 2)
            lasting, served = np.exp(log_lasting), reach * (2 * _NODES * _WEIGHTS @ np.exp(on_the_way - start[:, None]))
            return np.array([lasting / served, (1 - lasting) / served])

        rates = np.zeros((2, len(draw), len(first)))
        planned = np.isfinite(ages[first])
        rates[:, :, planned] = in_chunks(work, first[planned], 4 * len(draw)) if planned.any() else 0.0
        if not planned.all():
            rates[1][:, ~planned] = self._to_failure[:, kind[first[~planned]]]
        return rates[0][:, which], rates[1][:, which]

    def _with_interest(self, interest: Floats) -> tuple[Floats, Floats, Floats]:
        """Per age and asset: the age, and planned jobs and failures per unit of use, each weighed by exp(-rate * age).

        So weighed, a cost per unit of use is the rate times the present cost of all cycles, by summing the
        geometric series of cycles. `interest` is continuous, per unit of age. The draws count by `_stakes`.
        """
        curves, draw, kind = self.new.curves, self.new.draw[:, :, None], self._kinds[1]
        first, which = distinct_rows(kind, interest)

        def work(at: Ints) -> Floats:
            age, rate = self._table[0][:, kind[at]], interest[at]
            lasting = np.exp(curves.log_reliability(draw, at, age) - curves.log_reliability(draw, at, np.zeros(1)))
            before, step = (
                np.concatenate([np.ones_like(lasting[:, :1]), lasting[:, :-1]], axis=1),
                np.diff(age, axis=0, prepend=0),
            )
            worth = np.exp(-rate * (age - step)) * special.exprel(-rate * step)
            served = np.cumsum((before + lasting) / 2 * step * worth, axis=1)
            failed = np.cumsum((before - lasting) * worth, axis=1)
            rates = lasting * np.exp(-rate * age) / served, failed / served
            return np.array([age, *(_weighted(values, self._stakes[:, kind[at]]) for values in rates)])

        age, jobs, failures = in_chunks(work, first, len(draw) * len(_LOG_HAZARDS))[:, :, which]
        return age, jobs, failures

    def best_age(self, planned_cost: Floats, failure_cost: Floats, interest: Floats | None = None) -> Floats:
        """Per asset, the age with the least cost per unit of use. Infinite where running to failure wins.

        Each draw counts in proportion to what running to failure costs under it. With `interest`, a continuous rate
        per unit of age, it is the age with the least present cost of all cycles.
        """
        kind = self._kinds[1]
        # The table runs a little below the exact rate, and that must not pass for a saving.
        to_failure = np.minimum((self._stakes * self._to_failure).sum(axis=0), self._table[-1][-1])[kind]
        if interest is not None and interest.any():
            age, jobs, failures = self._with_interest(interest)
            cost = planned_cost * jobs + failure_cost * failures
            to_failure = np.where(interest > 0, failures[-1], to_failure)
        else:
            age, renewals, failures = (self._table[row][:, kind] for row in (0, -2, -1))
            cost = planned_cost * renewals + (failure_cost - planned_cost) * failures
        at, column = np.clip(cost.argmin(axis=0), 1, len(age) - 2), np.arange(len(kind))
        (x0, x1, x2), (y0, y1, y2) = (
            np.array([values[at + i, column] for i in (-1, 0, 1)]) for values in (np.log(age), cost)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            left, right = (x1 - x0) * (y1 - y2), (x1 - x2) * (y1 - y0)
            lowest = x1 - ((x1 - x0) * left - (x1 - x2) * right) / (2 * (left - right))
        best = np.exp(np.clip(np.where(np.isfinite(lowest), lowest, x1), x0, x2))
        pays = cost.min(axis=0) < (1 - _WORTHWHILE) * failure_cost * to_failure
        return np.where(pays & (failure_cost > planned_cost), best, np.inf)

    def pays_on_average(self, age: float, planned_cost: Floats, failure_cost: Floats) -> bool:
        """Whether replacing the first asset's part at this age beats running to failure, with all draws alike."""
        jobs, failures = self.rates(np.array([age, np.inf]), np.zeros(2, dtype=int))
        planned, unplanned = (planned_cost * jobs + failure_cost * failures).mean(axis=0)
        return bool(planned < unplanned)

    def at_threshold(self, levels: Floats, assets: Ints, lower_band: bool) -> tuple[Floats, Floats]:
        """Per row of thresholds and asset: planned jobs and failures per unit of use, read off the table."""
        kind, column = self._kinds[1][assets], np.arange(len(assets))
        _, mean, renewals, failures, *_ = self._table
        height = np.log(-np.log(np.clip(self._lower_band if lower_band else mean, 1e-300, 1 - 1e-15)))[:, kind]
        wanted = np.log(-np.log(levels))
        at = np.clip(sum(row < wanted for row in height), 1, len(height) - 1)
        share = np.clip(
            (wanted - height[at - 1, column]) / np.maximum(height[at, column] - height[at - 1, column], 1e-12), 0, 1
        )
        total, failed = (
            values[at - 1, kind] ** (1 - share) * values[at, kind] ** share for values in (renewals, failures)
        )
        return total - failed, failed


def _weighted(values: Floats, weights: Floats) -> Floats:
    """The weighted mean over the draws. `values` are per draw, age and kind, and `weights` per draw and kind."""
    return np.einsum("dak,dk->ak", values, weights)
