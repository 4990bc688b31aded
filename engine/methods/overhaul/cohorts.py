"""Parts of different ages in one assembly, carried from overhaul to overhaul."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints
from engine.methods.overhaul.tables import Assembly


@dataclass(frozen=True)
class Life:
    """A Weibull per draw, as columns."""

    scale: Floats
    shape: Floats

    def hazard(self, age: Floats) -> Floats:
        """The cumulative hazard (age / scale) ** shape, per draw and age."""
        with np.errstate(divide="ignore"):
            return np.exp(np.minimum(self.shape * np.log(age / self.scale), 300))

    def rejection(self, born: Floats, last: float, time: float) -> Floats:
        """Per draw and cohort: the chance that a part which passed the last overhaul fails this one."""
        return -np.expm1(self.hazard(last - born) - self.hazard(time - born))

    def take(self, draws: Ints) -> "Life":
        """Some of the draws, repeated as often as they are named."""
        return Life(self.scale[draws], self.shape[draws])


@dataclass(frozen=True)
class Mix:
    """An assembly just after an overhaul, or new."""

    born: Floats
    """The assembly's age when each cohort was fitted. The last is its latest overhaul."""
    parts: Floats
    """Per draw and cohort."""

    @classmethod
    def new(cls, fitted: int, life: Life) -> "Mix":
        """An assembly whose every part is new."""
        return cls(np.zeros(1), np.full((len(life.scale), 1), float(fitted)))

    @classmethod
    def of(cls, assembly: Assembly, life: Life) -> "Mix":
        """An assembly after its recorded overhauls. They say how many were rejected; the odds, from which cohorts."""
        mix = cls.new(assembly.fitted, life)
        for time, count in zip(assembly.times, assembly.rejected, strict=True):
            chance = life.rejection(mix.born, mix.born[-1], time)
            mix = mix.after(time, mix.parts * (chance if np.isnan(count) else _tilted(chance, mix.parts, count)))
        return mix

    def after(self, time: float, rejected: Floats) -> "Mix":
        """The mix with the rejected parts of each cohort replaced by a new cohort."""
        return Mix(np.r_[self.born, time], np.column_stack([self.parts - rejected, rejected.sum(axis=1)]))

    def expected(self, life: Life, times: Floats) -> Iterator["Mix"]:
        """The mean mix after each later overhaul. Its last cohort is what that overhaul rejected."""
        mix = self
        for time in times:
            yield (mix := mix.after(time, mix.parts * life.rejection(mix.born, mix.born[-1], time)))

    def mean_rejected(self, life: Life, times: Floats) -> Floats:
        """The mean number of parts rejected at each later overhaul."""
        return np.array([mix.parts[:, -1].mean() for mix in self.expected(life, times)])

    def simulated(self, life: Life, times: Floats, draws: Ints, rng: np.random.Generator) -> Ints:
        """Per future and later overhaul, the parts rejected. Each future uses one draw."""
        # Rounding the running total keeps the size of the assembly, and each cohort's mean.
        totals = np.floor(self.parts[draws].cumsum(axis=1).round(6) + rng.random((len(draws), 1)))
        mix, counts = Mix(self.born, np.diff(totals, prepend=0)), np.empty((len(draws), len(times)), dtype=int)
        for index, time in enumerate(times):
            chance = life.rejection(mix.born, mix.born[-1], time)[draws]
            mix = mix.after(time, rng.binomial(mix.parts.astype(int), chance).astype(float))
            counts[:, index] = mix.parts[:, -1]
        return counts


def _tilted(chance: Floats, parts: Floats, count: float) -> Floats:
    """The chances with their odds scaled alike, so that the rejections add up to the count that was seen."""
    log_odds = special.logit(np.clip(chance, 1e-12, 1 - 1e-12))
    shift = np.zeros((len(parts), 1))
    # Fifteen halvings are enough before the correction below; SciPy's `find_root` takes six times as long here.
    for step in 64 / 2.0 ** np.arange(1, 16):
        shift += np.where((parts * special.expit(log_odds + shift)).sum(axis=1, keepdims=True) < count, step, -step)
    tilted = special.expit(log_odds + shift)
    total, size = (parts * tilted).sum(axis=1, keepdims=True), parts.sum(axis=1, keepdims=True)
    # The last little difference is shared out so that no chance leaves the range from 0 to 1.
    return np.where(
        total >= count,
        tilted * count / np.maximum(total, 1e-300),
        1 - (1 - tilted) * (size - count) / np.maximum(size - total, 1e-300),
    )
