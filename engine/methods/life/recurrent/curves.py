"""Reliability curves with a virtual age, an asset's own rate and a share of early failures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.forecast import Curves
from engine.inference.density import Tensor
from engine.methods.life.families import Family
from engine.methods.life.forecasting.exposure import InLogs, State
from engine.methods.life.parameters import Parameters


@dataclass(frozen=True)
class Damage(InLogs):
    """Cumulative exposure that gives minus the damage itself in place of a log reliability."""

    def log_reliability(self, state: State, sigma: Tensor) -> Tensor:
        return -state.damage

    def needed(self, state: State, scale: Tensor, sigma: Tensor, log_reliability: Tensor) -> Tensor:
        return np.maximum(-log_reliability - state.damage, 0.0) * scale


@dataclass(frozen=True)
class SteadyDamage:
    """Minus the damage of new parts under constant conditions, as curves."""

    scale: Floats
    """Per draw and set of conditions."""
    kind: Ints
    """Each asset's column of `scale`."""

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return -use / self.scale[draw, self.kind[asset]]

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        return -log_reliability * self.scale[draw, self.kind[asset]]


@dataclass(frozen=True)
class GapCurves:
    """R = (S(carried + pace * damage) / S(carried)) ** rate, where damage is use over scale since the last order.

    `carried`, `pace` and `rate` are per draw and asset, or None for 0, 1 and 1.
    """

    family: Family
    parameters: Parameters
    damage: Curves
    """Gives minus the damage. It may hold the assets several times over, era after era."""
    rate: Floats | None = None
    carried: Floats | None = None
    pace: Floats | None = None

    @cached_property
    def kind(self) -> Ints:
        kinds = self.damage.kind
        per_asset = [values for values in (self.rate, self.carried, self.pace) if values is not None]
        return distinct_rows(kinds, *(np.resize(values.mean(axis=0), len(kinds)) for values in per_asset))[1]

    def _own(self, draw: Ints, asset: Ints) -> tuple[Tensor, Tensor, Tensor]:
        def at(values: Floats | None, otherwise: float) -> Tensor:
            return otherwise if values is None else values[draw, asset % values.shape[1]]

        return at(self.rate, 1.0), at(self.carried, 0.0), at(self.pace, 1.0)

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        law, (rate, carried, pace) = self.parameters.law(self.family, draw), self._own(draw, asset)
        level = law.log_reliability(carried - pace * self.damage.log_reliability(draw, asset, use))
        return rate * (level if self.carried is None else level - law.log_reliability(carried))

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        law, (rate, carried, pace) = self.parameters.law(self.family, draw), self._own(draw, asset)
        level = log_reliability / rate + (0.0 if self.carried is None else law.log_reliability(carried))
        return self.damage.use_at(draw, asset, -np.maximum(law.damage_at(level) - carried, 0.0) / pace)
