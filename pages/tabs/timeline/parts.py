"""Each part's place in a plant's plan, and its own rule and costs."""

import streamlit as st

from engine.core import wording
from engine.presentation.figures.plant import parts_columns
from engine.workflow.planning import Plant
from engine.workflow.studies import strategy_of
from pages.shell import session
from pages.widgets import panels, plan, show


def parts(plant: Plant) -> None:
    """The settings of a part that is left out of the plan can be changed too, since they may be the cause."""
    show.table(plant.overview.parts, parts_columns(plant.plan.plan))
    names = list(dict.fromkeys(member.part for member in plant.fitted.members.values()))
    with st.container(border=True):
        why, key = "An asset with a value of its own in its table keeps that.", f"settings_{session.study_id()}"
        name = st.selectbox("Settings of", names, key=key, width=360, help=why, persist_state="session")
        member = plant.member_for(name)
        layout = strategy_of(member.study, member.study.model).layout(member.study.plan, member.study.unit)
        with st.container(horizontal=True):
            plan.Editor.of_part(plant, name).draw(*layout.main, *layout.costs, plan.JOB_HOURS, width=220)
        if member.suggested:
            costs = wording.listing(key.removesuffix("_cost") for key in member.suggested)
            are = "costs are" if len(member.suggested) > 1 else "cost is"
            st.caption(f"The {costs} {are} suggested from this part's own orders, until you type your own.")
    if name in plant.parts:
        panels.own_tables("timeline", plant.parts[name], plant.fit_for(name))
