"""Numbers as people write them: either decimal mark, and any usual thousands mark."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Texts
from engine.core.errors import InputError, Question
from engine.core.tables import Column
from engine.reading.formats import TypedNumber
from engine.reading.layout import Cells

BLANKS = frozenset({"", "*", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity"})
_OTHER_MARK = {".": ",", ",": "."}
_SPACES = " '’\u00a0\u202f\u2009"
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d\d)*(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}
_PLAIN = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in _OTHER_MARK.items()}


def parse(cell: str, mark: str) -> float:
    """A cell's number under one decimal mark; NaN if it holds none."""
    if isinstance(cell, TypedNumber):
        return float(cell)
    cell = cell.replace("−", "-")
    if not _FORMS[mark].fullmatch(cell) or (mark == "," and cell.count(",") > 1):
        return np.nan
    value = float(cell.translate(_PLAIN[mark]))
    return value if abs(value) < 1e100 else np.nan


def _parse_all(cells: Texts, mark: str) -> Floats:
    if any(isinstance(cell, TypedNumber) for cell in cells):
        return np.array([parse(cell, mark) for cell in cells])
    codes, distinct = pd.factorize(cells)
    return np.array([parse(cell, mark) for cell in distinct])[codes]


def number_columns(cells: Cells, headings: Iterable[str], decimal: str | None) -> dict[str, Column]:
    """Read columns as numbers. A column settles its own decimal mark, or else takes the one that the others show."""
    readings = {name: {mark: _parse_all(cells.columns[name], mark) for mark in _OTHER_MARK} for name in headings}
    shown = {name: _mark_shown(both) for name, both in readings.items()}
    elsewhere = {mark for name, mark in shown.items() if mark and np.isfinite(readings[name][mark]).mean() > 0.5}
    columns = {}
    for name, both in readings.items():
        text = cells.columns[name]
        mark = decimal or shown[name] or (next(iter(elsewhere)) if len(elsewhere) == 1 else None)
        doubtful = np.flatnonzero(np.isfinite(both["."]) & (both["."] != both[","]))
        # Where commas part the cells, a point is a decimal point: nobody pairs them the other way round.
        if mark is None and len(doubtful) and not (cells.separator == "," and "," not in "".join(text[doubtful])):
            unsettled = _ask(cells, name, int(doubtful[0]))
        else:
            unsettled = None
        numbers = both[mark or "."]
        column = Column(text, numbers, unsettled)
        if column.is_numeric or all(cell.casefold() in BLANKS for cell in text):
            blank = np.array([cell.casefold() in BLANKS for cell in text])
            column = Column(np.where(blank, "", text), numbers, unsettled)
        columns[name] = column
    return columns


def _mark_shown(readings: dict[str, Floats]) -> str | None:
    points, commas = (int(np.isfinite(readings[mark]).sum()) for mark in ".,")
    return None if points == commas else "." if points > commas else ","


def _ask(cells: Cells, heading: str, row: int) -> InputError:
    cell = cells.columns[heading][row]
    small, large = sorted(_OTHER_MARK, key=lambda mark: abs(parse(cell, mark)))
    meanings = {
        large: f"{parse(cell, large):.0f} (a thousands mark)",
        small: f"a little over {int(parse(cell, small))} (a decimal mark)",
    }
    return InputError(
        f'{cells.file}, line {cells.lines[row]}, column "{heading}": "{cell}" could be {meanings[large]} or '
        f'{meanings[small]}. Say which with the table\'s key `decimal = "{large}"` or `decimal = "{small}"`.',
        question=Question("decimal", f'In the column "{heading}", how much is {cell}?', meanings),
    )
