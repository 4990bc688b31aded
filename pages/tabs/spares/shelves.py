"""A plant's spares: the one order list, every shelf, and any one part."""

from collections.abc import Callable

import streamlit as st

from engine.presentation.figures.plant import SHELF_COLUMNS, plant_orders_columns
from engine.presentation.sentences.spares import stock_report
from engine.workflow.planning import Plant
from pages.tabs.spares import money, one_part, ordering, settings
from pages.widgets import plan, removals, show


def _orders(plant: Plant) -> None:
    settings.counts(plant)
    ordering.of_a_plant(plant)
    if len(orders := plant.overview.orders):
        show.table(orders, plant_orders_columns(plant.plan.plan), rows=12)
    stocks = (shelf.spares.stock for shelf in plant.overview.named_shelves.values())
    basis = "The list covers planned jobs and failures at the service level."
    if any(stock and stock.sets_orders for stock in stocks):
        basis = "The list is what you can expect to buy. Reorder each spare when it is used."
    st.caption(f"{basis} Prices, lead times and orders placed earlier are entered under One part.")


def _stock(plant: Plant) -> None:
    shelves = plant.overview.shelves
    *columns, used_for = SHELF_COLUMNS.items()
    waits = [("days_waiting", ("Days of waiting", "tenths"))] if "days_waiting" in shelves else []
    shelves = shelves.assign(used_for=shelves["used_for"].where(shelves["used_for"] != shelves["part"]))
    show.table(shelves, dict([*columns, *waits, used_for]))
    st.caption("Runs out first is the chance of having none left before an order placed today can come.")
    money.for_stock(plant)
    removals.of_the_study(plant.study)


def _one(plant: Plant) -> None:
    part = plant.parts[name := plan.pick_part(plant, "Part")]
    settings.of_a_shelf(plan.Editor.of_part(plant, name), part.layout(part.plan, part.unit))
    st.markdown(f"**{show.plain(stock_report(part).answer)}**")
    if part.spares.orders:
        one_part.tabs(plant, name)


TABS: dict[str, Callable[[Plant], None]] = {"Order list": _orders, "Stock": _stock, "One part": _one}
