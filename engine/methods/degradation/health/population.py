"""How the paths of parts that fail in one way differ, and what a part's readings then say of its life."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from engine.core import special
from engine.core.arrays import Floats
from engine.methods.degradation.health.paths import Sums, likely_rates, log_clock
from engine.methods.degradation.health.ways import progress_weights

LIFE, GROWTH = 0, 1
"""The first two of a part's traits: the log of its life, and of its rate times that. Its start and end follow."""
_RATES = 13
_LEAST_SD = (0.03, 0.03)
_LEAST_LEVEL_SD, _SHRINKAGE, _PARTS_PER_AXIS = 0.004, 3.0, 4


@dataclass(frozen=True)
class Mode:
    """One way to fail: a normal distribution of the traits of the next part that fails so."""

    traits: Floats
    """A row for each part learned from."""
    weights: Floats
    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, traits: Floats, weights: Floats) -> Self:
        """Correlations are shrunk where parts are few, and the spread is widened for the error in mean and variance."""
        count, size = traits.shape
        mean = np.average(traits, axis=0, weights=weights)
        scatter = np.cov(traits.T, aweights=weights)
        start, end = np.split(mean[2:], 2)
        least = np.r_[_LEAST_SD, np.full(size - 2, _LEAST_LEVEL_SD * np.linalg.norm(end - start))]
        kept, axes = count / (count + _SHRINKAGE * size / 4), _own_axes(traits)
        unrelated = axes.T @ np.diag(np.diag(axes @ scatter @ axes.T)) @ axes
        covariance = kept * scatter + (1 - kept) * unrelated + np.diag(least**2)
        # A normal with the same 90% range as the Student-t of a further part.
        widening = (1 + 1 / count) * (special.stdtrit(count - 1, 0.95) / special.ndtri(0.95)) ** 2
        return cls(traits, weights, mean, widening * covariance)

    @property
    def start(self) -> Floats:
        """The usual readings when new, per direction."""
        return np.split(self.mean[2:], 2)[0]

    @property
    def rise(self) -> Floats:
        """The usual change from new to failure, per direction."""
        return np.split(self.mean[2:], 2)[1] - self.start

    @property
    def gauge(self) -> Floats:
        """The weight of each direction in its health index, which is 0 for the usual new part and 1 at failure."""
        weights = progress_weights(np.split(self.traits[:, 2:], 2, axis=1)[1] - self.start)
        return weights / (weights @ self.rise)

    def log_life_density(self, lives: Floats, shifts: Floats | None = None) -> Floats:
        """The log of the density of the log of the life, with a row per shift of its mean, in standard errors."""
        variance, centre = self.covariance[LIFE, LIFE], np.full((1, 1), self.mean[LIFE])
        if shifts is not None:
            of_mean = variance / (len(self.traits) + 1)
            variance, centre = variance - of_mean, centre + np.sqrt(of_mean) * shifts[:, None]
        return -((np.log(lives) - centre) ** 2 / variance + np.log(2 * np.pi * variance)) / 2

    def given(self, age: Floats, values: Floats, lives: Floats, bend: float) -> "Conditioned":
        """The Gaussian linear model of the readings under each life and rate, with start and end integrated out."""
        mean, covariance, size = self.mean, self.covariance, values.shape[1]
        rate_sd = np.sqrt(covariance[LIFE, LIFE] + covariance[GROWTH, GROWTH] - 2 * covariance[LIFE, GROWTH])
        log_rates = likely_rates(age, values, bend, mean[GROWTH] - mean[LIFE], rate_sd, _RATES)
        sums = Sums.of(age, values, log_rates, bend)
        of_life = np.log(lives)[:, None] - mean[LIFE] + 0 * log_rates
        of_growth = np.log(lives)[:, None] + log_rates - mean[GROWTH]
        lean = covariance[LIFE, GROWTH] / covariance[LIFE, LIFE]
        variance = covariance[GROWTH, GROWTH] - lean * covariance[LIFE, GROWTH]
        step = log_rates[1] - log_rates[0]
        log_prior = np.log(step) - ((of_growth - lean * of_life) ** 2 / variance + np.log(2 * np.pi * variance)) / 2

        slopes = np.linalg.solve(covariance[:2, :2], covariance[:2, 2:])
        expected = mean[2:] + np.stack([of_life, of_growth], axis=-1) @ slopes
        levels = covariance[2:, 2:] - covariance[2:, :2] @ slopes
        # The readings are summed up in two independent ones of variance 1: their mean, and their trend on the clock.
        worn = np.exp(log_clock(age[-1], log_rates, bend) - log_clock(lives[:, None], log_rates, bend))
        root_count, root_spread = np.sqrt(sums.count), np.sqrt(np.maximum(sums.spread, 1e-12))
        middle, trend = worn * sums.mean_clock, worn * root_spread
        mixing = np.stack([root_count * (1 - middle), root_count * middle, -trend, trend], axis=-1)
        design = (mixing.reshape(*worn.shape, 2, 1, 2, 1) * np.eye(size)[:, None]).reshape(*worn.shape, 2 * size, -1)
        seen = np.column_stack([np.tile(root_count * sums.mean, (_RATES, 1)), sums.cross / root_spread[:, None]])
        miss, linked = seen - (design @ expected[..., None])[..., 0], design @ levels
        total = linked @ design.swapaxes(-1, -2) + np.eye(2 * size)
        solved = np.linalg.solve(total, miss[..., None])
        fit = sums.explained - (miss * solved[..., 0]).sum(axis=-1) - np.linalg.slogdet(total)[1]
        return Conditioned(log_rates, log_prior + fit / 2, expected + (linked * solved).sum(axis=-2))


def _own_axes(traits: Floats) -> Floats:
    """A row per axis, with starts and ends turned so that these parts' changes differ independently along each.

    Shrinking along other axes would blur a sharp limit with the wide differences across it. Few parts cannot tell.
    """
    start, end = np.split(traits[:, 2:], 2, axis=1)
    if len(traits) < _PARTS_PER_AXIS * start.shape[1]:
        return np.eye(traits.shape[1])
    turn = np.linalg.svd(end - start - (end - start).mean(axis=0), full_matrices=False)[2]
    return scipy.linalg.block_diag(np.eye(2), turn, turn)


@dataclass(frozen=True)
class Conditioned:
    """A part's readings under one mode. The last two arrays have a row per life and a column per rate."""

    log_rates: Floats
    log_weight: Floats
    """The likelihood times the chance of the rate, up to a factor that all modes and lives share."""
    levels: Floats
    """The expected start and end."""
