"""How downloads are written, to suit the program that will read them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.study.study import Study
from pages.shell import session

_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"}
_DECIMALS = {".": "Point: 1234.5", ",": "Comma: 1234,5"}
_DATES = ("YYYY-MM-DD", "DD.MM.YYYY", "DD/MM/YYYY", "MM/DD/YYYY", "DD-MMM-YYYY", "YYYYMMDD")


def _save(key: str, study: Study, value: Any) -> Study:
    return study.changed(export=study.export.changed(**{key: value}))


def _rename(column: str, taken: list[str], study: Study, heading: str) -> Study:
    if heading.strip() in set(taken) - {column, *study.export.headings}:
        raise InputError(f'Another column is headed "{heading.strip()}". Choose a different heading.')
    headings = {**study.export.headings, column: heading.strip()}
    return _save("headings", study, {name: typed for name, typed in headings.items() if typed})


def settings(study: Study, table: Callable[[str], pd.DataFrame]) -> None:
    """Kept in the study, so that the command writes the same files. `table` gives a result table by its name."""
    opened = st.popover("Format of downloads", icon=":material/settings:", width=190, key="export", on_change="rerun")
    if not opened.open:
        return
    export, schedule = study.export, table("schedule")
    taken = [*schedule, *table("assets")]
    with opened:
        choices = {
            "separator": ("Separator", _SEPARATORS, "Between columns. Excel in most of Europe expects a semicolon."),
            "decimal": ("Decimal mark", _DECIMALS, "As your spreadsheet writes a fraction."),
            "date_format": (
                "Dates",
                {form: form for form in (*_DATES, export.date_format)},
                "As the program that reads the file expects them.",
            ),
        }
        for place, (key, (label, names, why)) in zip(st.columns(3, width=520), choices.items(), strict=True):
            value, save = getattr(export, key), partial(_save, key)
            session.bound(
                place.selectbox,
                label,
                f"export_{key}",
                value,
                save,
                options=list(names),
                format_func=names.get,
                help=why,
            )
        st.caption("Your own headings, such as ASSETNUM for asset. Each applies in every table that has the column.")
        places = st.columns(3, width=520)
        for index, column in enumerate(dict.fromkeys([*schedule, *export.headings])):
            typed, rename = export.headings.get(column, ""), partial(_rename, column, taken)
            label = column.replace("_", r"\_")
            session.bound(
                places[index % 3].text_input,
                label,
                f"heading_{column}",
                typed,
                rename,
                placeholder=column,
                max_chars=200,
            )
        st.caption("Excel opens a CSV file's 007 as 7. The workbook keeps it.")
