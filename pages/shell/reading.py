"""Dropped files are read and saved in the background, so that no click can lose one. Every page waits for them."""

import contextlib
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine import jobs
from engine.core.progress import Cancelled, Progress, at_checkpoints
from engine.workspace.library import asked_once, workspace
from pages.shell import session
from pages.widgets import show

type Work = Callable[[Progress], Callable[[], object]]
"""Reads and saves, with no use of the session. It returns the step that tells the session, which may be run twice."""

_SECONDS_BETWEEN = 0.3


class _Reading:
    """As the person who dropped the files, and for the study as their tab showed it."""

    def __init__(self, work: Work) -> None:
        self.step = 0.0, "Reading"
        self._studies, self._seen, self._work = workspace(), session.seen_studies(), work
        self.job = jobs.Job(self._run)

    def _run(self, progress: Progress) -> Callable[[], object]:
        def report(share: float, text: str) -> None:
            self.step = min(max(share, 0.0), 1.0), text
            progress(share, text)

        with asked_once(self._studies), self._seen.looking(), at_checkpoints(report):
            return self._work(report)

    def finish(self) -> None:
        """A cancel that came after the save changes nothing."""
        with contextlib.suppress(Cancelled):
            self.job.result()()


def _under_way() -> dict[str, _Reading]:
    return st.session_state.setdefault("readings", {})


def start(zone: str, work: Work) -> None:
    """A zone that gets a further file hands over all of them again, so its earlier work is stopped."""
    if earlier := _under_way().get(zone):
        earlier.job.stop()
    _under_way()[zone] = _Reading(work)


def wait(place: DeltaGenerator) -> None:
    """With a bar and a Cancel button. The page is then drawn again from the top."""
    if not (readings := _under_way()):
        return
    zone, reading = next(iter(readings.items()))
    if not reading.job.finished(within=_SECONDS_BETWEEN):
        box = place.container(key="long_work", border=True, horizontal=True, vertical_alignment="center")
        bar = box.empty()
        box.button("Cancel", key="cancel_reading", on_click=reading.job.stop)
        while not reading.job.finished():
            bar.progress(reading.step[0], show.plain(reading.step[1]))
            reading.job.finished(within=_SECONDS_BETWEEN)
    try:
        session.attempt(reading.finish)
    except Exception:  # It must not stop every page from now on.
        readings.pop(zone, None)
        raise
    if readings.get(zone) is reading:
        del readings[zone]
    st.rerun()
