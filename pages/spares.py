"""Spare-parts forecast: how many parts will be used, how many to hold, and what to order."""

import streamlit as st

from engine.core.study import Study
from engine.planning.spares_answers import stock_report
from engine.workflow.results import Results
from pages.spares_tabs import buying, demand
from pages.widgets import frame, gates, plan, session, show

PERIODS = {"week": "Week", "month": "Month", "quarter": "Quarter"}
TABS = {
    "Demand": demand.demand,
    "Order list": buying.order_list,
    "Stock level": buying.level,
    "Last-time buy": buying.last_buy,
}


def the_part(study: Study, by_rule: bool) -> None:
    plan.amount("Price of one part", study, "part_cost", "For the order list.")
    plan.currency(study)
    plan.whole("Parts in a pack", study, "pack_size", 1)
    if by_rule:
        plan.whole("Parts per job", study, "parts_per_job", 1, max_value=10_000)
    why = "For a repairable part: from taking it out to having it back on the shelf."
    plan.setting(
        plan.optional_number,
        "Repair turnaround (days)",
        study,
        "repair_days",
        min_value=1,
        max_value=3660,
        step=7,
        placeholder="Not repaired",
        help=why,
    )
    if study.plan.repair_days:
        session.bound(
            st.number_input,
            "Share that can be repaired (%)",
            "repair_yield",
            round(100 * study.plan.repair_yield, 6),
            lambda now, percent: now.with_plan(repair_yield=percent / 100),
            min_value=0.0,
            max_value=100.0,
            step=5.0,
            format="%g",
        )


def controls(study: Study, needs_usage: bool, by_rule: bool) -> None:
    service, lead, held, buttons = st.columns([8, 4, 4, 7], gap="medium", vertical_alignment="bottom")
    with service:
        why = "How sure you want to be that the spares on the shelf last until an order arrives."
        plan.chance("Service level", study, "service_level", 50, why)
    with lead:
        plan.lead_time(study)
    with held:
        plan.whole("Parts on hand", study, "on_hand", 0, "On the shelf when the plan starts.")
    with buttons.container(horizontal=True):
        with st.popover("The part", icon=":material/settings:", width="stretch", key="part"):
            the_part(study, by_rule)
        with st.popover("More", icon=":material/tune:", width="stretch", key="more"):
            plan.choice("Show demand and order by", study, "period", PERIODS)
            plan.horizon(study)
            if not needs_usage:
                plan.usage(study)
    if needs_usage:
        plan.usage(study, width=260)


def answer(results: Results) -> None:
    report, spares, name = stock_report(results.outlook), results.outlook.spares, results.study.name
    with top:
        show.answer(report.answer)
    show.headlines(report.headlines)
    with st.container():
        show.warnings(results.notes)
    if spares.orders:
        kits = {} if results.forecast.programme else {"Kits for planned jobs": demand.kits}
        show.tabs(show.of_results(TABS | kits, results), f"spares_{session.study_id()}")
        with st.sidebar, st.container(gap="xsmall"):
            st.caption("Take it with you")
            show.download("Download the orders", spares.orders.table, name, "orders", primary=True)
            show.download("Download the forecast", spares.table, name, "spares")
    show.assumptions(results.notes)


frame.ensure()
found = gates.with_fleet()
top = st.container()
controls(found.study, gates.needs_usage(found), not gates.has_programme(found))
answer(found)
