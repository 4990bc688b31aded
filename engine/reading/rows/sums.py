"""Rows that are known for summaries by their arithmetic: each number is the sum or the mean of those above it."""

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.columns import Words
from engine.reading.files.grid import Grid

_MOST_ROWS = 5000
"""A longer table is searched only for a closing sum."""
_NUMBER = r"[-+]?[0-9][0-9.,' ]*"
_EVERYTHING = r"(?:all|alle|overall|fleet|tous|todos)(?: \D+)?|[Σ∑]|\*.*"


class _Arithmetic:
    """A table's records as numbers, each column read with either decimal mark."""

    def __init__(self, columns: list[Words]) -> None:
        self.columns = columns
        self._numbers: dict[int, list[Floats]] = {}

    def _read(self, index: int) -> list[Floats]:
        if index not in self._numbers:
            column = self.columns[index]
            bare = column.distinct.str.replace(r"[ ']", "", regex=True)
            spellings = bare.str.replace(",", ""), bare.str.replace(".", "").str.replace(",", ".")
            self._numbers[index] = [column.spread(pd.to_numeric(s, errors="coerce")).astype(float) for s in spellings]
        return self._numbers[index]

    def sums_up(self, row: int, above: Ints, label: int, or_mean: bool) -> bool:
        """Whether a row has nothing but its label and such numbers, not all of them zero."""
        cells = {at: column[row] for at, column in enumerate(self.columns) if at != label and column[row]}
        if len(above) < 2 or not any(cell.strip("0.,") for cell in cells.values()):
            return False
        return all(any(_agrees(each[row], each[above], or_mean) for each in self._read(at)) for at in cells)


def _agrees(value: float, values: Floats, or_mean: bool) -> bool:
    """A mean may be rounded."""
    values = values[np.isfinite(values)]
    if len(values) < 2 or not np.isfinite(value):
        return False
    with np.errstate(all="ignore"):
        rounding = min(0.5 if value == round(value) else 0.05, abs(value) / 200)
        is_mean = or_mean and np.ptp(values) > 0 and abs(values.mean() - value) <= rounding + 1e-9
        return bool(is_mean or np.isclose(values.sum(), value, rtol=1e-6))


def summaries(grid: Grid, records: Flags, others: Flags, says_sum: str) -> list[int]:
    """Their places in the grid. `others` are the rows already left out, and `says_sum` matches a label of a summary."""
    rows = np.flatnonzero(records)
    if len(rows) < 3:
        return []
    is_long = len(rows) > _MOST_ROWS
    if is_long and all(grid.rows(rows[-1:])[0]):
        return []
    table = _Arithmetic([column.keeping(rows) for column in grid.columns])
    found = set[int]()
    for index, column in enumerate(table.columns):
        if not is_long:
            labelled = column.spread(column.matching(f"{says_sum}|{_EVERYTHING}"))
            found |= _of_runs(table, index, labelled & (np.bincount(column.codes)[column.codes] == 1), or_mean=True)
        if not column.filled[-1] and not (is_long and not column.filled[:-1].all()):
            found |= _unlabelled(table, index)
    if not found and others[rows[-1] - 1] and len(table.columns) == 1:  # One column has its label above its number.
        found = {last} if table.sums_up(last := len(rows) - 1, np.arange(last), -1, or_mean=True) else found
    return [int(rows[at]) for at in found]


def _of_runs(table: _Arithmetic, label: int, suspects: Flags, or_mean: bool) -> set[int]:
    """The suspects that sum up the rows since the suspect before them, or all the rows above."""
    found, start = set[int](), 0
    for row in map(int, np.flatnonzero(suspects)[:200]):
        runs = np.arange(start, row), np.flatnonzero(~suspects[:row])
        if any(table.sums_up(row, run, label, or_mean) for run in runs):
            found.add(row)
        start = row + 1
    return found


def _unlabelled(table: _Arithmetic, label: int) -> set[int]:
    """An empty cell says little, so every row that has one must be a summary, and of enough rows to be no chance."""
    column = table.columns[label]
    blank = ~column.filled
    if not 0 < blank.sum() <= len(blank) / 3 or len(blank) < 4:
        return set()
    is_named = not column.matching(f"|{_NUMBER}").all()
    found = _of_runs(table, label, blank, or_mean=is_named and blank.sum() == 1 and len(blank) > 5)
    return found if len(found) == blank.sum() else set()
