"""Spare-parts forecast: how many parts will be used, how many to hold, and what to order."""

import streamlit as st

from engine.core.display.panel import Panel
from engine.core.study.study import Study
from engine.presentation.sentences.spares import stock_report
from engine.workflow.results import FittedPart
from pages.plant import gate, spares
from pages.shell import frame, gates, session
from pages.tabs.spares import buying, demand
from pages.tabs.timeline import on_demand
from pages.widgets import panels, plan, show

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
    plan.whole("Parts in a pack", study, "pack_size", 1, "Orders are rounded up to whole packs.")
    if by_rule:
        plan.whole(
            "Parts per job",
            study,
            "parts_per_job",
            1,
            "How many one replacement uses, planned or not.",
            max_value=10_000,
        )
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
            help="The rest are scrapped, and must be bought new.",
        )


def controls(study: Study, needs_usage: bool, by_rule: bool, by_demand: bool) -> None:
    usage = on_demand.rate if by_demand else plan.usage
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
            plan.choice(
                "Show demand and order by", study, "period", PERIODS, help="The list has at most one order in each."
            )
            plan.horizon(study)
            if not needs_usage:
                usage(study)
    if needs_usage:
        usage(study, width=260)


def one_part(results: FittedPart) -> None:
    spares, name = results.part_plan.spares, results.study.name
    if spares.orders:
        unplanned = results.forecast.programme or results.forecast.on_demand
        kits = {} if unplanned else {"Kits for planned jobs": demand.kits}
        show.tabs(show.of_results(TABS | kits, results), f"spares_{session.study_id()}")
        with st.sidebar, st.container(gap="xsmall"):
            st.caption("Take it with you")
            show.download("Download the orders", spares.orders.table, name, "orders", primary=True)
            show.download("Download the forecast", spares.table, name, "spares")


def answer(results: FittedPart) -> None:
    report = stock_report(results.part_plan)
    with top:
        show.answer(report.answer)
    show.headlines(report.headlines)
    with st.container():
        show.warnings(results.notes)
    one_part(results)


def answer_by(panel: Panel, results: FittedPart) -> None:
    """Where the assets need different parts, the method gives the stock of each."""
    panels.draw(panel, top)
    show.warnings(results.notes)
    pooled = st.expander("Demand and orders for all of them together", key="pooled", on_change="rerun")
    if pooled.open:
        with pooled:
            report = stock_report(results.part_plan)
            st.markdown(f"**{show.plain(report.answer)}**")
            show.headlines(report.headlines)
            one_part(results)


frame.ensure()
gate.hand_over(spares.page)
found = gates.with_fleet()
top = st.container()
controls(found.study, gates.needs_usage(found), not gates.has_programme(found), gates.is_on_demand(found))
if own := panels.of("spares", found.study, found.data, found):
    answer_by(own[0], found)
else:
    answer(found)
show.assumptions(found.notes)
