"""A plant's simulated futures, shelf by shelf, so that only one shelf's are held at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Texts
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.progress import Progress, watched
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods
from engine.planning.part_plan import PartPlan
from engine.planning.plant.stock_budget import StockPurchase, buy_stock
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.simulation.events import assets_wait
from engine.planning.spares import by_day, pools
from engine.planning.spares.holding import Holding, can_wait, use_of, with_waits
from engine.planning.spares.summary import Spares
from engine.planning.spares.waiting import WaitingShelf, Waits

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
    waits: Mapping[str, Waits] = field(default_factory=dict)
    """By part, where its assets wait for spares."""
    purchase: StockPurchase | None = None
    """For the shelves that assets wait for: what to buy first."""


def shelf_name(name: str, part: PartPlan) -> str:
    """The stock number, or else the part's own name."""
    return part.plan.stock_number or name


def simulate_plant(
    parts: Mapping[str, PartPlan], saved: Mapping[str, Floats], plan: Plan, progress: Progress
) -> PlantSimulation:
    """`saved` is each job's saving on a set-up. A part that cannot be simulated stops only a plant of one."""
    rng, months = np.random.default_rng(0), Periods.of(plan, "month")
    futures = int(np.clip(_FUTURES_IN_ALL / len(parts), _FEWEST_FUTURES, MOST_FUTURES))
    source, bought = _Source(parts, plan, futures), dict[str, int]()
    if plan.stock_budget is not None:
        # The money is shared out once every shelf's needs are known, so each is simulated twice.
        for number, _ in watched(source.names, progress, "Money for stock, part"):
            source.waiting_shelf(number, dict(source.demands(number)))
        bought = dict(purchase.levels) if (purchase := source.purchase()) else {}
    shelves, failures, cost, spent = {}, {}, {}, np.zeros((2, futures, len(months.days)))
    waits = dict[str, Waits]()
    for number, names in watched(source.names, progress, "Spares, part"):
        shelf_plan, total, spares = source.shelf_plan(number), None, None
        demands: Iterable[tuple[str, Demand]] = source.demands(number)
        if assets_wait(shelf_plan):
            demands = (at_hand := dict(demands)).items()
            if shelf := source.waiting_shelf(number, at_hand):
                stock = source.holdings[number].stock
                if number in bought and (bought[number], "downtime_cost") != (stock.level, stock.chosen_by):
                    stock = stock.held_at(bought[number], "stock_budget")
                spares, by_part = with_waits(shelf, stock)
                demands = zip(at_hand, (demand for demand, _ in by_part), strict=True)
                waits |= zip(at_hand, (part_waits for _, part_waits in by_part), strict=True)
        for name, demand in demands:
            part = parts[name]
            if part.is_dated:
                counts = by_day.total(demand.unplanned[:, : part.plan.horizon_days], 1).astype(int)[:, None]
                failures[name] = pools.shuffled(counts, futures, 1, rng)[:, 0]
            if demand.spent is not None and part.is_dated:
                month = np.searchsorted(months.first_day, np.nan_to_num(part.jobs.day), side="right") - 1
                spent += pools.shuffled(demand.spent, futures, len(months.days), rng)
                spent[0] -= np.bincount(month, saved[name], len(months.days))
                cost[name] = float(demand.spent.sum(axis=(0, 2)).mean() - saved[name].sum())
            if not spares:
                total = demand if len(names) == 1 else pools.added(total, demand, part.plan, shelf_plan, futures, rng)
        if total:
            spares = Spares.of(total, shelf_plan, dated=any(parts[name].is_dated for name in names))
        if spares:
            shelves[number] = Shelf(tuple(names), shelf_plan, spares)
    purchase = source.purchase()
    notes = [*dict.fromkeys(source.notes), *_of_shelves(shelves), *(purchase.notes if purchase else ())]
    notes += _left_out(parts, failures, cost) if len(parts) > 1 else ()
    return PlantSimulation(
        shelves, failures, cost, np.maximum(spent, 0) if cost else None, tuple(notes), waits, purchase
    )


def running_machines(part: PartPlan) -> Texts:
    """The machine of each of a part's assets that runs."""
    fleet = part.forecast.fleet
    return (part.allotment.machines if part.allotment else fleet.names)[fleet.usage_per_day > 0]


class _Source:
    """Simulates a shelf's parts when asked, and keeps the little that is needed of them afterwards."""

    def __init__(self, parts: Mapping[str, PartPlan], plan: Plan, futures: int) -> None:
        self.parts, self.plan, self.futures = parts, plan, futures
        self.names: dict[str, list[str]] = defaultdict(list)
        for name, part in parts.items():
            self.names[shelf_name(name, part)].append(name)
        self.holdings, self.served, self.notes = dict[str, Holding](), dict[str, Texts](), list[Note]()

    def shelf_plan(self, number: str) -> Plan:
        """A shared shelf counts in parts, over the plant's horizon. If one of its parts waits for it, all do."""
        plans = [self.parts[name].plan for name in self.names[number]]
        if len(plans) == 1:
            return plans[0]
        downtime = next((plan.downtime_cost for plan in plans if plan.downtime_cost is not None), None)
        return plans[0].changed(
            horizon_days=self.plan.horizon_days, end_of_service=None, parts_per_job=1, downtime_cost=downtime
        )

    def demands(self, number: str) -> Iterator[tuple[str, Demand]]:
        """The futures of each part of a shelf that can be simulated, with a spare always at hand."""
        for name in self.names[number]:
            try:
                yield name, self.parts[name].demand(self.futures)
            except InputError as error:
                if len(self.parts) == 1:
                    raise
                text = f"{name} has no forecast of spares or costs. {error.problems[0]}"
                self.notes.append(Note("no_demand", "warning", text))

    def waiting_shelf(self, number: str, demands: Mapping[str, Demand]) -> WaitingShelf | None:
        """None where no asset can wait for it."""
        parts = [self.parts[name] for name in demands]
        uses = [use_of(demands[name], self.parts[name].plan, self.parts[name].forecast.fleet) for name in demands]
        if not can_wait(uses):
            if any(use.assets for use in uses):
                text = (
                    f"{number} is used at overhauls, where no wait for a spare is simulated. The cost of downtime and "
                    "the money for stock do not change its stock."
                )
                self.notes.append(Note("no_waiting", "info", text))
            return None
        shelf = WaitingShelf.of(uses, self.shelf_plan(number))
        if number not in self.holdings:
            self.holdings[number] = Holding.of(shelf)
            self.served[number] = np.concatenate([running_machines(part) for part in parts])
        return shelf

    def purchase(self) -> StockPurchase | None:
        """Of the shelves so far."""
        return buy_stock(self.holdings, self.served, self.plan.stock_budget) if self.holdings else None


def _of_shelves(shelves: Mapping[str, Shelf]) -> Iterator[Note]:
    """What several shelves say alike is said once, with their names."""
    numbers: dict[Note, list[str]] = defaultdict(list)
    for number, shelf in shelves.items():
        for note in shelf.spares.notes:
            numbers[note].append(number)
    for note, named in numbers.items():
        yield note if len(named) == len(shelves) else replace(note, text=f"{wording.listing(named, 4)}: {note.text}")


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
