"""From simulated demand to a stock level, by both meanings of a service level, and its cost."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods
from engine.planning.simulation.demand import Demand
from engine.planning.simulation.outline import Calls, Outline
from engine.planning.spares import by_day
from engine.planning.spares.levels import Levels

type ChosenBy = Literal["service_level", "stock_level", "downtime_cost", "stock_budget"]
type Streams = list[tuple[Ints, int]]
"""Demand per future and day, split by how many days its replacement takes to reach the shelf."""


@dataclass(frozen=True)
class Stock:
    """Spares to hold against demand that cannot be foreseen, with each one used reordered or repaired at once."""

    level: int
    cover: float
    """The chance that they last through the worst lead time of the horizon."""
    fill_rate: float
    """The share of that demand which finds a spare on the shelf."""
    need_per_period: Ints
    curve: pd.DataFrame
    """The `stock` result table."""
    chosen_by: ChosenBy = "service_level"
    """The key of the plan that settles the level."""
    levels: Levels | None = None
    """Where assets wait for spares. The curve's fill rate, cost and availability are then from these."""

    @property
    def sets_orders(self) -> bool:
        """Whether the order list is a forecast of reordering to the level, and not a list that holds unrevised."""
        return self.levels is not None or self.chosen_by != "service_level"

    def held_at(self, level: int, chosen_by: ChosenBy, holding_cost: float | None = None) -> "Stock":
        """The same demand with another level, in parts. The curve gains a row for it if it has none."""
        row = self.curve[self.curve["stock"] <= level].iloc[[-1]]
        curve, more = self.curve, level - int(row["stock"].iloc[0])
        if more:
            figures = self.levels.table(np.array([level])).iloc[0].to_dict() if self.levels else {}
            row = row.assign(**{"stock": level, "cost": row["cost"] + (holding_cost or 0) * more} | figures)
            curve = pd.concat([curve, row]).sort_values("stock", ignore_index=True)
        cover, fill_rate = float(row["cover"].iloc[0]), float(row["fill_rate"].iloc[0])
        return replace(self, level=level, cover=cover, fill_rate=fill_rate, curve=curve, chosen_by=chosen_by)

    def with_waiting(self, levels: Levels) -> "Stock":
        """With the fill rate, cost and availability of a shelf for which assets wait."""
        known = self.curve["stock"].to_numpy()
        stock = np.arange(0, max(known[-1], levels.most) + 1, levels.unit)
        cover = self.curve["cover"].to_numpy()[np.searchsorted(known, stock, side="right") - 1]
        curve = pd.DataFrame({"stock": stock, "cover": cover}).join(levels.table(stock))
        return replace(self, curve=curve, levels=levels).held_at(self.level, self.chosen_by)

    @property
    def cheapest(self) -> float:
        """The level with the least cost of holding and shortage; NaN without those costs."""
        return float(self.curve["stock"][self.curve["cost"].idxmin()]) if self.curve["cost"].notna().all() else np.nan


def repaired(demand: Ints, plan: Plan, rng: np.random.Generator) -> Ints:
    """Of the parts taken out, those that will come back from repair."""
    back = np.zeros_like(demand)
    if plan.repair_days is not None:
        cells = by_day.cells(demand)
        back[cells] = rng.binomial(demand[cells], plan.repair_yield)
    return back


def _outstanding(demand: Ints, streams: Streams) -> Ints:
    """Per future and day: the demand whose replacement has not yet reached the shelf."""
    change = np.array(demand, by_day.holding(int(by_day.total(demand, 1).max())), order="F")
    for counts, days in streams:
        change[:, days:] -= counts[:, : max(counts.shape[1] - days, 0)]
    return by_day.running(np.add, change)


def _cover_by_day(outstanding: Ints) -> Floats:
    """Per day and stock level from zero: the share of futures in which that stock is enough."""
    levels = int(outstanding.max()) + 2
    return np.array([np.bincount(column, minlength=levels) for column in outstanding.T]).cumsum(axis=1) / len(
        outstanding
    )


def _cover_of_calls(calls: Calls, futures: int, plan: Plan) -> Floats:
    """`_cover_by_day` from a list. A call adds one to what its future has outstanding, until its order arrives."""
    days = plan.days_simulated + 1  # All that is still outstanding arrives on one more day.
    arrival = np.minimum(calls.day + plan.lead_time_days, days - 1)
    # One number holds the future, the day, and whether it is an arrival, since numbers sort fastest.
    changes = np.r_[2 * (calls.future * days + calls.day), 2 * (calls.future * days + arrival) + 1]
    changes = np.sort(changes.astype(by_day.holding(2 * futures * days)))
    is_arrival, day = changes & 1, (changes >> 1) % days
    step = 1 - 2 * is_arrival
    passed = step.cumsum() - 1 + is_arrival
    levels = int(passed.max(initial=-1)) + 3
    exceeding = np.bincount(day.astype(int) * levels + passed, step, days * levels).reshape(days, levels).cumsum(axis=0)
    return (futures - exceeding[:-1]) / futures


