"""The order list, the stock level and the last-time buy."""

import datetime as dt
from functools import partial
from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.core.study.plan import OpenOrder
from engine.core.study.study import Study
from engine.planning.controls import Control
from engine.planning.part_plan import PartPlan
from engine.presentation.figures.stock import level_charts, runout_chart
from engine.presentation.figures.tables import orders_columns
from engine.presentation.sentences.spares import last_buy_answer, level_answer, orders_answer
from pages.widgets import plan, show

_HOLDING = Control("holding_cost", "amount", "Cost of holding one part for a year", "Often a fifth of its price.")
_SHORTAGE = Control(
    "shortage_cost", "amount", "Cost of one shortage", "The extra cost each time that a part is needed and not there."
)


def order_list(part: PartPlan, editor: plan.Editor) -> None:
    """What to order and when, and what is already on its way."""
    study, orders = editor.study, part.spares.orders
    assert orders
    st.markdown(f"**{show.plain(orders_answer(part))}**")
    left, right = st.columns(2)
    with left:
        show.chart(runout_chart(orders.runout, study.plan))
    with right:
        if len(orders.table):
            show.table(orders.table, orders_columns(study.plan), rows=9)
        st.caption(
            "The list covers planned jobs and failures at the service level, even if it is never revised. Update the "
            "stock on hand before each order, and the later ones will usually shrink."
        )
    with st.container(border=True):
        for index, order in enumerate(study.plan.open_orders):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                due, quantity = (partial(_change_order, index, key) for key in ("date", "quantity"))
                editor.bound(
                    st.date_input,
                    "Open order due on",
                    f"order_{index}",
                    order.date,
                    due,
                    width=170,
                    help="When parts already ordered will be on the shelf.",
                    **plan.ANY_DAY,
                )
                editor.bound(
                    st.number_input,
                    "Parts",
                    f"order_parts_{index}",
                    order.quantity,
                    quantity,
                    min_value=0,
                    width=170,
                    help="How many that order brings.",
                )
                st.button(
                    "Remove", key=f"no_order_{index}", on_click=editor.edit, args=(partial(_remove_order, index),)
                )
        due_on = study.plan.today + dt.timedelta(study.plan.lead_time_days)
        st.button(
            "Add an order already placed",
            icon=":material/add:",
            on_click=editor.edit,
            args=(partial(_add_order, due_on),),
        )


def _change_order(index: int, key: str, study: Study, value: Any) -> Study:
    orders = [
        order.changed(**{key: value}) if at == index and value is not None else order
        for at, order in enumerate(study.plan.open_orders)
    ]
    return study.with_plan(open_orders=orders)


def _remove_order(index: int, study: Study) -> Study:
    return study.with_plan(open_orders=[order for at, order in enumerate(study.plan.open_orders) if at != index])


def _add_order(date: dt.date, study: Study) -> Study:
    return study.with_plan(open_orders=[*study.plan.open_orders, OpenOrder(date=date, quantity=study.plan.pack_size)])


def level(part: PartPlan, editor: plan.Editor) -> None:
    """Service and cost against the stock."""
    study, stock = editor.study, part.spares.stock
    assert stock
    st.markdown(f"**{show.plain(level_answer(part))}**")
    show.charts(level_charts(stock.curve, study.plan, stock.level))
    with st.container(horizontal=True):
        editor.draw(_HOLDING, _SHORTAGE)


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
