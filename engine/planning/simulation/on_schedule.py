"""The simulated futures in which an asset's jobs have so far gone as scheduled.

Most parts last until their job. When they would have failed does not matter then, and all such futures of an asset have
the same dates. So they are counted together, and only the others are followed one by one.
"""

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.forecast import Curves
from engine.planning.simulation.job_calendar import JobCalendar

_MARGIN = 1.02
"""A part is only taken to last if it does so by this much, since a curve and its inverse may be rounded apart."""


class OnSchedule:
    """For some assets. A cell is one asset in one future, numbered asset after asset.

    A part's luck is the cumulative hazard that it survives. `draws` are those that the futures take in turn.
    """

    def __init__(self, calendar: JobCalendar, assets: Ints, draws: Ints, futures: int) -> None:
        self.calendar, self.assets, self.draws = calendar, assets, draws
        self.holds = np.ones((len(assets), futures), dtype=bool)
        self.entry, self.job = calendar.first[assets], calendar.first_day[assets]

    @property
    def rows(self) -> Ints:
        """The assets that have such futures, as places in `assets`."""
        return np.flatnonzero(self.holds.any(axis=1))

    def release_all(self) -> Ints:
        """Every cell, to be followed one by one."""
        self.holds[:] = False
        return np.arange(self.holds.size)

    def release(self, rows: Ints, curves: Curves, place: Ints, start: Floats, fitted: Floats, luck: Floats) -> Ints:
        """The cells whose part may fail before its job. Those with no job left to simulate are dropped too.

        `rows` are all that hold any. Per row, the part has a `place` in the curves, the day on which it was `fitted`,
        and a log reliability at the `start` for each draw. `luck` is per cell.
        """
        timing, job = self.calendar.timing, self.job[rows]
        days = timing.plan.days_simulated
        use = np.maximum(np.minimum(job, days) - fitted, 0) * timing.forecast.fleet.usage_per_day[self.assets[rows]]
        with np.errstate(invalid="ignore"):
            hazard = start - curves.log_reliability(self.draws, place[:, None], _MARGIN * use[:, None])
        needed = np.zeros((len(luck), 1, len(self.draws)))
        needed[rows, 0] = _MARGIN * hazard
        lasts = (luck.reshape(len(luck), -1, len(self.draws)) > needed).reshape(luck.shape)
        doubtful = self.holds & ~lasts
        self.holds &= lasts
        self.holds[rows[job >= days]] = False
        return np.flatnonzero(doubtful)

    def pass_jobs(self, rows: Ints) -> None:
        """Move on to the job after the next."""
        none_failed = np.zeros(len(rows), dtype=bool)
        after = self.calendar.after(self.assets[rows], self.entry[rows], self.job[rows], none_failed)
        self.entry[rows], self.job[rows] = after
