"""Bringing a job forward to join another on the same machine, where the set-up saved outweighs the life lost."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.progress import checkpoint
from engine.core.study.plan import Plan
from engine.planning.calendar import has_crew_calendar, year_of
from engine.planning.part_plan import PartPlan
from engine.planning.schedule.crew import room_per_day
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.shutdowns import caps_of, needs, used_up
from engine.planning.schedule.standbys import Teams


@dataclass(frozen=True)
class Grouped:
    """One part's jobs, with a value for each."""

    jobs: Jobs
    moved: Flags
    saved: Floats
    """The set-up that it shares with an earlier job of that day on its machine."""


@dataclass(frozen=True)
class _Part:
    part_plan: PartPlan
    jobs: Jobs
    """Their days are changed in place."""
    cost: Floats
    use: Floats
    """What each asset's job takes of a shutdown's caps, with 0 where that is not known."""
    movable: Flags
    moved: Flags
    saved: Floats

    @classmethod
    def of(cls, part_plan: PartPlan, jobs: Jobs, teams: Teams) -> "_Part":
        timing, fleet = part_plan.timing, part_plan.forecast.fleet
        decided = [*timing.forced, *(asset for asset, _ in timing.barred)]
        movable = (~teams.has_partner | timing.needs_shutdown) & ~np.isin(np.arange(len(fleet)), decided)
        movable &= part_plan.is_movable(np.arange(len(fleet)))
        copied, use, count = replace(jobs, day=jobs.day.copy()), needs(timing), len(jobs)
        return cls(part_plan, copied, use[2], np.nan_to_num(use), movable, np.zeros(count, bool), np.zeros(count))

    def bring_forward(self, job: int, to: float, setup: float, room: dict[float, Floats], crew: Floats | None) -> bool:
        """If that pays, and needs no further job. The risk that it also takes away is not counted.

        `room` is what each shutdown has left, and `crew` what each day has, if there is a calendar.
        """
        asset, day, timing = int(self.jobs.asset[job]), self.jobs.day, self.part_plan.timing
        later = np.flatnonzero(self.jobs.asset == asset)
        earlier, later, early = later[later < job], later[later >= job], day[job] - to
        life = float(timing.life_allowed(np.array(asset), np.array(to)))
        cost = self.cost[asset]
        if not self.movable[asset] or (day[earlier] >= to).any() or not cost * early / life < min(setup, cost):
            return False
        horizon = timing.plan.horizon_days
        if timing.plan.yearly_budget is not None and len(set(year_of(timing.plan, np.array([to, day[job]]))[0])) > 1:
            return False
        if timing.needs_shutdown[asset]:
            use = self.use[:, asset]
            if to not in room or (use > room[to]).any() or to + life < (day[later[1]] if len(later) > 1 else horizon):
                return False
            room[to], room[day[job]], later = room[to] - use, room[day[job]] + use, later[:1]
        elif crew is not None:
            return self._follow_calendar(later, to, crew)
        elif timing.follows_rule[asset] and day[later[-1]] - early + life < horizon:
            return False
        day[later] -= early
        self.moved[later] = True
        return True

    def _follow_calendar(self, jobs: Ints, to: float, crew: Floats) -> bool:
        """Move an asset's jobs, if the crew has room for the first on `to` and for each other by its due day."""
        timing, asset, was = self.part_plan.timing, self.jobs.asset[jobs[0]], self.jobs.day[jobs]
        room, days = crew + np.bincount(was.astype(int), minlength=len(crew)), [to]
        opens = year_of(timing.plan, was)[1] if timing.plan.yearly_budget is not None else np.zeros(len(was), dtype=int)
        for old, earliest in zip(was[1:], opens[1:], strict=True):
            due = min(float(timing.next_job(np.array(asset), np.array(days[-1]))), old)
            options = range(int(due), max(int(days[-1]), earliest - 1), -1)
            if (day := next((day for day in options if room[day] >= 1), None)) is None:
                return False
            days.append(day)
        if room[int(to)] < 1 or timing.next_job(np.array(asset), np.array(days[-1])) < timing.plan.horizon_days:
            return False
        crew[:] = room - np.bincount(np.array(days, dtype=int), minlength=len(crew))
        self.moved[jobs] |= was != days
        self.jobs.day[jobs] = days
        return True


def group(
    part_plans: Mapping[str, PartPlan],
    jobs: Mapping[str, Jobs],
    machines: Mapping[str, Texts],
    teams: Mapping[str, Teams],
    plan: Plan,
) -> dict[str, Grouped]:
    """Machine by machine and day by day, each job joins the one before it if it can."""
    parts = {name: _Part.of(part_plans[name], jobs[name], teams[name]) for name in jobs}
    left = np.maximum(caps_of(plan) - used_up((part.timing for part in part_plans.values()), plan), 0)
    room = dict(zip((float(plan.day_of(shutdown.date)) for shutdown in plan.open_shutdowns), left.T, strict=True))
    is_limited = plan.setup_cost and (has_crew_calendar(plan) or plan.yearly_budget is not None)
    crew = room_per_day(plan, ((part_plans[name].timing, jobs[name]) for name in jobs)) if is_limited else None
    waiting: dict[str, list[tuple[float, str, int]]] = defaultdict(list)
    for name, part in parts.items() if plan.setup_cost else ():
        for job, (asset, day) in enumerate(zip(part.jobs.asset, part.jobs.day, strict=True)):
            if np.isfinite(day):
                waiting[machines[name][asset]].append((day, name, job))
            if part.part_plan.timing.needs_shutdown[asset] and day in room:
                room[day] = room[day] - part.use[:, asset]
    for done, queue in enumerate(waiting.values()):
        checkpoint(done / len(waiting), "Joining the jobs on each machine")
        heapq.heapify(queue)
        visit, present = -1.0, set[str]()
        while queue:
            day, name, job = heapq.heappop(queue)
            part = parts[name]
            if (
                present
                and name not in present
                and (day == visit or part.bring_forward(job, visit, plan.setup_cost or 0, room, crew))
            ):
                part.saved[job] = min(plan.setup_cost or 0, part.use[2, part.jobs.asset[job]])
                present.add(name)
                queue[:] = sorted((parts[other].jobs.day[at], other, at) for _, other, at in queue)
            else:
                visit, present = day, {name}
    return {name: Grouped(part.jobs, part.moved, part.saved) for name, part in parts.items()}
