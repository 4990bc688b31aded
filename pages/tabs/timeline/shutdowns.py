"""Shutdown dates and their caps, and what each one holds."""

import datetime as dt
from functools import partial
from typing import Any

import streamlit as st

from engine.core.study.plan import Shutdown
from engine.core.study.study import Study
from engine.presentation.figures.tables import shutdowns_columns
from engine.presentation.sentences.totals import totals_answer
from engine.workflow.planning import Plant
from pages.shell import session
from pages.widgets import plan, show

_CAPS = {
    "jobs": ("Most jobs", "How many parts can be replaced in it."),
    "hours": ("Most crew hours", "For all its jobs together. Give the hours per job below."),
    "money": ("Most money", "For all its jobs together, at the cost of a planned job."),
}


def shutdowns(plant: Plant) -> None:
    """The editor, then the scope."""
    editor(plant.study)
    if len(table := plant.overview.shutdowns):
        show.table(table, shutdowns_columns(plant.study.plan))
        st.caption(
            show.plain(f"{totals_answer(plant)} The Schedule tab lists each job, with the risk of putting it off.")
        )


def editor(study: Study) -> None:
    """A row of widgets per shutdown."""
    st.caption(
        "With shutdowns given, planned work happens only at them, unless an asset is marked as serviceable while "
        "running. Each is filled with the jobs that do most good within its caps."
    )
    for index, shutdown in enumerate(study.plan.shutdowns):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            shown: dict[str, Any] = {"label_visibility": "collapsed" if index else "visible", "width": 170}
            save = partial(_change, index, "date")
            session.bound(
                st.date_input,
                "Date",
                f"shutdown_{index}",
                shutdown.date,
                save,
                help="The day on which the plant stands still.",
                **plan.ANY_DAY,
                **shown,
            )
            for cap, (label, why) in _CAPS.items():
                numbers: dict[str, Any] = (
                    {"min_value": 0, "step": 1} if cap == "jobs" else {"min_value": 0.0, "step": 1.0, "format": "%.10g"}
                )
                value, save = getattr(shutdown, cap), partial(_change, index, cap)
                session.bound(
                    plan.optional_number,
                    label,
                    f"{cap}_{index}",
                    value,
                    save,
                    placeholder="No cap",
                    help=why,
                    **numbers,
                    **shown,
                )
            st.button(
                "Remove", key=f"no_shutdown_{index}", on_click=session.edit, args=(partial(_remove, shutdown.date),)
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button(
            "Add a shutdown", icon=":material/add:", on_click=session.edit, args=(partial(_add, study.plan.today),)
        )
        if study.plan.shutdowns:
            plan.Editor(study).draw(plan.JOB_HOURS, width=170)


def _change(index: int, key: str, study: Study, value: Any) -> Study:
    old = study.plan.shutdowns
    if index >= len(old) or (key == "date" and value is None):
        return study
    new = old[index].changed(**{key: value})
    forced, barred = (
        [job.changed(date=new.date) if job.date == old[index].date else job for job in jobs]
        for jobs in (study.plan.forced, study.plan.barred)
    )
    return study.with_plan(shutdowns=[*old[:index], new, *old[index + 1 :]], forced=forced, barred=barred)


def _remove(date: dt.date, study: Study) -> Study:
    """The study without a shutdown, and without the jobs that were forced into it or barred from it."""
    keys = ("shutdowns", "forced", "barred")
    return study.with_plan(**{key: [entry for entry in getattr(study.plan, key) if entry.date != date] for key in keys})


def _add(today: dt.date, study: Study) -> Study:
    last = max([today, *(shutdown.date for shutdown in study.plan.shutdowns)])
    return study.with_plan(
        shutdowns=[*study.plan.shutdowns, Shutdown(date=last + dt.timedelta(max(study.plan.horizon_days // 4, 1)))]
    )
