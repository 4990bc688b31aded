"""A path that stays flat and then speeds up: its shape, and its least-squares fit to one part's readings.

A reading at age t is `start + rise * clock(t) / clock(life)` plus noise, with `clock(t) = exp((rate * t)^bend) - 1`.
With a bend of 1 this is the exponential path of Gebraeel, Lawley, Li and Ryan (2005). The rate is per unit of age.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats

BENDS = (1.0, 1.3, 1.6, 2.0, 3.0)
_GROWTHS = np.geomspace(0.05, 30.0, 49)
"""The values tried for `(rate * age)^bend` at a part's last reading: from nearly a power of age to a sharp rise."""
_SCANNED = np.linspace(-4.5, 4.5, 91)


def log_clock(age: Floats | float, log_rate: Floats | float, bend: float) -> Floats:
    """The log of the clock, safe from overflow."""
    growth = np.maximum(np.exp(np.minimum(bend * (log_rate + np.log(np.maximum(age, 1e-100))), 200)), 1e-200)
    return growth + np.log(-np.expm1(-growth))


def age_at(log_clock: Floats | float, log_rate: Floats | float, bend: float) -> Floats:
    """The inverse of `log_clock`."""
    return np.logaddexp(0, log_clock) ** (1 / bend) * np.exp(-log_rate)


@dataclass(frozen=True)
class Sums:
    """All that a part's readings say under each of some rates. The clock is scaled to 1 at its last reading."""

    count: int
    mean_clock: Floats
    spread: Floats
    """The sum of squares of the clock about its mean."""
    mean: Floats
    """Of the readings, per direction."""
    cross: Floats
    """Per rate and direction, the sum of products of the clock and the readings about their means."""

    @classmethod
    def of(cls, age: Floats, values: Floats, log_rates: Floats, bend: float) -> "Sums":
        """`values` has a row per reading and a column per direction."""
        logs = log_clock(age, log_rates[:, None], bend)
        clock, mean = np.exp(logs - logs[:, -1:]), values.mean(axis=0)
        centred = clock - clock.mean(axis=1, keepdims=True)
        return cls(len(age), clock.mean(axis=1), (centred**2).sum(axis=1), mean, centred @ (values - mean))

    @property
    def explained(self) -> Floats:
        """Per rate, how much the best path lowers the sum of squares."""
        return (self.cross**2).sum(axis=1) / np.maximum(self.spread, 1e-12)


@dataclass(frozen=True)
class Path:
    """The path that fits one part's readings best."""

    log_rate: float
    start: Floats
    rise: Floats
    """From new to its last reading, per direction."""
    last_age: float
    bend: float
    residuals: Floats

    def rise_at(self, age: float) -> Floats:
        """From new to any age."""
        ahead = log_clock(age, self.log_rate, self.bend) - log_clock(self.last_age, self.log_rate, self.bend)
        return self.rise * np.exp(np.minimum(ahead, 50))


def fit_path(age: Floats, values: Floats, bend: float) -> Path:
    """By least squares: a scan of the rate, then a finer one about the best."""
    log_rates = np.log(_GROWTHS) / bend - np.log(age[-1])
    best = int(Sums.of(age, values, log_rates, bend).explained.argmax())
    log_rates = np.linspace(log_rates[max(best - 1, 0)], log_rates[min(best + 1, len(log_rates) - 1)], 17)
    sums = Sums.of(age, values, log_rates, bend)
    best = int(sums.explained.argmax())
    rise = sums.cross[best] / max(sums.spread[best], 1e-12)
    start, logs = sums.mean - sums.mean_clock[best] * rise, log_clock(age, log_rates[best], bend)
    residuals = values - start - np.exp(logs - logs[-1])[:, None] * rise
    return Path(float(log_rates[best]), start, rise, float(age[-1]), bend, residuals)


def likely_rates(age: Floats, values: Floats, bend: float, mean: float, sd: float, count: int) -> Floats:
    """Evenly spaced log rates that cover all that a normal prior and readings with noise of variance 1 allow."""
    scanned = mean + sd * _SCANNED
    merit = (Sums.of(age, values, scanned, bend).explained - _SCANNED**2) / 2
    near = np.flatnonzero(merit > merit.max() - 8)
    return np.linspace(scanned[max(near[0] - 1, 0)], scanned[min(near[-1] + 1, len(scanned) - 1)], count)
