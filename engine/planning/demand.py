"""Simulated futures of the fleet under the plan, each with one draw of the parameters."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.forecast import Curves, Forecast
from engine.core.progress import Progress, silent
from engine.core.study import Plan
from engine.planning.calendar import days_until, whole_days
from engine.planning.rules import Policy, job_day

FEWEST_FUTURES, MOST_FUTURES = 500, 10_000
_AIMED_LIVES = 3_000_000
_MOST_LIVES_PER_FUTURE = 2_000_000
_MOST_CELLS = 5_000_000
_CHUNK = 200_000
_SHORTEST_LIFE_DAYS = 1 / 48


@dataclass(frozen=True)
class Demand:
    """Parts used, per future and day. The days cover the horizon, and at least one lead time."""

    planned: Ints
    unplanned: Ints


def simulate(forecast: Forecast, policy: Policy, plan: Plan, seed: int, progress: Progress = silent) -> Demand:
    """A failure renews the part and moves its later jobs."""
    days, usage = max(plan.horizon_days, plan.lead_time_days), forecast.fleet.usage_per_day
    assets = np.flatnonzero(~np.isnan(usage))
    first_job = whole_days(days_until(policy.first, usage))
    interval = days_until(policy.interval, usage)
    futures = _futures(forecast, assets, interval, days)
    demand = Demand(*np.zeros((2, futures, days), dtype=np.int32))
    rng = np.random.default_rng(seed)
    draw_of = np.arange(futures) % forecast.draws

    def life_in_days(curves: Curves, draw: Ints, asset: Ints, start: Floats, log_luck: Floats) -> Floats:
        return days_until(curves.use_at(draw, asset, start + log_luck), usage[asset])

    for chunk in np.array_split(assets, max(1, len(assets) * futures // _CHUNK)):
        progress(float(np.searchsorted(assets, chunk[:1]).sum()) / max(len(assets), 1), "Simulating the fleet")
        starts = [
            curves.log_reliability(np.arange(forecast.draws), chunk[:, None], np.zeros(1))
            for curves in (forecast.current, forecast.replacement)
        ]
        # Over the futures, each asset's first life takes every quantile once, which steadies the averages.
        strata = rng.permuted(np.broadcast_to(np.arange(futures), (len(chunk), futures)), axis=1)
        log_luck = np.log1p(-(strata + rng.random(strata.shape)) / futures)
        fails = life_in_days(forecast.current, draw_of, chunk[:, None], starts[0][:, draw_of], log_luck)
        fails[usage[chunk] == 0] = np.inf
        place, future = np.nonzero(np.minimum(fails, first_job[chunk, None]) < days)
        fails, job = fails[place, future], first_job[chunk[place]]
        while len(place):
            failed = fails < job
            now = np.where(failed, fails, job)
            cell = future * days + now.astype(int)
            np.add.at(demand.unplanned.ravel(), cell[failed], np.int32(1))
            np.add.at(demand.planned.ravel(), cell[~failed], np.int32(1))
            asset, draw = chunk[place], draw_of[future]
            log_luck = -rng.standard_exponential(len(place))
            life = life_in_days(forecast.replacement, draw, asset, starts[1][place, draw], log_luck)
            fails, job = now + np.maximum(life, _SHORTEST_LIFE_DAYS), job_day(now, interval[asset])
            going = np.minimum(fails, job) < days
            place, future, fails, job = place[going], future[going], fails[going], job[going]
    return demand


def _futures(forecast: Forecast, assets: Ints, interval: Floats, days: int) -> int:
    """As many as a fixed amount of work allows, and the same number for every draw."""
    some = np.linspace(0, forecast.draws - 1, min(forecast.draws, 9)).astype(int)[:, None]
    start = forecast.replacement.log_reliability(some, assets, np.zeros(1))
    median = np.median(forecast.replacement.use_at(some, assets, start + np.log(0.5)), axis=0)
    cycle = np.minimum(days_until(median, forecast.fleet.usage_per_day[assets]), interval[assets])
    lives = float((1 + days / np.maximum(cycle, 1e-9)).sum())
    if lives > _MOST_LIVES_PER_FUTURE or (cycle < 2 * _SHORTEST_LIFE_DAYS).any():
        raise InputError(
            f"The fleet would use about {wording.number(lives)} parts in {days:,} days, some lasting "
            f"{wording.number(float(cycle.min()), 2)} days, which is too many to simulate. Check the use per day and "
            "the unit of age, or lower the threshold or the horizon."
        )
    futures = int(np.clip(min(_AIMED_LIVES / max(lives, 1), _MOST_CELLS / days), FEWEST_FUTURES, MOST_FUTURES))
    return futures - futures % forecast.draws if futures >= forecast.draws else futures
