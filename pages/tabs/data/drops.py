"""Drop zones. Each hands over what is dropped once, is then empty again, and has a place to paste a table."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.core.progress import Progress, at_checkpoints, silent
from engine.workspace.drafting.uploads import Upload, look_at
from pages.shell import session
from pages.widgets import show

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

    def read(files: list[Upload], progress: Progress) -> Callable[[], None]:
        look_at(files[0])
        return partial(take, files[0].name, files[0].content)

    file = st.file_uploader(label, list(types), key=(key := _zone_key(key)))
    _hand_over([file] if file else [], key, read)


def several_files(label: str, key: str, types: Sequence[str], read: Reader) -> None:
    """`read` gets them all at once."""
    key = _zone_key(key)
    _hand_over(st.file_uploader(label, list(types), accept_multiple_files=True, key=key), key, read)


def _hand_over(files: Sequence[UploadedFile], key: str, read: Reader) -> None:
    """The browser may ask for the page again while the files are read, so nothing is saved until that is done."""
    place = st.empty()
    _paste_box(key, lambda upload: read([upload], silent)())
    if not files:
        return
    with place.container(horizontal=True, vertical_alignment="center"):
        bar = st.progress(0.0, "Reading")
        st.button("Cancel", key=f"{key}_cancel", on_click=_empty_the_zones)

    def progress(share: float, text: str) -> None:
        bar.progress(min(max(share, 0.0), 1.0), show.plain(text))

    def read_them() -> None:
        with at_checkpoints(progress):
            steps.append(read([Upload(file.name, file.getvalue()) for file in files], progress))

    steps: list[Callable[[], None]] = []
    session.attempt(read_them)
    place.progress(1.0, "Saving")
    _empty_the_zones()
    for save in steps:
        session.attempt(save)
    st.rerun()
