"""The schedule by job or by week, and the user's say in each job."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.presentation.figures.plant import jobs_view
from engine.presentation.figures.tables import schedule_view
from engine.presentation.sentences.crew import crew_answer
from engine.presentation.sentences.schedule import overrides_answer
from engine.storage.ics import calendar_bytes
from engine.workflow.memory import key_of
from engine.workflow.planning import Plant
from engine.workflow.tables import written
from pages.shell import access, session
from pages.tabs.timeline import crew, decisions, fleet
from pages.widgets import plan, show


def schedule(plant: Plant) -> None:
    """What the crew's calendar does to the jobs, then the jobs."""
    study = plant.study
    st.markdown(show.plain(crew_answer(plant.plan.crew_load)))
    with st.container(horizontal=True, vertical_alignment="center"):
        crew.settings(study)
        if plant.overview.schedule["date"].notna().any():
            name = wording.as_tried(study.name, access.is_what_if())
            events = partial(calendar_bytes, written(plant, "schedule"), name)
            show.file("For your calendar (.ics)", events, study.name, "schedule.ics")
        weekly = st.toggle("By week", key=f"by_week_{session.study_id()}", persist_state="session")
    if weekly:
        crew.by_week(plant)
    else:
        _by_job(plant)


def _by_job(plant: Plant) -> None:
    """Ticking a row fills in the controls below it."""
    study, table, asset_key = (
        plant.study,
        fleet.filtered(plant, plant.overview.schedule),
        f"job_asset_{session.study_id()}",
    )

    def tick(rows: list[int]) -> None:
        for job in table.iloc[rows].itertuples():
            st.session_state[f"planned_part_{session.study_id()}"], st.session_state[asset_key] = job.part, job.asset
            decisions.remember(job.date.date() if pd.notna(job.date) else None)

    if table.empty:
        st.caption("The schedule is empty.")
    else:
        st.caption("Tick a job, or choose an asset below. To move a job, force it on another day.")
        view = jobs_view(table, plant.plan.plan) if study.has_parts else schedule_view(table, study.plan, study.unit)
        show.table(*view, rows=8, pick=(f"jobs_{key_of(study, len(table))}", tick))
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        part = plan.pick_part(plant, "Part")
        names = sorted(plant.parts[part].forecast.fleet.names)
        st.session_state[asset_key] = chosen if (chosen := st.session_state.get(asset_key)) in names else None
        why = "Whose job the buttons act on."
        asset = st.selectbox(
            "Asset", names, None, key=asset_key, placeholder="Choose", width=190, help=why, persist_state="session"
        )
        decisions.actions(plant, part, asset)
    if answer := overrides_answer(plant.parts[part]):
        st.info(show.plain(answer), icon=":material/balance:")
    decisions.of_every_part(plant, "forced", "barred", "events")
