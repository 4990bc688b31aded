"""The user's corrections and the rows that they set aside, applied to a table's text. The file is never changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Ints
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.study.source import RowAt, TableSource
from engine.reading.layout import Cells


def row_at(cells: Cells, line: int) -> RowAt:
    """A line's row, named so that it can be found again."""
    if not len(place := _places(cells, RowAt(line=line))):
        raise InputError(f"{cells.file} has no record on line {line}. Choose a line that the table shows.")
    return RowAt(line=line, row=tuple(words[int(place[0])] for words in cells.columns.values()))


def _places(cells: Cells, wanted: RowAt) -> Ints:
    """Where a row is: on its line if its cells are still there, else wherever they have moved to."""
    on_line = np.flatnonzero(cells.lines == wanted.line)
    if wanted.row is None:
        return on_line
    if len(wanted.row) != len(cells.columns):
        return on_line[:0]
    alike = np.arange(len(cells.lines))
    for words, cell in zip(cells.columns.values(), wanted.row, strict=True):
        alike = alike[(words.distinct == cell).to_numpy()[words.codes[alike]]]
    return on_line if np.isin(on_line, alike).any() else alike


def edited(cells: Cells, source: TableSource) -> Cells:
    """The cells as the study wants them read."""
    if not source.corrections and not source.set_aside:
        return cells
    columns, typed, corrected, lost = dict(cells.columns), dict(cells.typed), [], []
    for correction in source.corrections:
        if correction.column not in columns:
            raise InputError(
                f'{cells.file} has no column "{correction.column}" to correct. {suggestion(correction.column, columns)}'
            )
        if len(places := _places(cells, correction)):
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
        places = _places(cells, row)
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
