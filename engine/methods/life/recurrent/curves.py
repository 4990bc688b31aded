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
    """Minus the damage of parts of given ages under constant conditions, as curves."""

    scale: Floats
    """Per draw and set of conditions."""
    conditions: Ints
    """Each asset's column of `scale`."""
    age: Floats

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.conditions, self.age)[1]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return -(self.age[asset] + use) / _at(self.scale, draw, self.conditions[asset])

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        return np.maximum(-log_reliability * _at(self.scale, draw, self.conditions[asset]) - self.age[asset], 0.0)


def _at(values: Floats, draw: Ints, column: Ints) -> Floats:
    """`values[draw, column]`. Whole columns are several times as quick to take, if they lie together in memory."""
    is_whole = np.ndim(column) == 1 and np.shape(draw) == (len(values), 1)
    return values.T[column].T if is_whole and (draw[:, 0] == np.arange(len(values))).all() else values[draw, column]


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

    @cached_property
    def _lasted(self) -> Floats | None:
        """The log of S(carried)."""
        law = self.parameters.law(self.family, np.arange(len(self.parameters))[:, None])
        return None if self.carried is None else law.log_reliability(self.carried)

    def _own(self, draw: Ints, asset: Ints) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        def at(values: Floats | None, otherwise: float) -> Tensor:
            return otherwise if values is None else _at(values, draw, asset % values.shape[1])

        return at(self.rate, 1.0), at(self.carried, 0.0), at(self.pace, 1.0), at(self._lasted, 0.0)

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        law, (rate, carried, pace, lasted) = self.parameters.law(self.family, draw), self._own(draw, asset)
        level = law.log_reliability(carried - pace * self.damage.log_reliability(draw, asset, use))
        return rate * (level - lasted)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        law, (rate, carried, pace, lasted) = self.parameters.law(self.family, draw), self._own(draw, asset)
        level = log_reliability / rate + lasted
        return self.damage.use_at(draw, asset, -np.maximum(law.damage_at(level) - carried, 0.0) / pace)
