"""The settings of the stock: for the whole study, and for one part's shelf."""

import streamlit as st

from engine.core import wording
from engine.core.study.study import Study
from engine.planning.controls import Control, Layout
from engine.workflow.planning import Plant
from engine.workspace.stock import count
from pages.shell import session
from pages.widgets import plan, show

_SERVICE = Control(
    "service_level",
    "chance",
    "Service level",
    "How sure you want to be that the spares last until an order arrives. It sets the stock, unless you fix a level or "
    "give a cost of downtime or money for stock.",
)
_PRICE = Control("part_cost", "amount", "Price of one part", "For the order list.")
_PACK = Control("pack_size", "whole", "Parts in a pack", "Orders are rounded up to whole packs.")
_NUMBER = Control(
    "stock_number", "text", "Stock number", "Parts with one stock number come off one shelf, and share these settings."
)
DOWNTIME = Control(
    "downtime_cost",
    "amount",
    "Cost of downtime, per asset and day",
    "With it, an asset that finds no spare waits for one, and the stock is the cheapest for holding and waiting.",
)
MONEY = Control(
    "stock_budget",
    "amount",
    "Money for stock",
    "To add to the shelves, once. It goes to the parts that save most waiting for their price. Kits for planned jobs, "
    "and the parts that replace those used, come on top.",
)
_COUNT = {"min_value": 0, "max_value": 10**9, "step": 1}
_MOST_IN_VIEW = 8
_PERIODS = {"week": "Week", "month": "Month", "quarter": "Quarter"}
_PERIOD = Control("period", "choice", "Show demand and order by", "The list has at most one order in each.", _PERIODS)


def of_the_study(study: Study, layout: Layout, needs_usage: bool) -> None:
    """In a plant these hold for the parts that have none of their own, and each part's shelf is set on its tab."""
    editor = plan.Editor(study)
    service, lead, held, buttons = st.columns([7, 5, 5, 7], vertical_alignment="bottom")
    for place, control in ((service, _SERVICE), (lead, plan.LEAD_TIME)) if study.method else ():
        with place:
            editor.draw(control)
    with (buttons if study.method else service).container(horizontal=True):
        if not study.has_parts:
            with held:
                _on_hand(editor)
            with st.popover("The part", icon=":material/settings:", width="stretch", key="part"):
                editor.draw(_PRICE, plan.CURRENCY, _PACK, *layout.part)
                _repairs(editor)
        with st.popover("More", icon=":material/tune:", width="stretch" if study.method else "content", key="more"):
            editor.draw(_PERIOD, plan.HORIZON, *([layout.usage] if study.method and not needs_usage else []))
    if needs_usage:
        editor.draw(layout.usage, width=260)


def of_a_shelf(editor: plan.Editor, layout: Layout) -> None:
    """One part of a plant."""
    with st.container(border=True, horizontal=True):
        _on_hand(editor, width=190)
        editor.draw(plan.LEAD_TIME, _PRICE, _PACK, *layout.part, _NUMBER, _SERVICE, width=190)
        _repairs(editor, width=190)


def counts(plant: Plant) -> None:
    """A box for each shelf of a plant while some have never been counted, since the order list takes those as empty."""
    editors = [plan.Editor.of_part(plant, shelf.parts[0]) for shelf in plant.overview.named_shelves.values()]
    held = [each.shelf.on_hand if each.shelf.plan.counted or each.shelf.on_hand else None for each in editors]
    if None not in held:
        return
    title, key = "How many are on the shelves? Until you say, the list assumes none", f"counts_{session.study_id()}"
    section = st.expander(
        title, len(editors) <= _MOST_IN_VIEW, icon=":material/inventory_2:", key=key, on_change="rerun"
    )
    if section.open:
        with section, st.container(horizontal=True, vertical_alignment="bottom"):
            for editor, parts in zip(editors, held, strict=True):
                label, options = show.plain(editor.shelf.name), {"placeholder": "Not counted", "width": 150}
                editor.bound(plan.optional_number, label, "first_count", parts, _counted, **_COUNT, **options)


def _counted(study: Study, parts: int | None) -> Study:
    return study if parts is None else count(study, parts)


def _on_hand(editor: plan.Editor, **options: int) -> None:
    """Shows what follows from the receipts and jobs. What is typed is a count."""
    shelf = editor.shelf
    why = (
        f"On the shelf on {wording.day(shelf.plan.today)}, when the plan starts. It follows the orders that you "
        "receive and the jobs that are done. Type a count to overrule it."
    )
    editor.bound(st.number_input, "Parts on hand", "on_hand", shelf.on_hand, count, help=why, **_COUNT, **options)


def _repairs(editor: plan.Editor, **options: int) -> None:
    settings = editor.study.plan
    editor.bound(
        plan.optional_number,
        "Repair turnaround (days)",
        "repair_days",
        settings.repair_days,
        lambda now, days: now.with_plan(repair_days=days),
        min_value=1,
        max_value=3660,
        step=7,
        placeholder="Not repaired",
        help="For a repairable part: from taking it out to having it back on the shelf.",
        **options,
    )
    if settings.repair_days:
        editor.bound(
            st.number_input,
            "Share that can be repaired (%)",
            "repair_yield",
            round(100 * settings.repair_yield, 6),
            lambda now, percent: now.with_plan(repair_yield=percent / 100),
            min_value=0.0,
            max_value=100.0,
            step=5.0,
            format="%g",
            help="The rest are scrapped, and must be bought new.",
            **options,
        )
