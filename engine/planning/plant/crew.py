"""One crew for all of a plant's parts, within what the budgets pay for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import has_crew_calendar, year_of
from engine.planning.part_plan import PartPlan
from engine.planning.schedule.crew import Workload, is_overloaded
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.levelling import level
from engine.planning.schedule.standbys import Teams


@dataclass(frozen=True)
class Crew:
    """Dates the jobs that need no shutdown. With no calendar and no yearly budget it leaves them as they are."""

    parts: Mapping[str, PartPlan]
    teams: Mapping[str, Teams]
    plan: Plan
    allowed: Mapping[str, Jobs]
    """By part, what a yearly budget pays for. See `Workload.allowed`."""

    @property
    def is_limited(self) -> bool:
        """Whether anything keeps a job from its due day."""
        return has_crew_calendar(self.plan) or bool(self.allowed)

    def dated(self, jobs: Mapping[str, Jobs], allowed: Mapping[str, Jobs], plan: Plan) -> dict[str, Jobs]:
        """The jobs on the calendar of some plan. Those at shutdowns and the forced ones stay."""
        loads = {
            name: Workload(part.timing, self.teams[name], jobs[name], part.risk_by, part.cache, allowed.get(name))
            for name, part in self.parts.items()
        }
        return level(loads, plan)

    def levelled(self, jobs: Mapping[str, Jobs]) -> Mapping[str, Jobs]:
        """All that the rules ask for, as far as the crew and the yearly budget reach."""
        return self.dated(jobs, self.allowed, self.plan) if self.is_limited else jobs

    def no_more_than(self, jobs: Mapping[str, Jobs]) -> dict[str, Jobs]:
        """These jobs as all that is allowed. Under a yearly budget, none may move to an earlier year."""
        return {
            name: Jobs(paid.asset, year_of(self.plan, paid.day)[1].astype(float) * (name in self.allowed))
            for name, paid in jobs.items()
        }

    def closed_up(self, paid: Mapping[str, Jobs]) -> Mapping[str, Jobs]:
        """The jobs that a budget has kept, with the use of the days that the others leave free."""
        return self.dated(paid, self.no_more_than(paid), self.plan) if self.plan.jobs_per_day else paid

    def left_waiting(self, name: str, jobs: Jobs) -> Ints:
        """The assets of a part with a job that falls due within the horizon and has no day."""
        timing = self.parts[name].timing
        assets = np.flatnonzero(timing.any_day)
        last = jobs.last(len(timing.any_day))[assets]
        due = timing.due_after(assets, last)
        # Just after a job, a day off can put the next one past the horizon. That one waits for nothing.
        is_next_day_off = (last >= 0) & (timing.work_days.day_for(due, last) >= timing.plan.horizon_days)
        return assets[(due < timing.plan.horizon_days) & ~is_next_day_off]

    def cut_short(self, jobs: Mapping[str, Jobs]) -> dict[str, Ints]:
        """By part, the assets that get no job beyond those listed. Under a crew that cannot keep up, that is all."""
        waiting = {name: self.left_waiting(name, jobs[name]) for name in self.parts} if self.is_limited else {}
        if any(map(len, waiting.values())) and is_overloaded((part.timing for part in self.parts.values()), self.plan):
            return {name: np.flatnonzero(part.timing.any_day) for name, part in self.parts.items()}
        return waiting
