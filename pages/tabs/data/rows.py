"""A table's rows as they are read: finding one, setting it aside, and correcting a cell."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.data.tables import TableSpec
from engine.core.errors import BadRows, InputError
from engine.core.study.study import Study
from engine.workflow.memory import key_of
from engine.workspace.edits import correct, describe_edits, set_aside, undo_edit
from engine.workspace.preview import rows_found
from pages.shell import session
from pages.widgets import show

_EDITS_LISTED = 30


def offer_to_set_aside(spec: TableSpec, error: InputError) -> None:
    """The quick way past an error that is about some rows."""
    if error.rows:
        with st.container(horizontal=True, vertical_alignment="center"):
            change, count = partial(set_aside, spec=spec, rows=error.rows), len(error.rows.lines)
            label = "Set this row aside" if count == 1 else f"Set these {count:,} rows aside"
            st.button(label, key=f"aside_bad_{spec.name}", on_click=session.edit, args=(change,))
            st.caption("Or tick a row below to correct it. Your file is not changed.")


def browser(study: Study, spec: TableSpec, error: InputError | None) -> None:
    """The rows that an error is about come first."""
    source, bad = study.tables[spec.name], error.rows if error else None
    key, files = f"rows_{session.study_id()}_{spec.name}", list(dict.fromkeys(source.files))
    with st.container(horizontal=True, vertical_alignment="center"):
        file = bad.file if bad and bad.file in files else files[-1]
        if len(files) > 1:
            names = {path: path.rpartition("/")[2] for path in files}
            file = st.selectbox(
                "File", files, files.index(file), names.__getitem__, label_visibility="collapsed", width=260
            )
        wanted = st.text_input(
            "Find rows",
            key=f"{key}_find",
            placeholder="Find a text or a line",
            icon=":material/search:",
            label_visibility="collapsed",
            width=260,
        ).strip()
        st.caption("Tick a row to set it aside or to correct it.")
    try:
        shown = rows_found(study, spec, file, wanted, bad.lines if bad and bad.file == file else ())
    except InputError:
        return  # The table's card has said what is wrong.
    key += key_of(source, file, wanted)
    ticked = st.dataframe(shown, key=key, on_select="rerun", selection_mode="multi-row", **show.sized(len(shown), 5))
    if places := ticked["selection"]["rows"]:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _actions(spec, file, shown.iloc[places], key)


def _actions(spec: TableSpec, file: str, ticked: pd.DataFrame, key: str) -> None:
    lines = tuple(map(int, ticked.index))
    change = partial(set_aside, spec=spec, rows=BadRows(file, lines))
    st.button(f"Set {wording.lines(lines)} aside", key=f"{key}_aside", on_click=session.edit, args=(change,))
    if len(lines) == 1:
        column = st.selectbox("Or correct the column", list(ticked), key=f"{key}_column", width=220)
        typed = f"{key}_{lines}_{column}"
        st.text_input("To read", ticked[column].iloc[0], key=typed, width=220)

        def save(now: Study) -> Study:
            return correct(now, spec, file, lines[0], column, st.session_state[typed])

        st.button("Correct the cell", key=f"{key}_correct", on_click=session.edit, args=(save,))


def edits(study: Study, spec: TableSpec) -> None:
    """What the user has changed, each with a way to take it back."""
    listed = [
        (kind, sentence)
        for kind, every in describe_edits(study, spec.name).items()
        for sentence in dict.fromkeys(every)
    ]
    if not listed:
        return
    with st.expander(f"Your changes ({len(listed):,})", icon=":material/edit:"):
        for index, (kind, sentence) in enumerate(listed[-_EDITS_LISTED:]):
            with st.container(horizontal=True, vertical_alignment="center"):
                change = partial(undo_edit, table=spec.name, kind=kind, sentence=sentence)
                st.button("Undo", key=f"undo_{spec.name}_{index}", on_click=session.edit, args=(change,))
                st.markdown(show.plain(sentence))
        if len(listed) > 1:
            every = partial(Study.with_table, name=spec.name, set_aside=(), corrections=())
            st.button("Undo all", key=f"undo_all_{spec.name}", on_click=session.edit, args=(every,))
