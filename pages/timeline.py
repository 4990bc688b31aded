"""Reliability timeline: what to replace and when, and what happens if that moves."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.planning.controls import Layout
from engine.presentation.report import report_html
from engine.presentation.sentences.schedule import schedule_answer, schedule_figures
from engine.storage.export import csv_bytes
from engine.workflow.planning import Plant
from engine.workflow.tables import workbook_of, written
from pages.shell import access, frame, gates, routes, session
from pages.tabs.timeline import TABS, TABS_OF_A_PLANT, crew, decisions, overview, shutdowns
from pages.widgets import downloads, export, findings, panels, plan, show


def controls(study: Study, layout: Layout, needs_usage: bool) -> None:
    """A plant of included studies has no rule of its own, since each keeps its own."""
    editor = plan.Editor(study)
    left, middle, buttons = st.columns([3, 6, 3], gap="medium", vertical_alignment="bottom")
    if study.method:
        with left:
            editor.draw(layout.main[0])
        with middle.container(horizontal=True):
            editor.draw(*layout.main[1:])
    usage = [layout.usage] if study.method and layout.usage not in layout.main else []
    with (buttons if study.method else left).container(horizontal=True):
        with st.popover("Costs", icon=":material/payments:", width="stretch", key="costs"):
            editor.draw(*(layout.costs if study.method else ()), plan.CURRENCY)
        with st.popover("More", icon=":material/tune:", width="stretch", key="more"):
            plan.start(study)
            editor.draw(plan.HORIZON, *(() if needs_usage else usage))
            editor.draw(*((plan.LEAD_TIME, *layout.more) if study.method else ()))
    if needs_usage:
        editor.draw(*usage, width=260)


def exports(plant: Plant, layout: Layout) -> None:
    study, (name, label) = plant.study, layout.download
    st.caption("Take it with you")
    show.file(label, lambda: csv_bytes(written(plant, name), study.export), study.name, f"{name}.csv", primary=True)
    downloads.long_file("All tables (Excel)", partial(workbook_of, plant), study.name, "plan.xlsx")
    downloads.long_file("Report to print", partial(report_html, plant, access.is_what_if()), study.name, "report.html")
    export.settings(study, partial(written, plant))
    routes.button("spares", "See the spares", primary=False)


def tabs(plant: Plant, layout: Layout) -> dict[str, Callable[[], None]]:
    """Those that the strategy names, with the method's own among them."""
    if (part := plant.only_part) is None:
        return {title: partial(view, plant) for title, view in TABS_OF_A_PLANT.items()}
    fitted, views = plant.fitted.first, dict[str, Callable[[], None]]()
    for name in layout.tabs:
        if name == "own":
            of_method = (table for table in part.own_tables if table.page == "timeline")
            views |= {table.title: partial(show.result_table, table, fitted) for table in of_method}
        else:
            views[TABS[name][0]] = partial(TABS[name][1], plant)
    return panels.among(views, panels.of("timeline", fitted.study, fitted.data, fitted))


def answer(plant: Plant, layout: Layout) -> None:
    """Dates and charts come first. The figures and the warnings need the simulation, and follow into their places."""
    with top:
        show.answer(schedule_answer(plant))
    with st.sidebar, st.container(gap="xsmall"):
        exports(plant, layout)
    figures = st.container()
    with st.container():
        warnings = st.container()
        plan.stale_start(plant.study)
        overview.moved(plant)
    show.tabs(tabs(plant, layout), f"timeline_{session.study_id()}")
    with figures:
        try:
            if not plant.plan.is_simulated:
                with jobs.in_turn():
                    plant.plan.simulate_in_brief()
            report = schedule_figures(plant)
            with warnings:
                notes = findings.warnings_of(plant)
        except InputError as problem:  # The frame would show it below the tabs, out of view.
            show.error(problem)
            return
        show.headlines(report.headlines)
        show.points(report.points)
    show.assumptions(notes)


frame.ensure()
ready = gates.ready_to_plan(needs_fleet=False)
top = st.container()
controls(ready.study, ready.layout, ready.needs_usage)
with top:
    planned = ready.plant()
if planned:
    answer(planned, ready.layout)
else:
    # Streamlit forgets a widget that is not drawn, as the tabs are not while a plant is planned again.
    for key in {
        f"timeline_{session.study_id()}",
        f"job_day_{session.study_id()}",
        crew.POPOVER,
    } & st.session_state.keys():
        st.session_state[key] = st.session_state[key]
    # These may be what stops the plan.
    decisions.listed(plan.Editor(ready.study), "forced", "barred", "loads")
    if ready.study.plan.shutdowns:
        shutdowns.editor(ready.study)
    plan.those_set(ready.study, plan.BUDGET, plan.YEARLY_BUDGET)
