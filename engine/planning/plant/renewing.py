"""Renewing a plant's assets year by year, with so much money a year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.planning.part_plan import PartPlan
from engine.planning.policy.interest import worth_today
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.jobs import Jobs

_DAYS_PUT_OFF = 365
_COLUMNS = ("jobs", "spent", "backlog", "backlog_cost", "failures", "failure_cost", "present_cost")


@dataclass(frozen=True)
class Outlay:
    """What one yearly budget comes to."""

    years: pd.DataFrame
    jobs: dict[str, Jobs]
    """By part, each with the first day of its year."""
    wear_left: float
    """At the end, in today's money: of each part's next job, the share of its interval that is used up."""

    @property
    def present_cost(self) -> float:
        """Of the jobs, the failures and the wear left. NaN where no failure has a cost."""
        return float(self.years["present_cost"].sum(skipna=False)) + self.wear_left


class Renewing:
    """A row per asset with a known pace, part after part. `starts` has each year's first day, and then the end."""

    def __init__(self, parts: Mapping[str, PartPlan], starts: Ints) -> None:
        self.names, self.parts, self.starts = list(parts), list(parts.values()), starts
        assets = [np.flatnonzero(~np.isnan(part.forecast.fleet.usage_per_day)) for part in self.parts]
        self.asset, self.part = np.concatenate(assets), np.repeat(np.arange(len(assets)), list(map(len, assets)))
        self.rows = np.arange(len(self.asset))
        self.cost = np.nan_to_num(self._setting("planned_cost"))
        stated = self._setting("failure_cost")
        self.failure_cost = np.nan_to_num(stated, nan=np.nanmedian(stated) if np.isfinite(stated).any() else np.nan)
        self.end = self._by_part(self.rows, _end_of_service)
        self.is_spent = self._by_part(self.rows, lambda part, assets: part.cache.spent[assets]) > 0
        self.is_wanted = self._by_part(self.rows, lambda part, assets: part.timing.left_alone[assets]) == 0
        self.is_wanted &= np.isfinite(self._by_part(self.rows, lambda part, assets: part.timing.first_due[assets]))

    def _by_part(self, rows: Ints, work: Callable[..., Floats | Flags], *values: Floats) -> Floats:
        """`work(part, assets, *values)` for some rows."""
        result, parts = np.empty(len(rows)), self.part[rows]
        for index in np.unique(parts):
            at = parts == index
            result[at] = work(self.parts[index], self.asset[rows[at]], *(column[at] for column in values))
        return result

    def _setting(self, key: str) -> Floats:
        return self._by_part(self.rows, lambda part, assets: part.forecast.fleet.setting(key, part.plan)[assets])

    def _worth(self, rows: Ints, days: Floats) -> Floats:
        return self._by_part(rows, lambda part, _, when: worth_today(part.plan, when), days)

    def _due(self, rows: Ints, last: Floats) -> Floats:
        due = self._by_part(rows, lambda part, assets, day: part.timing.due_after(assets, day), last)
        return np.where(self.is_wanted[rows] & (due < self.end[rows]), np.maximum(due, last + 1), np.inf)

    def _failures(self, rows: Ints, last: Floats, since: Floats | float, until: Floats | float) -> Floats:
        """From one day to another, of parts fitted on the days `last`."""

        def work(part: PartPlan, assets: Ints, fitted: Floats, start: Floats, end: Floats) -> Floats:
            failures = part.cache.renewals(int(self.starts[-1]) + _DAYS_PUT_OFF).failures
            return failures(assets, fitted, end) - failures(assets, fitted, start)

        return self._by_part(rows, work, last, np.minimum(since, self.end[rows]), np.minimum(until, self.end[rows]))

    def _afforded(self, rows: Ints, last: Floats, day: Floats, spare: float) -> Ints:
        """Parts with no life left come first, then those whose wait of a year would cost most for the money."""
        if self.cost[rows].sum() <= spare + 1e-9:
            return rows
        later = day + _DAYS_PUT_OFF
        prevented = self._failures(rows, last, day, later) - self._failures(rows, day, day, later)
        value = prevented * np.nan_to_num(self.failure_cost[rows], nan=1.0) / np.maximum(self.cost[rows], 1e-9)
        rows = rows[np.argsort(-np.where(self.is_spent[rows] & (last == IN_SERVICE), np.inf, value), kind="stable")]
        chosen = [rows[:0]]
        while len(rows := rows[self.cost[rows] <= spare + 1e-9]):
            count = np.searchsorted(np.cumsum(self.cost[rows]), spare + 1e-9, side="right")
            chosen.append(rows[:count])
            spare, rows = spare - self.cost[rows[:count]].sum(), rows[count:]
        return np.concatenate(chosen)

    def _forced(self) -> list[tuple[int, int]]:
        """The day and the row of each forced job, in order."""
        return sorted(
            (day, int(np.flatnonzero((self.part == index) & (self.asset == asset))[0]))
            for index, part in enumerate(self.parts)
            for asset, days in part.timing.forced.items()
            for day in days
        )

    def spend(self, budget: float) -> Outlay:
        """Each year pays for its forced jobs, then for what is due. Money left over is not carried forward."""
        last, forced = np.full(len(self.rows), IN_SERVICE), self._forced()
        due, last_forced = self._due(self.rows, last), np.full(len(self.rows), IN_SERVICE)
        for day, row in forced:
            due[row], last_forced[row] = np.inf, day
        years, done, opens = [], [self.rows[:0]], [np.empty(0)]
        for start, end in zip(self.starts[:-1].astype(float), self.starts[1:].astype(float), strict=True):
            failures, jobs, spent, present = np.zeros(len(self.rows)), 0, 0.0, 0.0
            insisted = [(day, row) for day, row in forced if start <= day < end]
            while True:
                if insisted:
                    day, row = insisted.pop(0)
                    rows, days = np.array([row]), np.array([float(day)])
                else:
                    rows = np.flatnonzero((due < end) & (start < self.end))
                    rows = self._afforded(rows, last[rows], np.maximum(due[rows], start), max(budget - spent, 0))
                    days = np.maximum(due[rows], start)
                if not len(rows):
                    break
                failures[rows] += self._failures(rows, last[rows], start, days)
                last[rows], due[rows] = days, np.where(days < last_forced[rows], np.inf, self._due(rows, days))
                jobs, spent = jobs + len(rows), spent + self.cost[rows].sum()
                present += self.cost[rows] @ self._worth(rows, days)
                done.append(rows)
                opens.append(np.full(len(rows), start))
            failures += self._failures(self.rows, last, start, end)
            lost, waiting = failures * self.failure_cost, (due < end) & (end < self.end)
            present += lost @ self._worth(self.rows, np.full(len(self.rows), (start + end) / 2))
            years.append((jobs, spent, waiting.sum(), self.cost[waiting].sum(), failures.sum(), lost.sum(), present))
        rows, days = np.concatenate(done), np.concatenate(opens)
        by_part = {
            name: Jobs.of([Jobs(self.asset[rows], days).only(self.part[rows] == index)])
            for index, name in enumerate(self.names)
        }
        return Outlay(pd.DataFrame(years, columns=list(_COLUMNS)), by_part, self._wear_left(due))

    def _wear_left(self, due: Floats) -> float:
        end = np.full(len(self.rows), float(self.starts[-1]))
        rows = np.flatnonzero(np.isfinite(due) & (end < self.end))
        life = self._by_part(rows, lambda part, assets, day: part.timing.life_allowed(assets, day), end[rows])
        used = np.clip(1 - (due[rows] - end[rows]) / life, 0, 1)
        return float((self.cost[rows] * used) @ self._worth(rows, end[rows]))


def _end_of_service(part: PartPlan, assets: Ints) -> Floats:
    end = part.plan.end_of_service
    return np.full(len(assets), part.plan.day_of(end) if end else np.inf)
