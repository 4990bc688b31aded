"""The next job of every asset that one crew serves, kept up to date as jobs are given their days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import WorkDays
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.crew import Workload

_DAYS_AT_RISK = 30
_CERTAIN = 1 - 1e-9


class NextJobs:
    """A row per asset that needs no shutdown, fleet after fleet."""

    def __init__(self, loads: Sequence[Workload], plan: Plan) -> None:
        self.loads, self.work_days = loads, WorkDays.of(plan)
        self._shutdown_days = {plan.day_of(shutdown.date) for shutdown in plan.shutdowns}
        assets = [np.flatnonzero(load.timing.any_day) for load in loads]
        self.asset = np.concatenate(assets)
        self.fleet = np.repeat(np.arange(len(loads)), [len(of_fleet) for of_fleet in assets])
        count = len(self.asset)
        self.last = np.full(count, IN_SERVICE)
        self.after = np.full(count, IN_SERVICE)
        """The job must come later than this: its asset's last job, or the day before its money is there."""
        self.due, self.life = np.zeros(count), np.zeros(count)
        self.deadline = np.zeros(count)
        """The last working day by the due day that no standby or bar rules out; infinite if past the horizon."""
        self.left = np.full(count, np.inf)
        """How many more jobs are paid for."""
        self.is_special = np.zeros(count, dtype=bool)
        """Whether a standby or a bar rules out some days."""
        self.urgency, self.reliability = np.zeros(count), np.zeros(count)
        self._weight, self._usual_urgency = np.zeros(count), np.zeros(count)
        self._entry = np.zeros(count, dtype=int)
        self._out: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._held: dict[int, int] = {}
        self._is_ranked = plan.jobs_per_day is not None or any(load.teams.has_partner.any() for load in loads)
        for load, rows in self.by_fleet(np.arange(count)):
            self._start(load, rows)
        if self._is_ranked:
            self._weigh()
        self._date(np.arange(count), 0)

    def by_fleet(self, rows: Ints) -> Iterator[tuple[Workload, Ints]]:
        """Some rows, a fleet at a time."""
        fleets = self.fleet[rows]
        for fleet in np.unique(fleets):
            yield self.loads[fleet], rows[fleets == fleet]

    def _start(self, load: Workload, rows: Ints) -> None:
        """Forced jobs are an asset's first ones."""
        timing, assets, size = load.timing, self.asset[rows], len(load.timing.any_day)
        forced = load.fixed.only(timing.any_day[load.fixed.asset])
        for asset, day in zip(forced.asset, forced.day, strict=True):
            self._out[load.teams.team[asset], int(day)].append(load.teams.unit[asset])
        self.last[rows] = forced.last(size)[assets]
        self.is_special[rows] = load.teams.has_partner[assets] | np.isin(assets, [asset for asset, _ in timing.barred])
        if load.allowed is not None:
            first, end = (np.searchsorted(load.allowed.asset, assets, side) for side in ("left", "right"))
            self._entry[rows] = first + np.bincount(forced.asset, minlength=size)[assets]
            self.left[rows] = end - self._entry[rows]

    def _weigh(self) -> None:
        """Where a failure's cost is not given, it is taken to be the middle of those that are."""
        for load, rows in self.by_fleet(np.arange(len(self.asset))):
            self._weight[rows] = load.timing.forecast.fleet.setting("failure_cost", load.timing.plan)[self.asset[rows]]
        known = self._weight > 0
        self._weight[~known] = np.median(self._weight[known]) if known.any() else 1.0
        for load, rows in self.by_fleet(np.arange(len(self.asset))):
            assets, today = self.asset[rows], np.zeros(len(rows))
            self.reliability[rows] = load.cache.reliability[assets]
            self.urgency[rows] = self._urgency(load, rows, self.last[rows], 0)
            again = load.timing.due_after(assets, today) < load.timing.plan.horizon_days
            self._usual_urgency[rows[again]] = self._urgency(load, rows[again], today[again], 0)

    def _urgency(self, load: Workload, rows: Ints, last: Floats, day: int) -> Floats:
        """The cost of a failure times the hazard over a month's wait: from the due day, or from `day` if later."""
        assets = self.asset[rows]
        start = np.maximum(load.timing.due_after(assets, last), day)
        start[~(start < load.timing.plan.horizon_days + _DAYS_AT_RISK)] = np.nan
        before, after = (load.risk_by(assets, last, start + wait) for wait in (0, _DAYS_AT_RISK))
        with np.errstate(divide="ignore", invalid="ignore"):
            hazard = np.where(after < _CERTAIN, np.log1p(-before) - np.log1p(-after), -np.log1p(-_CERTAIN))
        urgency = np.where(np.isnan(start), 0.0, self._weight[rows] * hazard.round(10))
        return np.where(load.cache.spent[assets] & (last == IN_SERVICE), np.inf, urgency)

    def reweigh(self, day: int) -> None:
        """Bring the urgency of the jobs that wait up to date, since their parts go on ageing."""
        for load, rows in self.by_fleet(np.flatnonzero(self.deadline < day)) if self._is_ranked else ():
            self.urgency[rows] = self._urgency(load, rows, self.last[rows], day)

    def riskiest_first(self, rows: Ints) -> Ints:
        """By urgency, then the least reliable."""
        return rows[np.lexsort((self.due[rows], self.reliability[rows], -self.urgency[rows]))]

    def do(self, rows: Ints, day: int) -> Floats:
        """Have these jobs done on a day, and date the ones that follow. Returns when each is done."""
        when = np.where(np.floor(self.due[rows]) == day, self.due[rows], day)
        self.last[rows], self.urgency[rows], self.reliability[rows] = when, self._usual_urgency[rows], 1.0
        self.left[rows] -= 1
        self._entry[rows] += 1
        for row in rows[self.is_special[rows]].tolist():
            del self._held[row]
        self._date(rows, day)
        return when

    def _date(self, all_rows: Ints, today: int) -> None:
        for load, rows in self.by_fleet(all_rows):
            timing, assets, last = load.timing, self.asset[rows], self.last[rows]
            due, after, is_paid = timing.due_after(assets, last), last.copy(), self.left[rows] > 0
            if load.allowed is not None:
                opens = load.allowed.day[self._entry[rows][is_paid]]
                due[is_paid], after[is_paid] = np.maximum(due[is_paid], opens), np.maximum(last[is_paid], opens - 1)
            deadline = self.work_days.day_for(due, after)
            self.deadline[rows] = np.where(is_paid & (deadline < timing.plan.horizon_days), deadline, np.inf)
            self.due[rows], self.after[rows] = due, after
            self.life[rows] = timing.life_allowed(assets, np.maximum(last, 0.0))
        special = self.riskiest_first(all_rows[self.is_special[all_rows] & np.isfinite(self.deadline[all_rows])])
        for row in special[np.argsort(np.floor(self.due[special]), kind="stable")].tolist():
            latest = int(self.deadline[row])
            days = range(latest, min(max(int(self.after[row]), today - 1), latest - 1), -1)
            day = next((day for day in days if self.work_days.is_open[day] and self.hold(row, day)), latest)
            self.deadline[row] = day

    def hold(self, row: int, day: int) -> bool:
        """Keep a day for a job in place of any other, unless it is barred or a partner is out then."""
        load, asset = self.loads[self.fleet[row]], int(self.asset[row])
        team, unit = load.teams.team[asset], load.teams.unit[asset]
        is_taken = day not in self._shutdown_days and any(other != unit for other in self._out.get((team, day), ()))
        if is_taken or (asset, day) in load.timing.barred:
            return False
        if row in self._held:
            self._out[team, self._held[row]].remove(unit)
        self._out[team, day].append(unit)
        self._held[row] = day
        return True
