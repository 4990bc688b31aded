"""One asset: what it has been through, and what other conditions would do."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.presentation.figures.story import story_chart
from engine.workflow.results import FittedPart
from engine.workspace.decisions import with_load
from pages.shell import session
from pages.tabs.timeline.jobs import decisions
from pages.widgets import panels, plan, show


def one_asset(results: FittedPart) -> None:
    """Its answer, what its method knows of it, its chart, then the what-if."""
    study, part_plan, forecast = results.study, results.part_plan, results.forecast
    table = part_plan.assets.set_index("asset")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"asset_{session.study_id()}"
        if st.session_state.get(key) not in table.index:
            st.session_state[key] = table.index[0]
        name = st.selectbox("Asset", sorted(table.index), key=key, width=220, persist_state="session")
        st.markdown(f"**{show.plain(_answer(results, name, table.loc[name]))}**", width="stretch")
    panels.sections(panels.of("asset", study, results.data, results, name))
    panels.own_tables("asset", results, name)
    place = forecast.fleet.places[name]
    threshold = forecast.fleet.setting("threshold", study.plan)[place]
    show.chart(
        story_chart(
            name, place, forecast.past(place), part_plan.path(name), forecast.levers, study.plan, study.unit, threshold
        )
    )
    if forecast.levers:
        _what_if(results, name)
    decisions(study, "loads")


def _answer(results: FittedPart, name: str, row: pd.Series) -> str:
    said = (
        f"{name} has run {wording.number(row['age'])} {results.study.unit}, and its reliability is "
        f"{wording.percent(row['reliability'])}."
    )
    if pd.isna(row["due_date"]):
        return said
    is_due = row["due_date"].date() <= results.study.plan.today
    said += " It is due now" if is_due else f" It is due on {wording.day(row['due_date'])}"
    try:
        part_plans = results.part_plan, results.under(results.study.plan.changed(loads=()))
        now, unchanged = (each.assets.set_index("asset").loc[name, "due_date"] for each in part_plans)
        jobs = [list(each.schedule.loc[each.schedule["asset"] == name, "date"]) for each in part_plans]
    except InputError:
        return f"{said}."
    if pd.notna(unchanged) and (days := (now - unchanged).days):
        return (
            f"{said}, {wording.count(abs(days), 'day')} {'later' if days > 0 else 'earlier'} than under its present "
            "conditions."
        )
    if jobs[0] != jobs[1]:
        later, before = (wording.listing(map(wording.day, each[1:]), 3) or "none" for each in jobs)
        return f"{said}. Its later jobs: {later}; under its present conditions, {before}."
    return f"{said}."


def _what_if(results: FittedPart, name: str) -> None:
    levers, today = {lever.name: lever for lever in results.forecast.levers}, results.study.plan.today
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        whom = st.selectbox(
            "What if",
            [name, ""],
            format_func=lambda each: each or "Every asset",
            width=180,
            help="See what other running conditions would do to the dates. You can undo it below.",
        )
        lever = levers[
            st.selectbox(
                "runs with",
                list(levers),
                format_func=lambda each: levers[each].title,
                width=180,
                help="The condition to change.",
            )
        ]
        now, key = lever.now[results.forecast.fleet.places[name]], f"load_{name}_{lever.name}"
        value: float | str
        if lever.levels:
            value = st.selectbox("at", lever.levels, lever.levels.index(now), key=key, width=150, help="Its new value.")
        else:
            value = st.number_input(
                "at", value=float(f"{now:.3g}"), step=1.0, format="%g", key=key, width=150, help="Its new value."
            )
        start = st.date_input(
            "from", today, today, plan.ANY_DAY["max_value"], width=150, help="Until then it runs as it does now."
        )
        if st.button("Try it", type="primary"):
            session.edit(partial(with_load, asset=whom or None, start=start, name=lever.name, value=value))
            st.rerun()
