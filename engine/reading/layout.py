"""Finding the table inside a grid: its heading row, and the rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Ints, Texts
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.units import unit_named
from engine.reading.formats import Grid

_NUMERIC = re.compile(r"[-+−]?[\d.,' /:-]*\d[\d.,' /:-]*(?:[eE][-+]?\d+)?")
_TOTAL = re.compile(
    r"(?:grand |sub ?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|ergebnis|average|mean|mittelwert)\s*(?:[:(].*)?",
    re.IGNORECASE,
)
_SEARCHED_ROWS = 60


@dataclass(frozen=True)
class Cells:
    """A table as text: a column per heading."""

    file: str
    columns: dict[str, Texts]
    lines: Ints
    separator: str
    notes: tuple[Note, ...]


def find_table(grid: Grid, is_known: Callable[[str], bool]) -> Cells:
    """Leave out titles, empty rows, repeated headings, totals and footers. `is_known` recognises a heading."""
    filled = [(line, row) for line, row in zip(grid.lines, grid.rows, strict=True) if any(row)]
    if not filled:
        raise InputError(f"{grid.file} is empty. Fill in the template, or choose another file.")
    top = _heading_row(grid.file, [row for _, row in filled[:_SEARCHED_ROWS]], is_known)
    header, body = filled[top][1], filled[top + 1 :]
    if body and _is_units_row(body[0][1]):
        body = body[1:]
    body = [(line, row) for line, row in body if _filled(row) != _filled(header)]
    aside = {line for line, row in body if _is_total_or_comment(row)} | _footer(body, header)
    body = [(line, row) for line, row in body if line not in aside]
    if not body:
        raise InputError(f"{grid.file} has headings but no rows. Add the records below the headings.")
    _refuse_long_rows(grid, header, body)

    width = len(header)
    matrix = np.empty((len(body), width), dtype=object)
    matrix[:] = [row[:width] + [""] * (width - len(row)) for _, row in body]
    columns: dict[str, Texts] = {}
    for index, heading in enumerate(header):
        if heading or (matrix[:, index] != "").any():
            columns[_unused(" ".join(heading.split()) or f"Column {index + 1}", columns)] = matrix[:, index]
    notes = (_aside_note(grid.file, sorted(aside)),) if aside else ()
    return Cells(grid.file, columns, np.array([line for line, _ in body]), grid.separator, notes)


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _has_number(row: list[str]) -> bool:
    return any(_NUMERIC.fullmatch(cell) for cell in row)


def _heading_row(file: str, rows: list[list[str]], is_known: Callable[[str], bool]) -> int:
    usual = Counter(len(_filled(row)) for row in rows[len(rows) // 2 :]).most_common(1)[0][0]

    def merit(index: int) -> tuple[bool, int, int]:
        cells = _filled(rows[index])
        return len(cells) >= usual, sum(map(is_known, cells)), -index

    first_data = next((i for i, row in enumerate(rows) if len(_filled(row)) >= usual and _has_number(row)), len(rows))
    worded = [i for i, row in enumerate(rows) if not _has_number(row) and i < first_data]
    worded += [i for i, row in enumerate(rows) if i >= first_data and sum(map(is_known, row)) >= min(2, usual)]
    if not worded:
        raise InputError(f"{file} has no row of headings above its numbers. Add one that names each column.")
    return max(worded, key=merit)


def _is_units_row(row: list[str]) -> bool:
    cells = _filled(row)
    return (
        not _has_number(row)
        and any(unit_named(cell) for cell in cells)
        and all(
            unit_named(cell) or re.fullmatch(r"[\[(].*[\])]|-+|°?[CFK]|bar|psi|[kM]Pa|V|rpm|%", cell) for cell in cells
        )
    )


def _is_total_or_comment(row: list[str]) -> bool:
    cells = _filled(row)
    if len(cells) == 1 and cells[0].startswith(("# ", "---")):
        return True
    words = [cell for cell in cells if not _NUMERIC.fullmatch(cell)]
    return len(words) == 1 and _TOTAL.fullmatch(words[0]) is not None


def _footer(body: list[tuple[int, list[str]]], header: list[str]) -> set[int]:
    """Closing lines that are one phrase, under a table of several columns."""
    lines = set()
    for line, row in reversed(body):
        cells = _filled(row)
        if len(_filled(header)) < 2 or len(cells) > 1 or len(re.findall(r"[^\W\d_]{2,}", cells[0])) < 2:
            break
        lines.add(line)
    return lines


def _refuse_long_rows(grid: Grid, header: list[str], body: list[tuple[int, list[str]]]) -> None:
    if long := [(line, row) for line, row in body if any(row[len(header) :])]:
        raise InputError(
            *(
                f"{grid.file}, line {line}: it has {len(row)} cells under {wording.count(len(header), 'heading')}. "
                f'Put quotation marks around a value that holds "{grid.separator}", or add the missing heading.'
                for line, row in long
            )
        )


def _unused(heading: str, taken: dict[str, Texts]) -> str:
    name, copy = heading, 1
    while name in taken:
        copy += 1
        name = f"{heading} ({copy})"
    return name


def _aside_note(file: str, lines: list[int]) -> Note:
    where = ("line " if len(lines) == 1 else "lines ") + wording.listing(map(str, lines))
    return Note("rows_set_aside", "info", f"{file}: totals and remarks were left out ({where}).")
