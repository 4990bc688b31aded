"""Planning for a forecast that brings its own programme of work, such as overhauls."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.forecast import Programme
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods, dates, has_crew_calendar
from engine.planning.forecast_cache import ForecastCache
from engine.planning.schedule.crew import why_moved
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.demand import Demand, count_futures

_MOST_JOBS_DRAWN, _POINTS_PER_GAP, _FUTURES_DRAWN = 10, 9, 400


def _ages(timing: Timing, jobs: Jobs) -> Floats:
    fleet = timing.forecast.fleet
    use = jobs.day * fleet.usage_per_day[jobs.asset]
    return fleet.age[jobs.asset] + np.where(np.isnan(use), timing.policy.first[jobs.asset], use)


def _by_asset(jobs: Jobs) -> Iterator[tuple[int, Ints]]:
    for rows in np.split(np.arange(len(jobs)), np.flatnonzero(jobs.is_first))[1:]:
        yield int(jobs.asset[rows[0]]), rows


def programme_schedule(programme: Programme, timing: Timing, jobs: Jobs) -> pd.DataFrame:
    """The schedule, where a job's risk is the share of its parts that it is expected to reject."""
    fleet, plan, ages = timing.forecast.fleet, timing.plan, _ages(timing, jobs)
    parts, size = np.zeros((2, len(jobs)))
    for asset, rows in _by_asset(jobs):
        parts[rows], size[rows] = programme.expected(asset, ages[rows]), programme.size(asset)
    overdue = jobs.is_first & (timing.policy.first[jobs.asset] == 0)
    why = np.where(timing.is_forced(jobs), "Forced", np.where(overdue, "Overdue", "Due"))
    moved = why_moved(timing, jobs) if has_crew_calendar(plan) else np.full(len(jobs), "")
    table = {
        "asset": fleet.names[jobs.asset],
        "date": dates(plan, jobs.day),
        "age": ages,
        "action": programme.action,
        "reason": pd.Series(
            [
                f"{cause}: expect {wording.number(rejected, 2)} of {held:,.0f} parts rejected{remark}"
                for cause, rejected, held, remark in zip(why, parts, size, moved, strict=True)
            ],
            dtype="str",
        ),
        "risk": parts / size,
        "reliability": 1 - parts / size,
        "order_by": dates(plan, np.maximum(jobs.day - plan.lead_time_days, 0)),
        "risk_if_deferred": np.nan,
        "deferred_to": dates(plan, np.full(len(jobs), np.nan)),
        "cost": fleet.setting("planned_cost", plan)[jobs.asset],
        "flag": "",
    }
    return pd.DataFrame(table).sort_values("date", kind="stable", ignore_index=True)


def programme_demand(programme: Programme, timing: Timing, jobs: Jobs, seed: int) -> Demand:
    """The parts that each job finds wanting, on its day. They are priced on top of the job itself."""
    plan, fleet, ages, rng = timing.plan, timing.forecast.fleet, _ages(timing, jobs), np.random.default_rng(seed)
    draw_of, draws = count_futures(10 * len(jobs), plan.days_simulated, timing.forecast.draws)
    parts, dated = np.zeros((len(draw_of), plan.days_simulated), dtype=np.int32), ~np.isnan(jobs.day)
    for asset, rows in _by_asset(jobs):
        if dated[rows[0]]:
            np.add.at(parts.T, jobs.day[rows].astype(int), programme.simulated(asset, ages[rows], draw_of, rng).T)
    labour, spent = fleet.setting("planned_cost", plan)[jobs.asset[dated]], None
    if plan.part_cost is not None:
        daily = np.bincount(jobs.day[dated].astype(int), np.nan_to_num(labour), plan.horizon_days)
        monthly = Periods.of(plan, "month").totals(plan.part_cost * parts[:, : plan.horizon_days] + daily)
        spent = np.array([monthly, 0 * monthly])
    return Demand(parts, np.zeros_like(parts), spent, draws, counts_parts=True)


def programme_path(programme: Programme, cache: ForecastCache, plan: Plan, asset: int, jobs: Floats) -> pd.DataFrame:
    """The share of an asset's parts that are sound, with its 90% range. A job on each of some days renews the rest."""
    fleet, size, draws = cache.forecast.fleet, programme.size(asset), np.arange(_FUTURES_DRAWN) % cache.forecast.draws
    edges, rows = np.r_[0, jobs, plan.horizon_days][: _MOST_JOBS_DRAWN + 2], []
    for done in range(len(edges) - 1):
        for day in np.linspace(edges[done], edges[done + 1], _POINTS_PER_GAP):
            # What is worn by a day is what a job on that day would find.
            ages = fleet.age[asset] + np.r_[edges[1 : done + 1], day] * fleet.usage_per_day[asset]
            found = programme.simulated(asset, ages, draws, np.random.default_rng(0))[:, -1]
            rows.append((day, programme.expected(asset, ages)[-1], *np.quantile(found, [0.95, 0.05])))
    days, *worn = np.transpose(rows)
    mean, low, high = 1 - np.array(worn) / size
    when = pd.Timestamp(plan.today) + pd.to_timedelta(np.round(days * 86400), unit="s")
    if_left = cache.current.mean_curve(asset, days * fleet.usage_per_day[asset])
    return pd.DataFrame({"date": when, "reliability": mean, "low": low, "high": high, "if_left": if_left})
