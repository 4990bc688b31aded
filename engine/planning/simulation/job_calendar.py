"""Each asset's next job within a simulated future."""

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.planning.schedule.jobs import Jobs, Timing


class JobCalendar:
    """Each asset's next job, as the schedule has it and after a failure has upset that."""

    def __init__(self, timing: Timing, jobs: Jobs) -> None:
        self.timing, horizon = timing, timing.plan.horizon_days
        # A last entry, of no asset and never due, stands for "no more jobs".
        self.asset, self.day = np.r_[jobs.asset, -1], np.r_[jobs.day, np.inf]
        self.following = np.r_[jobs.following(horizon), np.inf]
        self.movable = np.r_[~timing.is_forced(jobs), False]
        self.free = timing.follows_rule
        self.first = self._own(np.searchsorted(jobs.asset, np.arange(len(self.free))), np.arange(len(self.free)))
        beyond = np.where(self.free, np.maximum(timing.first_due, horizon), np.inf)
        self.first_day = np.where(self.first < len(jobs), self.day[self.first], beyond)

    def _own(self, entry: Ints, asset: Ints) -> Ints:
        entry = np.minimum(entry, len(self.asset) - 1)
        return np.where(self.asset[entry] == asset, entry, len(self.asset) - 1)

    def is_fixed(self, asset: Ints, entry: Ints) -> Flags:
        """Whether an asset's next job keeps its date, however young the part is by then."""
        return ~self.free[asset] | ((self.asset[entry] >= 0) & ~self.movable[entry])

    def after(self, asset: Ints, entry: Ints, now: Floats, failed: Flags) -> tuple[Ints, Floats]:
        """A failed part's successor follows the rule, or skips the shutdown slots that it can outlast.

        A forced job is done whatever has failed.
        """
        none, free = len(self.asset) - 1, self.free[asset]
        entry = np.where(failed, np.where(free & self.movable[entry], none, entry), self._own(entry + 1, asset))
        if not free.all():
            allowed = self.timing.life_allowed(asset, now)
            while (skips := failed & self.movable[entry] & (self.following[entry] < now + allowed)).any():
                entry = np.where(skips, self._own(entry + 1, asset), entry)
        return entry, np.where(free & (entry == none), self.timing.next_job(asset, now), self.day[entry])
