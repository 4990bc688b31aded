"""Stock and schedule in one simulation: the futures of a shelf's parts, when assets wait for their spares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods
from engine.planning.simulation.demand import Demand
from engine.planning.simulation.events import FAILURE, FEWEST_PLAYED, JOB, MOST_NEEDS, REMOVAL, Events
from engine.planning.simulation.shelf import Needs, Supply, play_all
from engine.planning.spares.levels import Levels, supply_of


@dataclass(frozen=True)
class Use:
    """One part's call on a shelf, if that is never empty."""

    demand: Demand
    plan: Plan
    assets: int
    """How many of its assets run."""

    @property
    def end(self) -> int:
        """The first day on which nothing more is used."""
        days, last = self.demand.planned.shape[1], self.plan.end_of_service
        return min(days, self.plan.day_of(last)) if last and self.plan.day_of(last) > 0 else days


@dataclass(frozen=True)
class Waits:
    """Per future, over the horizon."""

    days: Floats
    """That assets stand still, added up over the assets."""
    shortages: Floats
    """How often one finds no spare."""
    cost: Floats
    """NaN with no cost of downtime."""
    asset_days: int
    """All that there are."""

    def __add__(self, other: "Waits") -> "Waits":
        return Waits(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def availability(self) -> Floats:
        """The share of the time for which an asset is not waiting for a spare."""
        return np.maximum(1 - self.days / max(self.asset_days, 1), 0)


@dataclass(frozen=True)
class WaitingShelf:
    """The parts of one shelf, with as many futures each, and every part used in them."""

    uses: tuple[Use, ...]
    events: tuple[Events, ...]
    plan: Plan

    @classmethod
    def of(cls, uses: Sequence[Use], plan: Plan) -> "WaitingShelf":
        """The parts were fitted apart, so their futures are paired at random."""
        rng, futures = np.random.default_rng(0), min(len(use.demand.planned) for use in uses)
        if len(uses) > 1:
            orders = (rng.permutation(len(use.demand.planned))[:futures] for use in uses)
            uses = [_some(use, order, 1) for use, order in zip(uses, orders, strict=True)]
        draws, needs = uses[0].demand.draws, sum(int(use.demand.unforeseen.sum()) for use in uses)
        if (enough := draws * max(max(futures * MOST_NEEDS // max(needs, 1), FEWEST_PLAYED) // draws, 2)) < futures:
            uses = [_some(use, np.arange(enough), draws) for use in uses]
        return cls(tuple(uses), tuple(_events(use, rng) for use in uses), plan)

    @cached_property
    def unit(self) -> int:
        """The largest number of parts that divides what every job takes, and what every order brings."""
        unit = math.gcd(*(use.plan.parts_per_job for use in self.uses))
        return unit if unit % self.plan.pack_size == 0 else math.gcd(unit, self.plan.pack_size)

    @cached_property
    def _needs(self) -> tuple[Needs, Ints]:
        """The needs; and each one's place among the events of all the parts, laid end to end."""
        columns, offset = [], 0
        for use, events in zip(self.uses, self.events, strict=True):
            run, until = events.runs(use.end)
            units = np.full(len(run), use.plan.parts_per_job // self.unit)
            columns.append((events.kind, events.future, run + offset, events.day, until, units))
            offset += len(run)
        kind, future, run, day, until, units = map(np.concatenate, zip(*columns, strict=True))
        places = np.flatnonzero(kind != JOB)
        places = places[np.argsort(future[places], kind="stable")]
        mended = 0 if self.plan.repair_days is None else self.plan.repair_yield
        repaired, futures = np.random.default_rng(1).random(len(places)) < mended, len(self.uses[0].demand.planned)
        return Needs(future[places], run[places], day[places], until[places], units[places], repaired, futures), places

    def _day_price(self, use: Use) -> float:
        stated = (plan.downtime_cost for plan in (use.plan, self.plan) if plan.downtime_cost is not None)
        return next(stated, np.nan)

    def levels(self) -> Levels:
        """What each stock level would give, once the shelf has been brought to it."""
        needs, places = self._needs
        prices = np.repeat([self._day_price(use) for use in self.uses], [len(events.day) for events in self.events])
        return Levels.of(needs, prices[places], self.plan, self.unit, sum(use.assets for use in self.uses))

    @cached_property
    def _arranged(self) -> tuple[Floats, Ints]:
        """The days and sizes of what is on hand and on order, less the kits for jobs that no order can reach."""
        plan = self.plan
        kits = sum(
            use.plan.parts_per_job * use.demand.planned[:, : plan.lead_time_days].sum(axis=1).mean()
            for use in self.uses
        )
        lots = [(0, plan.on_hand), *((max(plan.day_of(order.date), 0), order.quantity) for order in plan.open_orders)]
        days, sizes = np.array(sorted(lots)).T
        return days.astype(float), np.diff(np.maximum(sizes.cumsum() - round(kits), 0), prepend=0)

    @property
    def owned(self) -> int:
        """The parts on hand and on order that are free for failures."""
        return int(self._arranged[1].sum())

    def _supply(self, level: int) -> Supply:
        """What is lacking to the level is ordered at the start."""
        (days, sizes), plan, needs = self._arranged, self.plan, self._needs[0]
        lacking = -(-max(level - self.owned, 0) // plan.pack_size) * plan.pack_size
        days, sizes = np.r_[days, plan.lead_time_days], np.r_[sizes, lacking]
        order = np.argsort(days, kind="stable")
        there = sizes[order].cumsum() // self.unit
        ever_used = int(np.bincount(needs.future, needs.units, 1).max())
        arranged = np.repeat(days[order], np.diff(np.minimum(there, ever_used), prepend=0))
        return supply_of(plan, self.unit, arranged.tolist(), int(there[-1]) - level // self.unit)

    def reordering_to(self, level: int) -> list[tuple[Demand, Waits]]:
        """Each part's futures from today's stock on, with the shelf reordered to a level in parts."""
        needs, places = self._needs
        _, arises, met = play_all(needs, np.flatnonzero(np.diff(needs.bounds)), self._supply(level))
        sizes, happens = [len(events.day) for events in self.events], np.isfinite(arises)
        waits = np.zeros(sum(sizes))
        waits[places[happens]] = met[happens] - arises[happens]
        by_part = zip(self.uses, self.events, np.split(waits, np.cumsum(sizes)[:-1]), strict=True)
        return [_put_off(use, events, wait, self._day_price(use)) for use, events, wait in by_part]


def _some(use: Use, taken: Ints, draws: int) -> Use:
    """With some of its futures, which take so many draws of the parameters in turn."""
    demand, events, futures = use.demand, use.demand.events, len(taken)
    if events:
        place = np.full(len(demand.planned), futures)
        place[taken] = np.arange(futures)
        events = Events.of([replace(events, future=place[events.future]).at(place[events.future] < futures)])
    spent = None if demand.spent is None else demand.spent[:, taken]
    removed = None if demand.removed is None else demand.removed[taken]
    fewer = Demand(demand.planned[taken], demand.unplanned[taken], spent, draws, removed=removed, events=events)
    return replace(use, demand=fewer)


def _events(use: Use, rng: np.random.Generator) -> Events:
    """A strategy that gives only counts a day has them spread over its assets, and its jobs keep their dates."""
    demand, events = use.demand, use.demand.events
    if events is None:
        removed = np.zeros_like(demand.unplanned) if demand.removed is None else demand.removed
        count = (demand.unplanned + removed)[:, : use.plan.horizon_days].sum()
        price = 0.0 if demand.spent is None else demand.spent[1].sum() / max(count, 1)
        kinds = (demand.unplanned, FAILURE), (removed, REMOVAL)
        events = Events.of([Events.scattered(counts, kind, price, use.assets, rng) for counts, kind in kinds])
    return events.at(events.day < use.end)


def _put_off(use: Use, events: Events, waits: Floats, day_price: float) -> tuple[Demand, Waits]:
    """The futures with each event later by the waits before it in its run, and the cost of waiting added."""
    demand, horizon, months = use.demand, use.plan.horizon_days, Periods.of(use.plan, "month")
    (first, until), before = events.runs(use.end), waits.cumsum() - waits
    day = events.day + np.maximum(before - before[first], 0)
    happens = (day < until) | (day == events.day)
    removed = np.zeros_like(demand.unplanned) if demand.removed is None else demand.removed
    counts = np.array([demand.planned, demand.unplanned, removed])
    spent = None if demand.spent is None else demand.spent.copy()
    waited = np.where(happens, np.minimum(day + waits, horizon) - np.minimum(day, horizon), 0)
    cost_of_waiting = np.nan_to_num(day_price) * waited
    for sign, when, rows, cost in (
        (-1, events.day, np.ones(len(day), dtype=bool), events.price),
        (1, day, happens, events.price + cost_of_waiting),
    ):
        np.add.at(counts, (events.kind[rows], events.future[rows], when[rows].astype(int)), sign)
        if spent is not None:
            paid = rows & (when < horizon)
            month = np.searchsorted(months.first_day, when[paid], side="right") - 1
            np.add.at(spent, (np.minimum(events.kind[paid], 1), events.future[paid], month), sign * cost[paid])
    days, shortages = (np.bincount(events.future, values, len(removed)) for values in (waited, waited > 0))
    after = Demand(
        counts[JOB],
        counts[FAILURE],
        None if spent is None else np.maximum(spent, 0),
        demand.draws,
        removed=None if demand.removed is None else counts[REMOVAL],
    )
    return after, Waits(days, shortages, day_price * days, use.assets * horizon)
