"""Averages over the draws of a forecast: once per kind of asset, and a chunk of assets at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.forecast import Curves

LOWER_BAND, UPPER_BAND = 0.05, 0.95
_CHUNK = 100_000
_NEVER = 1e200
_LOG_HAZARDS = np.arange(-11.0, 3.6, 0.6)


@dataclass(frozen=True)
class Predictive:
    """The curves of a fleet, with the doubt about the parameters averaged out."""

    curves: Curves
    draws: int

    @property
    def _draw(self) -> Ints:
        return np.arange(self.draws)[:, None]

    def _each(
        self, work: Callable[[Ints, Floats], Floats], values: Floats | float, assets: Ints | None = None
    ) -> Floats:
        """`work(assets, values)` for every asset, with equal cases done once. A NaN value gives NaN."""
        assets = np.arange(len(self.curves.kind)) if assets is None else assets
        values = np.broadcast_to(values, assets.shape)
        known, result = np.flatnonzero(~np.isnan(values)), np.full(len(assets), np.nan)
        if len(known):
            first, which = distinct_rows(self.curves.kind[assets[known]], values[known])
            chunks = np.array_split(known[first], -(-len(first) * self.draws // _CHUNK))
            result[known] = np.concatenate([work(assets[at], values[at]) for at in chunks if len(at)])[which]
        return result

    def _start(self, assets: Ints) -> Floats:
        return self.curves.log_reliability(self._draw, assets, np.zeros(1))

    def reliability(self, use: Floats | float, assets: Ints | None = None) -> Floats:
        """The mean reliability after further use."""
        return self._each(
            lambda at, x: np.exp(self.curves.log_reliability(self._draw, at, x)).mean(axis=0), use, assets
        )

    def band(self, asset: int, use: Floats) -> tuple[Floats, Floats, Floats]:
        """One asset's lower band, mean and upper band."""
        values = np.exp(self.curves.log_reliability(self._draw, np.array([asset]), use))
        low, high = np.quantile(values, [LOWER_BAND, UPPER_BAND], axis=0)
        return low, values.mean(axis=0), high

    def risk(self, use: Floats | float, assets: Ints | None = None) -> Floats:
        """The chance that a part which runs now fails within further use."""

        def work(at: Ints, x: Floats) -> Floats:
            return -np.expm1(self.curves.log_reliability(self._draw, at, x) - self._start(at)).mean(axis=0) + 0.0

        return self._each(work, use, assets)

    def use_until(self, level: Floats | float, lower_band: bool = False) -> Floats:
        """The further use at which the mean reliability, or its lower band, falls to a level."""

        def work(at: Ints, levels: Floats) -> Floats:
            if lower_band:
                crossings = self.curves.use_at(self._draw, at, np.log(levels))
                return np.quantile(crossings, LOWER_BAND, axis=0, method="lower")
            return self._solve(at, levels, np.zeros((1, len(at))))

        return self._each(work, level)

    def remaining(self, failed: float) -> Floats:
        """The further use by which a part that runs now has failed with the given chance."""
        return self._each(lambda at, levels: self._solve(at, levels, self._start(at)), 1 - failed)

    def mean_remaining(self) -> Floats:
        """The mean further use of a part that runs now: its life at each cumulative hazard, which is exponential."""

        def work(at: Ints, _: Floats) -> Floats:
            start, hazards = self._start(at), np.exp(_LOG_HAZARDS)
            weights = hazards * np.exp(-hazards)
            lives = [np.minimum(self.curves.use_at(self._draw, at, start - h), _NEVER).mean(axis=0) for h in hazards]
            return weights @ np.array(lives) / weights.sum()

        return self._each(work, 0.0)

    def _solve(self, at: Ints, levels: Floats, start: Floats) -> Floats:
        """Where the mean of exp(log reliability - start) equals a level. It lies between the draws' own answers."""
        own = np.minimum(self.curves.use_at(self._draw, at, start + np.log(levels)), _NEVER)
        low, high = own.min(axis=0), own.max(axis=0)
        # The search runs in logs above the least positive answer, since draws can differ by hundreds of decades.
        unit = np.clip(np.where(own > 0, own, _NEVER).min(axis=0), 1e-100, 1e100)

        def excess(stretched: Floats, column: Ints) -> Floats:
            use = unit[column] * np.expm1(stretched)
            log_values = self.curves.log_reliability(self._draw, at[column], use) - start[:, column]
            return np.exp(log_values).mean(axis=0) - levels[column]

        result, columns = low.copy(), np.flatnonzero(high > low)
        columns = columns[excess(np.log1p(low / unit)[columns], columns) > 0]
        if len(columns):
            ends = np.log1p(low / unit)[columns], np.log1p(high[columns] / unit[columns])
            found = elementwise.find_root(excess, ends, args=(columns,), tolerances={"xatol": 1e-9, "xrtol": 1e-7})
            result[columns] = np.where(found.success, unit[columns] * np.expm1(found.x), high[columns])
        return np.where(result < _NEVER / 2, result, np.inf)
