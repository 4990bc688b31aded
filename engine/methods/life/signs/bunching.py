"""Failures that bunch on the calendar: on single days, or in a season."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints
from engine.core.batches import Batches
from engine.core.data.tables import Table
from engine.methods.life.signs.hazards import Hazards

_FALSE_ALARMS = 0.005
_FEWEST_IN_A_BATCH, _NEARBY_DAYS = 4, 61
_LEAST_BATCHED, _MOST_ON_ONE_DAY_OF_THE_MONTH = 0.01, 0.6
_ORDINARY_CHANCE = 0.1
"""Once batches are certain, a day joins them if no more than so many ordinary days would be as full."""
_FEWEST_DAYS_FOR_SEASONS, _LEAST_SWING = 700, 1.4
_SLOW_AGEING_YEARS, _MOST_YEARS, _STEPS_A_YEAR = 3, 1000, 73


@dataclass(frozen=True)
class FailureDays:
    """Every day from the first failure on record to the end of the records."""

    day: Ints
    """On the axis of the spells."""
    failures: Floats
    """How many assets failed."""
    usual: Floats
    """How many would on an ordinary day of that time and weekday."""
    is_batch: Flags
    in_service: Floats
    watched: float
    """The days for which the assets were watched, added up. They begin before the first failure."""

    @classmethod
    def of(cls, table: Table) -> "FailureDays | None":
        """None for records with no dates, or with dates that only give the month."""
        began, ended, failed = table.floats("began"), table.floats("ended"), np.isfinite(table.floats("end"))
        if not np.isfinite(ended).all() or failed.sum() < _FEWEST_IN_A_BATCH:
            return None
        events = pd.DataFrame({"asset": table.texts("asset"), "day": np.floor(ended).astype(int)})[failed]
        days = events.drop_duplicates()["day"].to_numpy()
        distinct = pd.DatetimeIndex(np.unique(days).astype("datetime64[D]"))
        by_month = np.bincount(np.where(distinct.is_month_end, 0, distinct.day)).max()
        if len(distinct) > 2 and by_month > _MOST_ON_ONE_DAY_OF_THE_MONTH * len(distinct):
            return None
        day = np.arange(days.min(), int(ended.max()) + 1)
        failures = np.bincount(days - day[0], minlength=len(day)).astype(float)
        usual = _usual(day, failures)
        chance = np.where(failures >= _FEWEST_IN_A_BATCH, special.gammainc(np.maximum(failures, 1), usual), 1) * len(
            day
        )
        is_batch = (chance < _ORDINARY_CHANCE) & (chance.min() < _FALSE_ALARMS)
        is_batch &= failures[is_batch].sum() >= _LEAST_BATCHED * failures.sum()
        unwatched = table.floats("entry") / np.maximum(table.floats("start"), 1e-300)
        came = np.fmin(np.nan_to_num(began + (ended - began) * unwatched, nan=day[0] - 1), ended)
        in_service = np.searchsorted(np.sort(came), day) - np.searchsorted(np.sort(ended), day)
        return cls(day, failures, usual, is_batch, np.maximum(in_service, failures), float((ended - came).sum()))

    @property
    def batches(self) -> Batches | None:
        """What the forecast carries to the stock. They come at the pace that keeps their failures per asset and day."""
        if not self.is_batch.any():
            return None
        sizes = (self.failures - self.usual)[self.is_batch]
        shares = sizes / self.in_service[self.is_batch]
        per_day = sizes.sum() / max(self.watched, self.in_service.max()) / shares.sum()
        return Batches(np.full(len(sizes), per_day), shares, float(sizes.sum() / self.failures.sum()))


def _usual(day: Ints, failures: Floats) -> Floats:
    """The rate of the weeks around each day or of the whole record, whichever is higher, times its weekday's share.

    A weekend's failures are often booked on the Monday. Full days are capped, so that a batch hides no other.
    """
    capped = np.minimum(failures, np.maximum(_FEWEST_IN_A_BATCH - 1, 3 * np.quantile(failures, 0.9)))
    nearby = scipy.ndimage.uniform_filter1d(capped, _NEARBY_DAYS, mode="reflect")
    by_weekday = 7 * (np.bincount(day % 7, capped, 7) + 3) / (capped.sum() + 21)
    return np.maximum(nearby, capped.mean()) * np.maximum(by_weekday, 1)[day % 7]


@dataclass(frozen=True)
class Season:
    """Failures by month of the year, January first."""

    seen: Floats
    expected: Floats
    """With no season, from the ages of what was running in each."""

    @property
    def peak(self) -> Ints:
        """The three months in a row with the most failures for those expected."""
        quarters = (np.arange(12)[:, None] + np.arange(3)) % 12
        return quarters[np.argmax(self.seen[quarters].sum(axis=1) / self.expected[quarters].sum(axis=1))]

    @property
    def swing(self) -> float:
        """The failure rate in those months over that in the rest."""
        inside = np.isin(np.arange(12), self.peak)
        rates = [max(self.seen[months].sum(), 0.5) / self.expected[months].sum() for months in (inside, ~inside)]
        return float(rates[0] / rates[1])


def find_season(model: Hazards) -> Season | None:
    """A score test on the year's first two harmonics."""
    runs = model.sets.runs
    days = np.floor(runs.ended[runs.failed]).astype(int)
    if np.ptp(days) < _FEWEST_DAYS_FOR_SEASONS:
        return None
    seen = np.bincount(days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12, minlength=12).astype(
        float
    )
    expected = _expected_by_month(model)
    if not expected.all():
        return None
    expected *= seen.sum() / expected.sum()
    angles = 2 * np.pi * np.outer(np.arange(12), [1, 2]) / 12
    waves = np.column_stack([np.cos(angles[:, 0]), np.sin(angles[:, 0]), np.cos(angles[:, 1]), np.sin(angles[:, 1])])
    waves -= np.average(waves, axis=0, weights=expected)
    score, information = (seen - expected) @ waves, (waves.T * expected) @ waves
    chance = min(
        special.chdtrc(size, score[:size] @ np.linalg.solve(information[:size, :size], score[:size])) for size in (2, 4)
    )
    season = Season(seen, expected)
    return season if chance < _FALSE_ALARMS and season.swing > _LEAST_SWING else None


