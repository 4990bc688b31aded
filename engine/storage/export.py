"""Result tables as files."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from engine.storage.files import write_whole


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
