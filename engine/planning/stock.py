"""From simulated demand to a stock level, and demand per period."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints
from engine.core.plan import Plan
from engine.planning.calendar import Periods, dates
from engine.planning.demand import Demand


@dataclass(frozen=True)
class Stock:
    """Spares to hold against failures, with each one used reordered at once."""

    level: int
    cover: float
    """The chance that they last through the worst lead time of the horizon."""
    fill_rate: float
    """The share of failures that find a spare on the shelf."""
    need_per_period: Ints


def lead_time_demand(unplanned: Ints, lead_time_days: int) -> Ints:
    """Per future and day: the failures in the lead time that ends with that day."""
    total = np.cumsum(unplanned, axis=1, dtype=np.int32)
    if lead_time_days == 0:
        return np.zeros_like(total)
    total[:, lead_time_days:] -= total[:, :-lead_time_days].copy()
    return total


def cover_by_window(windows: Ints) -> Floats:
    """Per window and stock level from zero: the share of futures in which that stock is enough."""
    levels = int(windows.max()) + 1
    return np.array([np.bincount(column, minlength=levels) for column in windows.T]).cumsum(axis=1) / len(windows)


def worst_cover(cover: Floats, futures: int) -> Floats:
    """Per stock level: its cover in the worst window.

    The lowest of hundreds of noisy shares is too low, and would often buy a spare too many. So the windows that
    the simulation cannot tell from the worst are averaged.
    """
    lowest = cover.min(axis=0)
    alike = cover <= lowest + 3 * np.sqrt(lowest * (1 - lowest) / futures)
    return np.maximum.accumulate((cover * alike).sum(axis=0) / alike.sum(axis=0))


def fill_rate(unplanned: Ints, outstanding: Ints, lead_time_days: int, level: int) -> float:
    """The share of failures met from the shelf, starting with a full one."""
    if not lead_time_days or not unplanned.any():
        return 1.0
    future, day = np.nonzero(unplanned)
    today, after = unplanned[future, day], outstanding[future, day]
    # At a random moment of its day, a failure follows some of that day's others and some of its deliveries.
    rng = np.random.default_rng(0)
    moment = rng.random(len(day))
    arriving = np.where(day >= lead_time_days, unplanned[future, np.maximum(day - lead_time_days, 0)], 0)
    waiting = after - today + rng.binomial(today - 1, moment) + rng.binomial(arriving, 1 - moment)
    return float(np.average(waiting < level, weights=today))


def choose_stock(demand: Demand, plan: Plan) -> Stock:
    """The least stock that lasts through every lead time of the horizon with the chosen probability."""
    lead, futures = plan.lead_time_days, len(demand.unplanned)
    outstanding = lead_time_demand(demand.unplanned, lead)
    cover = cover_by_window(outstanding[:, max(lead - 1, 0) :])

    def least(windows: Floats) -> int:
        return int(np.argmax(worst_cover(windows, futures) >= plan.service_level - 1e-12))

    level, periods = least(cover), Periods.of(plan, plan.period)
    starts = np.minimum(periods.first_day, len(cover) - 1)
    need = np.array([least(cover[start : start + days]) for start, days in zip(starts, periods.days, strict=True)])
    achieved = float(worst_cover(cover, futures)[level])
    return Stock(level, achieved, fill_rate(demand.unplanned, outstanding, lead, level), np.minimum(need, level))


def whole_range(counts: NDArray[Any]) -> NDArray[Any]:
    """The 5th and 95th percentiles over the futures, each a value that occurred."""
    return np.quantile(counts, [0.05, 0.95], axis=0, method="inverted_cdf").astype(counts.dtype)


def spares_table(demand: Demand, stock: Stock, plan: Plan) -> pd.DataFrame:
    """A row per period."""
    periods = Periods.of(plan, plan.period)
    planned, unplanned = (periods.totals(each[:, : plan.horizon_days]) for each in (demand.planned, demand.unplanned))
    table = pd.DataFrame(
        {"period": periods.names, "planned": planned.mean(axis=0), "unplanned": unplanned.mean(axis=0)}
    )
    table["total"] = table["planned"] + table["unplanned"]
    for name, counts in (("total", planned + unplanned), ("planned", planned), ("unplanned", unplanned)):
        table[f"{name}_p05"], table[f"{name}_p95"] = whole_range(counts)
    return table.assign(
        stock_needed=stock.need_per_period, start=dates(plan, periods.first_day.astype(float)), days=periods.days
    )


def kits_table(schedule: pd.DataFrame) -> pd.DataFrame:
    """The parts for planned jobs, by the date that they are needed."""
    dated = schedule.dropna(subset="date")
    return dated.groupby(["order_by", "date"]).size().reset_index(name="kits").rename(columns={"date": "needed"})
