"""Each part's cumulative hazard on a grid of days, from which its failures are both counted and drawn."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints, evenly
from engine.core.predictive import Predictive
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.renewal import IN_SERVICE, Renewals

CERTAIN = 30.0
"""The cumulative hazard at which a part has surely failed, and the table stops rising."""
_FEWEST_STEPS, _MOST_STEPS, _STEPS_PER_LIFE, _MOST_CELLS, _DRAWS = 96, 8000, 32, 1e6, 100


@dataclass(frozen=True)
class Hazards:
    """`table.failures` gives the failures to expect of a part for as long as it stays in service."""

    table: Renewals
    failures_renew: bool
    """If not, the part is patched and stays until its job."""

    @classmethod
    def of(cls, cache: ForecastCache, days: int) -> "Hazards":
        """For parts that stay up to so many days."""
        forecast = cache.forecast
        if forecast.recurrence and forecast.recurrence.is_patched:
            return cls(cache.renewals(days), False)
        draws = evenly(forecast.draws, _DRAWS)[:, None]
        current, new = Predictive(forecast.current, draws), Predictive(forecast.replacement, draws)
        usage = np.nan_to_num(forecast.fleet.usage_per_day)
        by_era = np.tile(usage, len(forecast.eras))
        lives = (days * by_era / new.remaining(0.5)).max(initial=0)
        most = np.clip(_MOST_CELLS / (len(by_era) + 1), _FEWEST_STEPS, _MOST_STEPS)
        grid = np.linspace(0, days, int(np.clip(_STEPS_PER_LIFE * lives, _FEWEST_STEPS, most)) + 1)
        first, later = (
            -np.log(np.maximum(1 - risks, np.exp(-CERTAIN)))
            for risks in (current.risks(grid, usage), new.risks(grid, by_era))
        )
        first[0] = later[0] = 0
        return cls(Renewals(forecast, float(grid[1]), first, later), True)

    def failure_day(self, asset: Ints, fitted: Floats, luck: Floats) -> Floats:
        """When a failure renews a part: as its hazard reaches `luck`, a standard exponential. Infinite if never."""
        day, since, table = np.full(len(asset), np.inf), np.maximum(fitted, 0.0), self.table
        if self.failures_renew:
            present, place = fitted == IN_SERVICE, table.forecast.fitted(asset, since)
            for hazard, rows, column in ((table.current, present, asset), (table.new, ~present, place)):
                day[rows] = since[rows] + table.step * _reached(hazard, column[rows], luck[rows])
        return day


def _reached(hazard: Floats, column: Ints, level: Floats) -> Floats:
    """The step, with its fraction, at which each column rises to a level. By bisection."""
    low, high = np.zeros(len(column), dtype=int), np.full(len(column), len(hazard) - 1)
    while (high - low > 1).any():
        middle = (low + high) // 2
        is_past = hazard[middle, column] >= level
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    before, after = hazard[low, column], hazard[high, column]
    return np.where(after >= level, low + (level - before) / np.maximum(after - before, 1e-300), np.inf)
