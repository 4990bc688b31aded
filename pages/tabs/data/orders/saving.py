"""Saving what the user says about the orders, from a form far below the top of the page."""

from collections.abc import Callable

import streamlit as st

from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.workspace.seen import Clash
from pages.shell import session
from pages.widgets import show


def save_and_tell(change: Callable[[Study], Study]) -> None:
    """A button's callback. The outcome is a toast, since the top of the page may be out of view."""
    session.edit(change)
    problem: InputError | None = st.session_state.get("problem")
    if problem is None:
        st.toast("Saved. You can undo it under *What you have told Wearcast*.", icon=":material/check:")
    elif not isinstance(problem, Clash):
        st.toast(show.bullets(problem.problems), icon=":material/error:")
