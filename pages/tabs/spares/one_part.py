"""The tabs of one part's spares: the whole page of a single part, and one tab of a plant's."""

from functools import partial

from engine.workflow.planning import Plant
from pages.shell import session
from pages.tabs.spares import buying, demand
from pages.widgets import plan, show


def tabs(plant: Plant, name: str) -> None:
    """A last-time buy is for a part that has its shelf to itself."""
    part, editor = plant.parts[name], plan.Editor.of_part(plant, name)
    views = {"Demand": demand.demand, "Order list": buying.order_list, "Stock level": buying.level}
    if name in plant.overview.named_shelves:
        views["Last-time buy"] = buying.last_buy
    if part.kit_jobs:
        views["Kits for planned jobs"] = demand.kits
    key = f"{'shelf' if plant.study.has_parts else 'spares'}_{session.study_id()}"
    show.tabs({title: partial(view, part, editor) for title, view in views.items()}, key)
