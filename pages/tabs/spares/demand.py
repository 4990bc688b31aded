"""What will be used, and the kits for planned jobs."""

import streamlit as st

from engine.core.fit import named
from engine.planning.part_plan import PartPlan
from engine.presentation.figures.plan import demand_chart, need_chart
from engine.presentation.figures.stock import as_unplanned, doubt_chart
from engine.presentation.figures.tables import spares_view
from engine.presentation.sentences.spares import doubt_answer
from pages.widgets import removals, show
from pages.widgets.plan import Editor


def demand(part: PartPlan, editor: Editor) -> None:
    """Per period, with where its range comes from."""
    plan, spares = part.plan, part.spares
    assert spares.stock
    chart, (table, columns) = demand_chart(spares.table, plan), spares_view(spares.table, plan)
    if named(spares.estimates, "expected_removals").estimate > 0:
        chart, columns = as_unplanned(chart, columns)
    show.charts([chart, need_chart(spares.table, plan, spares.stock.level)])
    show.table(table, columns, rows=13)
    if not editor.name:
        removals.of_the_study(editor.study)
    show.points([doubt_answer(part)])
    if part.forecast.draws > 1:
        show.chart(doubt_chart(spares.table, plan))


def kits(part: PartPlan, editor: Editor) -> None:
    """By the date that they are needed."""
    table = part.kits
    st.caption("One kit for each job in the schedule. The order list includes them.")
    show.table(table, {"order_by": ("Order by", "date"), "needed": ("Needed on", "date"), "kits": ("Kits", "whole")})
    show.download("Download the kits (CSV)", table, editor.study.name, "kits")
