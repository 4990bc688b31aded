"""From a table of readings to the path of each part, with replacements and slips told apart from wear."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset, Table
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD, Clock, clocks
from engine.methods.degradation.tables.layouts import which_reading
from engine.methods.degradation.tables.moves import MoveScale
from engine.methods.degradation.tables.signals import on_gaps


@dataclass(frozen=True)
class Life:
    """One part's readings, in order of age."""

    asset: str
    age: Floats
    value: Floats
    rows: Ints
    """Its rows of the table."""
    start: float = np.nan
    """Its value when new, where that is known."""
    exact: bool = False
    """Whether its first value is a stated one, free of measurement error."""
    day: float = np.nan
    """The day number of its last reading."""
    unused: float = 0.0
    """How much older it was at the last of any readings that follow an unconfirmed jump."""
    ended: bool = False
    """Whether a replacement followed its last reading."""

    def head(self, count: int) -> Self:
        """As it stood after its first few readings."""
        return replace(self, age=self.age[:count], value=self.value[:count])


@dataclass(frozen=True)
class Jump:
    """A fall back to new that nothing explains, and that the user has not called a replacement."""

    asset: str
    line: int
    before: float
    after: float


@dataclass(frozen=True)
class WearPaths:
    """Every part's path. An asset's present part is the last of its lives."""

    table: Table
    lives: tuple[Life, ...]
    sign: int
    """1 where wear raises the reading, -1 where it lowers it, and 0 where the readings do not show."""
    jumps: tuple[Jump, ...]
    notes: tuple[Note, ...]


def read_lives(
    table: Table, data: Dataset, start: float | str, sign: int = 0, plan: Plan = AFTER_EVERY_RECORD
) -> WearPaths:
    """`start` is the value when new of a unit that gives none. `sign` is the direction of wear, where it is known."""
    if "value" not in table.frame:
        raise which_reading(table)
    values = table.floats("value")
    timed, notes = clocks(table, data, plan, ~np.isnan(values))
    notes += on_gaps(table, np.isnan(values))
    scale = MoveScale.of([values[clock.rows] for clock in timed])
    scale = replace(scale, sign=sign or scale.sign)
    confirmed = table.frame["replaced"].to_numpy()
    lives: list[Life] = []
    jumps, slipped, renewed = [], [], 0
    for clock in timed:
        # Of two readings at one time, the more worn comes first: it may be the last look at the old part.
        clock = clock.keeping(np.lexsort((-scale.sign * values[clock.rows], clock.time)))
        slips = scale.slips(values[clock.rows]) if len(clock.rows) > 2 else np.empty(0, dtype=int)
        # Beside a replacement, a reading is meant to stand out.
        renewals = np.searchsorted(clock.renewals, clock.time)
        if len(slips := slips[renewals[slips - 1] == renewals[slips + 1]]):
            slipped += list(table.lines[clock.rows[slips]])
            clock = clock.keeping(np.delete(np.arange(len(clock.rows)), slips))
        for piece, ended in clock.between_renewals(scale.sign * values[clock.rows]):
            cuts, end = scale.jumps(values[piece.rows]), piece.time[-1]
            if len(cuts) and not confirmed[piece.rows[0]]:
                row, before = piece.rows[cuts[0]], values[piece.rows[cuts[0] - 1]]
                jumps.append(Jump(clock.asset, int(table.lines[row]), before, values[row]))
                piece, cuts = piece.keeping(np.arange(cuts[0])), cuts[:0]
            renewed += len(cuts)
            lives += [
                replace(life, ended=ended, unused=end - piece.time[-1])
                for life in _cut(piece, cuts, values, scale.sign)
            ]
    notes += _notes(table, jumps, slipped, renewed, sum(len(life.rows) - len(life.age) for life in lives))
    notes += _doubts(table, lives, scale)
    started = _started(lives, table, data, start)
    return WearPaths(table, started, scale.sign or _away_from_new(started), tuple(jumps), tuple(notes))


def _away_from_new(lives: tuple[Life, ...]) -> int:
    """The direction of wear of parts read only once: the side of the value when new on which most lie, or else 0."""
    sides = np.sign([life.value[-1] - life.value[0] for life in lives if len(life.age) > 1])
    return int(np.sign(sides.sum())) if len(sides) >= 3 and abs(sides.mean()) >= 0.5 else 0


