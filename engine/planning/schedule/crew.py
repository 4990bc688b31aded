"""What one crew is asked to do, and the room that it has each day."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.study.plan import Plan
from engine.planning.calendar import WorkDays, has_crew_calendar
from engine.planning.forecast_cache import ForecastCache
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.schedule.standbys import Teams

_YEAR = 365


@dataclass(frozen=True)
class Workload:
    """One fleet's claim on the crew."""

    timing: Timing
    teams: Teams
    jobs: Jobs
    """Those at a shutdown, forced or with no date are kept as they are. The others are dated afresh."""
    risk_by: Callable[[Ints, Floats, Floats], Floats]
    """See `PartPlan.risk_by`."""
    cache: ForecastCache
    allowed: Jobs | None = None
    """Where money limits the work: the jobs that are paid for, each with the first day on which it may be done."""

    @property
    def fixed(self) -> Jobs:
        """The jobs whose day the crew's calendar does not decide."""
        return self.jobs.only(~self.timing.any_day[self.jobs.asset] | self.timing.is_forced(self.jobs))


def room_per_day(plan: Plan, booked: Iterable[tuple[Timing, Jobs]]) -> Floats:
    """The further jobs that fit into each day of the horizon, beside some jobs and those already done today."""
    room = np.where(WorkDays.of(plan).is_open[: plan.horizon_days], plan.jobs_per_day or np.inf, 0.0)
    for timing, jobs in booked:
        room -= np.bincount(jobs.day[~np.isnan(jobs.day)].astype(int), minlength=len(room))
        room[0] -= len(timing.done_today)
    return room


def jobs_a_year(timings: Iterable[Timing]) -> float:
    """What the rules ask of the crew in the long run, outside shutdowns."""
    total = 0.0
    for timing in timings:
        assets = np.flatnonzero(timing.any_day)
        life = timing.life_allowed(assets, np.full(len(assets), np.inf))
        total += float((_YEAR / np.where(life >= 1, np.floor(life), life)).sum())
    return total


def working_days_a_year(plan: Plan) -> float:
    """The working days of the week over a year, less the days off: as many as the plan has a year, or in its first."""
    days = max(plan.horizon_days, _YEAR)
    usual = WorkDays.of(plan.changed(horizon_days=days, days_off=())).is_open[:days]
    off = usual & ~WorkDays.of(plan.changed(horizon_days=days)).is_open[:days]
    return max(_YEAR * (len(set(plan.work_days)) / 7 - off.sum() / days), 0.0)


def is_overloaded(timings: Iterable[Timing], plan: Plan) -> bool:
    """Whether the rules ask for more than the crew can ever do."""
    return plan.jobs_per_day is not None and jobs_a_year(timings) > plan.jobs_per_day * working_days_a_year(plan) + 1e-6


def is_held_up(timing: Timing, jobs: Jobs) -> Flags:
    """Which jobs come after their due day for want of a crew or of that year's money."""
    is_limited = has_crew_calendar(timing.plan) or timing.plan.yearly_budget is not None
    return is_limited & timing.any_day[jobs.asset] & (jobs.day >= timing.due(jobs) + 1) & ~timing.is_forced(jobs)


def why_moved(timing: Timing, jobs: Jobs) -> Texts:
    """Per job, what to add to its reason if it is not on its due day. Nothing for one that needs a shutdown."""
    plan, remarks = timing.plan, np.full(len(jobs), "", dtype=object)
    shift = np.where(timing.any_day[jobs.asset] & ~timing.is_forced(jobs), jobs.day - timing.due(jobs), 0)
    remarks[np.abs(shift) >= 1] = "; moved to a free day"
    if has_crew_calendar(plan):
        remarks[shift <= -1] = "; moved earlier to a free working day"
    limits = {"the crew": has_crew_calendar(plan), "the budget": plan.yearly_budget is not None}
    remarks[is_held_up(timing, jobs)] = "; waits for " + " or ".join(name for name, holds in limits.items() if holds)
    return remarks
