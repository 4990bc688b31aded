"""Work that a page does while it is drawn: if it is long, it shows its progress, and can be cancelled."""

import contextlib
import time
from collections.abc import Iterator

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine import jobs
from engine.core.errors import InputError
from engine.core.progress import Cancelled, at_checkpoints

_UNSEEN_SECONDS, _SECONDS_BETWEEN = 1.5, 0.25
_CANCELLED = "page_cancelled"


class _Watch:
    """Called at the engine's checkpoints."""

    def __init__(self, place: DeltaGenerator, is_cancelled: bool) -> None:
        self.place, self.is_cancelled = place, is_cancelled
        self.due, self.give_way = time.monotonic() + _UNSEEN_SECONDS, jobs.GivingWay()
        self.bar: DeltaGenerator | None = None

    def __call__(self, share: float, text: str) -> None:
        # At a look into the session, Streamlit ends a run that a newer click has overtaken.
        if self.is_cancelled or _CANCELLED in st.session_state:
            raise Cancelled
        if self.bar:
            self.give_way()
        if (now := time.monotonic()) < self.due:
            return
        self.due = now + _SECONDS_BETWEEN
        if self.bar is None:
            box = self.place.container(border=True, horizontal=True, vertical_alignment="center")
            self.bar = box.empty()
            box.button("Cancel", key="cancel_page", on_click=st.session_state.update, args=({_CANCELLED: True},))
        self.bar.progress(share, text)


@contextlib.contextmanager
def watched() -> Iterator[None]:
    """Surrounds a page. Once cancelled, it is drawn only up to its first long work, which is after its controls."""
    place = st.empty()
    watch = _Watch(place, st.session_state.pop(_CANCELLED, False))
    try:
        with jobs.going_first(), at_checkpoints(watch):
            yield
    except Cancelled:
        box = place.container(border=True, horizontal=True, vertical_alignment="center")
        box.markdown("Cancelled. Change a setting, or start again.")
        box.button("Start again", key="restart_page")
    except InputError:
        place.empty()
        raise
    else:
        if watch.bar:
            place.empty()
    finally:
        jobs.collect_garbage()
