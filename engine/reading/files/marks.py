"""What a workbook's reader leaves out: hidden rows, error values, and formulas that were saved with no value."""

import html
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field

NO_VALUE = "#FORMULA!"
"""Stands in the grid for a formula with no saved value."""
_CELL = re.compile(
    rb"<(?:\w+:)?c ([^<>]{0,200})(?<!/)>((?:<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?)(?:<(?:\w+:)?v>([^<]*))?"
)


@dataclass(frozen=True)
class Marks:
    """Of one sheet."""

    hidden: list[int] = field(default_factory=list)
    """The lines of hidden rows."""
    broken: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column from 0, what a cell shows in place of a value."""


def marks_of(content: bytes, sheet: str) -> Marks:
    """For .xlsx, .xls and .ods."""
    if not content.startswith(b"PK"):
        return _of_xls(content, sheet)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            return _of_ods(book, sheet) if "content.xml" in book.namelist() else _of_xlsx(book, sheet)
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError, ValueError, OSError):
        return Marks()


def _of_xls(content: bytes, name: str) -> Marks:
    import xlrd  # type: ignore[import-untyped]

    try:
        options = {"logfile": io.StringIO(), "formatting_info": True, "on_demand": True, "ragged_rows": True}
        sheet = xlrd.open_workbook(file_contents=content, **options).sheet_by_name(name)
    except Exception:  # The library has no one kind of error for a file that it finds odd.
        return Marks()
    broken = {
        (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), NO_VALUE)
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
    return Marks([row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden], broken)


def _attribute(tag: bytes, name: bytes) -> str:
    match = re.search(rb"(?:^|[\s:])" + name + rb'="([^"]*)"', tag)
    return html.unescape(match[1].decode(errors="replace")) if match else ""


def _of_xlsx(book: zipfile.ZipFile, name: str) -> Marks:
    workbook, links = book.read("xl/workbook.xml"), book.read("xl/_rels/workbook.xml.rels")
    ids = {_attribute(tag, b"name"): _attribute(tag, b"id") for tag in re.findall(rb"sheet [^<>]*>", workbook)}
    parts = {_attribute(tag, b"Id"): _attribute(tag, b"Target") for tag in re.findall(rb"<[^<>]*>", links)}
    part = parts[ids[name]]
    sheet = book.read(part[1:] if part.startswith("/") else f"xl/{part}")
    hidden = re.findall(rb'row [^<>]*\bhidden="(?:1|true)"[^<>]*>', sheet) if b'hidden="' in sheet else []
    marks = Marks([int(_attribute(tag, b"r") or 0) for tag in hidden])
    if not re.search(rb't="e"|[<:]f[ >]', sheet):
        return marks
    cells = [match.groups(b"") for match in _CELL.finditer(sheet) if match[2] or b't="e"' in match[1]]
    # Programs that cannot calculate write 0 for every formula, and ask the spreadsheet to work them out on opening.
    all_zero = b"fullCalcOnLoad" in workbook and {value for _, formula, value in cells if formula} == {b"0"}
    for tag, _, value in cells:
        kind, place = _attribute(tag, b"t"), re.fullmatch(r"([A-Z]{1,3})([0-9]{1,7})", _attribute(tag, b"r"))
        if place and (kind == "e" or all_zero or not (value or kind in ("str", "inlineStr"))):
            column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
            shown = value.decode(errors="replace") if kind == "e" else ""
            marks.broken[int(place[2]) - 1, column - 1] = shown or NO_VALUE
    return marks


def _of_ods(book: zipfile.ZipFile, name: str) -> Marks:
    sheets = book.read("content.xml").split(b"<table:table ")[1:]
    sheet = next((sheet for sheet in sheets if _attribute(sheet[:1000], b"name") == name), b"")
    marks, line = Marks(), 1
    if not re.search(rb'visibility="|value-type="error"', sheet):
        return marks
    for row in re.split(rb"<table:table-row(?=[ >])", sheet)[1:]:
        tag, *cells = re.split(rb"<table:(?:covered-)?table-cell", row)
        repeats, column = int(_attribute(tag, b"number-rows-repeated") or 1), 0
        if _attribute(tag, b"visibility") in ("filter", "collapse") and b"value-type" in row:
            marks.hidden.extend(range(line, line + min(repeats, 100_000)))
        for cell in cells:
            if b'value-type="error"' in cell:
                shown = re.search(rb">(#[^<]{1,12})<", cell)
                marks.broken[line - 1, column] = shown[1].decode(errors="replace") if shown else NO_VALUE
            column += int(_attribute(cell, b"number-columns-repeated") or 1)
        line += repeats
    return marks
