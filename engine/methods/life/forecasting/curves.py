"""Reliability curves of a life model: under constant conditions, and under changing ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.methods.life.families import Family
from engine.methods.life.forecasting.exposure import Exposure, State


@dataclass(frozen=True)
class LifeCurves:
    """Parts of given ages, each under constant conditions."""

    family: Family
    location: Floats
    """Per draw and set of conditions."""
    sigma: Floats
    conditions: Ints
    """Each asset's column of `location`."""
    age: Floats

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.conditions, self.age)[1]

    @cached_property
    def _in_a_row(self) -> Floats:
        return self.location.ravel()

    def _location(self, draw: Ints, asset: Ints) -> Floats:
        """One index picks several times faster than a pair."""
        return self._in_a_row[draw * self.location.shape[1] + self.conditions[asset]]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return self.family.log_reliability(self.age[asset] + use, self._location(draw, asset), self.sigma[draw])

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            z = self.family.standard.z_at(log_reliability)
        age = self.family.age(self._location(draw, asset) + self.sigma[draw] * z)
        return np.maximum(age - self.age[asset], 0.0)


@dataclass(frozen=True)
class ExposedCurves:
    """Parts with a past of their own, and a future of a few stretches under constant conditions."""

    rule: Exposure
    sigma: Floats
    states: State
    """Each entry per draw and distinct past."""
    past: Ints
    """Each asset's column of `states`."""
    scale: Floats
    """Per draw and set of conditions."""
    conditions: Ints
    """Per stretch and asset: its column of `scale`."""
    starts: Floats
    """Per stretch and asset: the further use at which it begins."""

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.past, self.conditions.T, self.starts.T)[1]

    def _state(self, draw: Ints, asset: Ints) -> State:
        return State(*(values[draw, self.past[asset]] for values in self.states))

    def _stretches(self, draw: Ints, asset: Ints) -> Iterator[tuple[Floats, Floats, Floats]]:
        for index, starts in enumerate(self.starts):
            end = self.starts[index + 1, asset] if index + 1 < len(self.starts) else np.inf
            yield self.scale[draw, self.conditions[index, asset]], starts[asset], end - starts[asset]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        state, sigma = self._state(draw, asset), self.sigma[draw]
        with np.errstate(over="ignore"):
            for scale, start, length in self._stretches(draw, asset):
                state = self.rule.step(state, scale, sigma, np.clip(use - start, 0.0, length))
            return self.rule.log_reliability(state, sigma)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        state, sigma, reached = self._state(draw, asset), self.sigma[draw], np.array(np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            for scale, start, length in self._stretches(draw, asset):
                use = self.rule.needed(state, scale, sigma, log_reliability)
                reached = np.where(np.isinf(reached) & (use <= length), start + use, reached)
                if np.isfinite(length).all():
                    state = self.rule.step(state, scale, sigma, length)
        return reached
