"""A plant on the spares page: one order list."""

from functools import partial

import streamlit as st

from engine.core.study.study import Study
from engine.presentation.figures.plan import demand_chart
from engine.presentation.figures.plant import SHELF_COLUMNS, plant_orders_columns
from engine.presentation.figures.stock import runout_chart
from engine.presentation.sentences.plant import orders_report
from engine.presentation.sentences.warnings import WARNINGS_SHOWN, digest
from engine.workflow.plant.planning import Plant
from pages.plant import gate, part
from pages.shell import session
from pages.widgets import plan, show

_WHOLE = {"min_value": 0, "step": 1}
_FIELDS: dict[str, part.Field] = {
    "stock_number": ("Stock number", st.text_input, {"max_chars": 60, "placeholder": "Its own"}),
    "on_hand": ("Parts on hand", st.number_input, _WHOLE),
    "lead_time_days": ("Lead time (days)", st.number_input, _WHOLE | {"max_value": 3660}),
    "part_cost": ("Price of one part", plan.optional_number, part.AMOUNT),
    "pack_size": ("Parts in a pack", st.number_input, _WHOLE | {"min_value": 1}),
    "service_level": (
        "Service level",
        st.number_input,
        {"min_value": 0.5, "max_value": 0.9999, "step": 0.01, "format": "%g"},
    ),
}


def page(study: Study) -> None:
    """The list first, then each shelf."""
    top = st.container()
    if study.method:
        service, lead = st.columns([8, 4], gap="medium", vertical_alignment="bottom")
        with service:
            plan.chance("Service level", study, "service_level", 50, "For the parts that have none of their own.")
        with lead:
            plan.lead_time(study)
    with top:
        if (found := gate.planned(study)) is None:
            return
        report, notes = orders_report(found.overview), digest(found.notes, found.overview.parts)
        show.answer(report.answer)
    show.headlines(report.headlines)
    with st.container():
        show.warnings(notes, WARNINGS_SHOWN)
    views = {"Order list": _orders, "Stock": _stock, "One stock number": _one}
    show.tabs({title: partial(view, found) for title, view in views.items()}, f"spares_{session.study_id()}")
    with st.sidebar, st.container(gap="xsmall"):
        st.caption("Take it with you")
        show.download("Download the orders", found.overview.orders, study.name, "orders", primary=True)
    show.assumptions(notes)


def _orders(found: Plant) -> None:
    if len(orders := found.overview.orders):
        show.table(orders, plant_orders_columns(found.together.plan), rows=12)
    st.caption("The list covers planned jobs and failures at the service level. Enter what is on hand under Stock.")


def _stock(found: Plant) -> None:
    shelves = found.overview.shelves
    show.table(
        shelves.assign(used_for=shelves["used_for"].where(shelves["used_for"] != shelves["part"])), SHELF_COLUMNS
    )
    st.caption("Runs out first is the chance of having none left before an order placed today can come.")
    hint = "Parts with one stock number come off one shelf: their demand is pooled, and they share these settings."
    part.settings(found, list(found.together.shares), _FIELDS, hint)


def _one(found: Plant) -> None:
    if shelves := {name: shelf for name, shelf in found.together.shelves.items() if shelf.spares.orders}:
        shelf = shelves[st.selectbox("Part or stock number", list(shelves), width=360)]
        assert shelf.spares.orders
        show.charts(
            [demand_chart(shelf.spares.table, shelf.plan), runout_chart(shelf.spares.orders.runout, shelf.plan)]
        )
