"""Spare-parts forecast: how many parts will be used, and how many to hold."""

import streamlit as st

from engine.core.study import Study
from engine.figures.plan import demand_chart, need_chart
from engine.figures.tables import spares_view
from engine.planning.answers import stock_report
from engine.workflow.results import Results
from pages.widgets import frame, gates, plan, show

PERIODS = {"week": "Week", "month": "Month", "quarter": "Quarter"}


def controls(study: Study, needs_usage: bool) -> None:
    service, lead, period, more = st.columns([5, 3, 2, 2], gap="medium", vertical_alignment="bottom")
    with service:
        why = "How sure you want to be that the spares on the shelf last until an order arrives."
        plan.chance("Service level", study, "service_level", 50, why)
    with lead:
        plan.lead_time(study)
    with period:
        plan.choice("Show by", study, "period", PERIODS)
    with more.popover("More", icon=":material/tune:", width="stretch"):
        plan.horizon(study)
        if not needs_usage:
            plan.usage(study)
    if needs_usage:
        plan.usage(study, width=260)


def kits(results: Results) -> None:
    table = results.outlook.kits
    if table.empty:
        st.caption("No jobs are planned, so no kits are needed.")
        return
    show.table(table, {"order_by": ("Order by", "date"), "needed": ("Needed on", "date"), "kits": ("Kits", "whole")})
    show.download("Download the kits (CSV)", table, results.study.name, "kits")


frame.ensure()
results = gates.with_fleet()
top = st.container()
controls(results.study, gates.needs_usage(results))
report, spares = stock_report(results.outlook), results.outlook.spares
with top:
    show.answer(report.answer)
show.headlines(report.headlines)
show.warnings(results.notes)
if spares.stock:
    show.download("Download the forecast (CSV)", spares.table, results.study.name, "spares", primary=True)
    left, right = st.columns([3, 2])
    with left:
        show.chart(demand_chart(spares.table, results.study.plan))
    with right:
        show.chart(need_chart(spares.table, results.study.plan, spares.stock.level))
    demand_tab, kits_tab = st.tabs(["Demand", "Kits for planned jobs"])
    with demand_tab:
        show.table(*spares_view(spares.table, results.study.plan), rows=13)
    with kits_tab:
        kits(results)
show.assumptions(results.notes)
