"""What will be used, and the kits for planned jobs."""

import streamlit as st

from engine.presentation.figures.on_demand import failures_only
from engine.presentation.figures.plan import demand_chart, need_chart
from engine.presentation.figures.stock import doubt_chart
from engine.presentation.figures.tables import spares_view
from engine.presentation.sentences.spares import doubt_answer
from engine.workflow.results import FittedPart
from pages.widgets import show


def demand(results: FittedPart) -> None:
    """Per period, with where its range comes from."""
    plan, spares = results.study.plan, results.part_plan.spares
    assert spares.stock
    chart, (table, columns) = demand_chart(spares.table, plan), spares_view(spares.table, plan)
    if results.forecast.on_demand and not spares.table["planned"].any():
        chart, columns = failures_only(chart, columns, plan)
    show.charts([chart, need_chart(spares.table, plan, spares.stock.level)])
    show.table(table, columns, rows=13)
    show.points([doubt_answer(results.part_plan)])
    if results.forecast.draws > 1:
        show.chart(doubt_chart(spares.table, plan))


def kits(results: FittedPart) -> None:
    """By the date that they are needed."""
    table = results.part_plan.kits
    if table.empty:
        st.caption("No jobs are planned, so no kits are needed.")
        return
    st.caption("One kit for each job in the schedule. The order list includes them.")
    show.table(table, {"order_by": ("Order by", "date"), "needed": ("Needed on", "date"), "kits": ("Kits", "whole")})
    show.download("Download the kits (CSV)", table, results.study.name, "kits")
