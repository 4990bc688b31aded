"""Work that a page does while it is drawn: if it is long, it shows its progress, and can be cancelled."""

import contextlib
import time
from collections.abc import Iterator

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine import jobs
from engine.core.errors import InputError
from engine.core.progress import Cancelled, at_checkpoints

UNSEEN_SECONDS, _SECONDS_BETWEEN = 1.5, 0.25
_LONG_CPU_SECONDS = 1.0
"""A page that has used so much lets other pages go first."""


class _Watch:
    """Called at the engine's checkpoints. Its bar floats at the foot of the window, so that no control moves."""

    def __init__(self, place: DeltaGenerator) -> None:
        self._due = time.monotonic() + UNSEEN_SECONDS
        self._long_from, self._give_way = time.thread_time() + _LONG_CPU_SECONDS, jobs.GivingWay()
        self._place = place
        self._bar: DeltaGenerator | None = None

    def __call__(self, share: float, text: str) -> None:
        if is_cancelled():  # At this look into the session, Streamlit also ends a run that a newer click has overtaken.
            raise Cancelled
        if time.thread_time() > self._long_from:
            self._give_way()
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _SECONDS_BETWEEN
        if self._bar is None:
            box = self._place.container(key="long_work", border=True, horizontal=True, vertical_alignment="center")
            self._bar = box.empty()
            box.button("Cancel", key="cancel_page", on_click=st.session_state.update, args=({"cancelling": True},))
        self._bar.progress(share, text)

    def clear(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            self._place.empty()


def is_cancelled() -> bool:
    """Whether this drawing of the page follows a click on Cancel. It then shows its controls, and does no long work."""
    return st.session_state.get("cancelled", False)


@contextlib.contextmanager
def watched() -> Iterator[None]:
    """Surrounds a page."""
    st.session_state["cancelled"] = st.session_state.pop("cancelling", False)
    watch = _Watch(place := st.empty())  # The place is kept, so that the page's own elements do not move.
    if is_cancelled():
        box = place.container(border=True, horizontal=True, vertical_alignment="center")
        box.markdown("Cancelled. Change a setting, or start again.")
        box.button("Start again", key="restart_page")
    try:
        with contextlib.suppress(Cancelled), jobs.going_first(), at_checkpoints(watch):
            yield
        watch.clear()
    except InputError:
        watch.clear()
        raise
    finally:
        jobs.collect_garbage()
