"""The assets of a plant whose jobs renew them, as one list: what each costs, when it falls due and how it fails."""

from collections.abc import Callable, Mapping

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.planning.part_plan import PartPlan
from engine.planning.policy.hazards import CERTAIN, Hazards
from engine.planning.policy.interest import worth_today
from engine.planning.policy.renewal import IN_SERVICE

_DAYS_PUT_OFF = 365


class Renewable:
    """An entry per asset with a known pace, part after part, over so many days.

    Each method takes some `entries`, which may repeat, and the days on which their parts were `fitted`.
    """

    def __init__(self, parts: Mapping[str, PartPlan], days: int) -> None:
        self.names, self.parts = list(parts), list(parts.values())
        self._hazards = [Hazards.of(part.cache, days + _DAYS_PUT_OFF) for part in self.parts]
        assets = [np.flatnonzero(~np.isnan(part.forecast.fleet.usage_per_day)) for part in self.parts]
        self.asset, self.part = np.concatenate(assets), np.repeat(np.arange(len(assets)), list(map(len, assets)))

        def gathered(values: Callable[[PartPlan], Floats | Flags]) -> Floats:
            return np.concatenate([values(part)[at] for part, at in zip(self.parts, assets, strict=True)], dtype=float)

        self.cost = np.nan_to_num(gathered(lambda part: part.forecast.fleet.setting("planned_cost", part.plan)))
        stated = gathered(lambda part: part.forecast.fleet.setting("failure_cost", part.plan))
        self.failure_cost = np.nan_to_num(stated, nan=np.nanmedian(stated) if np.isfinite(stated).any() else np.nan)
        ends = [part.plan.day_of(end) if (end := part.plan.end_of_service) else np.inf for part in self.parts]
        self.end = np.array(ends, dtype=float)[self.part]
        self.is_spent, self.is_wanted = gathered(lambda part: part.cache.spent) > 0, gathered(wanted) > 0

    def _by_part(self, entries: Ints, work: Callable[..., Floats], *values: Floats) -> Floats:
        """`work(number of the part, its assets, *values)`, a part at a time."""
        result, parts = np.empty(len(entries)), self.part[entries]
        for index in np.flatnonzero(np.bincount(parts)):
            at = parts == index
            result[at] = work(index, self.asset[entries[at]], *(column[at] for column in values))
        return result

    def worth(self, entries: Ints, days: Floats) -> Floats:
        """What a unit of money spent on some day is worth today, at each part's own interest."""
        return self._by_part(entries, lambda index, _, when: worth_today(self.parts[index].plan, when), days)

    def life(self, entries: Ints, fitted: Floats) -> Floats:
        """The days for which the rule lets a new part run."""
        return self._by_part(entries, lambda index, *part: self.parts[index].timing.life_allowed(*part), fitted)

    def due(self, entries: Ints, fitted: Floats) -> Floats:
        """The day of the job that the rule asks for; infinite if there is none before the end of service."""
        due = self._by_part(entries, lambda index, *part: self.parts[index].timing.due_after(*part), fitted)
        return np.where(self.is_wanted[entries] & (due < self.end[entries]), np.maximum(due, fitted + 1), np.inf)

    def failure_day(self, entries: Ints, fitted: Floats, luck: Floats) -> Floats:
        """See `Hazards.failure_day`."""
        day = self._by_part(entries, lambda index, *part: self._hazards[index].failure_day(*part), fitted, luck)
        return np.where(day < self.end[entries], day, np.inf)

    def failures(self, entries: Ints, fitted: Floats, until: Floats | float) -> Floats:
        """The failures to expect by some day, of parts that stay in service until then."""
        until = np.minimum(until, self.end[entries])
        return self._by_part(entries, lambda index, *part: self._hazards[index].table.failures(*part), fitted, until)

    def urgency(self, entries: Ints, fitted: Floats, day: Floats) -> Floats:
        """What putting a job off from some day for a year would add in failures' cost, for each unit of its own."""
        later, renew = day + _DAYS_PUT_OFF, np.array([hazards.failures_renew for hazards in self._hazards])
        by_then = self.failures(entries, fitted, later)
        added = by_then - self.failures(entries, fitted, day) - self.failures(entries, day, later)
        added[renew[self.part[entries]] & (by_then >= CERTAIN - 1e-6)] = CERTAIN
        value = added * np.nan_to_num(self.failure_cost[entries], nan=1.0) / np.maximum(self.cost[entries], 1e-9)
        return np.where(self.is_spent[entries] & (fitted == IN_SERVICE), np.inf, value)

    def forced(self) -> list[tuple[int, int]]:
        """The day and the entry of each forced job, in order."""
        return sorted(
            (day, int(np.flatnonzero((self.part == index) & (self.asset == asset))[0]))
            for index, part in enumerate(self.parts)
            for asset, days in part.timing.forced.items()
            for day in days
        )


def wanted(part: PartPlan) -> Flags:
    """The assets on which a job falls due some day."""
    return np.isfinite(part.timing.first_due) & (part.forecast.fleet.usage_per_day > 0) & ~part.timing.left_alone
