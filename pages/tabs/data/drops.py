"""Drop zones. Each hands over what is dropped once, is then empty again, and has a place to paste a table."""

from collections.abc import Callable, Sequence

import streamlit as st

from engine.core.progress import Progress, silent
from engine.workspace.drafting.uploads import Upload
from pages.shell import session

type Reader = Callable[[list[Upload], Progress], Callable[[], None]]
"""Reads files without changing any study, and returns the quick step that saves the outcome."""


def _zone_key(key: str) -> str:
    return f"upload_{key}_{st.session_state.get('uploads', 0)}"


def _empty_the_zones() -> None:
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def _paste_box(key: str, take: Callable[[Upload], None]) -> None:
    def pasted() -> None:
        if (text := st.session_state[f"{key}_text"]).strip():
            _empty_the_zones()
            session.attempt(lambda: take(Upload("Pasted table.tsv", text.encode(errors="replace"))))

    with st.expander("Or paste a table", type="compact"), st.form(f"{key}_form", border=False):
        st.text_area("Copy the cells in your spreadsheet, headings included, and paste them here", key=f"{key}_text")
        st.form_submit_button("Use the pasted table", on_click=pasted, key=f"{key}_paste")


def one_file(label: str, key: str, types: Sequence[str], take: Callable[[str, bytes], None]) -> None:
    """`take` gets the file's name and bytes."""
    key = _zone_key(key)

    def dropped() -> None:
        if file := st.session_state[key]:
            _empty_the_zones()
            session.attempt(lambda: take(file.name, file.getvalue()))

    st.file_uploader(label, list(types), key=key, on_change=dropped)
    _paste_box(key, lambda upload: take(upload.name, upload.content))


def several_files(label: str, key: str, types: Sequence[str], read: Reader) -> None:
    """The browser may ask for the page again while the files are read, so nothing is saved until that is done."""
    key = _zone_key(key)
    files = st.file_uploader(label, list(types), accept_multiple_files=True, key=key)
    bar = st.empty()
    _paste_box(key, lambda upload: read([upload], silent)())
    if not files:
        return

    def progress(share: float, text: str) -> None:
        bar.progress(min(max(share, 0.0), 1.0), text)

    steps: list[Callable[[], None]] = []
    session.attempt(lambda: steps.append(read([Upload(file.name, file.getvalue()) for file in files], progress)))
    _empty_the_zones()
    for save in steps:
        session.attempt(save)
    st.rerun()
