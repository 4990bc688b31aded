"""Drop zones. Each hands over what is dropped once, is then empty again, and has a place to paste a table."""

from collections.abc import Callable, Sequence

import streamlit as st

from engine.workspace.drafting.uploads import Upload
from pages.shell import reading, session


def one_file(label: str, key: str, types: Sequence[str], work_for: Callable[[Upload], reading.Work]) -> None:
    """`work_for` is called at the drop, and may use the session."""
    _zone(label, key, types, lambda files: work_for(files[0]), takes_several=False)


def several_files(label: str, key: str, types: Sequence[str], work_for: Callable[[list[Upload]], reading.Work]) -> None:
    """The same, with all of them at once."""
    _zone(label, key, types, work_for, takes_several=True)


def _zone(
    label: str, key: str, types: Sequence[str], work_for: Callable[[list[Upload]], reading.Work], takes_several: bool
) -> None:
    state = st.session_state
    key = f"upload_{key}_{state.get('uploads', 0)}"

    def hand_over(files: list[Upload]) -> None:
        session.attempt(lambda: reading.start(key, work_for(files)))
        state["uploads"] = state.get("uploads", 0) + 1

    def dropped() -> None:
        if files := state[key]:
            hand_over([Upload(file.name, file.getvalue()) for file in (files if takes_several else [files])])

    def pasted() -> None:
        if (text := state[f"{key}_text"]).strip():
            hand_over([Upload("Pasted table.tsv", text.encode(errors="replace"))])

    st.file_uploader(label, list(types), accept_multiple_files=takes_several, key=key, on_change=dropped)
    with st.expander("Or paste a table", type="compact"), st.form(f"{key}_form", border=False):
        st.text_area("Copy the cells in your spreadsheet, headings included, and paste them here", key=f"{key}_text")
        st.form_submit_button("Use the pasted table", on_click=pasted, key=f"{key}_paste")
