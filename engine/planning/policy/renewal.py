"""The failures to expect between two planned jobs, each failed part being replaced at once."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.forecast import Forecast
from engine.core.predictive import Predictive

_FEWEST_STEPS, _MOST_STEPS, _STEPS_PER_LIFE, _MOST_WORK = 96, 2000, 8, 3e8
IN_SERVICE = -1.0
"""Stands for the day on which the present part was fitted."""


@dataclass(frozen=True)
class Renewals:
    """The renewal function on a grid of days, from each asset's mean curves."""

    forecast: Forecast
    step: float
    current: Floats
    new: Floats

    @classmethod
    def of(cls, forecast: Forecast, current: Predictive, new: Predictive, days: int) -> "Renewals":
        """Solves the renewal equation, with the failures of each step placed at its middle."""
        usage = np.nan_to_num(forecast.fleet.usage_per_day)
        lives = (days * np.tile(usage, len(forecast.eras)) / new.remaining(0.5)).max(initial=0)
        most = np.clip(np.sqrt(_MOST_WORK / (len(usage) * len(forecast.eras) + 1)), _FEWEST_STEPS, _MOST_STEPS)
        steps = int(np.clip(_STEPS_PER_LIFE * lives, _FEWEST_STEPS, most))
        grid = np.linspace(0, days, steps + 1)
        first = np.diff(current.risks(grid, usage), axis=0)
        later = np.diff(new.risks(grid, np.tile(usage, len(forecast.eras))), axis=0)
        after_new, after_current = np.zeros((steps + 1, later.shape[1])), np.zeros((steps + 1, len(usage)))
        for i in range(1, steps + 1):
            following = 1 + (after_new[i - 1 :: -1] + after_new[i:0:-1]) / 2
            after_new[i] = (later[:i] * following).sum(axis=0) / (1 - later[0] / 2)
            following[0] += after_new[i] / 2
            after_current[i] = (first[:i] * following[:, : len(usage)]).sum(axis=0)
        return cls(forecast, days / steps, after_current, after_new)

    def failures(self, asset: Ints, fitted: Floats, until: Floats) -> Floats:
        """From the day on which a part is fitted until another. The arguments broadcast."""
        since = np.maximum(fitted, 0.0)
        steps = np.clip((until - since) / self.step, 0, len(self.new) - 1)
        low = np.minimum(steps.astype(int), len(self.new) - 2)

        def read(table: Floats, column: Ints) -> Floats:
            return table[low, column] + (steps - low) * (table[low + 1, column] - table[low, column])

        return np.where(
            fitted == IN_SERVICE, read(self.current, asset), read(self.new, self.forecast.fitted(asset, since))
        )
