"""From a file's bytes to rows of text, whatever saved it."""

import codecs
import csv
import datetime as dt
import io
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import charset_normalizer
import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.errors import InputError, Question, suggestion
from engine.reading.limits import check_bytes, check_shape, check_workbook
from engine.reading.parquet import PARQUET_START, parquet_columns

FILE_TYPES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "parquet")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;|,"
LARGE_TEXT = 500_000
"""From this many characters, a regular file is read in bulk."""


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or sheet as trimmed text."""

    file: str
    columns: list[Words]
    lines: Ints
    """The line on which each row starts."""
    widths: Ints
    """How many cells each row had, before short rows were filled out."""
    separator: str = ""
    typed: Flags | None = None
    """For a workbook, per row and column: whether the cell held a number."""

    @classmethod
    def of(cls, file: str, rows: list[list[str]], lines: list[int], separator: str = "") -> "Grid":
        """A grid from rows of any length."""
        widths = np.array([len(row) for row in rows], dtype=int)
        check_shape(file, len(rows), int(widths.max(initial=0)))
        columns = [Words.of(cells) for cells in itertools.zip_longest(*rows, fillvalue="")]
        return cls(file, columns, np.array(lines, dtype=int), widths, separator)

    def rows(self, at: Ints) -> list[list[str]]:
        """Some rows' cells."""
        picked = (column.distinct.iloc[column.codes[at]].tolist() for column in self.columns)
        return [list(row) for row in zip(*picked, strict=True)]


def read_grid(file: str, content: bytes, sheet: str | None = None) -> Grid:
    """Read by content, since exports often carry the wrong extension."""
    check_bytes(file, len(content))
    if content.startswith(_WORKBOOK_STARTS):
        return _workbook_grid(file, content, sheet)
    if content.startswith(PARQUET_START):
        return _parquet_grid(file, content)
    check_shape(file, max(content.count(b"\n"), content.count(b"\r")), 1)
    return _text_grid(file, _decode(file, content))


def _parquet_grid(file: str, content: bytes) -> Grid:
    """Lines are counted as in a sheet, with the headings on the first."""
    if not (stored := parquet_columns(file, content)):
        return Grid.of(file, [], [])
    columns, rows = [words for words, _ in stored], len(stored[0][0])
    typed = np.broadcast_to([is_number for _, is_number in stored], (rows, len(stored)))
    return Grid(file, columns, np.arange(1, rows + 1), np.full(rows, len(stored)), typed=typed)


def sheet_names(file: str, content: bytes) -> list[str]:
    """A workbook's sheets that hold anything; none for a text file."""
    return list(_sheets(file, content)) if content.startswith(_WORKBOOK_STARTS) else []


def _sheets(file: str, content: bytes) -> dict[str, Any]:
    check_workbook(file, content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except (CalamineError, OSError, ValueError):
        raise InputError(
            f"{file} cannot be opened as a workbook: it is damaged, protected by a password, or another kind of "
            "file. Open it in your spreadsheet program and save it again as .xlsx or CSV."
        ) from None
    return {name: sheet for name, sheet in sheets.items() if sheet.height}


def _workbook_grid(file: str, content: bytes, wanted: str | None) -> Grid:
    sheets = _sheets(file, content)
    if not sheets:
        return Grid.of(file, [], [])
    question = Question("sheet", "Which sheet holds this table?", {name: name for name in sheets})
    if wanted is None and len(sheets) > 1:
        raise InputError(
            f"{file} has several sheets: {', '.join(sheets)}. Say which to read with the table's `sheet` key.",
            question=question,
        )
    name = next(iter(sheets)) if wanted is None else wanted
    if name not in sheets:
        raise InputError(f'{file} has no sheet "{name}". {suggestion(name, sheets)}', question=question)
    check_shape(file, *(last + 1 for last in sheets[name].end))
    rows = sheets[name].to_python(skip_empty_area=False)
    grid = Grid.of(file, [[_cell_text(cell) for cell in row] for row in rows], list(range(1, len(rows) + 1)))
    return replace(grid, typed=np.array([[not isinstance(cell, str) for cell in row] for row in rows]))


def _cell_text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, dt.timedelta):
        return f"{cell.total_seconds() / 3600:.15g}"
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.date):
        return cell.isoformat()
    return _trimmed(str(cell))


def _trimmed(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b\x1a").strip()


def _decode(file: str, content: bytes) -> str:
    text = content.decode(_encoding(content), errors="replace")
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError(f"{file} is not a table that can be read. Save it as CSV or as an .xlsx workbook.")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Detectors misjudge a few accents in a table of numbers; whole words of high bytes mean another script.
        if re.search(rb"[\x80-\xff]{4}", content) and (detected := charset_normalizer.from_bytes(content).best()):
            return detected.encoding
        return "cp1252"
    return "utf-8"


def _text_grid(file: str, text: str) -> Grid:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:100_000].split("\n")[:200])
    widths = sorted(line.count(separator) + 1 for line in text[:1_000_000].split("\n", 200)[:200] if line)
    check_shape(file, text.count("\n"), widths[len(widths) // 2] if widths else 0)
    if len(text) >= LARGE_TEXT and (grid := _bulk_grid(file, text, separator)):
        return grid
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            rows.append([_trimmed(cell) for cell in row])
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise _open_quote(file, line) from None
    if rows and text.count('"') % 2 and rows[-1] and "\n" in rows[-1][-1]:
        raise _open_quote(file, lines[-1])
    return Grid.of(file, rows, lines, separator)


def _bulk_grid(file: str, text: str, separator: str) -> Grid | None:
    """None where a row is longer than the first ones or spans lines: that needs reading row by row."""
    first = [len(row) for row in csv.reader(text[:100_000].split("\n")[:200], delimiter=separator)]
    width, count = max(first), text.count("\n") + (not text.endswith("\n"))
    check_shape(file, count, width)
    pieces: list[list[pd.Series]] = [[] for _ in range(width)]
    options = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
    try:
        with pd.read_csv(
            io.BytesIO(text.encode()), sep=separator, names=range(width), chunksize=200_000, **options
        ) as chunks:
            for chunk in chunks:
                for index, column in enumerate(pieces):
                    column.append(chunk[index].astype("str").str.strip())
    except ValueError:
        return None
    if sum(map(len, pieces[0])) != count:
        return None
    columns = [Words.of(pd.concat(pieces.pop(0), ignore_index=True)) for _ in range(width)]
    return Grid(file, columns, np.arange(1, count + 1), np.r_[first, np.full(count, width)][:count], separator)


def _open_quote(file: str, line: int) -> InputError:
    return InputError(f'{file}, line {line}: a quotation mark (") is opened and never closed. Remove or close it.')


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into equal parts. A single column gets one that it does not hold."""
    filled = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip()]

    def agreeing(separator: str) -> int:
        # A comma that parts only digits, on every line, is a decimal or thousands mark: a heading has none.
        if not any(separator in line and re.search(r"[^\W\d]", line) for line in filled):
            return 0
        parts = Counter(line.count(separator) for line in filled if separator in line)
        most = parts.most_common(1)[0][1]
        return parts.total() + most if parts.total() >= len(filled) / 3 else 0

    best = max(_SEPARATORS, key=agreeing)
    return best if agreeing(best) else "\x1f"
