"""The crew's load by week, and what keeping to its calendar costs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.study.plan import WEEKDAYS, Plan
from engine.planning.calendar import Periods, WorkDays, dates, has_crew_calendar
from engine.planning.plant.crew import Crew
from engine.planning.schedule.crew import is_overloaded, jobs_a_year, room_per_day, working_days_a_year
from engine.planning.schedule.jobs import Jobs

_MOST_TRIES = 8


@dataclass(frozen=True)
class Waiting:
    """What happens to parts between their due day and their job, or the end of the horizon."""

    failures: float
    cost: float
    """Of those failures. NaN unless each has one."""
    assets_left: int
    """The assets with a job that finds no day."""
    jobs_late: int = 0


@dataclass(frozen=True)
class CrewLoad:
    """Each result is worked out when first asked for."""

    crew: Crew
    jobs: Mapping[str, Jobs]
    allowed: Mapping[str, Jobs]
    """By part, what the budgets pay for. See `Workload.allowed`."""

    @property
    def plan(self) -> Plan:
        """The plant's."""
        return self.crew.plan

    @property
    def has_calendar(self) -> bool:
        """Whether the crew has days off, or a limit."""
        return has_crew_calendar(self.plan)

    def _waiting(self, jobs: Mapping[str, Jobs]) -> Waiting:
        """A wait costs the part's chance of failing in it, less that of a part renewed on the due day.

        A patched part may fail many times before its job, so there it costs the failures to expect.
        """
        failures, cost, assets_left, jobs_late = 0.0, 0.0, 0, 0
        for name, part in self.crew.parts.items():
            timing, left = part.timing, self.crew.left_waiting(name, jobs[name])
            listed = Jobs.of([jobs[name], Jobs(left, np.full(len(left), float(part.plan.horizon_days)))])
            due = timing.due(listed)
            late = timing.any_day[listed.asset] & (listed.day >= due + 1)
            jobs_late, late = jobs_late + int(late.sum()), late & part.parts_fail
            asset, last, due, day = listed.asset[late], listed.fitted[late], due[late], listed.day[late]
            is_patched = part.forecast.recurrence and part.forecast.recurrence.is_patched and late.any()
            by = part.cache.renewals(part.plan.horizon_days).failures if is_patched else part.risk_by
            renewed = by(asset, due, np.minimum(day, timing.due_after(asset, due)))
            risk = np.maximum(by(asset, last, day) - by(asset, last, due) - renewed, 0)
            failures, assets_left = failures + float(risk.sum()), assets_left + len(left)
            cost += float(risk @ part.forecast.fleet.setting("failure_cost", part.plan)[asset])
        return Waiting(failures, cost, assets_left, jobs_late)

    def _under(self, **calendar: object) -> Waiting:
        return self._waiting(self.crew.dated(self.jobs, self.allowed, self.plan.changed(**calendar)))

    @cached_property
    def _as_planned(self) -> Waiting:
        return self._waiting(self.jobs)

    def _beyond(self, other: Waiting) -> Waiting:
        planned = self._as_planned
        failures, cost = np.maximum([planned.failures - other.failures, planned.cost - other.cost], 0)
        left, late = planned.assets_left - other.assets_left, planned.jobs_late - other.jobs_late
        return Waiting(float(failures), float(cost), max(left, 0), max(late, 0))

    @cached_property
    def added(self) -> Waiting:
        """What the calendar adds, beside a crew that can do anything on any day."""
        if not self._as_planned.jobs_late and not self._as_planned.assets_left:
            return self._as_planned
        return self._beyond(self._under(work_days=WEEKDAYS, days_off=(), jobs_per_day=None))

    @cached_property
    def saved_by_one_more(self) -> Waiting:
        """What one more job a day would take away."""
        if self.plan.jobs_per_day is None or not self.added.failures:
            return Waiting(0.0, 0.0, 0)
        return self._beyond(self._under(jobs_per_day=self.plan.jobs_per_day + 1))

    @cached_property
    def _days(self) -> tuple[Floats, Floats]:
        """The due day and the day of each job that the calendar dates."""
        pairs = []
        for name, part in self.crew.parts.items():
            timing, jobs = part.timing, self.jobs[name]
            pairs.append(
                np.array([timing.due(jobs), jobs.day])[:, timing.any_day[jobs.asset] & ~timing.is_forced(jobs)]
            )
        due, day = np.floor(np.hstack(pairs))
        return due, day

    @property
    def shifts(self) -> Floats:
        """Per job that the calendar dates, the days by which it comes after its due day; negative if before."""
        return self._days[1] - self._days[0]

    @cached_property
    def weeks(self) -> pd.DataFrame:
        """The `weeks` result table. Jobs that need a shutdown have its caps, and are counted apart."""
        plan, horizon = self.plan, self.plan.horizon_days
        at_any_day, at_shutdowns, waiting = np.zeros((3, horizon + 1), dtype=int)
        for name, part in self.crew.parts.items():
            timing, jobs = part.timing, self.jobs[name].only(~np.isnan(self.jobs[name].day))
            day, is_free = jobs.day.astype(int), timing.any_day[jobs.asset]
            at_any_day += np.bincount(day[is_free], minlength=horizon + 1)
            at_shutdowns += np.bincount(day[~is_free], minlength=horizon + 1)
            left = self.crew.left_waiting(name, jobs)
            np.add.at(waiting, timing.due_after(left, jobs.last(len(timing.any_day))[left]).astype(int), 1)
        due, done = (days[self.shifts > 0].astype(int) for days in self._days)
        waiting += np.bincount(due, minlength=horizon + 1) - np.bincount(done, minlength=horizon + 1)
        weeks, is_open = Periods.of(plan, "week"), WorkDays.of(plan).is_open[:horizon].astype(int)
        booked = (
            (part.timing, self.jobs[name].only(~part.timing.any_day[self.jobs[name].asset]))
            for name, part in self.crew.parts.items()
        )
        capacity = weeks.totals(np.maximum(room_per_day(plan, booked), 0))
        return pd.DataFrame(
            {
                "week": weeks.names,
                "start": dates(plan, weeks.first_day.astype(float)),
                "working_days": weeks.totals(is_open),
                "jobs": weeks.totals(at_any_day[:horizon]),
                "capacity": capacity if plan.jobs_per_day else np.nan,
                "waiting": np.cumsum(waiting)[weeks.first_day + weeks.days - 1],
                "shutdown_jobs": weeks.totals(at_shutdowns[:horizon]),
            }
        )

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Its rows of the summary; none without a calendar."""
        if not self.has_calendar:
            return ()
        rows = [Estimate("levelling_failures", "Failures added by waiting for the crew", self.added.failures)]
        if self.plan.jobs_per_day:
            saved = self.saved_by_one_more.failures
            rows.append(Estimate("extra_job_saves", "Failures saved by one more job a day", saved))
        return tuple(rows)

    def _enough(self) -> int | None:
        """A number of jobs a day that keeps up in the long run, and leaves none of the horizon's without a day."""
        plan, unavoidable = self.plan, self._under(jobs_per_day=None).assets_left
        days = max(int(self.weeks["working_days"].sum()), 1)
        lasting = jobs_a_year(part.timing for part in self.crew.parts.values()) / max(working_days_a_year(plan), 1)
        wanted = (self.weeks["jobs"].sum() + self.added.assets_left) / days
        enough = max(math.ceil(max(lasting, wanted) - 1e-9), (plan.jobs_per_day or 0) + 1)
        for _ in range(_MOST_TRIES):
            if self._under(jobs_per_day=enough).assets_left <= unavoidable:
                return enough
            enough += max(1, enough // 8)
        return None

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Where the crew cannot do what is asked, and what would be enough."""
        return (*self._shortfall(), *self._exceptions()) if self.has_calendar else ()

    def _shortfall(self) -> Iterator[Note]:
        plan, timings = self.plan, [part.timing for part in self.crew.parts.values()]
        left, limit = self.added.assets_left, wording.count(plan.jobs_per_day or 0, "job")
        # A budget may cut the work to what the crew can do.
        overloaded = bool(not self.allowed or self.added.jobs_late) and is_overloaded(timings, plan)
        if left and not self.weeks["working_days"].any():
            span = wording.span(plan.horizon_days)
            text = f"The crew has no working day in {span}, so {wording.count(left, 'job')} cannot be dated."
            yield Note("no_working_day", "warning", f"{text} Take out a day off, or plan further ahead.")
        elif overloaded or (left and plan.jobs_per_day):
            enough = self._enough()
            remedy = f"{wording.count(enough, 'job')} a day would be enough." if enough else "Add working days."
            if overloaded:
                asked, room = jobs_a_year(timings), (plan.jobs_per_day or 0) * working_days_a_year(plan)
                text = (
                    f"The rules ask for about {asked:,.0f} jobs a year. At {limit} a day the crew can do {room:,.0f}, "
                    "so it can never keep up."
                )
                yield Note("crew_overloaded", "warning", f"{text} {remedy}")
            else:
                text = (
                    f"At {limit} a day, the crew does not get to {wording.count(left, 'asset')} that fall due in "
                    f"{wording.span(plan.horizon_days)}."
                )
                yield Note("crew_short", "warning", f"{text} {remedy}")
        elif len(late := self._days[1][self.shifts > 0]) and not self.crew.allowed:
            end, is_long = dates(plan, late.max(keepdims=True))[0], int(self.shifts.max()) > len(WEEKDAYS)
            text = (
                f"The crew cannot do {wording.count(len(late), 'job')} by the due day. The riskiest go first, and the "
                f"last is on {wording.day(end)}."
            )
            yield Note("crew_backlog", "warning" if is_long else "info", text)
        elif self.crew.allowed and (count := self.added.jobs_late):
            text = f"Of the jobs that are paid for, the crew cannot do {count:,} by the due day. The riskiest go first."
            is_long = plan.jobs_per_day is not None and count > plan.jobs_per_day * len(set(plan.work_days))
            yield Note("crew_backlog", "warning" if is_long else "info", text)

    def _exceptions(self) -> Iterator[Note]:
        """Forced jobs and shutdowns keep their days, whatever the calendar says."""
        plan, parts = self.plan, self.crew.parts
        forced = [
            (
                part.timing,
                self.jobs[name].only(
                    part.timing.is_forced(self.jobs[name]) & part.timing.any_day[self.jobs[name].asset]
                ),
            )
            for name, part in parts.items()
        ]
        days = np.unique(np.concatenate([jobs.day for _, jobs in forced]))
        if len(over := days[room_per_day(plan, forced)[days.astype(int)] < 0]):
            text = (
                f"Jobs are forced on {wording.listing(map(wording.day, dates(plan, over)))}, when the crew is off or "
                "has no room for them. They are planned all the same."
            )
            yield Note("forced_over_calendar", "warning", text)
        if plan.jobs_per_day and self.weeks["shutdown_jobs"].any():
            text = "A shutdown keeps its date and its own caps. The crew's jobs a day limit only the work outside one."
            yield Note("shutdown_own_caps", "info", text)
