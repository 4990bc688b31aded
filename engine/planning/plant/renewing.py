"""Renewing a plant's assets year by year with so much money a year, in futures where parts may fail first."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.planning.plant.renewable import Renewable
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.jobs import Jobs

_COLUMNS = ("jobs", "spent", "backlog", "backlog_cost", "failures", "failure_cost", "present_cost")
_MOST_FUTURES, _MOST_WORK, _LUCKS = 1000, 1.5e6, 2**18


@dataclass(frozen=True)
class Outlay:
    """What one yearly budget comes to, on average over the futures."""

    years: pd.DataFrame
    wear_left: float
    """At the end, in today's money: of each part's next job, the share of its interval that is used up."""

    @property
    def present_cost(self) -> float:
        """Of the jobs, the failures and the wear left. NaN where no failure has a cost."""
        return float(self.years["present_cost"].sum(skipna=False)) + self.wear_left


def listed(fleet: Renewable, starts: Ints, budget: float) -> tuple[pd.DataFrame, dict[str, Jobs]]:
    """The years if nothing fails, and by part the jobs paid for, each with the first day of its year.

    `starts` has each year's first day, and then the end.
    """
    run = _Run(fleet, budget, futures=1, may_fail=False)
    years = run.through(starts)
    rows, days = np.concatenate(run.done), np.concatenate(run.opens)
    paid = Jobs(fleet.asset[rows], days)
    return years, {name: Jobs.of([paid.only(fleet.part[rows] == index)]) for index, name in enumerate(fleet.names)}


def expected(fleet: Renewable, starts: Ints, budget: float) -> Outlay:
    """A failure that renews a part cancels its job, and frees that money. Every budget meets the same luck."""
    entries = np.arange(len(fleet.asset))
    jobs = starts[-1] / np.maximum(fleet.life(entries, np.zeros(len(entries))), 1)
    run = _Run(fleet, budget, int(np.clip(_MOST_WORK / (jobs + len(starts)).sum(), 1, _MOST_FUTURES)), may_fail=True)
    return Outlay(run.through(starts), run.wear_left(float(starts[-1])))


class _Run:
    """A row per future and asset."""

    def __init__(self, fleet: Renewable, budget: float, futures: int, may_fail: bool) -> None:
        self.fleet, self.budget, self.futures, self.may_fail = fleet, budget, futures, may_fail
        count, rng = len(fleet.asset), np.random.default_rng(0)
        self.future, self.entry = np.divmod(np.arange(futures * count), count)
        self.fitted, self.forced = np.full(len(self.entry), IN_SERVICE), fleet.forced()
        self.last_forced = np.full(count, -np.inf)
        for day, entry in self.forced:
            self.last_forced[entry] = day
        self.due = np.where(self.last_forced[self.entry] >= 0, np.inf, fleet.due(self.entry, self.fitted))
        # Over the futures, each asset's first life takes every quantile once, which steadies the averages.
        strata = rng.permuted(self.future.reshape(futures, count), axis=0).ravel()
        luck = -np.log1p(-(strata + rng.random(len(strata))) / futures)
        self.fails = fleet.failure_day(self.entry, self.fitted, luck) if may_fail else np.full(len(luck), np.inf)
        self.lucks, self.next_luck = rng.exponential(size=_LUCKS), rng.integers(_LUCKS, size=len(luck))
        self.counted, self.failures = np.zeros((2, len(luck)))
        """The failures of the part in service that are counted so far, and those of the year."""
        self.done: list[Ints] = [np.empty(0, dtype=int)]
        self.opens: list[Floats] = [np.empty(0)]

    def through(self, starts: Ints) -> pd.DataFrame:
        years = [self._year(float(start), float(end)) for start, end in pairwise(starts)]
        return pd.DataFrame(years, columns=list(_COLUMNS), dtype=float) / self.futures

    def _year(self, start: float, end: float) -> tuple[float, ...]:
        """It pays for its forced jobs, then for what is due. Money left over is not carried forward."""
        fleet, entry = self.fleet, self.entry
        jobs, spent, present = 0, np.zeros(self.futures), 0.0
        forced, self.failures[:] = [job for job in self.forced if start <= job[0] < end], 0
        active = np.flatnonzero((np.minimum(self.due, self.fails) < end) & (start < fleet.end[entry]))
        rows: Ints
        while forced or len(active):
            if is_forced := bool(forced):
                day, which = forced.pop(0)
                rows, days = np.flatnonzero(entry == which), np.full(self.futures, float(day))
            else:
                due = self.due[active]
                rows = self._afforded(active[(due < end) & (due <= self.fails[active])], start, self.budget - spent)
                days = np.maximum(self.due[rows], start)
            cost = fleet.cost[entry[rows]]
            jobs, present = jobs + len(rows), present + float(cost @ fleet.worth(entry[rows], days))
            spent += np.bincount(self.future[rows], cost, self.futures)
            if not self.may_fail:
                self.done.append(rows)
                self.opens.append(np.full(len(rows), start))
            if is_forced:
                self._renew(rows, days)
                active = np.union1d(active, rows)
            else:
                failed = np.setdiff1d(active[self.fails[active] < end], rows, assume_unique=True)
                self._renew(active := np.r_[rows, failed], np.r_[days, self.fails[failed]])
        self._count(np.arange(len(entry)), end)
        failures = self.failures.reshape(self.futures, -1).sum(axis=0)
        lost, waiting = failures * fleet.failure_cost, (self.due < end) & (end < fleet.end[entry])
        present += float(lost @ fleet.worth(np.arange(len(lost)), np.full(len(lost), (start + end) / 2)))
        sums = (float(values.sum()) for values in (spent, waiting, fleet.cost[entry[waiting]], failures, lost))
        return jobs, *sums, present

    def _afforded(self, rows: Ints, start: float, spare: Floats) -> Ints:
        """In each future, the most urgent jobs that its money reaches."""
        cost, spare = self.fleet.cost, np.maximum(spare, 0) + 1e-9
        if (np.bincount(self.future[rows], cost[self.entry[rows]], self.futures) <= spare).all():
            return rows
        urgency = self.fleet.urgency(self.entry[rows], self.fitted[rows], np.maximum(self.due[rows], start))
        rows, chosen = rows[np.lexsort((-urgency, self.future[rows]))], [rows[:0]]
        while len(rows := rows[cost[self.entry[rows]] <= spare[self.future[rows]]]):
            future, costs = self.future[rows], cost[self.entry[rows]]
            total, first = np.cumsum(costs), np.searchsorted(future, future)
            fits = total - total[first] + costs[first] <= spare[future]
            chosen.append(rows[fits])
            spare, rows = spare - np.bincount(future[fits], costs[fits], self.futures), rows[~fits]
        return np.concatenate(chosen)

    def _count(self, rows: Ints, until: Floats | float) -> None:
        """A part's hazard while in service has the same mean as its failures, and far less scatter."""
        by_then = self.fleet.failures(self.entry[rows], self.fitted[rows], np.minimum(until, self.fails[rows]))
        self.failures[rows] += by_then - self.counted[rows]
        self.counted[rows] = by_then

    def _renew(self, rows: Ints, days: Floats) -> None:
        self._count(rows, days)
        entries, self.fitted[rows], self.counted[rows] = self.entry[rows], days, 0
        self.due[rows] = np.where(days < self.last_forced[entries], np.inf, self.fleet.due(entries, days))
        if self.may_fail:
            self.next_luck[rows] = (self.next_luck[rows] + 1) % _LUCKS
            self.fails[rows] = self.fleet.failure_day(entries, days, self.lucks[self.next_luck[rows]])

    def wear_left(self, end: float) -> float:
        rows = np.flatnonzero(np.isfinite(self.due) & (end < self.fleet.end[self.entry]))
        entries, days = self.entry[rows], np.full(len(rows), end)
        used = np.clip(1 - (self.due[rows] - end) / self.fleet.life(entries, days), 0, 1)
        return float((self.fleet.cost[entries] * used) @ self.fleet.worth(entries, days)) / self.futures
