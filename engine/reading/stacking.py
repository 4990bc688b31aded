"""A workbook with a sheet per asset, or per year, read as one table."""

import contextlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.reading.files.kept import Grids
from engine.reading.layout import Cells, find_table
from engine.reading.rows.heading_rows import Knows

EVERY_SHEET = "*"
_NAMES_NO_ASSET = (
    r"(?:sheet|tabelle|feuil|hoja|foglio|planilha|blad|table|page|data|daten|copy|rev|version|v|q|week|kw)?[ _]?\d{1,2}"
    r"|.*(?:\(\d+\)|\b(?:old|new|copy|backup|raw|final)\b).*|(?:\D*|\d\d\D)(?:19|20)\d\d(?:\D\d\d)*|\D*"
)


def alike_sheets(grids: Grids, is_known: Knows) -> dict[str, Cells]:
    """The largest group of sheets that have the same headings, by name."""
    groups: dict[frozenset[str], dict[str, Cells]] = {}
    for name, grid in grids.items():
        with contextlib.suppress(InputError):
            cells = find_table(grid(), is_known)
            groups.setdefault(frozenset(map(str.casefold, cells.columns)), {})[name] = cells
    return max(groups.values(), key=len, default={})


def named_for_assets(names: Iterable[str]) -> bool:
    """Whether sheets have names such as P-101, and not Sheet1, 2024 or Old."""
    return not any(re.fullmatch(_NAMES_NO_ASSET, name, re.IGNORECASE) for name in names)


def stacked(sheets: Mapping[str, Cells], every_name: Iterable[str], as_assets: bool) -> Cells:
    """One below the other, with the sheet's name as a column. Lines are counted on from one sheet to the next."""
    parts, first = list(sheets.values()), next(iter(sheets.values()))
    ends = [max([part.lines[-1], *(each.line for each in (*part.left_out, *part.around))]) for part in parts]
    shifts = [0, *map(int, np.cumsum(ends)[:-1])]
    name = wording.unused("Asset (sheet)" if as_assets else "Sheet", first.columns)
    columns, typed = {name: Words.of(np.repeat(list(sheets), [len(part.lines) for part in parts]))}, {}
    for heading in first.columns:
        own = [next(each for each in part.columns if each.casefold() == heading.casefold()) for part in parts]
        pairs = list(zip(parts, own, strict=True))
        columns[heading] = Words.of(pd.concat([pd.Series(part.columns[each].text) for part, each in pairs]))
        if all(each in part.typed for part, each in pairs):
            typed[heading] = np.concatenate([part.typed[each] for part, each in pairs])

    def moved(lines: Iterable[tuple[LeftOut, ...]]) -> tuple[LeftOut, ...]:
        return tuple(replace(row, line=row.line + by) for rows, by in zip(lines, shifts, strict=True) for row in rows)

    text = f"{first.file}: the sheets {wording.quoted(sheets)} are read as one table"
    text += ", each as the asset that it is named for." if as_assets else "."
    text += " Lines are counted on from one sheet to the next."
    notes = [Note("layout_read", "info", text)]
    if others := [name for name in every_name if name not in sheets]:
        text = f"{first.file}: {wording.quoted(others)} is not read, since it has other headings than the other sheets."
        notes.append(Note("layout_read", "warning", text))
    for sheet, part in sheets.items():
        notes += [replace(note, text=note.text.replace(part.file, f'{part.file}, "{sheet}"', 1)) for note in part.notes]
    lines = np.concatenate([part.lines + by for part, by in zip(parts, shifts, strict=True)])
    left_out, around = moved(part.left_out for part in parts), moved(part.around for part in parts)
    return Cells(first.file, columns, typed, lines, first.separator, tuple(notes), left_out, around)
