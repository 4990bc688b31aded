"""How changing conditions add up to a reliability: by cumulative exposure, or by the paper's eq. 19."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from engine.core import special
from engine.inference.density import NUMPY, Tensor
from engine.methods.life.families import Family

_LEAST_RELIABILITY = 1e-12


class State(NamedTuple):
    """How worn a part is. Every entry broadcasts against the draws."""

    damage: Tensor = 0.0
    """The sum of running time over scale; under eq. 19, the summed chance of failure."""
    run: Tensor = 0.0
    peak: Tensor = -np.inf
    """For normal life, the furthest that the running time has been past the mean life: failure is never undone."""

    def repaired(self, share: float) -> "State":
        """The state with a share of its wear removed. A share of 1 is a new part."""
        return State(self.damage * (1 - share), self.run * (1 - share)) if share else self


class Exposure(Protocol):
    """One way to add up wear. `scale` is the life's scale under the conditions of a step."""

    def step(self, state: State, scale: Tensor, sigma: Tensor, use: Tensor) -> State:
        """The state after more use under constant conditions."""

    def path(self, state: State, damage: Tensor, run: Tensor, sigma: Tensor) -> State:
        """The state after each of many steps along the last axis, given each one's running time and damage."""

    def log_reliability(self, state: State, sigma: Tensor) -> Tensor:
        """The log of the chance that a part survives to a state."""

    def needed(self, state: State, scale: Tensor, sigma: Tensor, log_reliability: Tensor) -> Tensor:
        """The further use at which the reliability falls to a level."""


@dataclass(frozen=True)
class InLogs:
    """Cumulative exposure where life has a scale: the standard distribution's survival at the damage."""

    family: Family

    def step(self, state: State, scale: Tensor, sigma: Tensor, use: Tensor) -> State:
        return State(state.damage + use / scale, state.run + use)

    def path(self, state: State, damage: Tensor, run: Tensor, sigma: Tensor) -> State:
        return State(state.damage + damage.cumsum(axis=-1), state.run + run.cumsum())

    def log_reliability(self, state: State, sigma: Tensor) -> Tensor:
        return self.family.log_reliability(state.damage, 0.0, sigma)

    def needed(self, state: State, scale: Tensor, sigma: Tensor, log_reliability: Tensor) -> Tensor:
        damage = self.family.age(sigma * self.family.standard.z_at(log_reliability))
        return np.maximum(damage - state.damage, 0.0) * scale


@dataclass(frozen=True)
class Normal:
    """Cumulative exposure for normal life: the mean life so far is the running time over the damage."""

    @staticmethod
    def _past_mean(damage: Tensor, run: Tensor) -> Tensor:
        return np.where(damage > 0, run - run / np.maximum(damage, 1e-300), -np.inf)

    def step(self, state: State, scale: Tensor, sigma: Tensor, use: Tensor) -> State:
        damage, run = state.damage + use / scale, state.run + use
        unused = np.where(np.isinf(state.peak), -scale, state.peak)
        return State(damage, run, np.maximum(state.peak, np.where(damage > 0, self._past_mean(damage, run), unused)))

    def path(self, state: State, damage: Tensor, run: Tensor, sigma: Tensor) -> State:
        damage, run = state.damage + damage.cumsum(axis=-1), state.run + run.cumsum()
        return State(damage, run, np.maximum(state.peak, np.maximum.accumulate(self._past_mean(damage, run), axis=-1)))

    def log_reliability(self, state: State, sigma: Tensor) -> Tensor:
        return special.log_ndtr(-state.peak / sigma)

    def needed(self, state: State, scale: Tensor, sigma: Tensor, log_reliability: Tensor) -> Tensor:
        # With y the damage in units of age, (y + lag)(1 - scale / y) = target is a quadratic in y.
        target, worn = -sigma * special.ndtri_exp(log_reliability), scale * state.damage
        lag = state.run - worn
        half = (scale + target - lag) / 2
        root = half + np.sqrt(np.maximum(half**2 + scale * lag, 0.0))
        return np.where(target <= state.peak, 0.0, np.maximum(root - worn, 0.0))


@dataclass(frozen=True)
class AsPublished:
    """Eq. 19 of Leoni et al.: densities summed while their location moves, clipped to a probability."""

    family: Family

    def _failed(self, run: Tensor, scale: Tensor, sigma: Tensor) -> Tensor:
        return -np.expm1(self.family.log_reliability(run, self.family.y(scale), sigma))

    def step(self, state: State, scale: Tensor, sigma: Tensor, use: Tensor) -> State:
        added = self._failed(state.run + use, scale, sigma) - self._failed(state.run, scale, sigma)
        # Once the sum reaches 1 the part is as good as failed; `peak` lets its reliability go on falling.
        spent = np.maximum(state.peak, 0.0) + 1e6 * use / scale * (state.damage >= 1 - _LEAST_RELIABILITY)
        return State(state.damage + added, state.run + use, spent)

    def path(self, state: State, damage: Tensor, run: Tensor, sigma: Tensor) -> State:
        scale, total = np.where(damage > 0, run / np.maximum(damage, 1e-300), 1.0), state.run + run.cumsum()
        added = self._failed(total, scale, sigma) - self._failed(np.maximum(total - run, 0.0), scale, sigma)
        return State(state.damage + added.cumsum(axis=-1), total)

    def log_reliability(self, state: State, sigma: Tensor) -> Tensor:
        return np.log(np.maximum(1 - state.damage, _LEAST_RELIABILITY)) - np.maximum(state.peak, 0.0)

    def needed(self, state: State, scale: Tensor, sigma: Tensor, log_reliability: Tensor) -> Tensor:
        more = -np.expm1(log_reliability) - state.damage
        failed = self._failed(state.run, scale, sigma) + more
        z = self.family.standard.z_at(NUMPY.log1mexp(np.log(np.clip(failed, 1e-300, 1 - 1e-16))))
        use = np.maximum(self.family.age(self.family.y(scale) + sigma * z) - state.run, 0.0)
        return np.where((more <= 0) | (state.damage >= 1 - _LEAST_RELIABILITY), 0.0, np.where(failed < 1, use, np.inf))


def exposure_rule(family: Family, as_published: bool) -> Exposure:
    """The rule that a model uses."""
    return AsPublished(family) if as_published else InLogs(family) if family.in_logs else Normal()
