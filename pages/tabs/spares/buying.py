"""The order list, the stock level and the last-time buy."""

import streamlit as st

from engine.core.errors import InputError
from engine.planning.controls import Control
from engine.planning.part_plan import PartPlan
from engine.presentation.figures.stock import level_charts, runout_chart
from engine.presentation.figures.tables import orders_columns
from engine.presentation.sentences.spares import last_buy_answer, level_answer, orders_answer
from pages.tabs.spares import ordering
from pages.tabs.spares.settings import DOWNTIME, MONEY
from pages.widgets import plan, show

_HOLDING = Control("holding_cost", "amount", "Cost of holding one part for a year", "Often a fifth of its price.")
_SHORTAGE = Control(
    "shortage_cost", "amount", "Cost of one shortage", "The extra cost each time that a part is needed and not there."
)
_FIRM = (
    "The list covers planned jobs and failures at the service level, even if it is never revised. Mark jobs done and "
    "orders received as they happen, and the later orders will usually shrink."
)
_FORECAST = (
    "The list is what you can expect to buy. The stock keeps its promise only if each spare is reordered when it is "
    "used, so order sooner after a run of failures."
)


def order_list(part: PartPlan, editor: plan.Editor) -> None:
    """What to order and when, and what is already on its way."""
    study, orders = editor.study, part.spares.orders
    assert orders
    st.markdown(f"**{show.plain(orders_answer(part))}**")
    ordering.of_a_part(editor, orders.table)
    left, right = st.columns(2)
    with left:
        show.chart(runout_chart(orders.runout, study.plan))
    with right:
        if len(orders.table):
            show.table(orders.table, orders_columns(study.plan), rows=9)
        st.caption(_FORECAST if part.spares.stock and part.spares.stock.sets_orders else _FIRM)


def level(part: PartPlan, editor: plan.Editor) -> None:
    """Service and cost against the stock."""
    study, stock = editor.study, part.spares.stock
    assert stock
    st.markdown(f"**{show.plain(level_answer(part))}**")
    charts = level_charts(stock, part.plan)
    show.charts(charts[:2])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        editor.draw(_HOLDING, *([DOWNTIME] if part.parts_fail else []), _SHORTAGE)
        if study.plan.stock_budget is not None and not editor.name:
            editor.draw(MONEY)
        if part.parts_fail or study.plan.stock_level is not None:
            editor.bound(
                plan.optional_number,
                "Fix the level at (parts)",
                "stock_level",
                study.plan.stock_level,
                lambda now, parts: now.with_plan(stock_level=parts),
                min_value=0,
                max_value=10**9,
                step=1,
                placeholder="As suggested",
                help="The level to reorder to, if you have your own. Empty it to have one suggested.",
            )
    show.charts(charts[2:])


def last_buy(part: PartPlan, editor: plan.Editor) -> None:
    """The last-time buy of a part that is going out of production."""
    study = editor.study
    editor.bound(
        lambda label, **options: st.date_input(label, None, **options),
        "The assets stay in service until",
        "end_of_service",
        study.plan.end_of_service,
        lambda now, date: now.with_plan(end_of_service=date),
        width=240,
        help="The last day on which this part can be needed.",
        **plan.ANY_DAY,
    )
    try:
        with st.spinner("Simulating to the end of service"):
            answer = last_buy_answer(part) if part.last_time_buy else ""
    except InputError as problem:
        show.error(problem)
        return
    if answer:
        st.markdown(f"**{show.plain(answer)}**")
    else:
        st.caption("If the part is going out of production, give the date to see how many to buy in one last order.")
