"""A plant's spares: the one order list, every shelf, and any one part."""

from collections.abc import Callable

import streamlit as st

from engine.presentation.figures.plant import SHELF_COLUMNS, plant_orders_columns
from engine.presentation.sentences.spares import stock_report
from engine.workflow.planning import Plant
from pages.tabs.spares import one_part, settings
from pages.widgets import plan, show


def _orders(plant: Plant) -> None:
    if len(orders := plant.overview.orders):
        show.table(orders, plant_orders_columns(plant.plan.plan), rows=12)
    st.caption(
        "The list covers planned jobs and failures at the service level. Enter what is on hand and on order under "
        "One part."
    )


def _stock(plant: Plant) -> None:
    shelves = plant.overview.shelves
    show.table(
        shelves.assign(used_for=shelves["used_for"].where(shelves["used_for"] != shelves["part"])), SHELF_COLUMNS
    )
    st.caption("Runs out first is the chance of having none left before an order placed today can come.")


def _one(plant: Plant) -> None:
    part = plant.parts[name := plan.pick_part(plant, "Part")]
    settings.of_a_shelf(plan.Editor.of_part(plant, name), part.layout(part.plan, part.unit))
    st.markdown(f"**{show.plain(stock_report(part).answer)}**")
    if part.spares.orders:
        one_part.tabs(plant, name)


TABS: dict[str, Callable[[Plant], None]] = {"Order list": _orders, "Stock": _stock, "One part": _one}
