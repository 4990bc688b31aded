"""Dropped files: what was understood of each file, and the files that were not used."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.data.tables import TableSpec
from engine.core.progress import Progress
from engine.core.study.study import Study
from engine.reading.formats import FILE_TYPES
from engine.workspace.drafting import summary, uploads
from engine.workspace.drafting.sheets import SPECS, Place, Unused
from engine.workspace.drafting.uploads import Upload
from pages.shell import access, session
from pages.tabs.data import drops
from pages.widgets import show

ANCHOR = "your-files"
"""Of the heading above the tables' cards."""
_KINDS = {name: SPECS[name].label for name in sorted(SPECS, key=lambda name: SPECS[name].label)}


def _unused(study_id: str) -> dict[Place, Unused]:
    return st.session_state.setdefault(f"unused_{study_id}", {})


def _remember(study_id: str, unused: Sequence[Unused]) -> None:
    _unused(study_id).update({file.place: file for file in unused})


def _forget(place: Place) -> None:
    _unused(session.study_id()).pop(place, None)


def _open(study_id: str, unused: Sequence[Unused]) -> None:
    session.select(study_id)
    _remember(study_id, unused)


def read_new(files: list[Upload], progress: Progress) -> Callable[[], None]:
    """Draft and save a study from files. The step that is returned opens it."""
    return partial(_open, *uploads.start_from(uploads.draft_of(files, progress)))


def _add(study_id: str, files: list[Upload], progress: Progress) -> Callable[[], None]:
    progress(0.0, "Working out what each file holds")
    places = uploads.kept_for(study_id, files, progress)
    return partial(_remember, study_id, uploads.add_files(study_id, places))


def more_files() -> None:
    """A drop zone for the open study."""
    label, study_id = "Drop more files: a later export, an asset register or meter readings", session.study_id()
    drops.several_files(label, "more", FILE_TYPES, lambda files: partial(_add, study_id, files))


def _kind_box(label: str, places: Sequence[Place], kind: str | None, key: str) -> None:
    def change() -> None:
        if chosen := st.session_state[key]:
            unused = uploads.change_kind(session.study_id(), places, chosen)
            _forget(places[0])
            _remember(session.study_id(), unused)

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
        width=200,
    )


def kind_box(study: Study, spec: TableSpec) -> None:
    """What kind of table a file is, to change."""
    source = study.tables[spec.name]
    places = [Place(file, source.sheet) for file in source.files]
    _kind_box("This file holds", places, spec.name, f"{session.study_id()}:kind_{spec.name}")


def unused_files() -> None:
    """Each with why, and a way to say what it is."""
    for place, entry in list(_unused(session.study_id()).items()):
        key = f"{session.study_id()}:unused_{place.file}_{place.sheet}"
        cause, remedy = st.columns([2, 1], vertical_alignment="center")
        cause.warning(f"Not used: {show.plain(entry.why)}", icon=":material/draft:")
        with remedy.container(horizontal=True, vertical_alignment="bottom"):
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
            if not access.is_reader():
                st.markdown(f":small[[Change or add files](#{ANCHOR})]", width="content")
    unused_files()
