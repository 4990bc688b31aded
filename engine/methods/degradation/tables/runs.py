"""From tables of readings to runs: each part's signals by age, and how its life ended."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from engine.core.arrays import Floats, Ints, evenly
from engine.core.data.tables import Dataset, Table
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD, Clock, clocks, day_numbers
from engine.methods.degradation.tables.limits import limits_of
from engine.methods.degradation.tables.lives import Life
from engine.methods.degradation.tables.signals import endings, values_of
from engine.records.history.renewals import Renewal, renewals_of

type Ending = Literal["failed", "removed", "running"]

_MOST_READINGS = 600


@dataclass(frozen=True)
class Run:
    """One part's readings in order of age: a row per reading, and a column per signal with NaN for a gap."""

    asset: str
    age: Floats
    values: Floats
    rows: Ints
    """Its rows of the table."""
    ending: Ending
    end: float
    """Its age when it failed or was removed; that of its last reading if it still runs."""
    day: float = np.nan
    """The day number of its last reading."""

    @property
    def life(self) -> Life:
        """The run as the fleet's ageing takes it."""
        return Life(self.asset, self.age, self.values[:, 0], self.rows, day=self.day, ended=self.ending != "running")

    def of_signal(self, column: int) -> Self:
        """With only one of its signals."""
        return replace(self, values=self.values[:, [column]])

    def without_gaps(self) -> Self:
        """With only the ages at which every signal was read."""
        read = np.isfinite(self.values).all(axis=1)
        return replace(self, age=self.age[read], values=self.values[read])

    def head(self, count: int) -> Self:
        """With only its first few readings."""
        return replace(self, age=self.age[:count], values=self.values[:count])


def read_runs(
    table: Table, data: Dataset, signals: Sequence[str], plan: Plan = AFTER_EVERY_RECORD, less: Floats | float = 0.0
) -> tuple[list[Run], list[Note]]:
    """A test unit ran to failure unless a status says otherwise. In service, a status or the history must say so.

    `less` is taken off the readings, per row and signal.
    """
    values, stated, is_test = values_of(table, signals) - less, endings(table), table is data.tables.get("tests")
    timed, notes = clocks(table, data, plan)
    renewals, runs = {} if is_test else renewals_of(data, plan), []
    for place, clock in enumerate(timed):
        is_followed = place + 1 < len(timed) and timed[place + 1].asset == clock.asset
        until = timed[place + 1].day[0] if is_followed else np.inf
        edges = np.array([clock.origin, *clock.renewals])
        if not table.is_dated and edges[-1] <= clock.time[-1]:
            edges = np.append(edges, _renewed_later(renewals.get(clock.asset, []), clock, until, plan))
        # A reading at the very time of a renewal is the last of the old part, unless it is the first of all.
        part = np.searchsorted(edges[1:], clock.time, "left")
        part[0] = np.searchsorted(edges[1:], clock.time[0], "right")
        part = np.maximum.accumulate(part)
        for number in np.unique(part):
            piece = clock.keeping(np.flatnonzero(part == number))
            ending: Ending = "failed" if is_test and stated is None else "removed" if is_followed else "running"
            end = piece.time[-1]
            if number + 1 < len(edges):
                end = edges[number + 1]
                ending = _recorded(renewals.get(clock.asset, []), piece, end, plan)
            if stated is not None and stated[piece.rows[-1]] in ("failed", "removed"):
                ending = stated[piece.rows[-1]]
            age, readings = _averaged(piece.time - edges[number], values[piece.rows])
            runs.append(Run(clock.asset, age, readings, piece.rows, ending, end - edges[number], piece.day[-1]))
    return runs, notes


def _renewed_later(renewals: Sequence[Renewal], clock: Clock, until: float, plan: Plan) -> list[float]:
    """The age at the first dated renewal after a run's last reading, if any by the day `until`, at its own pace."""
    days = [job.at + day_numbers(plan.now) for job in renewals if job.dated and job.action != "repair"]
    first, last = clock.day[[0, -1]]
    if not (days := [day for day in days if first < last < day <= until]) or clock.time[-1] in clock.renewals:
        return []
    return [clock.time[-1] + (min(days) - last) * (clock.time[-1] - clock.time[0]) / (last - first)]


def _recorded(renewals: Sequence[Renewal], piece: Clock, end: float, plan: Plan) -> Ending:
    """Whether the renewal that ended a part was a failure. A dated one is the first from its last reading on."""
    since = np.floor(piece.day[-1] - day_numbers(plan.now))
    ends = [job for job in renewals if job.action != "repair" and (job.at >= since if job.dated else job.at == end)]
    return "failed" if ends and min(ends, key=lambda job: job.at).action == "failure" else "removed"


def _averaged(age: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Readings at one age become one, and so do neighbours in a very long log."""
    ages, group = np.unique(age, return_inverse=True)
    if len(ages) == len(age) <= _MOST_READINGS:
        return age, values
    group = np.searchsorted(evenly(len(ages), _MOST_READINGS), group)
    firsts, is_read = np.flatnonzero(np.diff(group, prepend=-1)), np.isfinite(values)
    totals, counts = (np.add.reduceat(cells, firsts) for cells in (np.nan_to_num(values), is_read.astype(float)))
    return np.bincount(group, age) / np.bincount(group), totals / np.where(counts > 0, counts, np.nan)


def runs_to_limit(lives: Sequence[Life], sign: int, limit: float | str) -> list[Run]:
    """Paths of one reading as runs. Each fails where a line between two of its readings first meets the limit."""
    names = np.array([life.asset for life in lives], dtype=object)
    starts = np.array([life.value[0] if np.isnan(life.start) else life.start for life in lives])
    runs = []
    for life, level in zip(lives, limits_of(names, starts, limit, {}), strict=True):
        run = Run(life.asset, life.age, life.value[:, None], life.rows, "running", life.age[-1])
        if len(past := np.flatnonzero(sign * (life.value - level) >= 0)) and past[0] > 0:
            pair = slice(past[0] - 1, past[0] + 1)
            end = float(np.interp(sign * level, sign * life.value[pair], life.age[pair]))
            run = replace(run, ending="failed", end=end)
        runs.append(run)
    return runs
