"""What a plant's page needs before it can answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine import jobs
from engine.core.data.units import UNKNOWN_UNIT
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.study.study import Study
from engine.workflow.plant.fitting import FittedPlant, fit_plant
from engine.workflow.plant.members import identity
from engine.workflow.plant.planning import Plant, analyse_plant
from pages.shell import access, gates, routes, session
from pages.widgets import show


def hand_over(page: Callable[[Study], None]) -> None:
    """If the open study is a plant, this is the whole page."""
    if session.study_id() and (study := session.study()).is_plant:
        if study.by and study.unit == UNKNOWN_UNIT:
            gates.too_early("Say what the ages are measured in first.", "data", "Go to data upload")
        page(study)
        st.stop()


def _worked[T](kind: str, study: Study, work: Callable[[Study, Progress], T]) -> T | None:
    """Work on the plant as it was a moment ago is stopped, since it would only hold this up."""
    try:
        key, slot = f"{kind}:{identity(study)}", f"plant_job_{kind}"
        if st.session_state.get(slot, key) != key:
            jobs.cancel(access.job_key(st.session_state[slot]))
        st.session_state[slot] = key
        return gates.wait_or_skip(key, partial(work, study), "Start again")
    except InputError as problem:
        show.error(problem)
        jobs.forget_finished(access.job_key(st.session_state.get(f"plant_job_{kind}", "")))
        routes.button("data", "Go to data upload", primary=False)
        return None


def fitted(study: Study) -> FittedPlant | None:
    """None while it is under way, or if no part can be fitted."""
    return _worked("fit", study, fit_plant)


def planned(study: Study) -> Plant | None:
    """The same for its plan."""
    return _worked("plan", study, analyse_plant)