def _worst_cover(cover: Floats, futures: int) -> Floats:
    """Per stock level: its cover in the worst window.

    The lowest of hundreds of noisy shares is too low, and would often buy a spare too many. So the windows that
    the simulation cannot tell from the worst are averaged.
    """
    lowest = cover.min(axis=0)
    alike = cover <= lowest + 3 * np.sqrt(lowest * (1 - lowest) / futures)
    return np.maximum.accumulate((cover * alike).sum(axis=0) / alike.sum(axis=0))


def _fill_rates(demand: Ints, streams: Streams, outstanding: Ints, levels: int, in_batches: bool) -> Floats:
    """Per stock level: the share of the demand met from the shelf, once the first orders are due back."""
    future, day = by_day.cells(demand)
    # The first days, with a full shelf, would flatter it; but they stay in if that is when the demand comes.
    per_day, start = by_day.total(demand, 0), max([1, *(days for _, days in streams)]) - 1
    if not in_batches and per_day.mean() < 1.25 * per_day[start:].mean():
        future, day = future[day >= start], day[day >= start]
    if not len(day) or not outstanding.any():
        return np.ones(levels)
    # At a random moment of its day, a demand follows some of that day's others and some of its deliveries.
    rng, today = np.random.default_rng(0), demand[future, day]
    moment = rng.random(len(day))
    arriving = sum(
        np.where(day >= days, counts[future, np.maximum(day - days, 0)], 0) for counts, days in streams if days
    )
    earlier = (moment * today).astype(int) if in_batches else rng.binomial(today - 1, moment)
    waiting = np.maximum(outstanding[future, day] - today + earlier, 0) + rng.binomial(arriving, 1 - moment)
    return np.r_[0, np.bincount(waiting, today, levels).cumsum()][:levels] / today.sum()


def _streams(demand: Ints, plan: Plan) -> Streams:
    streams = [(demand, plan.lead_time_days)]
    if plan.repair_days is not None:
        back = repaired(demand, plan, np.random.default_rng(0))
        streams = [(demand - back, plan.lead_time_days), (back, plan.repair_days)]
    return [(counts, days) for counts, days in streams if counts.any()]


def _delays(streams: Streams) -> list[int]:
    return [max(days, 1) for _, days in streams] or [1]


def _least(cover: Floats, futures: int, plan: Plan) -> int:
    """The least stock whose cover in the worst of some windows meets the service level."""
    return int(np.argmax(_worst_cover(cover, futures) >= plan.service_level - 1e-12))


def least_stock(futures: Demand | Outline, plan: Plan) -> int:
    """The level in jobs that `choose_stock` would give, without the work of all its other figures.

    An outline cannot tell which parts come back from repair, so it serves only where none does.
    """
    if isinstance(futures, Outline):
        count, delay = len(futures.totals.planned), max(plan.lead_time_days, 1)
        daily = _cover_of_calls(futures.calls, count, plan)
    else:
        streams = _streams(demand := futures.unforeseen, plan)
        count, delay, daily = len(demand), min(_delays(streams)), _cover_by_day(_outstanding(demand, streams))
    return _least(daily[delay - 1 :], count, plan)


def choose_stock(demand: Ints, plan: Plan, parts_each: int, in_batches: bool) -> Stock:
    """The least stock that lasts through every lead time of the horizon with the chosen probability.

    `demand` counts jobs, each of which takes `parts_each` parts.
    """
    futures, streams = len(demand), _streams(demand, plan)
    outstanding, delays = _outstanding(demand, streams), _delays(streams)
    daily = _cover_by_day(outstanding)
    windows = daily[min(delays) - 1 :]
    level, periods = _least(windows, futures, plan), Periods.of(plan, plan.period)
    spans = zip(np.minimum(periods.first_day, len(windows) - 1), periods.days, strict=True)
    need = np.array([_least(windows[start : start + days], futures, plan) for start, days in spans])
    cover, fill = _worst_cover(windows, futures), _fill_rates(demand, streams, outstanding, daily.shape[1], in_batches)
    on_shelf = parts_each * np.r_[0, daily[max(delays) - 1 :].mean(axis=0).cumsum()[:-1]]
    short = (1 - fill) * (by_day.total(demand, 0) / futures).mean() * 365.25
    priced = plan.holding_cost is not None and plan.shortage_cost is not None
    cost = (plan.holding_cost or 0) * on_shelf + (plan.shortage_cost or 0) * short if priced else np.nan
    curve = pd.DataFrame({"stock": parts_each * np.arange(len(cover)), "cover": cover, "fill_rate": fill, "cost": cost})
    return Stock(
        parts_each * level, float(cover[level]), float(fill[level]), parts_each * np.minimum(need, level), curve
    )


def kits_table(schedule: pd.DataFrame) -> pd.DataFrame:
    """The parts for planned jobs, by the date that they are needed."""
    dated = schedule.dropna(subset="date")
    return dated.groupby(["order_by", "date"]).size().reset_index(name="kits").rename(columns={"date": "needed"})
