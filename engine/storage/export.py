"""Result tables as files."""

import io
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.progress import Progress, silent, watched
from engine.core.study.study import Export

_USUAL = Export()
_DATE_CODES = {"YYYY": "%Y", "YY": "%y", "MMM": "%b", "MM": "%m", "DD": "%d"}
_ROWS_IN_A_SHEET = 2**20
_FIRST_SHEETS = ("schedule", "orders", "budget")
_CHANCES = re.compile(r"risk.*|reliability|threshold|cover|fill_rate|.*_share|.*_chance|with.*_orders")


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def _headings(table: pd.DataFrame, export: Export) -> list[str]:
    headings = [export.headings.get(name, name) for name in table]
    if twice := [heading for heading in export.headings.values() if headings.count(heading) > 1]:
        raise InputError(f'export.headings: two columns of one table would be headed "{twice[0]}". Give each its own.')
    return headings


def _has_clock(values: pd.Series) -> bool:
    return bool((values.dropna() != values.dropna().dt.normalize()).any())


def csv_bytes(table: pd.DataFrame, export: Export = _USUAL) -> bytes:
    """UTF-8 with a mark, which Excel needs to show accents."""
    day = re.sub("|".join(_DATE_CODES), lambda code: _DATE_CODES[code[0]], export.date_format)
    text = {name: table[name].map(_inert) for name in table if table[name].dtype.kind in "OTU"}
    for name in (name for name in table if table[name].dtype.kind == "M"):
        text[name] = table[name].dt.strftime(f"{day} %H:%M:%S" if _has_clock(table[name]) else day)
    written = table.assign(**text).to_csv(
        index=False,
        header=list(map(_inert, _headings(table, export))),
        sep=export.separator,
        decimal=export.decimal,
        float_format="%.10g",
        lineterminator="\r\n",
    )
    return written.encode("utf-8-sig")


def workbook_bytes(tables: Mapping[str, pd.DataFrame], export: Export = _USUAL, progress: Progress = silent) -> bytes:
    """A sheet per table. Text stays text, so 007 keeps its zeros and =1+1 is never run."""
    import xlsxwriter

    if long := [name for name, table in tables.items() if len(table) >= _ROWS_IN_A_SHEET]:
        raise InputError(f'The table "{long[0]}" has more rows than a sheet holds. Take the tables as CSV files.')
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        in_order = dict(sorted(tables.items(), key=lambda item: item[0] not in _FIRST_SHEETS))
        for name, table in watched(in_order, progress, "Writing sheet"):
            sheet = book.add_worksheet(name)
            for index, (heading, (_, values)) in enumerate(zip(_headings(table, export), table.items(), strict=True)):
                style = book.add_format({"num_format": _number_format(values, export)})
                sheet.write_string(0, index, heading, bold)
                for row, value in enumerate(values.tolist(), 1):
                    if isinstance(value, str):
                        sheet.write_string(row, index, value)
                    elif pd.notna(value) and value not in (np.inf, -np.inf):
                        sheet.write(row, index, value, style)
            sheet.freeze_panes(1, 1)
            sheet.autofit(450)
            for index, kind in enumerate(table.dtypes):
                if kind.kind in "fM":
                    sheet.set_column(index, index, max(len(table.columns[index]) + 2, 12 if kind.kind == "f" else 16))
    return buffer.getvalue()


def _number_format(values: pd.Series, export: Export) -> str:
    if values.dtype.kind == "M":
        return export.date_format.lower() + (" hh:mm" if _has_clock(values) else "")
    if _CHANCES.fullmatch(str(values.name)):
        return "0.0%"
    if values.dtype.kind != "f":
        return "General"
    return "#,##0" if (values.dropna() % 1 == 0).all() else "[>=100]#,##0;[>=1]0.00;0.0000"
