"""Patched assets, whose failures leave them less than new: how many to expect, and what a cycle of ownership costs."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints, distinct_rows, evenly
from engine.core.forecast import Curves, Forecast
from engine.core.mean_failures import mean_failures
from engine.core.recurrence import Recurrence
from engine.planning.policy.renewal import Renewals

_STEPS, _FEWER_STEPS, _MANY_KINDS = 96, 24, 300
_LOG_HAZARDS = np.r_[np.arange(-7.0, -2.0, 0.5), np.arange(-2.0, 9.3, 0.2)]
_MOST_FOLLOWED, _FEWER_FOLLOWED = 150, 30
"""Where repairs restore something, an asset is followed for so many failures. Its rate has settled long before."""
_WORTHWHILE = 1e-3
_SLICES, _CELLS_IN_ALL, _FEWEST_DRAWS = 16, 2_000_000, 8


def patched_renewals(forecast: Forecast, recurrence: Recurrence, days: int) -> Renewals:
    """The failures to expect over any stretch of a horizon, in an average season."""
    usage = np.nan_to_num(forecast.fleet.usage_per_day)
    kinds = recurrence.curves.kind[: len(usage)]
    cases = distinct_rows(kinds, usage, recurrence.virtual_age.mean(axis=0)), distinct_rows(kinds, usage)
    grid = np.linspace(0, days, 1 + (_STEPS if len(cases[0][0]) <= _MANY_KINDS else _FEWER_STEPS))[:, None]
    current, new = (
        mean_failures(recurrence, first, grid * usage[first], from_new)[:, which]
        for (first, which), from_new in zip(cases, (False, True), strict=True)
    )
    return Renewals(forecast, float(grid[1, 0]), current, np.tile(new, len(forecast.eras)))


def usual_age(recurrence: Recurrence) -> Floats:
    """Per asset: the age since new at which one with the usual repairs is as worn as it is today. It may be infinite.

    The mean virtual age `v` grows by about `1 - restoration * v * hazard(v)` per unit of use.
    """
    worn, restoration = recurrence.virtual_age.mean(axis=0), recurrence.restoration.mean()
    if not restoration or not len(worn):
        return worn
    draw = evenly(len(recurrence.restoration), max(_CELLS_IN_ALL // (_SLICES * len(worn)), _FEWEST_DRAWS))
    ages = np.linspace(0, 1, _SLICES + 1)[:, None] * worn
    hazard = -recurrence.curves.log_reliability(draw[:, None, None], np.arange(len(worn)), ages).mean(axis=0)
    growth = 1 - restoration * (np.arange(_SLICES)[:, None] + 0.5) * np.diff(hazard, axis=0)
    return np.where((growth > 0).all(axis=0), worn * (1 / np.maximum(growth, 1e-12)).mean(axis=0), np.inf)


@dataclass(frozen=True)
class Cycles:
    """From a new asset to its replacement, with every failure in between repaired. Ages are in the study's unit."""

    age: Floats
    failures: Floats
    """`age` and the mean `failures` by it have a row per step and a column per kind. Past the last step followed,
    the failures are infinite."""
    kind: Ints
    """Per asset."""

    @classmethod
    def of(cls, recurrence: Recurrence, curves: Curves) -> "Cycles":
        """For new assets with these curves, at ages that reach from the first few failures in a fleet to thousands."""
        first, kind = distinct_rows(curves.kind)
        draw = evenly(len(recurrence.restoration), 7)[:, None, None]
        ages = np.median(curves.use_at(draw, first, -np.exp(_LOG_HAZARDS)[:, None]), axis=0)
        # Where the failure rate levels off or falls, equal steps in the hazard soon reach absurd ages.
        ages = np.minimum(
            np.clip(ages, 1e-100, 1e100), ages[_LOG_HAZARDS.searchsorted(0)] * np.exp(_LOG_HAZARDS.clip(0))[:, None]
        )
        most = _MOST_FOLLOWED if len(first) <= _MANY_KINDS else _FEWER_FOLLOWED
        return cls(ages, mean_failures(replace(recurrence, curves=curves), first, ages, True, most), kind)

    def cost_rates(self, planned: Floats, failure: Floats, interest: Floats, assets: Ints) -> Floats:
        """Per step and asset: the cost per unit of use, if it is always replaced at that age.

        With no interest that is (planned + failure * mean failures) / age (Barlow and Hunter, 1960). With `interest`,
        a continuous rate per unit of use, it is the even spending that has the same present value.
        """
        age, failures = self.age[:, self.kind[assets]], self.failures[:, self.kind[assets]]
        followed = np.isfinite(failures)
        steps = np.diff(np.where(followed, failures, 0.0), axis=0, prepend=0)
        middles = age - np.diff(age, axis=0, prepend=0) / 2
        present = planned * np.exp(-interest * age) + failure * np.cumsum(steps * np.exp(-interest * middles), axis=0)
        return np.where(followed, present / (age * special.exprel(-interest * age)), np.inf)

    def best_age(self, rates: Floats, assets: Ints) -> Floats:
        """Per asset, the age with the least of its `cost_rates`; infinite where repairing for ever is as cheap."""
        column = np.arange(len(assets))
        last = np.maximum(np.isfinite(rates).sum(axis=0) - 1, 2)
        at = np.clip(rates.argmin(axis=0), 1, last - 1)
        log_age = np.log(self.age[:, self.kind[assets]])
        (x0, x1, x2), (y0, y1, y2) = ([values[at + step, column] for step in (-1, 0, 1)] for values in (log_age, rates))
        with np.errstate(divide="ignore", invalid="ignore"):
            left, right = (x1 - x0) * (y1 - y2), (x1 - x2) * (y1 - y0)
            lowest = x1 - ((x1 - x0) * left - (x1 - x2) * right) / (2 * (left - right))
        age = np.exp(np.clip(np.where(np.isfinite(lowest), lowest, x1), x0, x2))
        pays = rates.min(axis=0) < (1 - _WORTHWHILE) * rates[last, column]
        return np.where(pays, age, np.inf)

    def read(self, values: Floats, ages: Floats, assets: Ints) -> Floats:
        """Per asset, from its column of values by step, that at an age. Past the last step followed, that step's."""
        grid, column = np.log(self.age[:, self.kind[assets]]), np.arange(len(assets))
        last = np.maximum(np.isfinite(values).sum(axis=0) - 1, 1)
        at = np.clip((grid < np.log(ages)).sum(axis=0), 1, last)
        share = np.clip(
            (np.log(ages) - grid[at - 1, column]) / np.maximum(grid[at, column] - grid[at - 1, column], 1e-12), 0, 1
        )
        return values[at - 1, column] ** (1 - share) * values[at, column] ** share
