"""Where a simulation adds up its jobs: day by day, or only as far as the totals and the stock level need."""

from abc import ABC, abstractmethod

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods
from engine.planning.simulation.events import JOB


class Tally(ABC):
    """The jobs of every future. Their kinds are those of `Events`."""

    @abstractmethod
    def add(self, kind: Ints, day: Ints, future: Ints, count: Ints, price: Floats) -> None:
        """Some jobs, each done `count` times."""

    @abstractmethod
    def add_scheduled(self, day: Ints, futures: Flags, price: Floats) -> None:
        """Some planned jobs, each with a row that says in which futures it is done."""


class DailyTally(Tally):
    """The jobs per kind, day and future, and the money on planned jobs and on the others, per month and future."""

    def __init__(self, plan: Plan, kinds: int, futures: int) -> None:
        months = Periods.of(plan, "month").days  # A last one holds the days past the horizon.
        self._month_of = np.repeat(np.arange(len(months) + 1), [*months, plan.days_simulated - plan.horizon_days])
        self.jobs = np.zeros((kinds, plan.days_simulated, futures), dtype=np.int32)
        self.spent = np.zeros((2, len(months) + 1, futures))

    def add(self, kind: Ints, day: Ints, future: Ints, count: Ints, price: Floats) -> None:
        _, days, futures = self.jobs.shape
        month = (kind != JOB) * self.spent.shape[1] + self._month_of[day]
        np.add.at(self.jobs.ravel(), (kind * days + day) * futures + future, count)
        np.add.at(self.spent.ravel(), month * futures + future, count * price)

    def add_scheduled(self, day: Ints, futures: Flags, price: Floats) -> None:
        for its_day, its_futures in zip(day.tolist(), futures, strict=True):
            self.jobs[JOB, its_day] += its_futures
        months = np.unique(month := self._month_of[day])
        self.spent[0, months] += np.where(month == months[:, None], price, 0.0) @ futures


class BriefTally(Tally):
    """The horizon's jobs per kind and future, its money per future, and a list of the jobs that were not planned.

    A table by day has millions of cells, nearly all of them empty, and costs as much as the simulation itself.
    """

    def __init__(self, plan: Plan, kinds: int, futures: int) -> None:
        self._horizon = plan.horizon_days
        self.jobs, self.spent = np.zeros((kinds, futures), dtype=np.int32), np.zeros(futures)
        self.futures, self.days = [np.empty(0, dtype=int)], [np.empty(0, dtype=int)]

    def add(self, kind: Ints, day: Ints, future: Ints, count: Ints, price: Floats) -> None:
        in_horizon, calls = count * (day < self._horizon), count * (kind != JOB)
        np.add.at(self.jobs.ravel(), kind * len(self.spent) + future, in_horizon)
        np.add.at(self.spent, future, in_horizon * price)
        self.futures.append(future[listed := np.repeat(np.arange(len(day)), calls)])
        self.days.append(day[listed])

    def add_scheduled(self, day: Ints, futures: Flags, price: Floats) -> None:
        in_horizon = day < self._horizon
        jobs, spent = np.array([in_horizon, in_horizon * price]) @ futures
        self.jobs[JOB] += jobs.astype(np.int32)
        self.spent += spent
