"""Failures that bunch on the calendar, in the simulated futures: by season, and in batches on one day."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.forecast import Curves, Forecast
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods, days_until
from engine.planning.policy.policy import Costs
from engine.planning.schedule.jobs import Timing
from engine.planning.simulation.events import FAILURE, Events


@dataclass(frozen=True)
class Seasons:
    """Finds where parts fail when the time of year multiplies their failure rate."""

    daily: Floats | None
    """Per draw and simulated day: that multiplier. None where there are no seasons."""
    rng: np.random.Generator

    @classmethod
    def of(cls, forecast: Forecast, plan: Plan, rng: np.random.Generator) -> "Seasons":
        """The seasons of a forecast over the days that a plan simulates."""
        if (recurrence := forecast.recurrence) is None or recurrence.season is None:
            return cls(None, rng)
        return cls(recurrence.daily_season(plan.today, plan.days_simulated), rng)

    def use_at(
        self, curves: Curves, draw: Ints, place: Ints, start: Floats, level: Floats, day: Floats | float, usage: Floats
    ) -> Floats:
        """`curves.use_at(draw, place, level)` under the seasons. Arguments broadcast.

        The log reliability is `start` at the first moment, and the curve's use is 0 on `day`. Failures are proposed
        at the peak's rate and kept with the chance that their day's bears to it (Lewis and Shedler, 1979).
        """
        if self.daily is None:
            return curves.use_at(draw, place, level)
        peak, days = self.daily.max(axis=1), self.daily.shape[1]
        arrays = np.broadcast_arrays(draw, place, start + (level - start) / peak[draw], day, usage)
        draw, place, level, since, usage = (array.flatten() for array in arrays)
        use, rows = np.empty(len(draw)), np.arange(len(draw))
        while len(rows):
            use[rows] = curves.use_at(draw[rows], place[rows], level[rows])
            when = since[rows] + days_until(use[rows], usage[rows])
            rows, when = rows[when < days], when[when < days]
            chance = self.daily[draw[rows], np.maximum(when, 0).astype(int)] / peak[draw[rows]]
            rows = rows[self.rng.random(len(rows)) >= chance]
            level[rows] -= self.rng.standard_exponential(len(rows)) / peak[draw[rows]]
        return use.reshape(arrays[0].shape)


def add_batches(
    failures: Ints, spent: Floats | None, events: Events | None, timing: Timing, costs: Costs | None, seed: int
) -> Events | None:
    """Change, in place, the failures per future and day, and their cost per future and month. Any `events` follow.

    The model was fitted to the batches too, so their share is taken out of the failures that come one by one. Batches
    then come at their own pace, which planned jobs do not change, each like one of those on record.
    """
    forecast, plan = timing.forecast, timing.plan
    running = np.flatnonzero(forecast.fleet.usage_per_day > 0)
    if (batches := forecast.batches) is None or not len(running):
        return events
    rng, before = np.random.default_rng([seed, 1]), failures[:, : plan.horizon_days].copy()
    price = float(costs.failure[running].mean()) if costs else 0.0
    shares, batched = np.repeat(batches.sizes, rng.poisson(batches.per_day * failures.size)), np.zeros_like(failures)
    sizes = shares * len(running) + rng.random(count := len(shares))
    np.add.at(batched, tuple(rng.integers(failures.shape, size=(count, 2)).T), sizes.astype(failures.dtype))
    if events is None:
        cells = np.nonzero(failures)
        failures[cells] -= rng.binomial(failures[cells], batches.share)
    else:
        gone = (events.kind == FAILURE) & (rng.random(len(events.kind)) < batches.share)
        np.subtract.at(failures, (events.future[gone], events.day[gone].astype(int)), 1)
        more = Events.scattered(batched, FAILURE, price, len(running), rng)
        events = Events.of([events.at(~gone), replace(more, asset=running[more.asset])])
    failures += batched
    if spent is not None:
        added = Periods.of(plan, "month").totals(failures[:, : plan.horizon_days] - before)
        spent[:] = np.maximum(spent + added * price, 0)
    return events
