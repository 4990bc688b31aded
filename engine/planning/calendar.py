"""Days from the start of the plan, as dates and as periods."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan

_FURTHEST_DAY = 200 * 365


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
        return np.add.reduceat(per_day, self.first_day, axis=-1)


@lru_cache(maxsize=32)
def _periods(start: dt.date, horizon_days: int, period: str) -> Periods:
    """Every part of a plant asks for the same ones, several times."""
    every_day = pd.date_range(start, periods=horizon_days, freq="D")
    pattern = {"week": "%G-W%V", "month": "%Y-%m", "quarter": "%Y-Q", "year": "%Y"}[period]
    labels = every_day.strftime(pattern) + (every_day.quarter.astype(str) if period == "quarter" else "")
    names, first_day, days = np.unique(labels.to_numpy(dtype=str), return_index=True, return_counts=True)
    return Periods([str(name) for name in names], first_day, days)
