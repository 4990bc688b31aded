"""Spare-parts forecast: how many parts will be used, how many to hold, and what to order."""

from functools import partial

import streamlit as st

from engine.core.display.report import Report
from engine.presentation.sentences.spares import spares_report
from engine.presentation.sentences.warnings import notes_of
from engine.workflow.planning import Plant
from engine.workflow.tables import written
from pages.shell import frame, gates, session
from pages.tabs.spares import one_part, settings, shelves
from pages.widgets import findings, panels, plan, show


def figures(plant: Plant, report: Report) -> None:
    show.headlines(report.headlines)
    with st.container():
        findings.warnings_of(plant)
        plan.stale_start(plant.study)
    if not any(shelf.spares.orders for shelf in plant.overview.named_shelves.values()) and plant.only_part:
        return
    if plant.study.has_parts:
        show.tabs({title: partial(view, plant) for title, view in shelves.TABS.items()}, f"spares_{session.study_id()}")
    else:
        one_part.tabs(plant, next(iter(plant.parts)))
    with st.sidebar, st.container(gap="xsmall"):
        st.caption("Take it with you")
        show.download("Download the orders", written(plant, "orders"), plant.study.name, "orders", primary=True)
        show.download("Download the forecast", written(plant, "spares"), plant.study.name, "spares")


def answer(plant: Plant) -> None:
    """Where the assets need different parts, the method gives the stock of each, and the total goes deeper."""
    fitted = plant.fitted.first
    if plant.only_part and (method_panels := panels.of("spares", fitted.study, fitted.data, fitted)):
        panels.draw(method_panels[0], top)
        pooled = st.expander("Demand and orders for all of them together", key="pooled", on_change="rerun")
        if not pooled.open:
            show.warnings_of(plant)
            return
        with pooled:
            st.markdown(f"**{show.plain((report := spares_report(plant)).answer)}**")
            figures(plant, report)
    else:
        with top:
            show.answer((report := spares_report(plant)).answer)
        figures(plant, report)


frame.ensure()
ready = gates.ready_to_plan(needs_fleet=True)
top = st.container()
settings.of_the_study(ready.study, ready.layout, ready.needs_usage)
with top:
    planned = ready.plant()
if planned:
    answer(planned)
    show.assumptions(notes_of(planned))
else:
    # Tabs that are not drawn while a plan is made would forget which of them is open.
    for key in (f"spares_{session.study_id()}", f"shelf_{session.study_id()}", f"counts_{session.study_id()}"):
        if key in st.session_state:
            st.session_state[key] = st.session_state[key]
    plan.those_set(ready.study, settings.DOWNTIME, settings.MONEY)
