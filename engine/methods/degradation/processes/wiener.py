"""Wear that wanders and is read with error. A Kalman filter follows each part's level and its own drift."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints
from engine.inference.density import NUMPY, Arrays, Block, Ops, Tensor
from engine.methods.degradation.processes.gamma import log_ages
from engine.methods.degradation.processes.halving import log_likelihood_by_halving
from engine.methods.degradation.processes.process import Pace, Process
from engine.methods.degradation.steps import Steps

_LONGEST_LIFE = 10
"""In typical lives. A normal drift may be negative, and such a part would make the mean life infinite."""
_GOLDEN = (5**0.5 - 1) / 2


class WienerBelief(NamedTuple):
    """A `Belief` under the Wiener process: a Kalman filter's normal estimate of the level and the drift."""

    level: Tensor
    rate: Tensor
    level_variance: Tensor
    covariance: Tensor
    rate_variance: Tensor
    wander: Tensor
    """The variance added per tick."""
    noise_variance: Tensor

    @classmethod
    def first(cls, pace: Pace, wear: Tensor, exact: Tensor) -> Self:
        """The belief after a part's first reading."""
        drift, noise = np.exp(pace.log_first), pace.noise**2
        return cls(
            wear, drift, noise * (1 - exact), 0.0, (pace.spread * drift) ** 2, np.exp(2 * pace.log_second), noise
        )

    def ahead(self, clock: Tensor) -> Self:
        """The belief after more ticks of the clock, with nothing read."""
        covariance = self.covariance + clock * self.rate_variance
        variance = self.level_variance + clock * (self.covariance + covariance + self.wander)
        return self._replace(level=self.level + clock * self.rate, level_variance=variance, covariance=covariance)

    def told(self, wear: Tensor, real: Tensor) -> Self:
        """The belief after one more reading; unchanged where `real` is 0."""
        gain = real / (self.level_variance + self.noise_variance + (1 - real))
        to_level, to_rate, miss = gain * self.level_variance, gain * self.covariance, wear - self.level
        return self._replace(
            level=self.level + to_level * miss,
            rate=self.rate + to_rate * miss,
            level_variance=self.level_variance * (1 - to_level),
            covariance=self.covariance * (1 - to_level),
            rate_variance=self.rate_variance - to_rate * self.covariance,
        )

    def at(self, draw: Ints, part: Ints) -> Self:
        return type(self)(*(values[draw, part] for values in self))

    def draw_rate(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.normal(self.rate, np.sqrt(np.maximum(self.rate_variance, 0)), (count, *self.level.shape))

    def below(self, clock: Floats, wear: Floats) -> Floats:
        then = self.ahead(clock)
        return special.ndtr(
            (wear - then.level) / np.sqrt(np.maximum(then.level_variance + self.noise_variance, 1e-300))
        )

    def against(self, limit: Floats) -> tuple[Self, Floats]:
        """The draws take evenly spread quantiles of the level, so that few of them cover it."""
        draws, parts = self.level.shape
        sd = np.sqrt(np.maximum(self.level_variance, 1e-200))
        log_chance = special.log_ndtr((limit - self.level) / sd)
        order = np.argsort(np.arange(draws) * _GOLDEN % 1)
        quantile = (order[(np.arange(draws)[:, None] + np.arange(parts)) % draws] + 0.5) / draws
        z = np.clip(special.ndtri_exp(np.log(quantile) + log_chance), -40, 40)
        pull = np.where(self.level_variance > 1e-200, self.covariance / sd, 0.0)
        settled = self._replace(
            level=self.level + z * sd,
            rate=self.rate + z * pull,
            level_variance=0 * sd,
            covariance=0 * sd,
            rate_variance=np.maximum(self.rate_variance - pull**2, 0),
        )
        return settled, log_chance

    def lasting(self, clock: Floats, limit: Floats) -> Floats:
        """The first passage of a Brownian motion whose drift is normal."""
        gap, typical = limit - self.level, self.passage(limit)[0]
        clock = np.clip(clock, 1e-30 * typical, 1e3 * typical)
        sd = np.sqrt(clock * (self.wander + clock * self.rate_variance))
        z = (gap - self.rate * clock) / sd
        mirrored = (gap + clock * (self.rate + 2 * gap * self.rate_variance / self.wander)) / sd
        went_back = np.exp(-np.minimum(z**2, 1e4) / 2) * special.erfcx(np.maximum(mirrored, -25) / np.sqrt(2)) / 2
        return np.clip(special.ndtr(z) - went_back, 0, 1) * np.exp(-((clock / (_LONGEST_LIFE * typical)) ** 6))

    def passage(self, limit: Floats) -> tuple[Floats, Floats]:
        gap = limit - self.level
        rate = np.maximum(self.rate, np.sqrt(self.rate_variance) / 2) + self.wander / gap / 2
        return gap / rate, np.sqrt(self.wander / (gap * rate) + self.rate_variance / rate**2)


class Wiener(Process):
    """Wear by age t, in the study's unit, is Normal(mean drift * t**c, variance diffusion**2 * t**c)."""

    title = "Wiener process"
    names = ("drift", "diffusion")
    time_powers = (1.0, 0.5)
    wear_powers = (1.0, 1.0)
    moments = ((1.0, 0.0), (-1.0, 1.0))
    rising = False
    has_noise = True

    def blocks(self, steps: Steps, terms: Floats) -> tuple[Block, ...]:
        rows = {"log_age": log_ages(steps.age), "wear": steps.wear, "real": 1.0 * steps.real, "terms": terms}
        rows |= {"exact": 1.0 * steps.exact, "count": np.ones(len(terms))}
        return (Block("parts", {name: values[steps.moves] for name, values in rows.items()}),)

    def log_likelihood(self, xp: Ops, pace: Pace, kind: str, rows: Arrays, pooled: bool, width: int) -> Tensor:
        if xp is not NUMPY:
            return log_likelihood_by_halving(xp, pace, rows, width)
        belief = WienerBelief.first(pace, rows["wear"][:, 0], rows["exact"])
        total, clock = 0.0, xp.exp(pace.c * rows["log_age"][:, 0])
        for step in range(1, width):
            before, clock = clock, xp.exp(pace.c * rows["log_age"][:, step])
            belief, wear, real = belief.ahead(clock - before), rows["wear"][:, step], rows["real"][:, step - 1]
            variance = belief.level_variance + belief.noise_variance + (1 - real)
            total = total - real / 2 * (xp.log(2 * np.pi * variance) + (wear - belief.level) ** 2 / variance)
            belief = belief.told(wear, real)
        return total

    def follow(self, pace: Pace, steps: Steps) -> Iterator[WienerBelief]:
        belief, real = WienerBelief.first(pace, steps.wear[:, 0], 1.0 * steps.exact), steps.real
        yield WienerBelief(*np.broadcast_arrays(*belief))
        for step in range(1, steps.age.shape[1]):
            clock = steps.age[:, step] ** pace.c - steps.age[:, step - 1] ** pace.c
            belief = belief.ahead(clock).told(steps.wear[:, step], 1.0 * real[:, step - 1])
            yield WienerBelief(*np.broadcast_arrays(*belief))
