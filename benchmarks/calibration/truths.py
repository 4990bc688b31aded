"""Fleets that break the assumption of one renewal process, each in one way. They owe nothing to the product."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import FAILURE_COST, PLANNED_COST
from engine.core.arrays import Flags, Floats, Ints

DAYS, YEAR = 2191, 365
START = dt.date(2021, 1, 1)
END, CHANGED_ON = START + dt.timedelta(DAYS), DAYS - 800
SHAPE, EARLY_SHAPE, EARLY_SCALE = 2.5, 0.9, 40.0
_BAD_LIFE, _HIT_BY_A_BATCH, _MOST_BATCHES, _WINTER_PEAK = 0.3, 0.2, 24, 15


@dataclass(frozen=True)
class Fleet:
    """A row per future and a column per asset. It is changed in place as the days pass."""

    day: Floats
    age: Floats
    """Virtual: what the repairs so far have left, and the days since."""
    scale: Floats
    is_weak: Flags

    def repeated(self, futures: int) -> "Fleet":
        """The one present state, as the start of many futures."""
        return Fleet(*(np.repeat(values, futures, axis=0) for values in vars(self).values()))


@dataclass(frozen=True)
class Truth:
    """Weibull lives in days. The assets are installed over the first year, and run for up to six."""

    name: str
    finding: str = ""
    """The note that should tell of it."""
    scale: float = 700.0
    restoration: float = 1.0
    life_ratio: float = 1.0
    """For parts fitted in the last 800 days."""
    early_share: float = 0.0
    bad: int = 0
    """How many positions have parts that last 0.3 times as long."""
    batches_a_year: float = 0.0
    """Each takes a fifth of the parts, on average."""
    season: float = 0.0
    """The failure rate is 1 + `season` times the usual in mid-January, and as far below it in July."""
    assets: int = 40

    def _scales(self, day: Floats) -> Floats:
        life = np.where(np.arange(self.assets) < self.bad, _BAD_LIFE, 1.0)
        return self.scale * life * np.where(day >= CHANGED_ON, self.life_ratio, 1.0)

    def _run(self, fleet: Fleet, start: int, end: int, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
        """The future, asset and day of every failure. Seasons thin failures that are proposed at the peak's rate."""
        size, failures = fleet.day.shape, []
        gaps = rng.exponential(YEAR / max(self.batches_a_year, 1e-9), (size[0], 1, _MOST_BATCHES))
        hits = np.where(rng.random((*size, _MOST_BATCHES)) < _HIT_BY_A_BATCH, start + gaps.cumsum(axis=2), np.inf)
        while (fleet.day < end).any():
            shape, scale = np.where(
                fleet.is_weak, [[[EARLY_SHAPE]], [[EARLY_SCALE]]], [np.full(size, SHAPE), fleet.scale]
            )
            hazard = (fleet.age / scale) ** shape + rng.standard_exponential(size) / (1 + self.season)
            worn = fleet.day + scale * hazard ** (1 / shape) - fleet.age
            day = np.minimum(np.minimum(worn, end), np.where(hits > fleet.day[..., None], hits, np.inf).min(axis=2))
            pace = (1 + self.season * np.cos(2 * np.pi * (day - _WINTER_PEAK) / 365.25)) / (1 + self.season)
            failed = (day < end) & ((day < worn) | (rng.random(size) < pace))
            failures.append((*np.nonzero(failed), day[failed]))
            fleet.age[:] = (fleet.age + day - fleet.day) * (1 - self.restoration * failed)
            fleet.day[:], fleet.scale[failed] = day, self._scales(day)[failed]
            fleet.is_weak[failed] = rng.random(failed.sum()) < self.early_share
        future, asset, day = map(np.concatenate, zip(*failures, strict=True))
        return future, asset, day

    def history(self, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame, Fleet]:
        """The work orders, the register, and the fleet as it stands at their end."""
        installed = rng.integers(0, YEAR, (1, self.assets)).astype(float)
        weak = rng.random(installed.shape) < self.early_share
        fleet = Fleet(installed.copy(), 0 * installed, self._scales(installed), weak)
        _, asset, day = self._run(fleet, 0, DAYS, rng)
        names = np.array([f"M-{number + 1:02}" for number in range(self.assets)])
        orders = pd.DataFrame({"asset": names[asset], "date": _dates(np.ceil(day)), "reason": "breakdown"})
        register = pd.DataFrame({"asset": names, "installed": _dates(installed[0])})
        return orders.drop_duplicates().sort_values(["date", "asset"]), register, fleet

    def next_year(self, fleet: Fleet, futures: int, rng: np.random.Generator) -> Ints:
        """Per true future, its failures with no planned job."""
        return np.bincount(self._run(fleet.repeated(futures), DAYS, DAYS + YEAR, rng)[0], minlength=futures)

    def cost_over_best(self, intervals: Floats) -> float:
        """The long-run cost of replacing each asset at its interval, over that of each one's true best."""
        scales, cost, least = self._scales(np.array(DAYS)), 0.0, 0.0
        for scale in np.unique(scales):
            ages = scale * np.geomspace(1e-3, 6, 1500)
            rates = self._cost_rates(ages, scale)
            cost += np.interp(intervals[scales == scale], ages, rates).sum()
            least += (scales == scale).sum() * rates.min()
        return float(cost / least)

    def _cost_rates(self, ages: Floats, scale: float) -> Floats:
        if self.restoration < 1:
            return (PLANNED_COST + FAILURE_COST * self._mean_repairs(ages, scale)) / ages
        lasting = np.exp([-((ages / EARLY_SCALE) ** EARLY_SHAPE), -((ages / scale) ** SHAPE)])
        lasting = [self.early_share, 1 - self.early_share] @ lasting
        lasting *= np.exp(-ages * self.batches_a_year * _HIT_BY_A_BATCH / YEAR)
        served = np.cumsum(np.diff(ages, prepend=0) * (lasting + np.r_[1, lasting[:-1]]) / 2)
        return (PLANNED_COST * lasting + FAILURE_COST * (1 - lasting)) / served

    def _mean_repairs(self, ages: Floats, scale: float, paths: int = 20_000) -> Floats:
        """By each age from new. Only replacement resets the clock."""
        if not self.restoration:
            return (ages / scale) ** SHAPE
        rng, (day, age), total = np.random.default_rng(0), np.zeros((2, paths)), np.zeros(len(ages))
        while day.min() < ages[-1]:
            failed_at = scale * ((age / scale) ** SHAPE + rng.standard_exponential(paths)) ** (1 / SHAPE)
            day, age = day + failed_at - age, (1 - self.restoration) * failed_at
            total += np.searchsorted(np.sort(day), ages)
        return total / paths


def _dates(days: Floats) -> list[dt.date]:
    return [START + dt.timedelta(int(day)) for day in days]


SOUND = Truth("One Weibull")
TRUTHS = (
    SOUND,
    Truth("Repairs leave it as old", "not_as_new", scale=1150, restoration=0),
    Truth("Repairs take off half", "not_as_new", scale=550, restoration=0.5),
    Truth("New supplier, half the life", "lives_changed", life_ratio=0.5),
    Truth("New supplier, twice the life", "lives_changed", scale=450, life_ratio=2),
    Truth("15% early failures", "early_failures", early_share=0.15),
    Truth("Four bad positions", "bad_actors", bad=4),
    Truth("Batches on one day", "batches", scale=900, batches_a_year=1),
)
