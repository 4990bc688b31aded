"""Parts with one stock number come off one shelf, so their demand is added up before the stock is chosen."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.study.plan import Plan
from engine.planning.simulation.demand import Demand

_LARGEST = ("on_hand", "lead_time_days", "service_level", "pack_size")
_FIRST_STATED = ("part_cost", "holding_cost", "shortage_cost", "repair_days", "stock_level")
SHELF_KEYS = (*_LARGEST, *_FIRST_STATED, "open_orders")


def shelves(plans: Sequence[Plan]) -> dict[str, dict[str, Any]]:
    """By stock number, the keys that the plans which have it must share."""
    numbers = dict.fromkeys(plan.stock_number for plan in plans if plan.stock_number)
    return {number: _shelf([plan for plan in plans if plan.stock_number == number]) for number in numbers}


def _shelf(plans: Sequence[Plan]) -> dict[str, Any]:
    """Each speaks of the same shelf, so nothing is added up."""
    return {
        **{key: max(getattr(plan, key) for plan in plans) for key in _LARGEST},
        **{
            key: next((getattr(plan, key) for plan in plans if getattr(plan, key) is not None), None)
            for key in _FIRST_STATED
        },
        "repair_yield": min(plan.repair_yield for plan in plans),
        "open_orders": list(reduce(or_, (Counter(plan.open_orders) for plan in plans)).elements()),
    }


def shuffled(values: NDArray[Any], futures: int, length: int, rng: np.random.Generator) -> NDArray[Any]:
    """So many futures in a random order, since each part's run from its worst draw to its best; padded to a length."""
    taken = values[..., np.resize(rng.permutation(values.shape[-2]), futures), :length]
    return np.pad(taken, [(0, 0)] * (taken.ndim - 1) + [(0, length - taken.shape[-1])])


def added(
    so_far: Demand | None, demand: Demand, part_plan: Plan, pool: Plan, futures: int, rng: np.random.Generator
) -> Demand:
    """In parts, not jobs. What an overhaul finds wanting cannot be foreseen, so it counts with the failures."""
    both = np.array([0 * demand.planned if demand.counts_parts else demand.planned, demand.unforeseen])
    if part_plan.end_of_service and (end := part_plan.day_of(part_plan.end_of_service)) > 0:
        both[..., end:] = 0
    planned, unplanned = shuffled(both, futures, pool.days_simulated, rng) * (
        1 if demand.counts_parts else part_plan.parts_per_job
    )
    if so_far:
        planned, unplanned = planned + so_far.planned, unplanned + so_far.unplanned
    return Demand(planned, unplanned, None, 1)
