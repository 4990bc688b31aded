"""As much of the simulated futures as a plan's headline figures need."""

from dataclasses import dataclass

from engine.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Totals:
    """Per future, over the horizon. The fields mean what they do in `Demand`."""

    planned: Ints
    unplanned: Ints
    removed: Ints | None
    spent: Floats | None
    draws: int
    counts_parts: bool = False


@dataclass(frozen=True)
class Calls:
    """The jobs that the stock is held against, one by one and in no order, over the days simulated."""

    future: Ints
    day: Ints


@dataclass(frozen=True)
class Outline:
    """Far smaller than a `Demand`, unless parts are used nearly every day."""

    totals: Totals
    calls: Calls
