"""The conditions that each asset will run under: its present ones, changed by the plan's loads."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Design, Factor, impossible, level_key
from engine.core.errors import InputError, suggestion
from engine.core.fleet import Fleet
from engine.core.study.plan import Plan

_MOST_ERAS = 24
_MOST_CHANGE_DAYS = 12


@dataclass(frozen=True)
class Futures:
    """Stretches of days, and what is changed for each asset in each."""

    days: Floats
    """When each stretch begins. The first begins today."""
    changes: list[dict[str, Any]]
    """Every distinct set of changes; the first is none."""
    which: Ints
    """Per stretch and asset: its place in `changes`."""

    @classmethod
    def of(cls, plan: Plan, fleet: Fleet, design: Design) -> "Futures":
        """The plan's loads as stretches. A later load overrides an earlier; on one day, an asset's, the fleet's."""
        starts = [max(plan.day_of(load.start), 0) if load.start else 0 for load in plan.loads]
        days = np.unique([0.0, *starts])
        if len(days) > _MOST_CHANGE_DAYS + 1:
            raise InputError(f"The plan changes conditions on over {_MOST_CHANGE_DAYS} days. Put some on the same day.")
        changes: list[dict[str, Any]] = [{}]
        which = np.zeros((len(days), len(fleet)), dtype=int)
        factors = {factor.name: factor for factor in design.factors}
        for day, load in sorted(zip(starts, plan.loads, strict=True), key=lambda pair: (pair[0], bool(pair[1].asset))):
            values = {name: _checked(name, value, factors) for name, value in load.values.items()}
            touched = np.zeros(which.shape, dtype=bool)
            touched[
                days >= day, slice(None) if load.asset is None else fleet.place(load.asset, "A change of conditions")
            ] = True
            before, inverse = np.unique(which[touched], return_inverse=True)
            which[touched] = len(changes) + inverse
            changes += [changes[index] | values for index in before]
        return cls(days, changes, which)

    @property
    def eras(self) -> Floats:
        """Short runs of days up to the last change, within which it hardly matters when a part is fitted."""
        return np.unique(np.r_[np.floor(np.linspace(0, self.days[-1], _MOST_ERAS)), self.days])

    def starts(self, usage: Floats, fitted: float = 0.0) -> Floats:
        """Per stretch and asset: the use of a part fitted on some day by the time that the stretch begins."""
        if len(self.days) > 1 and (np.isnan(usage) & (self.which != self.which[0]).any(axis=0)).any():
            raise InputError(
                "A change of conditions on a later day needs the use per day. Give it, or start the change today."
            )
        return np.maximum(self.days - fitted, 0.0)[:, None] * np.nan_to_num(usage)


def _checked(name: str, value: float | str, factors: Mapping[str, Factor]) -> Any:
    if name not in factors:
        raise InputError(
            f'The plan changes "{name}", which is not a condition of the model in use. Remove the change, or add the '
            f"condition to the model. {suggestion(name, factors) if factors else ''}"
        )
    factor = factors[name]
    if factor.law == "category":
        word = value if isinstance(value, str) else f"{value:.15g}"
        if (level := {level_key(known): known for known in factor.levels}.get(level_key(word))) is None:
            raise InputError(
                f'The plan sets {name} to "{word}", which the model does not know. {suggestion(word, factor.levels)}'
            )
        return level
    if isinstance(value, str):
        raise InputError(f'The plan sets {name} to "{value}". Give a number.')
    bad, why = impossible(np.array([value]), factor.law, factor.unit)
    if bad.any():
        raise InputError(f"The plan sets {name} to {value:g}, which {why}")
    return value
