"""Dropped files: the drop zone, what was understood of each file, and the files that were not used."""

from collections.abc import Callable, Sequence

import streamlit as st

from engine.core import wording
from engine.core.study import Study
from engine.core.tables import TableSpec
from engine.reading.formats import FILE_TYPES
from engine.workflow.drafting import summary, uploads
from engine.workflow.drafting.sheets import SPECS, Place, Unused
from engine.workflow.drafting.uploads import Upload
from pages.widgets import session, show

ANCHOR = "your-files"
"""Of the heading above the tables' cards."""
_KINDS = {name: SPECS[name].label for name in sorted(SPECS, key=lambda name: SPECS[name].label)}


def drop_zone(label: str, key: str, types: Sequence[str], take: Callable[[list[Upload]], None], many: bool) -> None:
    """Hands over what is dropped once, and is then empty again. Below it is a place to paste a table."""
    key = f"upload_{key}_{st.session_state.get('uploads', 0)}"

    def hand_over(files: list[Upload]) -> None:
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        session.attempt(lambda: take(files))

    def dropped() -> None:
        if held := st.session_state[key]:
            hand_over([Upload(file.name, file.getvalue()) for file in (held if many else [held])])

    def pasted() -> None:
        if (text := st.session_state[f"{key}_text"]).strip():
            hand_over([Upload("Pasted table.tsv", text.encode(errors="replace"))])

    st.file_uploader(label, list(types), accept_multiple_files=many, key=key, on_change=dropped)
    with st.expander("Or paste a table", type="compact"), st.form(f"{key}_form", border=False):
        st.text_area("Copy the cells in your spreadsheet, headings included, and paste them here", key=f"{key}_text")
        st.form_submit_button("Use the pasted table", on_click=pasted, key=f"{key}_paste")


def _unused() -> dict[Place, Unused]:
    return st.session_state.setdefault(f"unused_{session.study_id()}", {})


def _remember(unused: Sequence[Unused]) -> None:
    _unused().update({each.place: each for each in unused})


def _forget(place: Place) -> None:
    _unused().pop(place, None)


def start(files: list[Upload]) -> None:
    """Draft a study from files, and open it."""
    study_id, unused = uploads.start_from(files)
    session.select(study_id)
    _remember(unused)


def more_files() -> None:
    """For the open study."""

    def take(files: list[Upload]) -> None:
        _remember(uploads.add_files(session.study_id(), files))

    label = "Drop more files: an asset register, meter readings, or a later export"
    drop_zone(label, "more", FILE_TYPES, take, many=True)


def _kind_box(label: str, places: Sequence[Place], kind: str | None, key: str) -> None:
    def change() -> None:
        if chosen := st.session_state[key]:
            unused = uploads.change_kind(session.study_id(), places, chosen)
            _forget(places[0])
            _remember(unused)

    st.session_state[key] = kind
    st.selectbox(
        label,
        _KINDS,
        format_func=_KINDS.__getitem__,
        key=key,
        on_change=session.attempt,
        args=(change,),
        placeholder="Choose a kind",
        help="Another kind for the main file drafts the study again, with a new model and plan.",
        width=240,
    )


def kind_box(study: Study, spec: TableSpec) -> None:
    """What kind of table a file is, to change."""
    source = study.tables[spec.name]
    places = [Place(file, source.sheet) for file in source.files]
    _kind_box("This file holds", places, spec.name, f"{session.study_id()}:kind_{spec.name}")


def unused_files() -> None:
    """Each with why, and a way to say what it is."""
    for place, each in list(_unused().items()):
        key = f"{session.study_id()}:unused_{place.file}_{place.sheet}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"Not used: {show.plain(each.why)}", icon=":material/draft:")
            _kind_box("Use it as", [place], None, key)
            st.button("Leave it out", key=f"{key}_leave", on_click=_forget, args=(place,))


def overview(study: Study) -> None:
    """A line or two for each file: what it is, its columns and its join."""
    lines = []
    for table in summary.understood(study):
        first, *later = table.places
        size = wording.count(table.rows, "row")
        size += f", and {wording.count(len(later), 'later export')}" if later else ""
        details = show.plain(" ".join([table.columns, *table.guesses]))
        lines.append(f"**{show.plain(first.title)}**: {table.spec.label.lower()}, {size}. :gray[{details}]")
    if lines:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown("  \n".join(f":small[{line}]" for line in lines), width="stretch")
            st.markdown(f":small[[Change or add files](#{ANCHOR})]", width="content")
    unused_files()
