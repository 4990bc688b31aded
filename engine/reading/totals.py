"""Rows below the headings that are not records: totals, subtotals, statistics and remarks."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Ints
from engine.core.data.units import unit_named
from engine.reading.files.grid import Grid

SEARCHED_ROWS = 60
_NUMERIC = r"[-+−]?[0-9.,' /:T-]*[0-9][0-9.,' /:-]*(?:[eE][-+]?[0-9]+)?"
_DATED = r"\d+[-/.]\w+[-/.]\d{2,4}\b.*"
_SUMS = (
    r"(?:grand |sub[ -]?|sous-|zwischen|gesamt)?(?:totals?|totale|totaal|sum|suma|somme|summe|ergebnis)"
    r"(?: g[eé]n[eé]rale?| geral)?|gesamt|average|mean|mittelwert|moyenne|promedio"
)
_TOTAL = rf"(?:{_SUMS}|mt[bt]f)\s*(?:[:(=].*)?"
_OF_A_GROUP = rf"(.+?)[ :-]+(?:{_SUMS}|count|anzahl|min|max)|(?:{_SUMS})(?: for| f[uü]r| de)?[ :-]+(.+)"
_STATISTIC = (
    rf"(?:(?:{_SUMS}|mt[bt][fr]|avg|median|min(?:imum)?|max(?:imum)?|count|anzahl|varian[cz]e?|sd|sigma|b10"
    r"|st(?:an)?d(?:ard)?[. ]*(?:dev|abw|err)\w*|stabw|[eé]cart[ -]type|failure rate|(?:number|no\.?) of)"
    r"(?:[ .:=(]\D*)?|n ?[=:])"
)


def filled_cells(row: list[str]) -> list[str]:
    """A row without its empty cells."""
    return [cell for cell in row if cell]


def has_number(row: list[str]) -> bool:
    """Whether any cell is a number, a date or a time."""
    return any(re.fullmatch(_NUMERIC, cell[:80]) for cell in row)


def not_records(grid: Grid, body: Flags, filled: Ints, has_footer: bool) -> list[int]:
    """Their places in the grid. `filled` is how many cells each row has."""
    comments = np.flatnonzero(body & (filled == 1) & _anywhere(grid, r"(?:# |---|```).*"))
    found, rest = [*comments, *_totals(grid, body)], body.copy()
    rest[found] = False
    if has_footer:
        found += (closing := _closing(grid, rest))
        rest[closing] = False
        found += _bare_sum(grid, rest)
    return sorted(set(map(int, found)))


def _anywhere(grid: Grid, pattern: str) -> Flags:
    return np.logical_or.reduce([c.spread(c.matching(pattern)) for c in grid.columns])


def _label(row: list[str]) -> str:
    """The one word in a row of numbers and their units. After a number, "average" may be a grade or a vote."""
    cells = filled_cells(row)
    words = [cell for cell in cells if not has_number([cell]) and (not unit_named(cell) or " " in cell)]
    if len(words) != 1 or (words[0] != cells[0] and re.fullmatch(r"average|min\w*|max\w*", words[0], re.IGNORECASE)):
        return ""
    return words[0]


def _totals(grid: Grid, body: Flags) -> list[int]:
    """Rows headed "Total", or "P-101 Total" where P-101 is a cell of the table."""
    named = np.flatnonzero(body & _anywhere(grid, f"{_TOTAL}|{_OF_A_GROUP}"))
    if len(named) > max(body.sum() / 2 + 1, 3):
        named = np.flatnonzero(body & _anywhere(grid, _TOTAL))
    totals: list[int] = []
    for at, row in zip(named, grid.rows(named), strict=True):
        if re.fullmatch(_TOTAL, label := _label(row), re.IGNORECASE):
            totals.append(int(at))
        elif group := re.fullmatch(_OF_A_GROUP, label, re.IGNORECASE):
            is_dated = any(re.fullmatch(_DATED, cell) for cell in row)
            if not is_dated and (grid.columns[row.index(label)].distinct == (group[1] or group[2])).any():
                totals.append(int(at))
    return totals


def _closing(grid: Grid, body: Flags) -> list[int]:
    """Last lines that are one phrase, or statistics whose names no record above has."""
    last, closing = np.flatnonzero(body)[::-1][:SEARCHED_ROWS], []
    for at, row in zip(last, grid.rows(last), strict=True):
        cells, label = filled_cells(row), _label(row)
        is_phrase = len(cells) == 1 and len(re.findall(r"[^\W\d_]{2,}", cells[0])) > 1
        if not is_phrase:
            if not re.fullmatch(_STATISTIC, label, re.IGNORECASE) or any(re.fullmatch(_DATED, cell) for cell in row):
                break
            codes = grid.columns[row.index(label)].codes
            if (codes[body] == codes[at]).sum() > 1:
                break
        closing.append(at)
    return closing


def _bare_sum(grid: Grid, body: Flags) -> list[int]:
    """A last row with no name, where the others have one, that holds only the sums of its columns."""
    rows = np.flatnonzero(body)
    if len(rows) < 4 or all(last := grid.rows(rows[-1:])[0]):
        return []
    if not any(not cell and column.filled[rows[:-1]].all() for cell, column in zip(last, grid.columns, strict=True)):
        return []
    for cell, column in zip(last, grid.columns, strict=True):
        if cell:
            spellings = (column.distinct.str.replace(",", "."), column.distinct.str.replace(r"[., ']", "", regex=True))
            values = (column.spread(pd.to_numeric(each, errors="coerce")).astype(float)[rows] for each in spellings)
            with np.errstate(all="ignore"):
                if not any(np.isclose(np.nansum(each[:-1]), each[-1], rtol=1e-6) and each[-1] for each in values):
                    return []
    return [rows[-1]]
