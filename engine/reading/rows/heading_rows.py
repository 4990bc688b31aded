"""Which of a grid's first rows hold the headings: one, or two that belong together, and perhaps a row of units."""

import re
from collections import Counter
from collections.abc import Callable

from engine.core.data.units import unit_named
from engine.core.errors import InputError
from engine.reading.rows.totals import filled_cells, has_number

type Row = list[str]
type Knows = Callable[[str], bool]
"""Recognises a heading."""

_UNIT = r"[\[(].*[\])]|°[CF]|bar|psi|[kM]Pa|rpm|mm|kg|%|-+|\w+/\w+"
_NO_HEADING = r"n/?a|none|null|unknown|tbd|[^\w]*"


def headings_in(file: str, rows: list[Row], is_known: Knows) -> tuple[Row, int, int]:
    """The headings, and the first and last of the rows that they take up."""
    first = last = _heading_row(file, rows, is_known)
    header, below = rows[first], rows[first + 1 : first + 2]
    if below and not _is_units_row(below[0]) and _continues(header, below[0], rows[first + 2 :], is_known):
        header, last = _joined(header, below[0], is_known), last + 1
    elif first and _leads(rows[first - 1], header, rows[first + 1 :], is_known):
        header, first = _joined(rows[first - 1], header, is_known), first - 1
    if last + 1 < len(rows) and _is_units_row(units := rows[last + 1]):
        last += 1
        # "Repair" over "hours" is not what either says alone, and "Running" over "hours" is no status.
        header = [_with_unit(heading, unit, is_known) for heading, unit in zip(header, units, strict=True)]
    return header, first, last


def _with_unit(heading: str, unit: str, is_known: Knows) -> str:
    is_unfinished = re.fullmatch(r"(?:running|operating|service|run)?", heading, re.IGNORECASE)
    return f"{heading} {unit}".strip() if is_unfinished and unit_named(unit) and is_known(unit) else heading


def _heading_row(file: str, rows: list[Row], is_known: Knows) -> int:
    usual = Counter(len(filled_cells(row)) for row in rows[len(rows) // 2 :]).most_common(1)[0][0]

    def merit(index: int) -> tuple[bool, int, int]:
        cells = filled_cells(rows[index])
        return len(cells) >= usual, sum(map(is_known, cells)), -index

    full = [i for i, row in enumerate(rows) if len(filled_cells(row)) >= usual]
    first_data = next((i for i in full if has_number(rows[i])), len(rows))
    worded = [i for i, row in enumerate(rows) if not has_number(row) and i < first_data]
    worded = [i for i in worded if not re.fullmatch(r"[-=_+: ]+", "".join(rows[i]))]  # A ruled line heads nothing.
    worded += [i for i, row in enumerate(rows) if i >= first_data and sum(map(is_known, row)) >= min(2, usual)]
    # A wide table has a time, or a numbered unit, at the head of each column but the first.
    wide = full[0] if full else 0
    if not any(merit(i)[0] for i in worded) and (is_known(filled_cells(rows[wide])[0]) or _heads_times(rows[wide])):
        is_a_record = worded and has_number(rows[wide]) and not _heads_times(rows[wide]) and _has_gap(rows[wide - 1])
        worded += [] if is_a_record else [wide]
    if not worded:
        raise InputError(f"{file} has no row of headings above its numbers. Add one that names each column.")
    return max(worded, key=merit)


def _has_gap(row: Row) -> bool:
    return not row[0] and has_number(row)


def _heads_times(row: Row) -> bool:
    """A word, and then rising years or months."""
    word, *rest = filled_cells(row)
    times = [cell for cell in rest if cell[0].isdigit()]
    rising = len(times) > 1 and times == sorted(set(times)) == rest[-len(times) :]
    are_times = all(re.fullmatch(r"(?:19[5-9]\d|20[0-4]\d)(?:-\d\d(?:-\d\d)?)?", time) for time in times)
    return rising and not re.search(r"\d", word) and are_times


def _is_units_row(row: Row) -> bool:
    """Mostly units, or bracketed words, and no number."""
    if has_number(row) or any(cell[0].isdigit() and unit_named(cell) for cell in filled_cells(row)):
        return False
    units = [cell for cell in filled_cells(row) if unit_named(cell) or re.fullmatch(_UNIT, cell)]
    return len(units) >= len(filled_cells(row)) / 2


def _continues(upper: Row, lower: Row, body: list[Row], is_known: Knows) -> bool:
    """Whether the row below the headings is their second half, and not the first record."""
    if not body:
        return False
    if upper[0] and not lower[0] and sum(bool(b and not a) for a, b in zip(upper, lower, strict=True)) > 1:
        return all(row[0] for row in body[:3])  # One heading spans several columns, each with a heading of its own.
    columns = [(cell, [row[at] for row in body]) for at, cell in enumerate(lower) if cell]
    if has_number(lower) or any(cell in cells or re.search(r"\d", cell) for cell, cells in columns):
        return False
    heads_numbers = any(has_number(cells) and not re.fullmatch(_NO_HEADING, cell, re.I) for cell, cells in columns)
    known = sum(is_known(b) or is_known(f"{a} {b}") for a, b in zip(upper, lower, strict=True) if b)
    return heads_numbers and known >= len(columns) / 2


def _leads(upper: Row, lower: Row, body: list[Row], is_known: Knows) -> bool:
    """Whether the row above the headings is their first half, and not a title."""
    if len(filled_cells(upper)) < 2 or any(re.search(r"\d\d|[:=]", cell) for cell in upper):
        return False
    if any(a and not b and any(row[at] for row in body) for at, (a, b) in enumerate(zip(upper, lower, strict=True))):
        return True
    is_as_wide = list(map(bool, upper)) == list(map(bool, lower))
    gain = sum(map(is_known, _joined(upper, lower, is_known))) - sum(map(is_known, lower))
    return gain > 0 or (is_as_wide and not has_number(lower) and any(map(is_known, _joined(upper, lower, is_known))))


def _joined(upper: Row, lower: Row, is_known: Knows) -> Row:
    """A heading over a group of columns is left out, unless it is needed to tell what they are."""
    header, group = [], ""
    for at, (above, below) in enumerate(zip(upper, lower, strict=True)):
        group = above or group
        both = f"{group} {below}".strip()
        is_grouped = not above or (at + 1 < len(upper) and not upper[at + 1] and lower[at + 1])
        if not below or above == below:
            header.append(above)
        elif below[0].isdigit() or (is_grouped and not is_known(both) and lower.count(below) == 1):
            header.append(below)
        else:
            header.append(both)
    return header
