"""How large a table may be. Each limit is checked before the file is unpacked or parsed."""

import io
import re
import zipfile
import zlib

from engine.core.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 150_000_000
MOST_SHEET_CELLS = 30_000_000
"""A workbook's reader holds every cell up to the last one used, empty or not."""
_LESS = "Export a shorter period, fewer assets, or only the columns that you need."


def check_bytes(file: str, size: int) -> None:
    """Refuse a file that is too large to read."""
    if size > MOST_BYTES:
        raise InputError(f"{file} is {size / 1e6:,.0f} MB, and a file may be {MOST_BYTES / 1e6:,.0f} MB. {_LESS}")


def check_shape(file: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows or columns."""
    for size, most, what in (
        (columns, MOST_COLUMNS, "columns"),
        (rows, MOST_ROWS, "rows"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if size > most:
            raise InputError(f"{file} has {size:,} {what}, and a table may have {most:,}. {_LESS}")


def check_workbook(file: str, content: bytes) -> None:
    """Refuse a zipped workbook that is too large, going by what it says of its parts and of each sheet's extent."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            if (size := sum(part.file_size for part in book.infolist())) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{file} unpacks to {size / 1e6:,.0f} MB, and a workbook may unpack to "
                    f"{MOST_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet that you need as CSV."
                )
            for name in (name for name in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
                with book.open(name) as sheet:
                    check_extent(file, *_xlsx_extent(sheet.read(4000)))
            for sheet_text in (
                book.read("content.xml").split(b"</table:table>") if "content.xml" in book.namelist() else ()
            ):
                check_extent(file, *_ods_extent(sheet_text))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError):
        return  # The reader says what is wrong with it.


def _xlsx_extent(start: bytes) -> tuple[int, int]:
    if not (extent := re.search(rb'dimension ref="\w+:([A-Z]{1,3})([0-9]{1,9})"', start)):
        return 0, 0
    return int(extent[2]), sum((letter - 64) * 26**place for place, letter in enumerate(reversed(extent[1])))


def _ods_extent(sheet: bytes) -> tuple[int, int]:
    """At least: empty rows and cells are written once with a count, and those after the last value do not matter."""
    used = sheet[: sheet.rfind(b"value-type") + 10]
    rows = used.count(b"<table:table-row") + sum(map(int, re.findall(rb'rows-repeated="([0-9]{1,12})"', used)))
    gaps = re.findall(rb'columns-repeated="([0-9]{1,12})"(?:[^>]*/><table:table-cell)?[^>]*value-type', used)
    return rows, 1 + max(map(int, gaps), default=0)


def check_extent(file: str, rows: int, columns: int) -> None:
    """Refuse a sheet that spans too many cells."""
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f"{file} has a sheet that reaches to row {rows:,} and column {columns:,}, and a sheet may span "
            f"{MOST_SHEET_CELLS:,} cells. Copy the table to a new workbook, or save it as CSV."
        )
