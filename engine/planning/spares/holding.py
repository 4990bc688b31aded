"""The spares of a shelf for which assets wait: the level to hold, and the futures that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from engine.core import wording
from engine.core.fit import Estimate
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.simulation.demand import Demand
from engine.planning.simulation.events import assets_wait
from engine.planning.spares import pools
from engine.planning.spares.levels import HOLDING_SHARE, Levels
from engine.planning.spares.stock import Stock
from engine.planning.spares.summary import Spares, simulated, stock_for
from engine.planning.spares.waiting import Use, WaitingShelf, Waits


@dataclass(frozen=True)
class Holding:
    """What a shelf could hold, before any limit on money."""

    levels: Levels
    stock: Stock
    """At the plan's own level; else at the cheapest; else, without the costs for that, at the service level."""
    owned: int
    """The parts on hand and on order that are free for failures."""

    @classmethod
    def of(cls, shelf: WaitingShelf) -> "Holding":
        """The chance of lasting a lead time is that of futures with no wait, as there is none before it runs out."""
        plan, levels = shelf.plan, shelf.levels()
        total = _total(shelf, [use.demand for use in shelf.uses])
        stock = stock_for(total, plan.changed(stock_level=None)).with_waiting(levels)
        if plan.stock_level is not None:
            stock = stock.held_at(plan.stock_level, "stock_level")
        elif (cheapest := levels.cheapest) is not None:
            stock = stock.held_at(cheapest, "downtime_cost")
        return cls(levels, stock, shelf.owned)


def use_of(demand: Demand, plan: Plan, fleet: Fleet) -> Use:
    """A part's futures, with how many of its assets run."""
    return Use(demand, plan, int((fleet.usage_per_day > 0).sum()))


def can_wait(uses: Sequence[Use]) -> bool:
    """Not where nothing runs, nor for the parts that an overhaul finds wanting: no failure calls for those."""
    return any(use.assets for use in uses) and not any(use.demand.counts_parts for use in uses)


def spares_alone(demand: Demand, plan: Plan, fleet: Fleet) -> Spares:
    """The spares of a part that has its shelf to itself, with no limit on money."""
    uses = [use_of(demand, plan, fleet)]
    if not (assets_wait(plan) and can_wait(uses)):
        return Spares.of(demand, plan, dated=not np.isnan(fleet.usage_per_day).all())
    shelf = WaitingShelf.of(uses, plan)
    return with_waits(shelf, Holding.of(shelf).stock)[0]


def with_waits(shelf: WaitingShelf, stock: Stock) -> tuple[Spares, list[tuple[Demand, Waits]]]:
    """The shelf's spares at a stock's level, and each part's futures."""
    by_part = shelf.reordering_to(stock.level)
    spares = Spares.of(_total(shelf, [demand for demand, _ in by_part]), shelf.plan, True, stock)
    rows = tuple(wait_rows(reduce(add, (waits for _, waits in by_part))))
    return replace(spares, waits=rows, notes=(*_notes(shelf.plan, stock), *spares.notes)), by_part


def wait_rows(waits: Waits) -> Iterator[Estimate]:
    """Rows of the summary."""
    yield simulated("availability", "Share of the time not waiting for a spare", waits.availability)
    yield simulated("days_waiting", "Days that assets wait for spares, in all", waits.days)
    yield simulated("expected_shortages", "Times that no spare is there", waits.shortages)
    if np.isfinite(waits.cost).all():
        yield simulated("waiting_cost", "Cost of waiting for spares", waits.cost)


def _total(shelf: WaitingShelf, demands: Sequence[Demand]) -> Demand:
    """The demand of several parts added up, in parts."""
    rng, total = np.random.default_rng(0), None
    for use, demand in zip(shelf.uses, demands, strict=True) if len(demands) > 1 else ():
        total = pools.added(total, demand, use.plan, shelf.plan, len(demand.planned), rng)
    return total or demands[0]


def _notes(plan: Plan, stock: Stock) -> Iterator[Note]:
    if plan.downtime_cost is not None and stock.chosen_by == "service_level":
        text = (
            "With no price of the part and no cost of holding it, the cheapest stock cannot be found, so the service "
            "level sets it. Give either."
        )
        yield Note("holding_cost", "warning", text)
    elif plan.downtime_cost is not None and plan.holding_cost is None and plan.part_cost is not None:
        text = (
            f"Holding a part for a year is taken to cost {wording.percent(HOLDING_SHARE)} of its price. If it costs "
            "more or less, give that cost."
        )
        yield Note("holding_cost", "info", text)