def _cut(clock: Clock, cuts: Ints, values: Floats, sign: int) -> Iterator[Life]:
    """A part fitted between two readings is as old as its wear suggests, at the pace of the part before it."""
    origin, new = clock.origin, np.min(sign * values[clock.rows])
    for first, end in itertools.pairwise([0, *cuts, len(clock.rows)]):
        rows, time = clock.rows[first:end], clock.time[first:end]
        if first:
            worn, now = sign * values[clock.rows[first - 1 : first + 1]] - new
            before = clock.time[first - 1]
            origin = max(time[0] - (before - origin) * now / worn, before)
        age, value = time - origin, values[rows]
        if (np.diff(age) == 0).any():
            age, which = np.unique(age, return_inverse=True)
            value = np.bincount(which, value) / np.bincount(which)
        is_new = age[0] == 0 and (clock.origin_known or bool(first))
        yield Life(clock.asset, age, value, rows, value[0] if is_new else np.nan, day=clock.day[end - 1])


def asset_values(table: Table | None, role: str) -> dict[str, float]:
    """Each asset's last value in a column that few rows may fill."""
    if table is None or role not in table.frame:
        return {}
    return pd.Series(table.floats(role), index=table.texts("asset")).dropna().to_dict()


def _started(lives: list[Life], table: Table, data: Dataset, start: float | str) -> tuple[Life, ...]:
    """A stated start, or one that every new part shares, becomes the first point of a path that begins later."""
    stated = asset_values(data.tables.get("assets") if table is data.tables.get("readings") else None, "start")
    stated |= asset_values(table, "start")
    read = [life.start for life in lives if not np.isnan(life.start)]
    shared = read[0] if len(set(read)) == 1 and (len(read) > 1 or read[0] == 0) else np.nan
    usual = shared if isinstance(start, str) else start
    started = []
    for life in lives:
        value = stated.get(life.asset, usual)
        if not np.isnan(life.start) or np.isnan(value):
            life = replace(life, exact=life.start == value)
        elif life.age[0] > 0:
            life = replace(life, age=np.r_[0, life.age], value=np.r_[value, life.value], start=value, exact=True)
        else:
            life = replace(life, start=value)
        started.append(life)
    return tuple(started)


def _notes(table: Table, jumps: list[Jump], slipped: list[int], renewed: int, averaged: int) -> list[Note]:
    notes = []
    if jumps:
        text = (
            f"{table.file}: the readings of {wording.listing(dict.fromkeys(jump.asset for jump in jumps))} jump back "
            f"to new (line {wording.listing(str(jump.line) for jump in jumps)}). Until you confirm a replacement on "
            "the data page (`replaced` in a study file), the readings from there on are not used."
        )
        notes.append(Note("possible_replacement", "warning", text))
    if slipped:
        text = (
            f"{table.file}: the reading on line {wording.listing(map(str, sorted(slipped)))} is far from those before "
            "and after it, and is left out. Check it for a typing error."
        )
        notes.append(Note("rows_set_aside", "warning", text))
    if renewed:
        text = f"{table.file}: as you chose, {wording.count(renewed, 'jump')} back to new began a new part."
        notes.append(Note("replacements", "info", text))
    if averaged:
        text = (
            f"{table.file}: {wording.count(averaged, 'reading')} had the same unit and time as another, and they "
            "were averaged. If they are of different spots, give each spot its own name."
        )
        notes.append(Note("readings_averaged", "warning", text))
    return notes


def _doubts(table: Table, lives: list[Life], scale: MoveScale) -> Iterator[Note]:
    """Readings that are used, although they look wrong."""
    if rows := [life.rows[end] for life in lives for end in scale.leaps(life.age, life.value)]:
        text = (
            f"{table.file}: the reading on line {wording.listing(map(str, table.lines[rows]))} is far from the rest "
            "of its part's path. It is used, and moves the dates a lot, so check it for a typing error."
        )
        yield Note("sudden_change", "warning", text)
    unmoved = [
        new.asset
        for old, new in itertools.pairwise(lives)
        if old.ended
        and old.asset == new.asset
        and new.age[0] < old.age[-1] / 2
        and scale.sign * (new.value[0] - old.value[-1]) >= 0
        and np.ptp(old.value) > scale.large
    ]
    if unmoved:
        text = (
            f"{table.file}: the readings of {wording.listing(dict.fromkeys(unmoved))} do not go back to new after a "
            "recorded replacement. Check that it was this part that was replaced, and when."
        )
        yield Note("replacement_not_seen", "warning", text)
