"""What the simulated futures of a fleet come to, each with one draw of the parameters, and how many there are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.progress import checkpoint
from engine.planning.simulation.events import Events

FEWEST_FUTURES, MOST_FUTURES = 500, 10_000
_AIMED_LIVES = 3_000_000
_MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class Demand:
    """Jobs done, per future and day. The days cover the horizon, and at least one lead time.

    What is made of the counts is quickest where each day's futures lie side by side in memory.
    """

    planned: Ints
    unplanned: Ints
    spent: Floats | None
    """On planned jobs and on failures, per future and month of the horizon. None without costs."""
    draws: int
    """The futures take this many draws of the parameters in turn."""
    counts_parts: bool = False
    """Whether `planned` counts the parts that jobs turn out to need, so that the stock is held against those."""
    removed: Ints | None = None
    """Jobs that are neither planned nor failures, such as unavoidable removals. They take their parts off the shelf."""
    events: Events | None = None
    """The same jobs one by one, where assets wait for spares and the strategy can tell which asset each is on."""

    @property
    def unforeseen(self) -> Ints:
        """The jobs that the stock is held against."""
        if self.counts_parts:
            return self.planned
        return self.unplanned if self.removed is None else self.unplanned + self.removed


def count_futures(effort: float, days: int, draws: int, most: int = MOST_FUTURES) -> tuple[Ints, int]:
    """Each future's draw, and how many draws are used: as many futures as a fixed effort allows, two or more a draw."""
    futures = int(np.clip(min(_AIMED_LIVES / max(effort, 1), _MOST_CELLS / days), FEWEST_FUTURES, most))
    used = np.arange(draws)[:: -(-2 * draws // futures)]
    return np.tile(used, futures // len(used)), len(used)


def chunks_of(items: Ints, futures: int, size: int = 100_000) -> Iterator[Ints]:
    """A few items at a time, with about `size` futures between them."""
    chunks = np.array_split(items, max(1, len(items) * futures // size)) if len(items) else []
    for done, chunk in enumerate(chunks):
        checkpoint(done / len(chunks), "Simulating failures and jobs")
        yield chunk
