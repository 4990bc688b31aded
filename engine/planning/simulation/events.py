"""Every part used in every simulated future, one by one, so that a wait for a spare can put off what follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.study.plan import Plan

JOB, FAILURE, REMOVAL = range(3)
MOST_NEEDS, FEWEST_PLAYED = 300_000, 100
"""Playing events against a shelf is slow, so futures are kept to so many parts in all, unless that leaves too few."""


def assets_wait(plan: Plan) -> bool:
    """Whether an asset that finds no spare stands still until one comes."""
    return plan.downtime_cost is not None or plan.stock_budget is not None


@dataclass(frozen=True)
class Events:
    """What happens if a spare is always at hand: future after future, asset after asset, and day after day."""

    future: Ints
    asset: Ints
    day: Floats
    kind: Ints
    """`JOB`, `FAILURE` or `REMOVAL`."""
    price: Floats
    fixed: Flags
    """The jobs that keep their date whatever went before, such as those at a shutdown."""

    @classmethod
    def of(cls, batches: Sequence["Events"]) -> "Events":
        """Several lists, each in any order, as one."""
        none = cls(*(np.empty(0, dtype=kind) for kind in (int, int, float, int, float, bool)))
        events = cls(*map(np.concatenate, zip(*(vars(batch).values() for batch in (none, *batches)), strict=True)))
        return events.at(np.lexsort((events.day, events.asset, events.future)))

    @classmethod
    def scattered(cls, counts: Ints, kind: int, price: float, assets: int, rng: np.random.Generator) -> "Events":
        """Counts per future and day as events, each on a random asset at a random hour. Exact for a constant rate."""
        future, day = (np.repeat(index, counts[counts > 0]) for index in np.nonzero(counts))
        size = len(day)
        asset, moment = rng.integers(max(assets, 1), size=size), day + rng.random(size)
        return cls(future, asset, moment, np.full(size, kind), np.full(size, price), np.zeros(size, dtype=bool))

    def at(self, rows: Ints | Flags) -> "Events":
        """Some of them."""
        return Events(*(values[rows] for values in vars(self).values()))

    def runs(self, end: float) -> tuple[Ints, Floats]:
        """Per event: the first of its run, and the day on which that run ends.

        A run is one asset's events from one fixed job to the next. A wait puts off the rest of its run, and no more.
        """
        new_asset = (np.diff(self.future, prepend=-1) != 0) | (np.diff(self.asset, prepend=-1) != 0)
        starts = np.flatnonzero(new_asset | self.fixed)
        run = np.cumsum(new_asset | self.fixed) - 1
        ends = np.r_[np.where(new_asset[starts], end, self.day[starts])[1:], end]
        return starts[run], np.minimum(ends, end)[run]
