"""The priors as densities over the log-odds of success, with a row of parameters per item."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
import scipy

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints

_STEPS = np.sinh(np.r_[np.linspace(-6, 6, 41), 6 + 0.9 * np.arange(1, 15)])
"""In standard deviations from a peak. The far steps are for the two-level prior, whose tail near 1 is very long."""
_HALVES = {"high": (0, 0), "average": (0, 0.5), "medium": (0.5, 0.5), "low": (0.5, 1), "unknown": (1, 1)}


@dataclass(frozen=True)
class Odds:
    """Points on the scale of log-odds, with the logs of both chances."""

    x: Floats
    log_pass: Floats
    log_fail: Floats

    @classmethod
    def at(cls, x: Floats) -> Self:
        """Both logs keep their digits in either tail."""
        shared = np.log1p(np.exp(-np.minimum(np.abs(x), 700)))
        return cls(x, np.minimum(x, 0) - shared, np.minimum(-x, 0) - shared)


@dataclass(frozen=True)
class Prior:
    """One family of priors. Its functions take each parameter as a column."""

    parameters: Floats
    density: Callable[..., Floats]
    """The log density at some `Odds`."""
    edges: Callable[..., Floats]
    """From successes and failures, points between which the posterior is smooth and changes little."""

    def __getitem__(self, rows: Ints | Flags) -> Self:
        return replace(self, parameters=self.parameters[rows])

    @property
    def columns(self) -> Floats:
        """Each parameter, shaped to broadcast against a row of points per item."""
        return self.parameters.T[:, :, None]

    def heights(self, reliability: Floats) -> Floats:
        """The density at some reliabilities between 0 and 1."""
        at = Odds.at(special.logit(reliability)[None])
        return np.exp(self.density(at, *self.columns) - at.log_pass - at.log_fail)


def _around(successes: Floats, failures: Floats) -> Floats:
    passes, fails = successes + 0.5, failures + 0.5
    return np.log(passes / fails) + np.sqrt(1 / (passes + 0.5) + 1 / (fails + 0.5)) * _STEPS


def _two_betas(a: Floats, b: Floats, weight: Floats, other: Floats, far_apart: bool) -> Prior:
    """`weight` of Beta(a, b), and the rest of Beta(other, other). Beta(0, 0) has the constant 1."""
    with np.errstate(divide="ignore"):
        first = np.log(weight) - np.where(a > 0, special.betaln(a + (a == 0), b + (b == 0)), 0)
        second = np.log1p(-weight) - special.betaln(other, other)

    def density(at: Odds, a: Floats, b: Floats, first: Floats, other: Floats, second: Floats) -> Floats:
        leading = first + a * at.log_pass + b * at.log_fail
        return (
            leading if np.isinf(second).all() else np.logaddexp(leading, second + other * (at.log_pass + at.log_fail))
        )

    def edges(s: Floats, f: Floats, a: Floats, b: Floats, *_: Floats) -> Floats:
        return np.sort(np.hstack([_around(s, f), _around(s + a, f + b)])) if far_apart else _around(s, f)

    return Prior(np.column_stack([a, b, first, other, second]), density, edges)


def is_improper(level: str, successes: Floats, failures: Floats) -> Flags:
    """Where a level gives no posterior, so that `medium` stands in."""
    return (np.minimum(successes, failures) == 0) & (0 in _HALVES[level])


def level_prior(level: str, successes: Floats, failures: Floats) -> Prior:
    """The prior of a named level, which needs no numbers from the user."""
    bold, cautious = (np.where(is_improper(level, successes, failures), 0.5, half) for half in _HALVES[level])
    return _two_betas(bold, bold, np.where(bold == cautious, 1.0, 0.5), np.maximum(cautious, 0.5), far_apart=False)


def history_prior(successes: Floats, failures: Floats, inheritance: float) -> Prior:
    """The prior from past counts. Where they lack one outcome, both get a half; with none, it is uniform."""
    half, weight = 0.5 * (np.minimum(successes, failures) == 0), np.where(successes + failures > 0, inheritance, 0)
    return _two_betas(successes + half, failures + half, weight, np.ones(len(half)), far_apart=True)


def history_weight(prior: Prior, successes: Floats, failures: Floats) -> Floats:
    """The share of the posterior that comes from the history (Huang et al. 2023, eq. 13)."""
    a, b, first, other, second = prior.parameters.T
    log_history = first + special.betaln(a + successes, b + failures)
    return special.expit(log_history - second - special.betaln(other + successes, other + failures))


def floor_prior(low: Floats, high: Floats) -> Prior:
    """Uniform above a floor that is itself uniform from `low` to `high`."""

    def density(at: Odds, low: Floats, high: Floats) -> Floats:
        is_point = high - low < 1e-9
        with np.errstate(divide="ignore"):
            reached = np.maximum(np.log1p(-low) - np.maximum(at.log_fail, np.log1p(-high)), 0)
            height = np.where(is_point, 1 / (1 - low), reached / np.maximum(high - low, 1e-9))
            return np.log(height * (at.x >= special.logit(low))) + at.log_pass + at.log_fail

    def edges(s: Floats, f: Floats, low: Floats, high: Floats) -> Floats:
        # Trials that contradict the floor pile the posterior up against it.
        start, bend = (np.clip(special.logit(end), -60, 60) for end in (low, high))
        steepness = np.maximum((s + f + 2) * low - s - 1, 0) + np.sqrt((s + f) * low * (1 - low)) + 1
        piled = start + _STEPS[20:41] / steepness
        return np.sort(np.maximum(np.hstack([_around(s, f), piled, bend]), start))

    return Prior(np.column_stack([low, high]), density, edges)


@cache
def _two_level_density(ceiling: float) -> "scipy.interpolate.CubicSpline":
    """Its log, less that of the chance of passing, against the inverse sinh of the log-odds."""
    nodes, weights = special.roots_legendre(12)

    def rule(ends: Floats) -> tuple[Floats, Floats]:
        half = np.diff(ends)[:, None] / 2
        return (ends[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()

    a, a_weight = rule(1 + (ceiling - 1) * np.r_[0, 8.0 ** np.arange(-3, 1)])
    b, b_weight = rule(np.r_[0, 8.0 ** np.arange(-11, 1)])
    stretched = np.linspace(-5, 21, 600)
    at = Odds.at(np.sinh(stretched)[:, None])
    mixed = (a_weight[:, None] * b_weight / (ceiling - 1)) / special.beta(a[:, None], b)
    values = ((np.exp((a - 1) * at.log_pass) @ mixed) * np.exp(b * at.log_fail)).sum(axis=1)
    return scipy.interpolate.CubicSpline(stretched, np.log(values))


def two_level_prior(ceiling: float, items: int) -> Prior:
    """Beta(a, b), with a uniform from 1 to the ceiling and b from 0 to 1."""

    def density(at: Odds) -> Floats:
        return _two_level_density(ceiling)(np.clip(np.arcsinh(at.x), -5, 21)) + at.log_pass

    return Prior(np.empty((items, 0)), density, lambda s, f: _around(s + 1, f))
