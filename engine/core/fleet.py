"""The assets in service."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints, Texts
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.study.plan import Plan


@dataclass(frozen=True)
class Fleet:
    """One entry per asset."""

    names: Texts
    age: Floats
    usage_per_day: Floats
    """NaN where unknown: such an asset gets ages and no dates."""
    rows: Ints
    """Each asset's row in the table that lists it; -1 if it is known only from a log."""
    own: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The further columns of that table, by role."""
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def places(self) -> dict[str, int]:
        """Each asset's place, by name."""
        return {name: index for index, name in enumerate(self.names)}

    def place(self, name: str, asked_by: str) -> int:
        """The place of an asset that the study names."""
        if name not in self.places:
            raise InputError(
                f'{asked_by} names "{name}", which is not in service. {suggestion(name, self.names[:2000])}'
            )
        return self.places[name]

    def setting(self, key: str, plan: Plan) -> Floats:
        """Each asset's own value of a key of the plan, or else the plan's. NaN where there is neither."""
        per_asset, general = self.own.get(key, np.full(len(self), np.nan)), getattr(plan, key)
        return np.where(np.isnan(per_asset), np.nan if general is None else general, per_asset)

    def spread(self, per_row: NDArray[Any], otherwise: Any) -> NDArray[Any]:
        """A value per asset, from a value per row of its table."""
        return np.append(per_row, otherwise)[self.rows]
