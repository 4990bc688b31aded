"""Wear that only grows: steps are gamma, and each part's own `beta` is gamma too, which its readings update."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints, distinct_rows
from engine.inference.density import Arrays, Block, Ops, Tensor
from engine.methods.degradation.processes.process import Pace, Process
from engine.methods.degradation.steps import Steps

_NO_SPREAD = 1e12
_LOG_OF_ZERO = -1e5


def log_ages(age: Floats) -> Floats:
    """The log of each age, with a stand-in for the log of zero that every positive `c` turns back into zero."""
    return np.log(age, where=age > 0, out=np.full(age.shape, _LOG_OF_ZERO))


class GammaBelief(NamedTuple):
    """A `Belief` under the gamma process: the wear is known, and the part's own beta is gamma distributed."""

    level: Floats
    alpha: Floats
    beta: Floats
    """The mean of the part's own."""
    weight: Floats
    """The shape of the gamma distribution of that."""

    @property
    def rate(self) -> Floats:
        return self.alpha / self.beta

    def at(self, draw: Ints, part: Ints) -> Self:
        return type(self)(*(values[draw, part] for values in self))

    def draw_rate(self, rng: np.random.Generator, count: int) -> Floats:
        return self.rate * self.weight / np.maximum(rng.gamma(self.weight, size=(count, *self.level.shape)), 1e-30)

    def below(self, clock: Floats, wear: Floats) -> Floats:
        shape, gap = np.clip(self.alpha * clock, 1e-300, 1e15), np.clip(self.beta * (wear - self.level), 0, 1e300)
        if (self.weight >= _NO_SPREAD).all():
            return special.gammainc(shape, gap)
        return special.betainc(shape, self.weight, gap / (gap + self.weight))

    def against(self, limit: Floats) -> tuple[Self, Floats]:
        return self, np.where(self.level < limit, 0.0, -np.inf)

    def lasting(self, clock: Floats, limit: Floats) -> Floats:
        return self.below(clock, limit)

    def passage(self, limit: Floats) -> tuple[Floats, Floats]:
        gap = self.beta * (limit - self.level)
        shape = gap + 1 / (3 + np.log1p(1 / gap))
        return shape / self.alpha, np.sqrt(1 / (shape + 0.5) + 1 / self.weight)


class Gamma(Process):
    """Wear by age t, in the study's unit, is Gamma(shape alpha * t**c, rate beta), as in Limon and Yadav."""

    title = "Gamma process"
    names = ("alpha", "beta")
    time_powers = (1.0, 0.0)
    wear_powers = (0.0, -1.0)
    moments = ((1.0, -1.0), (-0.5, 0.0))
    rising = True
    has_noise = False

    def blocks(self, steps: Steps, terms: Floats) -> tuple[Block, ...]:
        """The likelihood splits into a factor per step, alike for steps over the same ages, and one per part."""
        log_age, (part, step), moves = log_ages(steps.age), np.nonzero(steps.real), steps.moves
        start, end = log_age[part, step], log_age[part, step + 1]
        first, which = distinct_rows(start, end, terms[part])
        count = np.bincount(which).astype(float)
        log_rise = np.bincount(which, np.log(np.diff(steps.wear, axis=1)[part, step])) / count
        of_steps = {"count": count, "start": start[first], "end": end[first], "terms": terms[part[first]]}
        of_parts = {"count": np.ones(moves.sum()), "start": log_age[moves, 0], "end": log_age[moves, -1]}
        total = np.log((steps.wear[:, -1] - steps.wear[:, 0])[moves])
        return (
            Block("steps", of_steps | {"log_rise": log_rise}),
            Block("parts", of_parts | {"terms": terms[moves], "log_rise": total}),
        )

    def log_likelihood(self, xp: Ops, pace: Pace, kind: str, rows: Arrays, pooled: bool, width: int) -> Tensor:
        shape = xp.exp(pace.log_first + pace.c * rows["end"]) - xp.exp(pace.log_first + pace.c * rows["start"])
        if kind == "steps":
            return (shape - 1) * rows["log_rise"] - xp.gammaln(shape)
        if pooled:
            return shape * pace.log_second - xp.exp(pace.log_second + rows["log_rise"])
        weight = pace.spread**-2
        log_scale = pace.log_second - xp.log(weight)
        ways = xp.gammaln(weight + shape) - xp.gammaln(weight)
        return ways + shape * log_scale - (weight + shape) * xp.softplus(log_scale + rows["log_rise"])

    def follow(self, pace: Pace, steps: Steps) -> Iterator[GammaBelief]:
        alpha, beta = np.exp(pace.log_first), np.exp(pace.log_second)
        weight, first = 1 / np.maximum(pace.spread**2, 0.5 / _NO_SPREAD), steps.age[:, 0] ** pace.c
        for age, wear in zip(steps.age.T, steps.wear.T, strict=True):
            seen = np.where(weight < _NO_SPREAD, weight + alpha * (age**pace.c - first), weight)
            part_beta = np.where(weight < _NO_SPREAD, seen / (weight / beta + (wear - steps.wear[:, 0])), beta)
            yield GammaBelief(*np.broadcast_arrays(wear, alpha, part_beta, seen))
