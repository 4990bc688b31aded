"""What a page needs before it can answer, and waiting for long work."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

import streamlit as st

from engine import jobs
from engine.core.data.tables import Dataset
from engine.core.data.units import UNKNOWN_UNIT
from engine.core.errors import InputError
from engine.core.progress import Cancelled, Progress, at_checkpoints, silent
from engine.core.study.study import Study
from engine.planning.controls import Layout
from engine.workflow.choice import choose, ranking_key, try_models
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitted_plant import FittedPlant, fit_plant, plant_of_one
from engine.workflow.parts.members import identity
from engine.workflow.planning import Plant, analyse, plan_plant
from engine.workflow.studies import dated, read, strategy_of
from engine.workspace import requests
from engine.workspace.library import workspace
from engine.workspace.seen import Clash
from pages.shell import access, long_work, routes, session
from pages.widgets import show

type SoFar = Callable[[float], None]
"""Draws what is known of some work, given the share of it that is done."""

_SHORT_SECONDS = 1.5


def too_early(text: str, page: str, label: str) -> NoReturn:
    """Say what to do first, and lead there."""
    st.info(text, icon=":material/info:")
    routes.button(page, label)
    st.stop()


def readable() -> tuple[Study, Dataset]:
    """The open study and its tables."""
    if not session.study_id():
        too_early("No study is open yet. Upload your records or open a sample first.", "data", "Go to data upload")
    study = session.study()
    try:
        data = read(study)
    except InputError:
        too_early("A table of this study needs your attention first.", "data", "Go to data upload")
    if study.unit == UNKNOWN_UNIT and data.tables:
        too_early("Say what the ages are measured in first.", "data", "Go to data upload")
    if not data.tables:
        too_early("This study has no data yet. Add a table first.", "data", "Go to data upload")
    return study, data


def request_fit(change: Callable[[Study], Study]) -> None:
    """Save a change of model, and draw the page again with its fit under way."""
    try:
        with at_checkpoints(silent):  # A newer click must not cut a save short.
            key = requests.request_fit(session.study_id(), change)
        jobs.forget_finished(access.job_key(key))
    except Clash as clash:
        st.session_state["problem"] = clash
    st.rerun()


def is_busy(study: Study, data: Dataset) -> bool:
    """For a study with no results: whether they are on their way."""
    return requests.is_requested(session.study_id(), study, data)


def results(study: Study, data: Dataset) -> FittedPart | None:
    """The fitted study; None if no fit has been asked for since its data or model last changed."""
    study_id = session.study_id()
    if not requests.is_requested(study_id, study, data):
        return None
    try:
        work, give_up = partial(try_models, study, data), partial(requests.give_up, study_id)
        if (trials := wait_for(ranking_key(study, data), work, give_up)) is None:
            return None
        part = FittedPart(dated(study, data), data, choose(study, trials))
    except InputError as error:
        if not requests.go_back(study_id):
            raise
        st.session_state["problem"] = InputError(*error.problems, "The model that you had before is still in use.")
        st.rerun()
    workspace().it_worked(study_id, study)
    with st.sidebar.container(gap=None):
        st.caption("Model in use")
        st.markdown(show.plain(part.choice.name))
    return part


def fitted() -> FittedPart:
    """The open study's fit. Until there is one, the page says what to do first and stops."""
    study, data = readable()
    try:
        part = results(study, data)
    except InputError as error:
        show.error(error)
        too_early("The model could not be fitted. Change its settings first.", "fit", "Go to model fitting")
    if part is None and is_busy(study, data):
        st.stop()
    if part is None:
        too_early("There is no fitted model for these records yet. It takes one click.", "fit", "Go to model fitting")
    return part


@dataclass(frozen=True)
class ReadyToPlan:
    """What a page needs for its controls, which stand even when the plan cannot be made, since they may mend it."""

    study: Study
    layout: Layout
    fitted: FittedPart | None = None
    """The fit of a single part. A plant is fitted with its plan, in the background."""

    @property
    def needs_usage(self) -> bool:
        """Whether some asset has no dates for want of a use per day."""
        try:
            return bool(self.fitted and any(note.code == "no_usage" for note in self.fitted.forecast.notes))
        except InputError:
            return False

    def plant(self) -> Plant | None:
        """None while it is under way, or with the reason shown why there is none."""
        if long_work.is_cancelled():
            return None
        if self.fitted is None:
            return _in_the_background("plan", self.study, analyse)
        try:
            return plan_plant(plant_of_one(self.fitted))
        except InputError as problem:
            show.error(problem)
            return None


