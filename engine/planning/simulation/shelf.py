"""Futures played against one shelf. An asset that finds no spare stands still, and does not age, until one comes."""

import math
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappushpop, heapreplace

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.progress import checkpoint

_FUTURES_PER_CHECKPOINT = 50


@dataclass(frozen=True)
class Needs:
    """The unforeseen calls on a shelf if it is never empty: future after future, run after run, and day after day."""

    future: Ints
    run: Ints
    """As in `Events.runs`. It differs between neighbours of different runs."""
    day: Floats
    until: Floats
    """The end of its run. A need that is put off so far does not arise."""
    units: Ints
    repaired: Flags
    """Whether what comes out goes back to the shelf after repair. If not, it is reordered."""
    futures: int

    @cached_property
    def bounds(self) -> Ints:
        """Where each future's needs begin, and where the last one's end."""
        return np.searchsorted(self.future, np.arange(self.futures + 1))

    @cached_property
    def opens_run(self) -> Flags:
        """The first need of each run."""
        return np.diff(self.run, prepend=-1) != 0

    def peaks(self, delay: Floats) -> Ints:
        """Per future, the most units ever on their way, each for its `delay` in days. So many in stock never fail."""
        future, change = np.tile(self.future, 2), np.r_[-self.units, self.units]
        order = np.lexsort((np.r_[self.day + delay, self.day], future))
        peaks = np.zeros(self.futures, dtype=int)
        np.maximum.at(peaks, future[order], change[order].cumsum())
        return peaks


@dataclass(frozen=True)
class Supply:
    """How a shelf is filled: to its level, in whole packs, whenever what is on hand and on order falls below that."""

    arranged: list[float]
    """The day on which each unit that is on hand or ordered at the start is there, in order."""
    surplus: int
    """By how many units those exceed the level."""
    pack: int
    lead_days: float
    repair_days: float


def play(needs: Needs, future: int, supply: Supply) -> tuple[list[float], list[float]]:
    """For each need of one future: the day on which it arises (infinite if never), and that on which it is met.

    Needs are served in turn, each by the first unit to be there. That may be the one that it has just ordered.
    """
    mine = slice(needs.bounds[future], needs.bounds[future + 1])
    day, until, units, repaired, opens_run = (
        values[mine].tolist() for values in (needs.day, needs.until, needs.units, needs.repaired, needs.opens_run)
    )
    arises, met = [math.inf] * len(day), [math.inf] * len(day)
    pending = [(day[need], need) for need, opens in enumerate(opens_run) if opens]
    heapify(pending)
    opens_run.append(True)
    coming, spare, last_pack = supply.arranged.copy(), supply.surplus, math.inf
    while pending:
        now, need = pending[0]
        ready = now
        for _ in range(units[need]):
            if repaired[need]:
                back = now + supply.repair_days
            else:
                if not spare:
                    spare, last_pack = supply.pack, now + supply.lead_days
                spare, back = spare - 1, last_pack
            ready = max(ready, heappushpop(coming, back))
        arises[need], met[need] = now, ready
        if opens_run[need + 1] or (later := ready + (day[need + 1] - day[need])) >= until[need]:
            heappop(pending)
        else:
            heapreplace(pending, (later, need + 1))
    return arises, met


def play_all(needs: Needs, futures: Ints, supply: Supply) -> tuple[Ints, Floats, Floats]:
    """The needs of some futures, with the days on which each arises and is met."""
    rows, arises, met = list[int](), list[float](), list[float]()
    for done, future in enumerate(futures.tolist()):
        if not done % _FUTURES_PER_CHECKPOINT:
            checkpoint(done / len(futures), "Simulating the waits for spares")
        days = play(needs, future, supply)
        rows += range(needs.bounds[future], needs.bounds[future + 1])
        arises += days[0]
        met += days[1]
    return np.array(rows, dtype=int), np.array(arises), np.array(met)
