"""A plant's simulated futures, shelf by shelf, so that only one shelf's are held at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.progress import Progress, watched
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods
from engine.planning.part_plan import PartPlan
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.spares import pools
from engine.planning.spares.summary import Spares

_FEWEST_FUTURES, _FUTURES_IN_ALL = 1000, 60_000


@dataclass(frozen=True)
class Shelf:
    """The spares of the parts that share a stock number, or of one part."""

    parts: tuple[str, ...]
    plan: Plan
    spares: Spares


@dataclass(frozen=True)
class PlantSimulation:
    """What is kept of the futures."""

    shelves: Mapping[str, Shelf]
    failures: Mapping[str, Floats]
    """By part, per simulated future."""
    cost: Mapping[str, float]
    """By part, where its costs are known."""
    spent: Floats | None
    """As in `Demand`, over the parts whose costs are known."""
    notes: tuple[Note, ...]


def shelf_name(name: str, part: PartPlan) -> str:
    """The stock number, or else the part's own name."""
    return part.plan.stock_number or name


def simulate_plant(
    parts: Mapping[str, PartPlan], saved: Mapping[str, Floats], plan: Plan, progress: Progress
) -> PlantSimulation:
    """`saved` is each job's saving on a set-up. A part that cannot be simulated stops only a plant of one."""
    rng, months = np.random.default_rng(0), Periods.of(plan, "month")
    futures = int(np.clip(_FUTURES_IN_ALL / len(parts), _FEWEST_FUTURES, MOST_FUTURES))
    by_shelf: dict[str, list[str]] = defaultdict(list)
    for name, part in parts.items():
        by_shelf[shelf_name(name, part)].append(name)
    shelves, failures, cost, notes, spent = {}, {}, {}, [], np.zeros((2, futures, len(months.days)))
    for number, names in watched(by_shelf, progress, "Spares, part"):
        shelf_plan, total = parts[names[0]].plan, None
        if len(names) > 1:
            shelf_plan = shelf_plan.changed(horizon_days=plan.horizon_days, end_of_service=None, parts_per_job=1)
        for name in names:
            part = parts[name]
            try:
                demand: Demand = part.demand(futures)
            except InputError as error:
                if len(parts) == 1:
                    raise
                text = f"{name} has no forecast of spares or costs. {error.problems[0]}"
                notes.append(Note("no_demand", "warning", text))
                continue
            if part.is_dated:
                counts = demand.unplanned[:, : part.plan.horizon_days].sum(axis=1, keepdims=True)
                failures[name] = pools.shuffled(counts, futures, 1, rng)[:, 0]
            if demand.spent is not None and part.is_dated:
                month = np.searchsorted(months.first_day, np.nan_to_num(part.jobs.day), side="right") - 1
                spent += pools.shuffled(demand.spent, futures, len(months.days), rng)
                spent[0] -= np.bincount(month, saved[name], len(months.days))
                cost[name] = float(demand.spent.sum(axis=(0, 2)).mean() - saved[name].sum())
            total = demand if len(names) == 1 else pools.added(total, demand, part.plan, shelf_plan, futures, rng)
        if total:
            dated = any(parts[name].is_dated for name in names)
            shelves[number] = Shelf(tuple(names), shelf_plan, Spares.of(total, shelf_plan, dated))
    notes += _left_out(parts, failures, cost) if len(parts) > 1 else ()
    return PlantSimulation(shelves, failures, cost, np.maximum(spent, 0) if cost else None, tuple(notes))


def _left_out(
    parts: Mapping[str, PartPlan], failures: Mapping[str, Floats], cost: Mapping[str, float]
) -> Iterator[Note]:
    in_service = [name for name, part in parts.items() if len(part.forecast.fleet)]
    if cost and (unpriced := [name for name in in_service if name in failures and name not in cost]):
        text = f"The plant's costs leave out {wording.quoted(unpriced)}, for which none are given."
        yield Note("costs_missing", "warning", text)
    if unknown := [name for name in in_service if not parts[name].is_dated]:
        text = f"The plant's failures, costs and orders leave out {wording.quoted(unknown)}"
        yield Note("no_demand", "warning", f"{text}, for which no use per day is given. Give it.")
