"""Tables in HTML, in a web archive and in XML Spreadsheet 2003, all of which systems export under the name .xls."""

import email
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree import ElementTree

from engine.core.errors import InputError
from engine.reading.files.sheet import Merge, Sheet
from engine.reading.limits import MOST_COLUMNS, check_extent

_OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"
_START = re.compile(r"\s*(?:<[!?]|<(?:\w+:)?(?:html|head|meta|body|table|div|style|workbook)\b|MIME-Version:)", re.I)


def is_markup(text: str) -> bool:
    """Whether a file's text begins as a web page or as XML does."""
    return bool(_START.match(text[:2000]))


def markup_sheets(file: str, text: str) -> dict[str, Sheet]:
    """The sheets that hold anything. Of a web page, its largest table."""
    if re.search(r"<(?:\w+:)?Workbook\b", text[:5000]) and not re.search(r"<html", text[:5000], re.I):
        return _xml_sheets(file, text)
    reader = _Tables(file)
    try:
        reader.feed(_unpacked(text) if text.lstrip()[:4].upper() == "MIME" else text)
        reader.close()
    except (AssertionError, LookupError, ValueError):
        raise _damaged(file) from None
    tables = [table.sheet() for table in reader.tables]
    if not (tables := [table for table in tables if table.height]):
        raise InputError(f"{file} holds no table. Open it in your spreadsheet program and save it as .xlsx or CSV.")
    largest = max(tables, key=lambda table: sum(map(len, table.rows)))
    # A report of several pages has a table for each, under the same headings.
    pages = [table for table in tables if table.rows[0] == largest.rows[0]]
    rows: list[list[object]] = []
    merges: list[Merge] = []
    for page in pages:
        merges += [
            ((top + len(rows), left), (bottom + len(rows), right)) for (top, left), (bottom, right) in page.merges
        ]
        rows += page.rows
    return {"Table": Sheet(rows, merges)}


def _damaged(file: str) -> InputError:
    return InputError(f"{file} is damaged. Open it in your spreadsheet program and save it again as .xlsx or CSV.")


def _unpacked(archive: str) -> str:
    pages = [
        part for part in email.message_from_string(archive.lstrip()).walk() if part.get_content_subtype() == "html"
    ]
    payloads = ((page.get_payload(decode=True), page.get_content_charset() or "utf-8") for page in pages)
    return "".join(payload.decode(charset, "replace") for payload, charset in payloads if isinstance(payload, bytes))


def _whole(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) else default


@dataclass
class _Table:
    rows: list[list[list[str]]] = field(default_factory=list)
    """Each cell is its pieces of text."""
    merges: list[Merge] = field(default_factory=list)
    taken_until: dict[int, int] = field(default_factory=dict)
    """By column, the last row that a cell from above reaches."""
    cell: list[str] | None = None

    def add_cell(self, down: int, across: int) -> None:
        self.rows = self.rows or [[]]
        row, at = self.rows[-1], len(self.rows) - 1
        while self.taken_until.get(len(row), -1) >= at:
            row.append([])
        self.cell = []
        if down > 1 or across > 1:
            self.merges.append(((at, len(row)), (at + down - 1, len(row) + across - 1)))
            self.taken_until |= dict.fromkeys(range(len(row), len(row) + across), at + down - 1)
        row += [self.cell, *[[]] * (across - 1)]

    def sheet(self) -> Sheet:
        return Sheet([[" ".join("".join(cell).split()) for cell in row] for row in self.rows], self.merges)


class _Tables(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.tables: list[_Table] = []
        self.open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            self.open[-1].rows.append([])
        elif self.open and tag in ("td", "th"):
            down, across = (max(_whole(dict(attrs).get(span), 1), 1) for span in ("rowspan", "colspan"))
            self.open[-1].add_cell(down, min(across, MOST_COLUMNS // 20))
            check_extent(self.file, len(self.open[-1].rows), len(self.open[-1].rows[-1]))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "tr"):
            self.open[-1].cell = None
        elif self.open and tag == "table":
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None and self.cdata_elem is None:
            self.open[-1].cell.append(data)


def _xml_sheets(file: str, text: str) -> dict[str, Sheet]:
    if "<!ENTITY" in text:
        raise _damaged(file)
    try:
        book = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ElementTree.ParseError, ValueError):
        raise _damaged(file) from None
    sheets = {
        _attribute(sheet, "Name") or f"Sheet{number}": _xml_sheet(file, sheet)
        for number, sheet in enumerate(book.iter(f"{_OFFICE}Worksheet"), 1)
    }
    return {name: sheet for name, sheet in sheets.items() if sheet.height}


def _attribute(element: ElementTree.Element, name: str) -> str | None:
    return element.get(_OFFICE + name, element.get(name))


def _xml_sheet(file: str, element: ElementTree.Element) -> Sheet:
    sheet = Sheet([], [])
    for row in element.iter(f"{_OFFICE}Row"):
        at = max(_whole(_attribute(row, "Index"), 0) - 1, len(sheet.rows))
        check_extent(file, at, 30)
        sheet.rows.extend([] for _ in range(at + 1 - len(sheet.rows)))
        if _attribute(row, "Hidden") == "1":
            sheet.hidden.append(at + 1)
        cells = sheet.rows[-1]
        for cell in row.iter(f"{_OFFICE}Cell"):
            column = max(_whole(_attribute(cell, "Index"), 0) - 1, len(cells))
            down, across = (_whole(_attribute(cell, span), 0) for span in ("MergeDown", "MergeAcross"))
            check_extent(file, at + 1, column + across + 1)
            cells += [*[""] * (column - len(cells)), _xml_value(cell), *[""] * across]
            if down or across:
                sheet.merges.append(((at, column), (at + down, column + across)))
    return sheet


def _xml_value(cell: ElementTree.Element) -> object:
    if (data := cell.find(f"{_OFFICE}Data")) is None:
        return ""
    text, kind = "".join(data.itertext()).strip(), _attribute(data, "Type")
    if kind == "Number" and re.fullmatch(r"-?[0-9]{1,20}(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?", text):
        return float(text)
    return text == "1" if kind == "Boolean" else text