def ready_to_plan(needs_fleet: bool) -> ReadyToPlan:
    """Without `needs_fleet`, a strategy that leads with the method's own tables goes on with no asset in service."""
    if study := open_plant():
        return ReadyToPlan(study, strategy_of(study, study.model).layout(study.plan, study.unit))
    part = fitted()
    layout = part.strategy.layout(part.study.plan, part.study.unit)
    with contextlib.suppress(InputError):  # The page shows it, beside the controls that can mend it.
        if not len(part.forecast.fleet) and (needs_fleet or layout.tabs[0] != "own"):
            text = "Nothing in these records is still running, so there is no fleet to plan for."
            too_early(f"{text} Add the assets in service.", "data", "Go to data upload")
    return ReadyToPlan(part.study, layout, part)


def open_plant() -> Study | None:
    """The open study, if it has several parts. Those are fitted unasked, where a single part waits for a click."""
    if not session.study_id() or not (study := session.study()).has_parts:
        return None
    if study.by and study.unit == UNKNOWN_UNIT:
        too_early("Say what the ages are measured in first.", "data", "Go to data upload")
    return study


def fitted_plant(study: Study) -> FittedPlant | None:
    """None while it is under way, or if no part can be fitted."""
    return _in_the_background("fit", study, fit_plant)


def _in_the_background[T](kind: str, study: Study, work: Callable[[Study, Progress], T]) -> T | None:
    """Work on the plant as it was a moment ago is stopped, since it would only hold this up."""
    slot = f"plant_job_{kind}"
    try:
        key = f"{kind}:{identity(study)}"
        if st.session_state.get(slot, key) != key:
            jobs.cancel(access.job_key(st.session_state[slot]))
        st.session_state[slot] = key
        return wait_or_skip(key, partial(work, study), "Start again")
    except InputError as problem:
        show.error(problem)
        jobs.forget_finished(access.job_key(st.session_state.get(slot, "")))
        routes.button("data", "Go to data upload", primary=False)
        return None


def wait_for[T](
    key: str, work: Callable[[Progress], T], on_cancel: Callable[[], None], so_far: SoFar | None = None
) -> T | None:
    """The result of background work. Until it is there: None, with a progress bar that redraws the page when done."""
    key = access.job_key(key)
    mark = workspace().underway(session.study_id(), "fit")

    def marked(progress: Progress) -> T:
        with mark:
            return work(progress)

    job = jobs.start(key, marked)
    if _is_soon_done(job, so_far):
        if job.lost_a_worker():
            jobs.forget_finished(key)
        try:
            return job.result()
        except Cancelled:
            return None

    def cancel() -> None:
        jobs.cancel(key)
        session.attempt(on_cancel)

    @st.fragment(run_every=0.4)
    def watch() -> None:
        access.still_open()
        if job.finished():
            st.rerun()
        with st.container(border=True):
            st.progress(job.share, show.plain(job.text))
            st.caption("You can leave this page: the work goes on.")
            if st.button("Cancel", key=f"cancel:{key}"):
                cancel()
                st.rerun()
        if so_far:
            so_far(job.share)

    with at_checkpoints(silent):  # It has a progress bar of its own.
        watch()
    return None


def _is_soon_done[T](job: jobs.Job[T], so_far: SoFar | None) -> bool:
    """Short work gets no progress bar. What is known of it shows in the meantime."""
    if so_far is None:
        return job.finished(within=_SHORT_SECONDS)
    place = st.empty()  # Always, so that what follows does not move and lose its state.
    if not job.finished():
        with place.container():
            so_far(job.share)
        job.finished(within=_SHORT_SECONDS)
        place.empty()
    return job.finished()


def wait_or_skip[T](key: str, work: Callable[[Progress], T], again: str, so_far: SoFar | None = None) -> T | None:
    """The result of background work, or None. Once cancelled, it waits for the button labelled `again`."""
    skipped = f"skipped:{key}"
    if not st.session_state.get(skipped):
        return wait_for(key, work, lambda: st.session_state.update({skipped: True}), so_far)
    if st.button(again, key=f"again:{key}"):
        del st.session_state[skipped]
        st.rerun()
    return None
