"""Simulated futures of patched assets. A repair moves no planned job, since the asset is no younger for it."""

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, evenly
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.mean_failures import mean_failures
from engine.core.recurrence import Recurrence
from engine.planning.calendar import Periods, days_until
from engine.planning.policy.policy import Costs
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.bunching import Seasons, add_batches
from engine.planning.simulation.demand import Demand, chunks_of, count_futures

_CHUNK, _SAMPLED = 200_000, 200
_MOST_PER_FUTURE, _MOST_PER_DAY = 200_000, 24
_SHORTEST_DAYS = 1 / 48


def simulate(timing: Timing, jobs: Jobs, recurrence: Recurrence, costs: Costs | None, seed: int, most: int) -> Demand:
    """Each stretch of an asset between its replacements is followed from failure to failure."""
    forecast, plan = timing.forecast, timing.plan
    days, usage, months = plan.days_simulated, forecast.fleet.usage_per_day, Periods.of(plan, "month")
    done = _with_later_jobs(timing, jobs)
    running = np.flatnonzero(usage > 0)
    ends = np.full(len(usage), float(days))
    ends[done.asset[done.is_first]] = done.day[done.is_first]
    asset, start = np.r_[running, done.asset], np.r_[np.zeros(len(running)), done.day]
    end, is_new = np.r_[ends[running], done.following(days)], np.arange(len(asset)) >= len(running)
    events = _failures_in_a_future(recurrence, asset, (end - start) * usage[asset], is_new, days)
    draw_of, draws = count_futures(len(asset) + events, days, forecast.draws, most)

    rng, futures = np.random.default_rng(seed), len(draw_of)
    seasons, curves = Seasons.of(forecast, plan, rng), recurrence.curves
    month_of = np.r_[np.repeat(np.arange(len(months.days)), months.days), np.full(days, len(months.days))]
    used, spent = np.zeros((2, futures, days), dtype=np.int32), np.zeros((2, futures, len(months.days) + 1))
    stretches = np.flatnonzero((end > start) & (usage[asset] > 0))
    for chunk in chunks_of(stretches, futures, _CHUNK):
        stretch, future = np.repeat(chunk, futures), np.tile(np.arange(futures), len(chunk))
        age = np.where(is_new[stretch], 0.0, recurrence.virtual_age[draw_of[future], asset[stretch]])
        now = start[stretch]
        while len(stretch):
            draw, place = draw_of[future], asset[stretch]
            level = curves.log_reliability(draw, place, age)
            luck, new_on = rng.standard_exponential(len(age)), now - age / usage[place]
            failed_at = np.maximum(seasons.use_at(curves, draw, place, level, level - luck, new_on, usage[place]), age)
            when = now + days_until(failed_at - age, usage[place])
            taken_out = _next_removal(forecast, draw, place, now, rng)
            within = np.flatnonzero(np.minimum(when, taken_out) < end[stretch])
            stretch, future, is_removed = stretch[within], future[within], (taken_out < when)[within]
            when = np.minimum(when, taken_out)[within]
            np.add.at(used, (is_removed.astype(int), future, when.astype(int)), 1)
            if costs:
                price = np.where(is_removed, costs.planned[asset[stretch]], costs.failure[asset[stretch]])
                np.add.at(spent[1], (future, month_of[when.astype(int)]), price)
            age = np.where(is_removed, 0.0, recurrence.after_failure(draw[within], failed_at[within]))
            now = np.maximum(when, now[within] + _SHORTEST_DAYS)

    planned = np.tile(np.bincount(done.day.astype(int), minlength=days).astype(np.int32), (futures, 1))
    if costs:
        spent[0] += np.bincount(month_of[done.day.astype(int)], costs.planned[done.asset], spent.shape[2])
    add_batches(used[0], spent[1, :, :-1], None, timing, costs, seed)
    removed = None if forecast.removal_rate is None else used[1]
    return Demand(planned, used[0], spent[:, :, :-1] if costs else None, draws, removed=removed)


def _next_removal(forecast: Forecast, draw: Ints, asset: Ints, now: Floats, rng: np.random.Generator) -> Floats:
    """The day of each asset's next unavoidable removal, which leaves it new."""
    if forecast.removal_rate is None:
        return np.full(len(now), np.inf)
    return now + rng.standard_exponential(len(now)) / (
        forecast.removal_rate[draw] * forecast.fleet.usage_per_day[asset]
    )


def _with_later_jobs(timing: Timing, jobs: Jobs) -> Jobs:
    """The dated jobs, and those that the rule calls for between the horizon and the end of a longer lead time."""
    plan, dated = timing.plan, ~np.isnan(jobs.day)
    lists = [Jobs(jobs.asset[dated], jobs.day[dated])]
    asset = np.flatnonzero(timing.follows_rule)
    last = lists[0].last(len(timing.follows_rule))[asset]
    day = np.where(last < 0, timing.first_due[asset], timing.next_job(asset, np.maximum(last, 0)))
    day = np.maximum(day, plan.horizon_days)
    while (within := day < plan.days_simulated).any():
        lists.append(Jobs(asset := asset[within], day := day[within]))
        day = timing.next_job(asset, day)
    return Jobs.of(lists)


def _failures_in_a_future(recurrence: Recurrence, asset: Ints, use: Floats, is_new: Flags, days: int) -> float:
    """Roughly, from some of the stretches. It is an error if there are too many to follow."""
    total = 0.0
    for from_new in (False, True):
        rows = np.flatnonzero(is_new == from_new)
        if len(some := rows[evenly(len(rows), _SAMPLED)]):
            means = mean_failures(recurrence, asset[some], np.nan_to_num(use[some])[None], from_new)
            total += len(rows) * float(means.mean())
    if total > min(_MOST_PER_FUTURE, _MOST_PER_DAY * days * len(np.unique(asset))):
        raise InputError(
            f"The fleet would fail about {wording.number(total)} times in {days:,} days, which is too many to "
            "simulate. Check the use per day and the unit of age, or shorten the horizon."
        )
    return total
