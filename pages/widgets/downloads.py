"""Downloads that may take long to make. One click starts them, and they show their progress and can be cancelled."""

import logging
import time
from collections.abc import Callable
from functools import partial

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from engine.core.progress import Cancelled, Progress
from pages.shell import access, long_work, session
from pages.widgets import show

_LONGEST_TO_ASK = 5.0
"""Seconds from the click until the browser has surely asked for the file."""


class _Making:
    """One button's file. The browser's request runs apart from any page, so the two share this."""

    def __init__(self) -> None:
        self.job: jobs.Job[bytes] | None = None
        self.clicked: float | None = None
        self.edition = 0

    def fetch(self, make: Callable[[Progress], bytes]) -> bytes:
        """For the browser's request."""
        if self.job:  # The button was drawn afresh, and pressed again.
            self.job.stop()
        self.job = job = jobs.Job(make)
        return job.result()

    def click(self) -> None:
        """For the page."""
        self.clicked = time.monotonic()

    def cancel(self) -> None:
        """The browser would report a failure beside the button, so a new button takes its place."""
        if self.job:
            self.job.stop()
        self.job, self.clicked, self.edition = None, None, self.edition + 1

    def is_over(self) -> bool:
        """Whether there is nothing left to watch."""
        return self.job.finished() if self.job else time.monotonic() > (self.clicked or 0) + _LONGEST_TO_ASK

    def close(self) -> InputError | None:
        """Forget the file. Returns what is wrong with the study, if that stopped it."""
        job, self.job, self.clicked = self.job, None, None
        if job and isinstance(error := job.error(), InputError):
            self.edition += 1
            return error
        return None


def long_file(label: str, make: Callable[[Progress], bytes], study_name: str, ending: str) -> None:
    """As `show.file`."""
    making = st.session_state.setdefault(f"making_{session.study_id()}_{ending}", _Making())
    problem = making.close() if making.clicked and making.is_over() else None
    st.download_button(
        label,
        access.later(partial(making.fetch, make)),
        access.file_name(study_name, ending),
        key=f"file_{ending}{f'_{making.edition}' if making.edition else ''}",
        on_click=making.click,
        icon=":material/download:",
    )
    place = st.empty()  # Always, so that what follows does not move and lose its state.
    if problem:
        with place:
            show.error(problem)
    elif making.clicked:
        with place.container():
            _watch(making, ending)


@st.fragment(run_every=0.5)
def _watch(making: _Making, ending: str) -> None:
    access.still_open()
    if making.is_over():
        st.rerun()
    if (job := making.job) and time.monotonic() > (making.clicked or 0) + long_work.UNSEEN_SECONDS:
        st.progress(job.share, show.plain(job.text))
        if st.button("Cancel", key=f"cancel_{ending}"):
            making.cancel()
            st.rerun()


def _is_a_fault(record: logging.LogRecord) -> bool:
    """Streamlit logs a traceback for any file that is not made, though the page has said why."""
    error = record.exc_info[1] if record.exc_info else None
    return not (error and isinstance(error.__cause__, Cancelled | InputError))


logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(_is_a_fault)
