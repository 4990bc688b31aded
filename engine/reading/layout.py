"""Finding the table inside a grid: its heading row, and the rows that are not data."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut
from engine.core.errors import MOST_PROBLEMS, InputError
from engine.core.notes import Note
from engine.core.progress import checkpoint
from engine.reading.files.grid import Grid
from engine.reading.rows.heading_rows import Knows, headings_in
from engine.reading.rows.totals import SEARCHED_ROWS, not_records

_DITTO = r"""(?:- ?)?(?:["“”„〃″]|''|,,)(?: ?-)?|ditto|dito|dto\.?|do\.|[ií]dem|(?:same )?as above|-do-"""
_DITTO_AMONG_TAGS = r"do|same|id\.|s\. ?o\.|[↓↑^]"
"""These may be values in their own right, but not among names and dates that all have digits."""
_LENGTHS = ("mm", "cm", "m", "ft", "'", "DN")
"""Beside these, a lone quotation mark is the inch."""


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
    around: tuple[LeftOut, ...] = ()
    """The other lines that hold anything: titles and headings."""


def find_table(grid: Grid, is_known: Knows) -> Cells:
    """Leave out titles, empty rows, repeated headings, totals and footers. `is_known` recognises a heading."""
    filled = np.zeros(len(grid.lines), dtype=np.int32)
    for column in grid.columns:
        filled += column.filled
    first = np.flatnonzero(filled)[:SEARCHED_ROWS]
    if not len(first):
        raise InputError(f"{grid.file} is empty. Fill in the template, or choose another file.")
    rows = grid.rows(first)
    header, top, bottom = headings_in(grid.file, rows, is_known)
    header = header[: grid.widths[first[top : bottom + 1]].max()]
    body = (filled > 0) & (np.arange(len(filled)) > first[bottom])
    repeated = body & np.logical_or.reduce([_rows_like(grid, row) for row in rows[top : bottom + 1]])
    # A report of several pages repeats its title with its headings.
    for title in rows[:top] if repeated.any() else ():
        repeated |= body & _rows_like(grid, title) & (filled == sum(map(bool, title)))
    body &= ~repeated

    checkpoint(0.0, f"Finding the table in {grid.file}")
    aside = not_records(grid, body, filled, has_footer=sum(map(bool, header)) > 1)
    body[aside] = False
    if not body.any():
        raise InputError(f"{grid.file} has headings but no rows. Add the records below the headings.")
    _refuse_long_rows(grid, len(header), body)

    columns: dict[str, Words] = {}
    typed, notes = {}, [*grid.notes, *_hidden_notes(grid, body)]
    for index, heading in enumerate(header):
        checkpoint(index / len(header), f"Finding the table in {grid.file}")
        if heading or grid.columns[index].filled[body].any():
            name = wording.unused(" ".join(heading.split()) or f"Column {index + 1}", columns)
            words = grid.columns[index].keeping(body)
            if (above := _ditto_rows(words)) is not None:
                text = f'{grid.file}: each ditto mark in the column "{name}" is read as the cell above it.'
                notes.append(Note("cells_converted", "info", text))
            columns[name] = words if above is None else words.keeping(above)
            if grid.typed is not None:
                typed[name] = grid.typed[body, index][slice(None) if above is None else above]
    if aside:
        text = f"{grid.file}: totals and remarks were left out ({wording.lines(grid.lines[aside])})."
        notes.append(Note("rows_set_aside", "info", text))

    def lines(why: str, at: Ints | Flags | list[int]) -> tuple[LeftOut, ...]:
        return tuple(LeftOut(grid.file, int(line), why) for line in grid.lines[at])

    around = lines("A title", first[:top]) + lines("Headings", np.r_[first[top : bottom + 1], np.flatnonzero(repeated)])
    left_out = lines("A total or a remark", aside)
    return Cells(grid.file, columns, typed, grid.lines[body], grid.separator, tuple(notes), left_out, around)


def _rows_like(grid: Grid, row: list[str]) -> Flags:
    cells = [(column, cell) for column, cell in zip(grid.columns, row, strict=True) if cell]
    return np.logical_and.reduce([column.spread(column.distinct == cell) for column, cell in cells])


def _ditto_rows(words: Words) -> Ints | None:
    """For each row, the last up to it that holds no ditto mark. None for a column without such marks."""
    marks = words.matching(_DITTO)
    if (weak := words.matching(_DITTO_AMONG_TAGS)).any() and (weak | marks | words.matching(r"|.*\d.*")).all():
        marks = marks | weak
    if not marks.any() or words.distinct.isin(_LENGTHS).any() or (is_mark := words.spread(marks))[0]:
        return None
    above = np.maximum.accumulate(np.where(is_mark, 0, np.arange(len(words))))
    return above if words.filled[above[is_mark]].all() else None


def _hidden_notes(grid: Grid, body: Flags) -> list[Note]:
    if not len(hidden := np.intersect1d(grid.hidden, grid.lines[body]).astype(int)):
        return []
    text = (
        f"{grid.file} has {wording.count(len(hidden), 'hidden row')} ({wording.lines(hidden)}). Rows count though a "
        "filter hides them. To leave some out, set them aside or delete them."
    )
    return [Note("hidden_rows", "warning", text)]


def _refuse_long_rows(grid: Grid, width: int, body: Flags) -> None:
    beyond = [column.filled for column in grid.columns[width:]]
    if beyond and len(long := np.flatnonzero(body & np.logical_or.reduce(beyond))):
        problems = (
            f"{grid.file}, line {grid.lines[at]}: it has {grid.widths[at]} cells, more than there are headings. "
            f'Put quotation marks around a value that holds "{grid.separator}", or add the missing heading.'
            for at in long[:MOST_PROBLEMS]
        )
        raise InputError(*problems, total=len(long))
