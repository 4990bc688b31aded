"""Failures that come together on one day, as from a storm or a power cut."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats


@dataclass(frozen=True)
class Batches:
    """The batches on record, which a forecast expects to go on at the same pace."""

    per_day: Floats
    """For each batch on record, how often one like it comes."""
    sizes: Floats
    """For each batch on record, the share of the assets then in service that failed in it."""
    share: float
    """The share of all failures that came in batches."""

    @classmethod
    def together(cls, modes: Sequence["Batches | None"], weights: Floats) -> "Batches":
        """Those of competing failure modes, of which one at least has some. `weights` are their shares of failures."""
        some = [(mode, weight) for mode, weight in zip(modes, weights, strict=True) if mode]
        per_day, sizes = np.hstack([[mode.per_day, mode.sizes] for mode, _ in some])
        return cls(per_day, sizes, float(sum(mode.share * weight for mode, weight in some)))
