"""Finding the table inside a grid: its heading row, and the rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut
from engine.core.data.units import unit_named
from engine.core.errors import MOST_PROBLEMS, InputError
from engine.core.notes import Note
from engine.reading.files.grid import Grid

_NUMERIC = r"[-+−]?[0-9.,' /:T-]*[0-9][0-9.,' /:-]*(?:[eE][-+]?[0-9]+)?"
_TOTAL = (
    r"(?:grand |sub ?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|ergebnis|average|mean|mittelwert)\s*(?:[:(].*)?"
)
_UNIT = r"[\[(].*[\])]|°[CF]|bar|psi|[kM]Pa|rpm|mm|kg|%|-+|\w+/\w+"
_SEARCHED_ROWS = 60


@dataclass(frozen=True)
class Cells:
    """A table as text: a column per heading."""

    file: str
    columns: dict[str, Words]
    typed: dict[str, Flags]
    """For a workbook: the cells that held numbers, whose decimal mark is not in doubt."""
    lines: Ints
    separator: str
    notes: tuple[Note, ...]
    left_out: tuple[LeftOut, ...]


def find_table(grid: Grid, is_known: Callable[[str], bool]) -> Cells:
    """Leave out titles, empty rows, repeated headings, totals and footers. `is_known` recognises a heading."""
    filled = np.zeros(len(grid.lines), dtype=np.int32)
    for column in grid.columns:
        filled += column.filled
    first = np.flatnonzero(filled)[:_SEARCHED_ROWS]
    if not len(first):
        raise InputError(f"{grid.file} is empty. Fill in the template, or choose another file.")
    rows = grid.rows(first)
    top = _heading_row(grid.file, rows, is_known)
    header = rows[top][: grid.widths[first[top]]]
    skipped = top + (top + 1 < len(rows) and _is_units_row(rows[top + 1]))
    body = (filled > 0) & (np.arange(len(filled)) > first[skipped])
    named = [(column, heading) for column, heading in zip(grid.columns, header, strict=False) if heading]
    body &= ~np.logical_and.reduce([column.spread(column.distinct == heading) for column, heading in named])

    aside = _totals_and_comments(grid, body, filled)
    body[aside] = False
    footer = _footer(grid, body) if len(named) > 1 else []
    body[footer] = False
    if not body.any():
        raise InputError(f"{grid.file} has headings but no rows. Add the records below the headings.")
    _refuse_long_rows(grid, len(header), body)

    columns: dict[str, Words] = {}
    typed = {}
    for index, heading in enumerate(header):
        if heading or grid.columns[index].filled[body].any():
            name = wording.unused(" ".join(heading.split()) or f"Column {index + 1}", columns)
            columns[name] = grid.columns[index].keeping(body)
            if grid.typed is not None:
                typed[name] = grid.typed[body, index]
    left_out = sorted(grid.lines[[*aside, *footer]])
    notes = (_aside_note(grid.file, left_out),) if left_out else ()
    return Cells(
        grid.file,
        columns,
        typed,
        grid.lines[body],
        grid.separator,
        notes,
        tuple(LeftOut(grid.file, int(line), "A total or a remark") for line in left_out),
    )


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _has_number(row: list[str]) -> bool:
    return any(re.fullmatch(_NUMERIC, cell[:80]) for cell in row)


def _heading_row(file: str, rows: list[list[str]], is_known: Callable[[str], bool]) -> int:
    usual = Counter(len(_filled(row)) for row in rows[len(rows) // 2 :]).most_common(1)[0][0]

    def merit(index: int) -> tuple[bool, int, int]:
        cells = _filled(rows[index])
        return len(cells) >= usual, sum(map(is_known, cells)), -index

    first_data = next((i for i, row in enumerate(rows) if len(_filled(row)) >= usual and _has_number(row)), len(rows))
    worded = [i for i, row in enumerate(rows) if not _has_number(row) and i < first_data]
    worded = [i for i in worded if not re.fullmatch(r"[-=_+: ]+", "".join(rows[i]))]  # A ruled line heads nothing.
    worded += [i for i, row in enumerate(rows) if i >= first_data and sum(map(is_known, row)) >= min(2, usual)]
    # A wide table has a time, or a numbered unit, at the head of each column but the first.
    wide = next((i for i, row in enumerate(rows) if len(_filled(row)) >= usual), 0)
    if not any(merit(i)[0] for i in worded) and (is_known(_filled(rows[wide])[0]) or _heads_years(rows[wide])):
        worded.append(wide)
    if not worded:
        raise InputError(f"{file} has no row of headings above its numbers. Add one that names each column.")
    return max(worded, key=merit)


def _heads_years(row: list[str]) -> bool:
    """A word, and then rising years."""
    word, *years = _filled(row)
    rising = len(years) > 1 and years == sorted(set(years))
    return rising and not re.search(r"\d", word) and all(re.fullmatch(r"19[5-9]\d|20[0-4]\d", year) for year in years)


def _is_units_row(row: list[str]) -> bool:
    """Mostly units, or bracketed words, and no number."""
    units = [cell for cell in _filled(row) if unit_named(cell) or re.fullmatch(_UNIT, cell)]
    return not _has_number(row) and len(units) >= len(_filled(row)) / 2


def _totals_and_comments(grid: Grid, body: Flags, filled: Ints) -> list[int]:
    def anywhere(pattern: str) -> Flags:
        return np.logical_or.reduce([c.spread(c.distinct.str.fullmatch(pattern, case=False)) for c in grid.columns])

    comments = np.flatnonzero(body & (filled == 1) & anywhere(r"(?:# |---|```).*"))
    named = np.flatnonzero(body & anywhere(_TOTAL))
    totals = [
        at
        for at, row in zip(named, grid.rows(named), strict=True)
        if sum(not _has_number([cell]) for cell in _filled(row)) == 1
    ]
    return list(map(int, [*comments, *totals]))


def _footer(grid: Grid, body: Flags) -> list[int]:
    """Closing lines that are one phrase."""
    last, footer = np.flatnonzero(body)[::-1][:_SEARCHED_ROWS], []
    for at, row in zip(last, grid.rows(last), strict=True):
        cells = _filled(row)
        if len(cells) > 1 or len(re.findall(r"[^\W\d_]{2,}", cells[0])) < 2:
            break
        footer.append(at)
    return footer


def _refuse_long_rows(grid: Grid, width: int, body: Flags) -> None:
    beyond = [column.filled for column in grid.columns[width:]]
    if beyond and len(long := np.flatnonzero(body & np.logical_or.reduce(beyond))):
        problems = (
            f"{grid.file}, line {grid.lines[at]}: it has {grid.widths[at]} cells, more than there are headings. "
            f'Put quotation marks around a value that holds "{grid.separator}", or add the missing heading.'
            for at in long[:MOST_PROBLEMS]
        )
        raise InputError(*problems, total=len(long))


def _aside_note(file: str, lines: list[int]) -> Note:
    where = ("line " if len(lines) == 1 else "lines ") + wording.listing(map(str, lines))
    return Note("rows_set_aside", "info", f"{file}: totals and remarks were left out ({where}).")
