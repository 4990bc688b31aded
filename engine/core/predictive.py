"""Averages over the draws of a forecast: once per kind of asset, and a chunk of assets at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.forecast import Curves
from engine.core.progress import checkpoint
from engine.core.roots import roots

LOWER_BAND, UPPER_BAND = 0.05, 0.95
_CHUNK = 60_000
_NEVER = 1e200
_HAZARD_STEP = 1e-5
_LIVES_SEARCHED = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.6, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)
_LOG_HAZARDS = np.arange(-11.0, 3.6, 0.6)


def in_chunks(work: Callable[[Ints], Floats], items: Ints, cost: int) -> Floats:
    """`work` on a few items at a time, each needing `cost` numbers, joined along the last axis."""
    pieces = int(np.clip(len(items) * cost // _CHUNK, 1, max(len(items), 1)))
    done: list[Floats] = []
    for chunk in np.array_split(items, pieces):
        if pieces > 1:
            checkpoint(len(done) / pieces, "Working out each asset's risks and dates")
        done.append(work(chunk))
    return np.concatenate(done, axis=-1)


@dataclass(frozen=True)
class Predictive:
    """The curves of a fleet, with the doubt about the parameters averaged out."""

    curves: Curves
    draw: Ints
    """The draws to average over, as a column."""
    is_whole: bool = False
    """Whether every curve is known to start at a reliability of one."""

    def _each(
        self, work: Callable[..., Floats], assets: Ints | None, *values: Floats | float, outputs: tuple[int, ...] = ()
    ) -> Floats:
        """`work(assets, *values)` for every asset, with equal cases done once. A NaN value gives NaN."""
        assets = np.arange(len(self.curves.kind)) if assets is None else assets
        given = [np.broadcast_to(value, assets.shape) for value in values]
        known = np.flatnonzero(~np.isnan(sum(given, np.zeros(len(assets)))))
        result = np.full((*outputs, len(assets)), np.nan)
        if len(known):
            first, which = distinct_rows(self.curves.kind[assets[known]], *(column[known] for column in given))
            cost = len(self.draw) * int(np.prod(outputs))
            done = in_chunks(lambda at: work(assets[at], *(column[at] for column in given)), known[first], cost)
            result[..., known] = done[..., which]
        return result

    def start(self, assets: Ints) -> Floats:
        """Per draw and asset: the log reliability before any further use."""
        if self.is_whole:
            return np.zeros((len(self.draw), len(assets)))
        return self.curves.log_reliability(self.draw, assets, np.zeros(1))

    def _risk(self, log_reliability: Floats, assets: Ints) -> Floats:
        return 0.0 - np.expm1(log_reliability - self.start(assets)).mean(axis=0)

    def reliability_and_risk(self, use: Floats | float, assets: Ints | None = None) -> Floats:
        """The mean reliability after further use, and the chance that a part which runs now fails before that."""

        def work(at: Ints, x: Floats) -> Floats:
            then = self.curves.log_reliability(self.draw, at, x)
            return np.array([np.exp(then).mean(axis=0), self._risk(then, at)])

        return self._each(work, assets, use, outputs=(2,))

    def reliability(self, use: Floats | float, assets: Ints | None = None) -> Floats:
        """The mean reliability after further use."""
        return self._each(lambda at, x: np.exp(self.curves.log_reliability(self.draw, at, x)).mean(axis=0), assets, use)

    def risk(self, use: Floats | float, assets: Ints | None = None) -> Floats:
        """The chance that a part which runs now fails within further use."""
        return self._each(lambda at, x: self._risk(self.curves.log_reliability(self.draw, at, x), at), assets, use)

    def risks(self, days: Floats, usage_per_day: Floats) -> Floats:
        """The risk per day and asset."""

        def work(at: Ints, usage: Floats) -> Floats:
            then = self.curves.log_reliability(self.draw[:, :, None], at, days[:, None] * usage)
            return -np.expm1(then - self.start(at)[:, None]).mean(axis=0)

        return self._each(work, None, usage_per_day, outputs=(len(days),))

    def band(self, asset: int, use: Floats) -> tuple[Floats, Floats, Floats]:
        """One asset's lower band, mean and upper band."""
        values = np.exp(self.curves.log_reliability(self.draw, np.array([asset]), use))
        # A sort along rows is several times as fast as `np.quantile`'s search down columns.
        ordered, rank = np.sort(values.T.copy()).T, np.array([LOWER_BAND, UPPER_BAND]) * (len(values) - 1)
        below, above = ordered[np.floor(rank).astype(int)], ordered[np.ceil(rank).astype(int)]
        low, high = below + (above - below) * (rank % 1)[:, None]
        return low, values.mean(axis=0), high

    def mean_curve(self, asset: int, use: Floats) -> Floats:
        """The middle one of `band`."""
        return np.exp(self.curves.log_reliability(self.draw, np.array([asset]), use)).mean(axis=0)

    def use_until(self, level: Floats | float, lower_band: bool = False) -> Floats:
        """The further use at which the mean reliability, or its lower band, falls to a level."""

        def work(at: Ints, levels: Floats) -> Floats:
            if lower_band:
                crossings = self.curves.use_at(self.draw, at, np.log(levels))
                return np.quantile(crossings, LOWER_BAND, axis=0, method="lower")
            return self._solve(at, levels, np.zeros((1, len(at))))

        return self._each(work, None, level)

    def remaining(self, failed: float) -> Floats:
        """The further use by which a part that runs now has failed with the given chance."""
        return self._each(lambda at, levels: self._solve(at, levels, self.start(at)), None, 1 - failed)

    def mean_lives(self, assets: Ints) -> Floats:
        """Per draw, the mean further use of a part that runs now: over its cumulative hazard, which is exponential."""
        start, hazards = self.start(assets), np.exp(_LOG_HAZARDS)
        weights = hazards * np.exp(-hazards)
        lives = (np.minimum(self.curves.use_at(self.draw, assets, start - hazard), _NEVER) for hazard in hazards)
        return sum(map(np.multiply, lives, weights / weights.sum()), np.zeros(start.shape))

    def mean_remaining(self) -> Floats:
        """Each asset's mean further use until it fails, averaged over the draws."""
        return self._each(lambda at: self.mean_lives(at).mean(axis=0), None)

    def _hazard(self, at: Ints, use: Floats, step: Floats) -> Floats:
        before, after = (self.curves.log_reliability(self.draw, at, x) for x in (use, use + step))
        return np.clip(before - after, 0.0, _NEVER).mean(axis=0) / step

    def hazard(self, use: Floats, assets: Ints) -> Floats:
        """The mean of the draws' failure rates after further use."""
        return self._each(lambda at, x: self._hazard(at, x, _HAZARD_STEP * x), assets, use)

    def use_until_hazard(self, level: Floats, life: Floats, after: Floats | float = 0.0) -> Floats:
        """The further use at which the mean failure rate first reaches a level. `life` says roughly where to look."""

        def work(at: Ints, levels: Floats, lives: Floats, earliest: Floats) -> Floats:
            def excess(share: Floats, column: Ints) -> Floats:
                rate = self._hazard(at[column], earliest[column] + share * lives[column], _HAZARD_STEP * lives[column])
                return np.log(np.maximum(rate / levels[column], 1e-6))

            low, high = np.zeros(len(at)), np.full(len(at), np.inf)
            for share in _LIVES_SEARCHED:
                if len(waiting := np.flatnonzero(np.isinf(high))):
                    reached = excess(np.array(share), waiting) >= 0
                    high[waiting[reached]], low[waiting[~reached]] = share, share
            if len(columns := np.flatnonzero(np.isfinite(high) & (high > 0))):
                ends = np.array([low[columns], high[columns]])
                values = np.array([excess(end, columns) for end in ends])
                high[columns] = roots(lambda share, which: excess(share, columns[which]), ends, values, 1e-7)
            return earliest + high * lives

        return self._each(work, None, level, life, after)

    def _solve(self, at: Ints, levels: Floats, start: Floats) -> Floats:
        """Where the mean of exp(log reliability - start) equals a level. It lies between the draws' own answers."""
        crossings = np.minimum(self.curves.use_at(self.draw, at, start + np.log(levels)), _NEVER)
        low, high = crossings.min(axis=0), crossings.max(axis=0)
        # The search runs in logs above the least positive answer, since draws can differ by hundreds of decades.
        unit = np.clip(np.where(crossings > 0, crossings, _NEVER).min(axis=0), 1e-100, 1e100)

        def excess(stretched: Floats, column: Ints) -> Floats:
            use = unit[column] * np.expm1(stretched)
            log_values = self.curves.log_reliability(self.draw, at[column], use) - start[:, column]
            # On Weibull paper the curve is nearly straight, so few steps are needed.
            return np.log(np.log(levels[column]) / np.log(np.clip(np.exp(log_values).mean(axis=0), 1e-300, 1 - 1e-16)))

        result, columns = low.copy(), np.flatnonzero(high > low)
        at_low = excess(np.log1p(low / unit)[columns], columns)
        if len(columns := columns[at_low > 0]):
            ends = np.log1p(np.array([low[columns], high[columns]]) / unit[columns])
            values = np.array([at_low[at_low > 0], excess(ends[1], columns)])
            root = roots(lambda stretched, which: excess(stretched, columns[which]), ends, values, 1e-8, 1e-6)
            result[columns] = np.where(np.isnan(root), high[columns], unit[columns] * np.expm1(root))
        return np.where(result < _NEVER / 2, result, np.inf)
