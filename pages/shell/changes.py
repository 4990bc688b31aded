"""The list of a study's changes, in the sidebar of every page."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.workspace.changes.history import Change, changes_of, undo
from pages.shell import access, session
from pages.widgets import show

_AT_A_TIME = 20


def button(study_id: str) -> None:
    """The list is read only while it is open."""
    popover = st.popover("Changes", icon=":material/history:", key=f"changes_{study_id}", on_change="rerun", width=190)
    if not popover.open:
        return
    changes, key = changes_of(study_id), f"changes_shown_{study_id}"
    shown = st.session_state.get(key, _AT_A_TIME)
    with popover, st.container(width=560, gap="xsmall"):
        st.caption("Every change to this study, the latest first." if changes else "This study has no changes yet.")
        for change in changes[:shown]:
            _row(study_id, change)
        if len(changes) > shown:
            st.button("Show earlier changes", on_click=st.session_state.update, args=({key: shown + _AT_A_TIME},))


def _row(study_id: str, change: Change) -> None:
    when = ", ".join(filter(None, [f"{wording.day(change.at.date())} {change.at:%H:%M}", change.person]))
    text = show.plain(change.text)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"{f'~~{text}~~' if change.undone else text}  \n:small[:gray[{show.plain(when)}]]", width="stretch")
        if access.is_reader():
            return
        st.button(
            "Undone" if change.undone else "Undo",
            key=f"undo_change_{change.id}",
            disabled=change.undone,
            on_click=session.attempt,
            args=(partial(undo, study_id, change.id),),
            size="small",
        )
