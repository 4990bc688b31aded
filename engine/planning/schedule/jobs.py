"""The planned jobs of the horizon, as they fall if nothing fails first, and the user's say in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.study import Event
from engine.planning.calendar import WorkDays, days_until, whole_days
from engine.planning.policy.policy import Policy, job_day
from engine.planning.policy.renewal import IN_SERVICE


@dataclass(frozen=True)
class Jobs:
    """One entry per job, asset after asset and day after day."""

    asset: Ints
    day: Floats
    """NaN for an asset whose use per day is unknown."""
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, parts: Iterable["Jobs"]) -> "Jobs":
        """Several lists as one."""
        lists = [cls(np.empty(0, dtype=int), np.empty(0)), *parts]
        asset, day = np.concatenate([part.asset for part in lists]), np.concatenate([part.day for part in lists])
        order = np.lexsort((day, asset))
        return cls(asset[order].astype(int), day[order], sum((part.notes for part in lists), ()))

    def __len__(self) -> int:
        return len(self.asset)

    @cached_property
    def is_first(self) -> Flags:
        """Whether a job replaces the part now in service."""
        return np.diff(self.asset, prepend=-1) != 0

    @cached_property
    def fitted(self) -> Floats:
        """The day on which the part that a job replaces was fitted."""
        return np.where(self.is_first, IN_SERVICE, np.roll(self.day, 1))

    def only(self, kept: Flags) -> "Jobs":
        """Some of the jobs, with all of the notes."""
        return Jobs(self.asset[kept], self.day[kept], self.notes)

    def last(self, assets: int) -> Floats:
        """Per asset of a fleet of that size, the day of its last job; `IN_SERVICE` if it has none."""
        last = np.full(assets, IN_SERVICE)
        np.fmax.at(last, self.asset, self.day)
        return last

    def following(self, otherwise: float) -> Floats:
        """The day of the same asset's next job."""
        return np.where(np.roll(self.is_first, -1), otherwise, np.roll(self.day, -1))


@dataclass(frozen=True)
class Timing:
    """A policy in days, with the limits on when each asset may be worked on."""

    forecast: Forecast
    policy: Policy
    plan: Plan
    unfunded: tuple[int, ...] = ()
    """The assets whose later jobs a budget or a full crew has cut."""
    events: tuple[Event, ...] = ()

    @cached_property
    def done_today(self) -> Ints:
        """The assets whose job is marked as done on the plan's first day, of which it has used its share."""
        places, today = self.forecast.fleet.places, self.plan.today
        done = {event.asset for event in self.events if event.what == "replaced" and event.date == today}
        return np.array(sorted(places[name] for name in done if name in places), dtype=int)

    @cached_property
    def forced(self) -> dict[int, list[int]]:
        """By asset, the days of the jobs that the user insists on."""
        days_by_asset: dict[int, list[int]] = {}
        fleet, shutdowns = self.forecast.fleet, [shutdown.date for shutdown in self.plan.shutdowns]
        for job in sorted(set(self.plan.forced), key=lambda job: job.date):
            place, day = fleet.place(job.asset, "A forced job"), self.plan.day_of(job.date)
            if not 0 <= day < self.plan.horizon_days or (day == 0 and place in self.done_today):
                continue
            if np.isnan(fleet.usage_per_day[place]):
                raise InputError(f'A job is forced on "{job.asset}", whose use per day is not known. Give it.')
            if self.needs_shutdown[place] and job.date not in shutdowns:
                raise InputError(
                    f'A job is forced on "{job.asset}" on {wording.day(job.date)}, when there is no shutdown. '
                    "Undo it, add a shutdown that day, or mark the asset as serviceable while running."
                )
            days_by_asset.setdefault(place, []).append(day)
        return days_by_asset

    @cached_property
    def barred(self) -> set[tuple[int, int | None]]:
        """Pairs of an asset and a day, or None for every day."""
        place, day_of = self.forecast.fleet.place, self.plan.day_of
        return {(place(bar.asset, "A barred job"), day_of(bar.date) if bar.date else None) for bar in self.plan.barred}

    @cached_property
    def left_alone(self) -> Flags:
        """The assets on which no job is ever planned."""
        return np.isin(np.arange(len(self.forecast.fleet)), [asset for asset, day in self.barred if day is None])

    @cached_property
    def needs_shutdown(self) -> Flags:
        """With shutdowns given, work happens only at them, unless an asset is serviceable while running."""
        return ~_own(self.forecast.fleet, "while_running") & bool(self.plan.shutdowns)

    @cached_property
    def follows_rule(self) -> Flags:
        """The assets that get a job whenever the rule asks, also after a failure has upset the schedule."""
        return ~(self.needs_shutdown | self.left_alone | np.isin(np.arange(len(self.forecast.fleet)), self.unfunded))

    @cached_property
    def constrained(self) -> Flags:
        """The assets whose jobs do not simply fall on their due days."""
        return ~self.follows_rule | np.isin(np.arange(len(self.forecast.fleet)), list(self.forced))

    def is_forced(self, jobs: Jobs) -> Flags:
        """Which jobs the user insists on."""
        forced = np.zeros(len(jobs), dtype=bool)
        for place, days in self.forced.items():
            forced |= (jobs.asset == place) & np.isin(jobs.day, days)
        return forced

    @cached_property
    def first_due(self) -> Floats:
        """The day on which each present part falls due."""
        return whole_days(days_until(self.policy.first, self.forecast.fleet.usage_per_day))

    @cached_property
    def any_day(self) -> Flags:
        """The assets whose jobs get a date and need no shutdown."""
        return ~(self.needs_shutdown | self.left_alone | np.isnan(self.forecast.fleet.usage_per_day))

    @cached_property
    def work_days(self) -> WorkDays:
        """The days on which the crew works."""
        return WorkDays.of(self.plan)

    def due_after(self, asset: Ints, last_job: Floats) -> Floats:
        """The day on which assets fall due after a job on some day, or with `IN_SERVICE`, for the first time."""
        since = np.maximum(last_job, 0.0)
        return np.where(last_job == IN_SERVICE, self.first_due[asset], job_day(since, self.life_allowed(asset, since)))

    def due(self, jobs: Jobs) -> Floats:
        """The day on which each job falls due, counted from the day that the one before it has."""
        return self.due_after(jobs.asset, jobs.fitted)

    def next_job(self, asset: Ints, renewed: Floats) -> Floats:
        """The working day of the job on a part that is renewed at some time, if the crew has room."""
        return self.work_days.day_for(job_day(renewed, self.life_allowed(asset, renewed)), renewed)

    def job_costs(self, asset: Ints, is_first: Flags) -> Floats:
        """What jobs cost before any shared set-up; NaN where that is not known."""
        if self.policy.job_costs:
            return self.policy.job_costs(asset, is_first)
        return self.forecast.fleet.setting("planned_cost", self.plan)[asset]

    def life_allowed(self, asset: Ints, fitted: Floats) -> Floats:
        """The days for which a part fitted on some day may run."""
        usage = self.forecast.fleet.usage_per_day[asset]
        if self.policy.interval_after:
            return days_until(self.policy.interval_after(asset, fitted), usage)
        return days_until(self.policy.interval[self.forecast.fitted(asset, fitted)], usage)


def _own(fleet: Fleet, role: str) -> Flags:
    return fleet.own.get(role, np.zeros(len(fleet), dtype=bool))
