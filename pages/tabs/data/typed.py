"""A small table typed on the page. It is saved as a CSV file, and read like any other."""

import io

import pandas as pd
import streamlit as st

from engine.core.data.tables import Role, TableSpec
from engine.core.errors import InputError
from engine.reading.headings import match
from engine.workflow.memory import key_of
from engine.workspace.library import upload_table
from pages.shell import session
from pages.widgets import show

_BLANK_ROWS, _ROWS_SHOWN = 3, 12
_LINE = "\u2060Line"
"""No heading of a file can be the same."""


def editor(spec: TableSpec, cells: pd.DataFrame | None) -> None:
    """Starts from the table's cells, or else from blank rows under the headings of its template."""
    example = pd.read_csv(io.StringIO(spec.template), dtype="str", keep_default_na=False)
    if cells is None:
        shown = pd.DataFrame("", index=range(_BLANK_ROWS), columns=example.columns, dtype="str")
        filled = ", ".join(f"{heading} = {cell}" for heading, cell in example.iloc[0].items() if cell)
        st.caption(
            show.plain(
                f"Type or paste a row such as {filled}. Leave the columns that you do not need empty; point at a "
                "heading to see what it is for."
            )
        )
    else:
        shown = cells.astype("str").rename_axis(_LINE).reset_index()
    roles = {heading: _role(spec, heading) for heading in shown.columns}
    spare = [role for role in spec.roles if role not in roles.values()]
    shown = shown.assign(**{_heading(role): "" for role in spare if _heading(role) not in shown})
    roles |= {_heading(role): role for role in spare}
    config = {heading: st.column_config.TextColumn(help=role.help) for heading, role in roles.items() if role}
    config[_LINE] = st.column_config.NumberColumn("Line", disabled=True, width=50)
    key = f"typed_{session.study_id()}_{spec.name}_{key_of(shown.to_csv())}"
    with st.form(f"form_{key}", border=False, enter_to_submit=False):
        typed = st.data_editor(
            shown,
            num_rows="dynamic",
            hide_index=True,
            column_config=config,
            placeholder="",
            key=key,
            **show.sized(len(shown), _ROWS_SHOWN),
        )
        first = cells is None
        if st.form_submit_button(
            "Save the table" if first else "Save changes", type="primary" if first else "secondary"
        ):
            session.attempt(lambda: _save(spec, typed, cells))
            st.rerun()


def _role(spec: TableSpec, heading: str) -> Role | None:
    best = max(spec.roles, key=lambda role: match(role, heading))
    return best if match(best, heading) else None


def _heading(role: Role) -> str:
    return role.headings.partition(",")[0]


def _save(spec: TableSpec, typed: pd.DataFrame, before: pd.DataFrame | None) -> None:
    """Blank rows and columns are left out. What the user has said of the other columns is kept."""

    def content(cells: pd.DataFrame) -> bytes:
        filled = cells.fillna("").astype("str").map(str.strip) != ""
        return cells.loc[filled.any(axis=1), filled.any()].to_csv(index=False).encode()

    if not (after := content(typed.drop(columns=_LINE, errors="ignore"))).strip():
        raise InputError("The table is empty. Type a row, press Enter after its last cell, and save again.")
    if before is not None and after == content(before):
        return
    old, headings = session.study().tables.get(spec.name), pd.read_csv(io.BytesIO(after), nrows=0).columns
    upload_table(session.study_id(), spec, f"{spec.name}.csv", after)
    if old:
        columns = {role: heading for role, heading in old.columns.items() if heading in ("", *headings)}
        session.edit(lambda now: now.with_table(spec.name, columns=columns, failed=old.failed, sheet=None))
