"""The readings that each life ran under, and for what share of its use."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Table
from engine.records.meters import logs_of
from engine.records.sensors.logs import held


@dataclass(frozen=True)
class Readings:
    """Rows of a log, with a column per variable, and each one's share of the running time."""

    values: Floats
    shares: Floats


@dataclass(frozen=True)
class LifeReadings:
    """One life's readings. A stretch that the log does not reach is taken to have been like the rest."""

    unwatched: Readings
    """Before the records of failures begin."""
    watched: Readings
    last: Floats
    """In force when it ended."""


@dataclass(frozen=True)
class Exposures:
    """Lives' readings by a digest of their content, which a table of lives holds in its column `exposure`."""

    variables: tuple[str, ...]
    by_digest: Mapping[int, LifeReadings]


def exposures_of(sensors: Table, spells: pd.DataFrame, before: float) -> tuple[Exposures, Ints]:
    """The readings of aged spells, and each spell's digest: 0 where the log shows no running time in it."""
    variables = [name for name, column in sensors.others.items() if column.is_numeric and not column.unsettled]
    places, lives = spells.reset_index(drop=True).groupby("asset").indices, {}
    begin, end, entry, age = spells[["begin", "end", "entry", "age"]].to_numpy(dtype=float).T
    digests = np.zeros(len(spells), dtype=np.int64)
    for name, times, running, rows in logs_of(sensors, before) if variables else ():
        values = np.column_stack([held(sensors.others[heading].numbers[rows], np.nan) for heading in variables])
        for row in places.get(name, ()):
            if not age[row] > entry[row]:
                continue
            opening = begin[row] + (end[row] - begin[row]) * entry[row] / age[row]
            unwatched = _between(times, running, values, begin[row], opening)
            if not (watched := _between(times, running, values, opening, end[row]) or unwatched):
                continue
            life = LifeReadings(unwatched or watched, watched, _last(times, running, values, end[row]))
            arrays = (*vars(life.unwatched).values(), *vars(life.watched).values(), life.last)
            digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()
            digests[row] = key = int.from_bytes(digest[:6]) + 1
            lives[key] = life
    return Exposures(tuple(variables), lives), digests


def _between(times: Floats, running: Floats, values: Floats, begin: float, end: float) -> Readings | None:
    first = max(int(np.searchsorted(times, begin, side="right")) - 1, 0)
    rows = np.arange(first, min(int(np.searchsorted(times, end)), len(running)))
    inside = np.minimum(times[rows + 1], end) - np.maximum(times[rows], begin)
    run = running[rows] * inside / np.maximum(times[rows + 1] - times[rows], 1e-300)
    return Readings(values[rows[run > 0]], run[run > 0] / run[run > 0].sum()) if (run > 0).any() else None


def _last(times: Floats, running: Floats, values: Floats, end: float) -> Floats:
    """The last reading under which the asset ran: one taken on standby after a failure did not cause it."""
    at = min(int(np.searchsorted(times, end, side="right")) - 1, len(running) - 1)
    while at > 0 and running[at] == 0:
        at -= 1
    return values[at]
