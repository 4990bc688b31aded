"""The user's corrections and the rows that they set aside, applied to a table's text. The file is never changed."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut, TableSpec
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.study.source import Correction, RowAt, TableSource
from engine.reading.headings import match
from engine.reading.layout import Cells

_WORKFLOW = r"\b(?:crtd|rel|cnf|teco|clsd|tabg|abgs|frei|appr|inprg|comp|completed?|closed?|open|released)\b"


def row_at(cells: Cells, line: int) -> RowAt:
    """A line's row, named so that it can be found again."""
    if not len(place := _places(cells, RowAt(line=line))):
        raise InputError(f"{cells.file} has no record on line {line}. Choose a line that the table shows.")
    return RowAt(line=line, row=tuple(words[int(place[0])] for words in cells.columns.values()))


def _places(cells: Cells, wanted: RowAt, order_column: str | None = None) -> Ints:
    """Where a row is: on its line if its cells are still there, else wherever they or its order have moved to."""
    on_line = np.flatnonzero(cells.lines == wanted.line)
    if wanted.row is None:
        return on_line
    alike = np.arange(len(cells.lines) if len(wanted.row) == len(cells.columns) else 0)
    for words, cell in zip(cells.columns.values(), wanted.row, strict=False):
        alike = alike[(words.distinct == cell).to_numpy()[words.codes[alike]]]
    if len(alike):
        return on_line if np.isin(on_line, alike).any() else alike
    return _same_order(cells, wanted.row, order_column) if order_column else _same_but_for_status(cells, wanted.row)


def _among(words: Words, row: Collection[str]) -> Flags:
    """Which cells of a column are among a row's, since a later export may have its columns in another order."""
    return words.spread(words.distinct.str.lstrip("0").isin({cell.lstrip("0") for cell in row}))


def _same_order(cells: Cells, row: Sequence[str], order_column: str) -> Ints:
    """Of the rows with the order's number, those most like it. If it may be another cell, most must agree."""
    numbers, agreeing = cells.columns[order_column], sum(_among(words, row) for words in cells.columns.values())
    in_place = [row[list(cells.columns).index(order_column)]] if len(row) == len(cells.columns) else []
    is_sure = (_among(numbers, in_place) & (agreeing >= 2)) | (_among(numbers, row) & (agreeing >= len(row) - 1))
    places = np.flatnonzero(is_sure & numbers.filled)
    return places[np.asarray(agreeing)[places] == np.asarray(agreeing)[places].max(initial=0)]


def _same_but_for_status(cells: Cells, row: Sequence[str]) -> Ints:
    """With no order numbers, a row is known by all its cells but its workflow status, if they single it out."""
    others = [words for heading, words in cells.columns.items() if not _is_workflow_status(heading, words)]
    if len(others) < 2 or len(row) < len(others):
        return np.empty(0, dtype=int)
    places = np.flatnonzero(np.logical_and.reduce([_among(words, row) for words in others]))
    is_same = [Counter(words[int(place)] for words in others) <= Counter(row) for place in places]
    return places[is_same] if sum(is_same) == 1 else places[:0]


def _is_workflow_status(heading: str, words: Words) -> bool:
    return "status" in heading.lower() and bool(words.distinct.str.contains(_WORKFLOW, case=False).any())


def _order_column(cells: Cells, spec: TableSpec, source: TableSource) -> str | None:
    """The heading of the order numbers, in a kind of table that has them."""
    role = next((role for role in spec.roles if role.name == "order"), None)
    if role is None or "order" in source.columns:
        return heading if (heading := source.columns.get("order")) in cells.columns else None
    return max((name for name in cells.columns if match(role, name)), key=partial(match, role), default=None)


def holds(cells: Cells, edit: RowAt, spec: TableSpec, source: TableSource) -> bool:
    """Whether a file has the row of an edit, and for a correction its column too."""
    has_column = not isinstance(edit, Correction) or edit.column in cells.columns
    return has_column and len(_places(cells, edit, _order_column(cells, spec, source))) > 0


def edited(cells: Cells, source: TableSource, spec: TableSpec | None = None) -> Cells:
    """The cells as the study wants them read."""
    if not source.corrections and not source.set_aside:
        return cells
    columns, typed, corrected, lost = dict(cells.columns), dict(cells.typed), [], []
    order_column = _order_column(cells, spec, source) if spec else None
    for correction in source.corrections:
        if correction.column not in columns and correction.row is None:
            raise InputError(
                f'{cells.file} has no column "{correction.column}" to correct. {suggestion(correction.column, columns)}'
            )
        if correction.column in columns and len(places := _places(cells, correction, order_column)):
            words = columns[correction.column]
            merged = Words.of(pd.concat([words.distinct, pd.Series([correction.value.strip()], dtype="str")]))
            codes = merged.codes[words.codes]
            codes[places] = merged.codes[-1]
            columns[correction.column] = Words(codes, merged.distinct)
            if correction.column in typed:
                typed[correction.column] = typed[correction.column] & ~np.isin(np.arange(len(codes)), places)
            corrected += list(cells.lines[places])
        else:
            lost.append(correction.line)
    kept = np.ones(len(cells.lines), dtype=bool)
    for row in source.set_aside:
        places = _places(cells, row, order_column)
        kept[places[kept[places]][:1]] = False
        if not len(places):
            lost.append(row.line)
    if not kept.any():
        raise InputError(f"{cells.file}: every row is set aside. Bring some back.")

    notes = list(cells.notes)
    for code, lines, what in (
        ("rows_corrected", corrected, "corrected"),
        ("rows_set_aside", cells.lines[~kept], "set aside"),
    ):
        if len(lines):
            notes.append(Note(code, "info", f"{cells.file}: you {what} {wording.lines(sorted(set(lines)))}."))
    if lost and not source.added:  # Of several files, each need hold only some of the rows.
        text = (
            f"{cells.file} no longer holds the row that you corrected or set aside on "
            f"{wording.lines(sorted(set(lost)))}. "
            "If it has changed, look at it again."
        )
        notes.append(Note("edit_unused", "warning", text))
    return replace(
        cells,
        columns={heading: words.keeping(kept) for heading, words in columns.items()},
        typed={heading: flags[kept] for heading, flags in typed.items()},
        lines=cells.lines[kept],
        notes=tuple(notes),
        left_out=(
            *cells.left_out,
            *(LeftOut(cells.file, int(line), "You set it aside") for line in cells.lines[~kept]),
        ),
    )
