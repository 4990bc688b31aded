"""Reliability timeline: what to replace and when, and what happens if that moves."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.presentation.report import report_html
from engine.presentation.sentences.schedule import savings, schedule_answer, schedule_headlines
from engine.storage.export import workbook_bytes
from engine.workflow.results import FittedPart
from engine.workflow.tables import result_tables
from pages.plant import gate, timeline
from pages.shell import frame, gates, routes, session
from pages.tabs.timeline import asset, jobs, money, on_demand, overview, programme, rule, shutdowns
from pages.widgets import export, panels, plan, show

MEASURES = {"mean": "The best estimate", "lower": "The lower band (cautious)"}
TABS: dict[str, Callable[[FittedPart], None]] = {
    "Overview": overview.overview,
    "Schedule": jobs.schedule,
    "Shutdowns": shutdowns.shutdowns,
    "Fleet by risk": overview.fleet,
    "One asset": asset.one_asset,
    "Budget": money.budget,
    "Scenarios": money.scenarios,
}
PROGRAMME_TABS = ("Schedule", "Shutdowns", "Budget", "Scenarios")


def controls(results: FittedPart) -> None:
    study, needs_usage = results.study, gates.needs_usage(results)
    by_demand, by_programme = gates.is_on_demand(results), gates.has_programme(results)
    main, costs = (
        (on_demand.controls, on_demand.costs)
        if by_demand
        else (programme.controls, programme.costs)
        if by_programme
        else (rule.controls, rule.costs)
    )
    left, middle, buttons = st.columns([3, 6, 3], gap="medium", vertical_alignment="bottom")
    main(study, left, middle)
    with buttons.container(horizontal=True):
        with st.popover("Costs", icon=":material/payments:", width="stretch", key="costs"):
            costs(study)
            plan.currency(study)
        with st.popover("More", icon=":material/tune:", width="stretch", key="more"):
            plan.start(study)
            plan.horizon(study)
            if not needs_usage and not by_demand:
                plan.usage(study)
            plan.lead_time(study)
            if not by_programme:
                why = "The lower band allows for thin data, and so gives earlier dates."
                plan.choice("Apply the threshold to", study, "threshold_on", MEASURES, help=why)
    if needs_usage and not by_demand:
        plan.usage(study, width=260)


def exports(results: FittedPart) -> None:
    name = results.study.name
    st.caption("Take it with you")
    if results.forecast.on_demand:
        show.download("Download the dates", results.part_plan.assets, name, "assets", primary=True)
    else:
        show.download("Download the schedule", results.part_plan.schedule, name, "schedule", primary=True)
    show.file(
        "All tables (Excel)", lambda: workbook_bytes(result_tables(results), results.study.export), name, "plan.xlsx"
    )
    show.file("Report to print", lambda: report_html(results), name, "report.html")
    export.settings(results.study, results.part_plan.schedule, results.part_plan.assets)
    routes.button("spares", "See the spares", primary=False)


def answer(results: FittedPart) -> None:
    """Dates come first; the simulated figures follow into the place kept for them."""
    part_plan = results.part_plan
    with top:
        show.answer(schedule_answer(part_plan))
    with st.sidebar, st.container(gap="xsmall"):
        exports(results)
    figures = st.container()
    with st.container():
        show.warnings(results.notes)
        plan.stale_start(results.study)
        overview.moved(results)
    own: dict[str, Callable[[FittedPart], None]] = {
        each.title: partial(show.result_table, each) for each in part_plan.own_tables if each.page == "timeline"
    }
    views = own | {title: TABS[title] for title in PROGRAMME_TABS} if part_plan.forecast.programme else TABS | own
    if part_plan.forecast.on_demand:
        views = {"Overview": on_demand.overview, **own} | ({"Budget": money.budget} if part_plan.costs else {})
    added = panels.of("timeline", results.study, results.data, results)
    show.tabs(panels.among(show.of_results(views, results), added), f"timeline_{session.study_id()}")
    show.assumptions(results.notes)
    with figures:
        show.headlines(schedule_headlines(part_plan))
        show.points([savings(part_plan)] if savings(part_plan) else [])


frame.ensure()
gate.hand_over(timeline.page)
found = gates.with_fleet(own_results_will_do=True)
top = st.container()
controls(found)
try:
    found.part_plan.check()
except InputError as problem:
    with top:
        show.error(problem)
    jobs.decisions(found.study, "forced", "barred", "loads")
    if found.study.plan.shutdowns:
        shutdowns.editor(found.study)
else:
    answer(found)
