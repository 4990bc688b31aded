"""A clean table saved again in the ways that people and their programs save one."""

import csv
import datetime as dt
import io
import re

import pandas as pd
import xlsxwriter
import xlwt
from odf import opendocument, table, text

NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?")


def rows_of(content):
    return list(csv.reader(io.StringIO(content)))


def as_text(rows, separator=",", ending="\n", **options):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator=ending, **options).writerows(rows)
    return buffer.getvalue()


def respelt(rows, pattern, spell):
    return [rows[0], *([spell(cell) if pattern.fullmatch(cell) else cell for cell in row] for row in rows[1:])]


def dated(rows, form):
    def spell(cell):
        return dt.datetime.fromisoformat(cell).strftime(form + " %H:%M" * (len(cell) > 10))

    return respelt(rows, DATE, spell)


def serial(cell):
    return f"{(dt.datetime.fromisoformat(cell) - dt.datetime(1899, 12, 30)) / dt.timedelta(1):.12g}"


def marked(rows, thousands, decimal):
    def spell(cell):
        whole, point, rest = cell.partition(".")
        sign = "-" * whole.startswith("-")
        return sign + f"{abs(int(whole)):,}".replace(",", thousands) + decimal * bool(point) + rest

    return respelt(rows, NUMBER, spell)


def typed(cell):
    """As a spreadsheet holds it."""
    return float(cell) if NUMBER.fullmatch(cell) else dt.datetime.fromisoformat(cell) if DATE.fullmatch(cell) else cell


def xlsx(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index + 1, 1, list(map(typed, row)))
    return buffer.getvalue()


def xls(**sheets):
    book, buffer, as_date = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for index, row in enumerate(rows):
            for column, value in enumerate(map(typed, row)):
                sheet.write(index, column, value, *[as_date] * isinstance(value, dt.datetime))
    book.save(buffer)
    return buffer.getvalue()


def ods(**sheets):
    book, buffer = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in map(typed, row):
                if isinstance(value, str):
                    line.addElement(cell := table.TableCell(**({"valuetype": "string"} if value else {})))
                    cell.addElement(text.P(text=value))
                elif isinstance(value, float):
                    line.addElement(table.TableCell(valuetype="float", value=value))
                else:
                    line.addElement(table.TableCell(valuetype="date", datevalue=value.isoformat()))
    book.write(buffer)
    return buffer.getvalue()


def parquet(rows):
    columns = {}
    for heading, *cells in zip(*rows, strict=True):
        values = [typed(cell) if cell else None for cell in cells]
        columns[heading] = values if len({type(value) for value in values if value is not None}) == 1 else cells
    return pd.DataFrame(columns).to_parquet()


def untidy(rows):
    blank = [""] * len(rows[0])
    return [
        ["Export of plant 1", *blank[1:]],
        blank,
        *rows[:2],
        blank,
        rows[0],
        *rows[2:],
        blank,
        ["End of the report"],
    ]


def with_total(rows):
    return [*rows, ["Total", *("99" if NUMBER.fullmatch(cell) else "" for cell in rows[-1][1:])]]


FORMS = {
    "utf-8 with a mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "windows": lambda rows: as_text(rows, ";", "\r\n").encode("cp1252"),
    "pasted": lambda rows: as_text(rows, "\t").rstrip("\n"),
    "bars": lambda rows: as_text(rows, "|"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: as_text([[f" {cell} " for cell in row] for row in rows]),
    "title, gaps and repeated headings": lambda rows: as_text(untidy(rows)),
    "total": lambda rows: as_text(with_total(rows)),
    "german": lambda rows: as_text(dated(marked(rows, ".", ","), "%d.%m.%Y"), ";"),
    "thousands": lambda rows: as_text(marked(rows, ",", ".")),
    "french": lambda rows: as_text(dated(marked(rows, "\u00a0", ","), "%d/%m/%Y"), ";"),
    "american": lambda rows: as_text(dated(rows, "%m/%d/%Y")),
    "month names": lambda rows: as_text(dated(rows, "%d-%b-%y")),
    "serial numbers": lambda rows: as_text(respelt(rows, DATE, serial)),
    "xlsx": lambda rows: xlsx(Notes=[["Read me"]], Data=rows),
    "xls": lambda rows: xls(Notes=[["Read me"]], Data=rows),
    "ods": lambda rows: ods(Notes=[["Read me"]], Data=rows),
    "parquet": parquet,
}
ANSWERS = {
    "german": {"decimal": ","},
    "thousands": {"decimal": "."},
    "french": {"date_order": "day_first"},
    "american": {"date_order": "month_first"},
    **{form: {"sheet": "Data"} for form in ("xlsx", "xls", "ods")},
}
"""What a form may leave open, and the truth of it."""
