"""Failures that come together on one day, as from a storm or a power cut."""

from dataclasses import dataclass

from engine.core.arrays import Floats


@dataclass(frozen=True)
class Batches:
    """The batches on record, which a forecast expects to go on at the same pace."""

    per_day: float
    """How often a batch comes."""
    sizes: Floats
    """For each batch on record, the share of the assets then in service that failed in it."""
    share: float
    """The share of all failures that came in batches."""
