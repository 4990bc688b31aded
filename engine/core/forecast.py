"""What a method hands to planning, and all that planning reads."""

from dataclasses import dataclass
from typing import Protocol

from engine.core.arrays import Floats, Ints
from engine.core.fleet import Fleet
from engine.core.notes import Note


class Curves(Protocol):
    """A reliability curve for each draw and asset, against further use. Arguments broadcast against each other.

    A curve starts at today's reliability, counted from the last renewal or the last look at the asset's condition.
    For an asset known to run today, the chance of lasting is the ratio to that start, within each draw.
    """

    @property
    def kind(self) -> Ints:
        """For each asset, a number that it shares with the assets whose curves are the same."""

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        """The log of the reliability after `use` more units of age."""

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        """The further use at which the curve falls to a level: 0 if it is there already, infinite if never."""


@dataclass(frozen=True)
class Forecast:
    """The fleet's future if nothing is done. One draw means the same parameters for every asset."""

    fleet: Fleet
    draws: int
    current: Curves
    """The part now in each asset."""
    replacement: Curves
    """A new part in each asset."""
    typical: Curves
    """A new part at the usual conditions, as the only asset."""
    ages: bool
    """Whether a new part is any safer than an old one. If not, no rule orders a planned job."""
    notes: tuple[Note, ...] = ()
