"""Jobs on assets that can be worked on any day."""

import heapq

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.planning.policy.policy import job_day
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.schedule.standbys import Teams

MOST_JOBS, _MOST_PER_ASSET = 1_000_000, 20_000


def plan_any_day(timing: Timing, reliability: Floats, teams: Teams) -> Jobs:
    """Each job on its due day, unless that is barred or taken by a partner. With no known pace, one undated job."""
    fleet, horizon = timing.forecast.fleet, timing.plan.horizon_days
    undated = np.isnan(fleet.usage_per_day) & ~timing.left_alone & np.isfinite(timing.policy.first)
    free = timing.any_day
    _refuse_too_many(timing, np.flatnonzero(free))
    special = teams.has_partner.copy()
    special[[*timing.forced, *(asset for asset, _ in timing.barred)]] = True

    parts = [Jobs(np.flatnonzero(undated), timing.first_due[undated])]
    asset = np.flatnonzero(free & ~special)
    day = timing.first_due[asset]
    while (within := day < horizon).any():
        parts.append(Jobs(asset := asset[within], day := day[within]))
        day = job_day(day, timing.life_allowed(asset, day))
    return Jobs.of([*parts, _one_by_one(timing, np.flatnonzero(free & special), teams, reliability)])


def _refuse_too_many(timing: Timing, assets: Ints) -> None:
    counts = timing.plan.horizon_days / timing.life_allowed(assets, np.full(len(assets), np.inf))
    if counts.sum() > MOST_JOBS or counts.max(initial=0) > _MOST_PER_ASSET:
        raise InputError(
            f"This plan would hold about {wording.number(counts.sum())} jobs, which is too many to list. "
            "Check the unit of age, and give the use per day if the assets do not run around the clock (in a study "
            "file: `usage_per_day`). Or lower the threshold or the horizon."
        )


def _one_by_one(timing: Timing, assets: Ints, teams: Teams, reliability: Floats) -> Jobs:
    """Forced jobs are an asset's next ones. Any other moves to the nearest free day before its due day, else after."""
    shutdown_days = {timing.plan.day_of(shutdown.date) for shutdown in timing.plan.shutdowns}
    done = [(int(asset), float(day)) for asset in assets for day in timing.forced.get(int(asset), ())]
    for asset, forced_day in done:
        teams.take(asset, int(forced_day))

    def after(asset: int, day: float) -> tuple[float, float, int, float]:
        due = job_day(np.array(day), timing.life_allowed(np.array(asset), np.array(day)))
        return float(due), 1.0, asset, day

    def is_free(asset: int, day: int) -> bool:
        return (asset, day) not in timing.barred and (teams.is_free(asset, day) or day in shutdown_days)

    queue = [
        after(asset, timing.forced[asset][-1])
        if asset in timing.forced
        else (timing.first_due[asset], reliability[asset], asset, -1.0)
        for asset in map(int, assets)
    ]
    heapq.heapify(queue)
    while queue and queue[0][0] < timing.plan.horizon_days:
        due, _, asset, previous = heapq.heappop(queue)
        options = (range(int(due), int(previous), -1) or [int(due)], range(int(due) + 1, timing.plan.horizon_days))
        if (day := next((day for days in options for day in days if is_free(asset, day)), None)) is not None:
            teams.take(asset, day)
            done.append((asset, due if day == int(due) else day))
            heapq.heappush(queue, after(*done[-1]))
    return Jobs(np.array([asset for asset, _ in done], dtype=int), np.array([day for _, day in done], dtype=float))
