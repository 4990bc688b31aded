"""Days from the start of the plan, as dates, as working days and as periods."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Flags, Floats, Ints
from engine.core.study.plan import WEEKDAYS, Plan

_FURTHEST_DAY = 200 * 365
_DAYS_PAST_THE_END = 60
"""A job due on a day off just past the horizon must be done within it."""


def whole_days(days: Floats) -> Floats:
    """Rounded down, forgiving the last digits of arithmetic."""
    return np.floor(days + 1e-7)


def days_until(use: Floats, usage_per_day: Floats) -> Floats:
    """How long further use takes: no time if there is none left, for ever if idle, NaN if the pace is unknown."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(use == 0, 0.0, use / usage_per_day)


def dates(plan: Plan, days: Floats) -> pd.Series:
    """The dates on which days fall; blank where unknown or centuries away."""
    offsets = np.where(days < _FURTHEST_DAY, whole_days(days), np.nan)
    return pd.Series(np.datetime64(plan.today, "s") + offsets.astype("timedelta64[D]"))


def year_starts(plan: Plan, years: int) -> Ints:
    """The first day of each year of the plan, counted from its start, and of the year after them."""
    starts = (pd.Timestamp(plan.today) + pd.DateOffset(years=year) for year in range(years + 1))
    return np.array([plan.day_of(start.date()) for start in starts])


def year_of(plan: Plan, days: Floats) -> tuple[Ints, Ints]:
    """The year of the plan, from 0, in which each day of the horizon falls, and that year's first day."""
    starts = year_starts(plan, plan.horizon_days // 365 + 1)
    year = np.searchsorted(starts, np.nan_to_num(days), side="right") - 1
    return year, starts[year]


def has_crew_calendar(plan: Plan) -> bool:
    """Whether the plan limits the days on which the crew works, or how much it does in one."""
    return len(set(plan.work_days)) < len(WEEKDAYS) or bool(plan.days_off) or plan.jobs_per_day is not None


@dataclass(frozen=True)
class WorkDays:
    """The days on which the crew works, from the start of the plan to a little past its end."""

    is_open: Flags
    latest: Ints
    """Per day, the last working day until then; -1 if there is none."""
    earliest: Ints
    """Per day, the first working day from then on; a day past the end if there is none."""

    @classmethod
    def of(cls, plan: Plan) -> "WorkDays":
        """From the plan's `work_days` and `days_off`."""
        day = np.arange(plan.days_simulated + _DAYS_PAST_THE_END)
        week = [name in plan.work_days for name in WEEKDAYS]
        is_open = np.is_busday(np.datetime64(plan.today) + day, week, np.array(plan.days_off, dtype="datetime64[D]"))
        latest = np.maximum.accumulate(np.where(is_open, day, -1))
        return cls(is_open, latest, np.minimum.accumulate(np.where(is_open, day, len(day))[::-1])[::-1])

    def day_for(self, due: Floats, after: Floats | float) -> Floats:
        """The last working day by each due day. Where that is not later than `after`, the first one from it on."""
        if self.is_open.all():
            return due
        known = due < len(self.is_open)
        day = np.where(known, due, 0).astype(int)
        moved = np.where(self.latest[day] > after, self.latest[day], self.earliest[day])
        return np.where(known & ~self.is_open[day], moved, due)


@dataclass(frozen=True)
class Periods:
    """The weeks, months, quarters or years of the horizon. The first and last may be cut short."""

    names: list[str]
    first_day: Ints
    days: Ints

    @classmethod
    def of(cls, plan: Plan, period: str) -> "Periods":
        """The horizon's periods of one length, such as "month"."""
        return _periods(plan.today, plan.horizon_days, period)

    def totals(self, per_day: NDArray[Any]) -> NDArray[Any]:
        """Sums over each period, along the last axis."""
        return np.stack([days.sum(axis=-1) for days in np.split(per_day, self.first_day[1:], axis=-1)], axis=-1)


@lru_cache(maxsize=32)
def _periods(start: dt.date, horizon_days: int, period: str) -> Periods:
    """Every part of a plant asks for the same ones, several times."""
    every_day = pd.date_range(start, periods=horizon_days, freq="D")
    pattern = {"week": "%G-W%V", "month": "%Y-%m", "quarter": "%Y-Q", "year": "%Y"}[period]
    labels = every_day.strftime(pattern) + (every_day.quarter.astype(str) if period == "quarter" else "")
    names, first_day, days = np.unique(labels.to_numpy(dtype=str), return_index=True, return_counts=True)
    return Periods([str(name) for name in names], first_day, days)
