"""Result tables as files."""

import io
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from engine.storage.files import write_whole

_FIRST_SHEETS = ("schedule", "orders", "budget")
_CHANCES = re.compile(r"risk.*|reliability|threshold|cover|fill_rate|.*_share|.*_chance|with.*_orders")


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a mark, which Excel needs to show accents."""
    text = {name: table[name].map(_inert) for name in table if table[name].dtype.kind in "OTU"}
    return table.assign(**text).to_csv(index=False, float_format="%.10g", lineterminator="\r\n").encode("utf-8-sig")


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A CSV file per table."""
    for name, table in tables.items():
        write_whole(folder / f"{name}.csv", csv_bytes(table))


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet per table. Text stays text, so 007 keeps its zeros and =1+1 is never run."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in sorted(tables.items(), key=lambda each: each[0] not in _FIRST_SHEETS):
            sheet = book.add_worksheet(name)
            for index, (heading, values) in enumerate(table.items()):
                style = book.add_format({"num_format": _number_format(values)})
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


def _number_format(values: pd.Series) -> str:
    if values.dtype.kind == "M":
        return "yyyy-mm-dd" if (values.dropna() == values.dropna().dt.normalize()).all() else "yyyy-mm-dd hh:mm"
    if _CHANCES.fullmatch(str(values.name)):
        return "0.0%"
    if values.dtype.kind != "f":
        return "General"
    return "#,##0" if (values.dropna() % 1 == 0).all() else "[>=100]#,##0;[>=1]0.00;0.0000"
