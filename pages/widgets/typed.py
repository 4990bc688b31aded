"""A small table typed on the page. It is saved as a CSV file, and read like any other."""

import io

import pandas as pd
import streamlit as st

from engine.core.tables import TableSpec
from engine.workflow.library import upload_table
from engine.workflow.memory import key_of
from pages.widgets import session


def editor(spec: TableSpec, cells: pd.DataFrame | None) -> None:
    """Starts from the table's cells, or else from the headings of its template."""
    if cells is None:
        cells = pd.read_csv(io.StringIO(spec.template), dtype="str").iloc[:0]
    key = f"typed_{session.study_id()}_{spec.name}_{key_of(cells.to_csv())}"
    typed = st.data_editor(cells.reset_index(drop=True), num_rows="dynamic", hide_index=True, key=key)
    if st.button("Save the table", key=f"save_{spec.name}", type="primary", disabled=typed.empty):
        content = typed.to_csv(index=False).encode()
        session.attempt(lambda: upload_table(session.study_id(), spec, f"{spec.name}.csv", content))
        st.rerun()