def _expected_by_month(model: Hazards) -> Floats:
    """Each run's hazard, shared out over the calendar as if its use had been even."""
    sets, runs = model.sets, model.sets.runs
    lasting = np.maximum(runs.ended - runs.began, 1e-9)
    opened = runs.began + lasting * runs.entry / runs.stop
    first, last = (
        np.datetime64(int(day), "D").astype("datetime64[M]") for day in (np.nanmin(opened), runs.ended.max())
    )
    months = np.arange(first, last + np.timedelta64(2, "M"))
    edges, expected = months.astype("datetime64[D]").astype(float), np.zeros(12)
    hazard = _cumulative_hazard(model, 365.25 * float(np.nanmedian(runs.stop / lasting)))
    for month, start, end in zip(months.astype(int) % 12, edges, edges[1:], strict=False):
        rows = np.flatnonzero((opened < end) & (runs.ended >= start))
        ages = runs.stop[rows] * (np.array([[start], [end]]) - runs.began[rows]) / lasting[rows]
        ages = sets.offset[rows] + np.clip(ages, runs.entry[rows], runs.stop[rows])
        before, after = np.interp(ages, *hazard)
        expected[month] += model.risk[rows] @ (after - before)
    return expected


def _cumulative_hazard(model: Hazards, year: float) -> tuple[Floats, Floats]:
    """Ages, and the hazard so far at each. `year` is a usual year's use.

    Where assets went in at one time of year, as when a register says 1 January for all, a hazard of any shape takes
    the seasons for an effect of age. So where failures come over many years of age, it is averaged over a year.
    The first year is kept out of that, since early failures do depend on the month of age.
    """
    sets = model.sets
    ages = np.r_[0, sets.ages]
    spread = np.ptp(np.quantile(sets.ages, [0.25, 0.75], weights=sets.failures, method="inverted_cdf"))
    if not (spread > _SLOW_AGEING_YEARS * year and ages[-1] < _MOST_YEARS * year):
        return ages, model.cumulative
    grid = np.arange(0, ages[-1] + year / _STEPS_A_YEAR, year / _STEPS_A_YEAR)
    steps = np.diff(np.interp(grid, ages, model.cumulative))
    averaged = scipy.ndimage.uniform_filter1d(steps, _STEPS_A_YEAR, mode="reflect")
    return grid, np.r_[0, np.cumsum(np.where(grid[1:] < 1.5 * year, steps, averaged))]
