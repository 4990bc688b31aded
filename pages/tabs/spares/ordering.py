"""An order's way from suggested, to placed, to received; and the shelf that follows from it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.study.plan import OpenOrder
from engine.core.study.study import Study
from engine.workflow.planning import Plant
from engine.workflow.shelf import Ledger, distinct
from engine.workspace import stock
from engine.workspace.changes.log import as_one
from engine.workspace.plants import included
from pages.shell import access, session
from pages.widgets import plan, show
from pages.widgets.since import WHAT

_ROWS_SHOWN = 8


@dataclass(frozen=True)
class _Suggestion:
    """The next order of one shelf."""

    editor: plan.Editor
    order_on: dt.date
    order: OpenOrder

    @classmethod
    def first(cls, editor: plan.Editor, orders: pd.DataFrame) -> "_Suggestion":
        row = orders.iloc[0]
        return cls(editor, row["order_date"].date(), OpenOrder(date=row["arrives"].date(), quantity=row["quantity"]))

    def place(self) -> None:
        self.editor.edit(partial(stock.place, due=self.order.date, quantity=self.order.quantity))


def of_a_part(editor: plan.Editor, orders: pd.DataFrame) -> None:
    """The next suggestion, the open orders, and what has come and gone since the count."""
    shelf = editor.shelf
    with st.container(border=True):
        if len(orders):
            _suggested(_Suggestion.first(editor, orders))
        for index, order in enumerate(shelf.plan.open_orders):
            _open_order(editor, index, order)
        due = shelf.plan.today + dt.timedelta(shelf.plan.lead_time_days)
        add = partial(stock.place, due=due, quantity=shelf.plan.pack_size)
        if not access.is_reader():
            st.button("Add an order already placed", icon=":material/add:", on_click=editor.edit, args=(add,))
    _movements(editor, shelf)


def of_a_plant(plant: Plant) -> None:
    """The orders to place first, and those that are on their way, over all shelves."""
    suggestions = [
        _Suggestion.first(plan.Editor.of_part(plant, shelf.parts[0]), shelf.spares.orders.table)
        for shelf in plant.overview.named_shelves.values()
        if shelf.spares.orders and len(shelf.spares.orders.table)
    ]
    soonest = min((suggestion.order_on for suggestion in suggestions), default=None)
    suggestions = [suggestion for suggestion in suggestions if suggestion.order_on == soonest]
    placed = [
        (plan.Editor.of_part(plant, shelf.members[0].part), index, order)
        for shelf in distinct(plant.ledgers.values())
        for index, order in enumerate(shelf.plan.open_orders)
    ]
    with st.container(border=True, gap="xsmall"):
        st.markdown("**To order next**" if suggestions else "**To order next** Nothing.")
        for suggestion in _some(suggestions, "suggested"):
            _suggested(suggestion, f"{suggestion.editor.shelf.name}: ")
        if len(suggestions) > 1 and not access.is_reader():
            st.button(f"Mark all {len(suggestions):,} as placed", on_click=_place_all, args=(plant.study, suggestions))
    if not placed:
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown("**On order**")
        for editor, index, order in _some(sorted(placed, key=lambda row: row[2].date), "placed"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text = f"{editor.shelf.name}: {wording.count(order.quantity, 'part')}, due {wording.day(order.date)}."
                st.markdown(show.plain(text), width="stretch")
                _receiving(editor, index, order)


def _some[T](rows: Sequence[T], key: str) -> Sequence[T]:
    everything = len(rows) > _ROWS_SHOWN and st.toggle(f"Show all {len(rows):,}", key=f"all_{key}")
    return rows if everything else rows[:_ROWS_SHOWN]


def _place_all(plant: Study, suggestions: Sequence[_Suggestion]) -> None:
    with as_one((session.study_id(), *included(plant))):
        for suggestion in suggestions:
            suggestion.place()


def _suggested(suggestion: _Suggestion, whose: str = "") -> None:
    order, editor = suggestion.order, suggestion.editor
    when = "today" if suggestion.order_on <= editor.study.plan.today else f"on {wording.day(suggestion.order_on)}"
    parts = wording.count(order.quantity, "part")
    text = f"{whose or 'Suggested: '}order {parts} {when}, to arrive on {wording.day(order.date)}."
    if later := [placed for placed in editor.shelf.plan.open_orders if placed.date > order.date and placed.quantity]:
        due = wording.day(min(placed.date for placed in later))
        text += f" Or have the order that is due on {due} brought forward."
    with st.container(horizontal=True, vertical_alignment="center", wrap=not whose):
        st.markdown(show.plain(text), width="stretch" if whose else "content")
        if access.is_reader():
            return
        why = "You have ordered these. They become an open order, and are not suggested again."
        st.button("Mark as placed", key=f"place_{editor.name}", type="primary", help=why, on_click=suggestion.place)


def _open_order(editor: plan.Editor, index: int, order: OpenOrder) -> None:
    def amended(key: str, study: Study, value: Any) -> Study:
        return study if value is None else stock.amend(study, order, order.changed(**{key: value}))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = {"width": 170, "help": "When parts already ordered will be on the shelf.", **plan.ANY_DAY}
        editor.bound(
            st.date_input, "Open order due on", f"order_{index}", order.date, partial(amended, "date"), **options
        )
        options = {"width": 170, "help": "How many that order brings.", "min_value": 0}
        save = partial(amended, "quantity")
        editor.bound(st.number_input, "Parts", f"order_parts_{index}", order.quantity, save, **options)
        _receiving(editor, index, order)
        if not access.is_reader():
            cancel = partial(stock.amend, order=order, new=None)
            st.button("Remove", key=f"no_order_{index}", on_click=editor.edit, args=(cancel,))


def _receiving(editor: plan.Editor, index: int, order: OpenOrder) -> None:
    """One click for the usual case, and a second way for a delivery that is short or came on another day."""
    if access.is_reader():
        return
    settings, key = editor.shelf.plan, f"{editor.name}_{index}_{order.date}_{order.quantity}"
    day = stock.arrival_day(settings, order)
    why, whole = f"All of them came, on {wording.day(day)}.", partial(stock.receive, order=order, date=day)
    st.button("Received", key=f"received_{key}", help=why, on_click=editor.edit, args=(whole,))

    def as_typed(study: Study) -> Study:
        return stock.receive(study, order, st.session_state[f"came_on_{key}"], st.session_state[f"came_{key}"])

    with st.popover("In part", help="Another number came, or on another day.", key=f"in_part_{key}"):
        why = "Any that are missing stay on order."
        st.number_input("Number that came", 0, 10**9, order.quantity, key=f"came_{key}", help=why)
        st.date_input("Came on", day, plan.ANY_DAY["min_value"], stock.latest_day(settings), key=f"came_on_{key}")
        st.button("Put them on the shelf", key=f"shelve_{key}", on_click=editor.edit, args=(as_typed,))


def _movements(editor: plan.Editor, shelf: Ledger) -> None:
    if not shelf.plan.counted:
        return
    title = (
        f"{wording.count(shelf.on_hand, 'part')} on the shelf, from the count of {wording.day(shelf.plan.counted.date)}"
    )
    with st.expander(title, icon=":material/inventory_2:", key=f"movements_{editor.name}"):
        columns = {"date": ("Date", "date"), "what": ("What", "text"), "asset": ("Asset", "text")}
        table = shelf.table.assign(what=shelf.table["what"].map(WHAT))
        show.table(table, columns | {"change": ("Parts", "whole"), "on_hand": ("On hand", "whole")})
        editor.bound(
            st.date_input,
            "Counted on",
            "counted",
            shelf.plan.counted.date,
            lambda now, date: stock.count(now, now.plan.on_hand, date) if date else now,
            width=170,
            help="Jobs and deliveries before this day are in the count. To count again, type the parts on hand above.",
            min_value=plan.ANY_DAY["min_value"],
            max_value=max(stock.latest_day(shelf.plan), shelf.plan.counted.date),
        )
