"""From a file's bytes to rows of text, whatever saved it."""

import io
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from engine.core import wording
from engine.core.errors import InputError, Question, suggestion
from engine.core.progress import checkpoint
from engine.reading.files import encodings
from engine.reading.files.grid import Grid
from engine.reading.files.kept import Grids, read_once
from engine.reading.files.marks import marks_of
from engine.reading.files.markup import is_markup, markup_sheets
from engine.reading.files.parquet import PARQUET_START, parquet_columns
from engine.reading.files.sheet import Sheet
from engine.reading.files.text import text_grid
from engine.reading.limits import check_bytes, check_extent, check_shape, check_workbook

FILE_TYPES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "parquet", "htm", "html", "mhtml", "xml")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def grids_of(file: str, content: bytes, encoding: str | None = None) -> Grids:
    """Read by content, since exports often carry the wrong extension."""
    check_bytes(file, len(content))
    return read_once(_grids_of, file, content, None if content.startswith(_WORKBOOK_STARTS) else encoding)


def _grids_of(file: str, content: bytes, encoding: str | None) -> Grids:
    checkpoint(0.0, f"Opening {file}")
    if content.startswith(_WORKBOOK_STARTS):
        return {name: partial(_sheet_grid, file, content, sheet) for name, sheet in _sheets(file, content).items()}
    if content.startswith(PARQUET_START):
        return {"": partial(_parquet_grid, file, content)}
    check_shape(file, max(content.count(b"\n"), content.count(b"\r")), 1)
    text, notes = encodings.decode(file, content, encoding)
    if not is_markup(text):
        return {"": lambda: replace(text_grid(file, text), notes=notes)}

    def noted(sheet: Sheet) -> Grid:
        return replace(sheet.grid(file), notes=notes)

    sheets = markup_sheets(file, text)
    return {name if len(sheets) > 1 else "": partial(noted, sheet) for name, sheet in sheets.items()}


def read_grid(file: str, content: bytes, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """A file's only table, or one of its sheets."""
    return chosen_grid(file, grids_of(file, content, encoding), sheet)


def chosen_grid(file: str, grids: Grids, wanted: str | None) -> Grid:
    """The sheet that is wanted, or an error that asks which."""
    if not grids or "" in grids:
        return grids[""]() if grids else Grid.of(file, [], [])
    question = Question("sheet", "Which sheet holds this table?", {name: name for name in grids})
    if wanted is None and len(grids) > 1:
        raise InputError(
            f"{file} has several sheets: {wording.listing(grids, 25)}. Say which to read with the table's `sheet` key.",
            question=question,
        )
    name = next(iter(grids)) if wanted is None else wanted
    if name not in grids:
        raise InputError(f'{file} has no sheet "{name}". {suggestion(name, grids)}', question=question)
    return grids[name]()


def sheet_names(file: str, content: bytes) -> list[str]:
    """A workbook's sheets that hold anything; none for a text file."""
    is_workbook = content.startswith(_WORKBOOK_STARTS) or b"<Workbook" in content[:5000]
    return list(filter(None, grids_of(file, content, encodings.USUAL))) if is_workbook else []


def spellings(content: bytes) -> dict[str, str]:
    """For a text file that is not in Unicode: some of its words under each code page, the likeliest first."""
    return {} if content.startswith((*_WORKBOOK_STARTS, PARQUET_START)) else encodings.spellings(content)


def _parquet_grid(file: str, content: bytes) -> Grid:
    """Lines are counted as in a sheet, with the headings on the first."""
    if not (stored := parquet_columns(file, content)):
        return Grid.of(file, [], [])
    columns, rows = [words for words, _ in stored], len(stored[0][0])
    typed = np.broadcast_to([is_number for _, is_number in stored], (rows, len(stored)))
    return Grid(file, columns, np.arange(1, rows + 1), np.full(rows, len(stored)), typed=typed)


def _sheets(file: str, content: bytes) -> dict[str, Any]:
    check_workbook(file, content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except BaseException as error:
        # A panic of the reader's Rust code is no `Exception`, and its class cannot be imported.
        if not isinstance(error, CalamineError | OSError | ValueError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file} cannot be opened as a workbook: it is damaged, protected by a password, or another kind of "
            "file. Open it in your spreadsheet program and save it again as .xlsx or CSV."
        ) from None
    return {name: sheet for name, sheet in sheets.items() if sheet.height}


def _sheet_grid(file: str, content: bytes, sheet: Any) -> Grid:
    check_shape(file, *(last + 1 for last in sheet.end))
    rows, marks = sheet.to_python(skip_empty_area=False), marks_of(content, sheet.name)
    for (row, column), shown in marks.broken.items():
        check_extent(file, row + 1, column + 1)
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = shown
    return Sheet(rows, sheet.merged_cell_ranges or [], marks.hidden).grid(file)
