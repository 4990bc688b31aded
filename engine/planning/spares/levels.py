"""What each stock level gives where assets wait for spares: availability, shortages and cost a year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.simulation.shelf import Needs, Supply, play_all

YEAR = 365.25
HOLDING_SHARE = 0.2
"""Of its price, what holding a part for a year is taken to cost where nothing else is said."""
_MOST_LEVELS, _FEWEST_FUTURES = 24, 8
_SHARE_PLAYED, _FEWEST_NEEDS = 1 / 5, 10_000
"""Of all the needs, how many are played at each level."""


def holding_cost(plan: Plan) -> float:
    """Of one part for a year; NaN where neither that nor its price is given."""
    if plan.holding_cost is not None:
        return plan.holding_cost
    return np.nan if plan.part_cost is None else HOLDING_SHARE * plan.part_cost


def supply_of(plan: Plan, unit: int, arranged: list[float], surplus: int = 0) -> Supply:
    """The plan's way of filling its shelf, in units of so many parts."""
    return Supply(arranged, surplus, max(plan.pack_size // unit, 1), plan.lead_time_days, plan.repair_days or 0)


@dataclass(frozen=True)
class Levels:
    """Per stock level in units from zero, up to one at which no simulated future is short. All are means over time."""

    plan: Plan
    unit: int
    """The parts in a unit: the largest number that divides what every job takes."""
    assets: int
    on_shelf: Floats
    """In units."""
    waiting: Floats
    """How many assets stand still."""
    waiting_cost: Floats
    """A day; NaN with no cost of downtime."""
    shortages: Floats
    """A day."""
    needs: Floats
    """A day."""

    @classmethod
    def of(cls, needs: Needs, prices: Floats, plan: Plan, unit: int, assets: int) -> "Levels":
        """`prices` is the cost of a day's wait for each need.

        The shelf starts full, which flatters it, so the days until the first order can be back do not count.
        """
        delay = np.where(needs.repaired, plan.repair_days or 0, plan.lead_time_days).astype(float)
        end = min(plan.days_simulated, plan.day_of(plan.end_of_service)) if plan.end_of_service else 0
        end = end if end > 0 else plan.days_simulated
        start, peaks = min(delay.max(initial=0), 0.9 * end), needs.peaks(delay)

        def totals(rows: Ints, arises: Floats, met: Floats) -> Floats:
            """Units off the shelf, assets waiting, their cost, shortages and needs, each summed and per day."""
            begun, counts = arises.clip(start, end), (arises >= start) & (arises < end)
            waits, away = met.clip(start, end) - begun, (arises + delay[rows]).clip(start, end) - begun
            sums = needs.units[rows] @ (away - waits), waits.sum(), waits @ prices[rows]
            return np.array([*sums, (counts & (met > arises)).sum(), counts.sum()]) / (end - start) / needs.futures

        never_short = totals(np.arange(len(delay)), needs.day, needs.day)
        by_peak, sizes = np.argsort(peaks, kind="stable"), np.diff(needs.bounds)
        played = max(_SHARE_PLAYED * len(delay), _FEWEST_NEEDS)

        def at(level: int) -> Floats:
            """Only futures that can be short are played: of many, a sample that is spread evenly over their peaks."""
            if not len(short := by_peak[peaks[by_peak] > level]):
                return never_short
            count = min(len(short), max(int(played / sizes[short].mean()), _FEWEST_FUTURES))
            sample = short[((np.arange(count) + 0.5) * len(short) / count).astype(int)]
            rows, arises, met = play_all(needs, sample, supply_of(plan, unit, [0.0] * level))
            change = totals(rows, arises, met) - totals(rows, needs.day[rows], needs.day[rows])
            return never_short + change * len(short) / count

        levels = np.arange(int(peaks.max(initial=1)) + 1)
        tried = _levels_to_try(int(levels[-1]), never_short[0])
        results = np.array([at(level) for level in tried.tolist()])
        off_shelf, *losses, rate = scipy.interpolate.PchipInterpolator(tried, np.nan_to_num(results))(levels).T
        waiting, cost, shortages = np.minimum.accumulate(np.maximum(losses, 0), axis=1)
        on_shelf = np.maximum(levels + (max(plan.pack_size // unit, 1) - 1) / 2 - off_shelf, 0)
        cost = cost * (np.nan if plan.downtime_cost is None else 1)
        return cls(plan, unit, assets, on_shelf, waiting, cost, shortages, rate)

    @property
    def most(self) -> int:
        """In parts, the level beyond which the simulation saw nothing more to gain."""
        return self.unit * int(np.argmax(self.waiting <= self.waiting[-1] + 1e-12))

    @property
    def cheapest(self) -> int | None:
        """In parts, the level with the least cost of holding and waiting; None without those costs."""
        cost = self.table(self.unit * np.arange(len(self.waiting)))["cost"]
        return None if cost.isna().any() else self.unit * int(cost.argmin())

    def table(self, stock: Ints) -> pd.DataFrame:
        """Columns of the `stock` result table, for some levels in parts. Days and costs are for a year."""
        level = np.minimum(stock // self.unit, len(self.waiting) - 1)
        held = self.unit * self.on_shelf[level] + stock - self.unit * level
        losses = self.waiting_cost[level] + (self.plan.shortage_cost or 0) * self.shortages[level]
        columns = {
            "fill_rate": (1 - self.shortages[level] / np.maximum(self.needs[level], 1e-12)).clip(0, 1),
            "cost": holding_cost(self.plan) * held + YEAR * losses,
            "availability": (1 - self.waiting[level] / max(self.assets, 1)).clip(0, 1),
            "days_waiting": YEAR * self.waiting[level],
        }
        return pd.DataFrame(columns)


def _levels_to_try(top: int, on_their_way: float) -> Ints:
    """All of a few. Of many, most lie above the mean number of units on their way, where the choice is made."""
    if top < _MOST_LEVELS:
        return np.arange(top + 1)
    low = max(on_their_way - (top - on_their_way) / 4, 0)
    return np.unique(np.r_[np.linspace(0, low, 5), np.linspace(low, top, _MOST_LEVELS - 4)].round().astype(int))
