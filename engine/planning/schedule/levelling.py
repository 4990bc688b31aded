"""Giving jobs their days on one crew's calendar.

The days are filled in order. Each takes the jobs that can wait no longer, riskiest first, and then as few later ones
as it must for the days ahead to hold the rest. A job's successor is dated from the day that the job gets.
"""

from collections.abc import Mapping

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.study.plan import Plan
from engine.planning.calendar import whole_days
from engine.planning.schedule.crew import Workload, is_overloaded, room_per_day
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.next_jobs import NextJobs

_MOST_LIFE_LOST, _MOST_LOST_IF_OVERLOADED = 0.9, 0.5
"""The share of its interval by which a job may move earlier. That makes work, so a crew that is behind does less."""
_FEWEST_DAYS_A_RANKING, _MOST_RANKINGS = 30, 24
_TOLERANCE = 1e-6


def level(loads: Mapping[str, Workload], plan: Plan) -> dict[str, Jobs]:
    """Each fleet's jobs on the working days of `plan`, within its jobs a day. What finds no room is left out."""
    sweep = _Sweep(list(loads.values()), plan)
    sweep.run()
    rows, days = np.concatenate(sweep.rows), np.concatenate(sweep.days)
    fleet, asset = sweep.queue.fleet[rows], sweep.queue.asset[rows]
    return {
        name: Jobs.of([load.fixed, Jobs(asset[fleet == index], days[fleet == index])])
        for index, (name, load) in enumerate(loads.items())
    }


class _Sweep:
    def __init__(self, loads: list[Workload], plan: Plan) -> None:
        self.queue, self.horizon = NextJobs(loads, plan), plan.horizon_days
        self.room = np.maximum(room_per_day(plan, ((load.timing, load.fixed) for load in loads)), 0)
        self.is_capped = plan.jobs_per_day is not None
        overloaded = is_overloaded((load.timing for load in loads), plan)
        self.most_lost = _MOST_LOST_IF_OVERLOADED if overloaded else _MOST_LIFE_LOST
        self.expected = np.zeros(self.horizon)
        """Per day, the next jobs that have it as their deadline, and their successors at whole intervals."""
        self.rows: list[Ints] = [np.empty(0, dtype=int)]
        self.days: list[Floats] = [np.empty(0)]
        self._expect(np.arange(len(self.queue.asset)), 1)

    def run(self) -> None:
        queue, day, ranked = self.queue, 0, 0
        while (day := int(queue.work_days.earliest[day])) < self.horizon:
            if day - ranked >= max(_FEWEST_DAYS_A_RANKING, self.horizon // _MOST_RANKINGS):
                queue.reweigh(ranked := day)
            while self.room[day] and len(rows := self._most_urgent(day)):
                self._do(rows, day)
            busy = self._ease_the_days_ahead(day) if self.is_capped else self.horizon
            day = max(day + 1, int(min(queue.deadline.min(initial=np.inf), busy)))

    def _most_urgent(self, day: int) -> Ints:
        """Of the jobs that can wait no longer, those that the day can take."""
        queue, room = self.queue, self.room[day]
        rows = np.flatnonzero(queue.deadline < day + 1)
        if (most := room + queue.is_special[rows].sum()) < len(rows):
            urgency = queue.urgency[rows]
            rows = rows[urgency >= np.partition(urgency, -int(most))[-int(most)]]
        chosen: list[int] = []
        for row in queue.riskiest_first(rows).tolist():
            if len(chosen) >= room:
                break
            if not queue.is_special[row] or queue.hold(row, day):
                chosen.append(row)
        return np.array(chosen, dtype=int)

    def _ease_the_days_ahead(self, day: int) -> int:
        """Do later jobs today while the days ahead cannot hold them. Returns the next day on which that may be so."""
        queue, refused = self.queue, list[int]()
        while self.room[day]:
            # Per day, how many more jobs are due by then than there is room for from tomorrow on.
            excess = np.r_[np.zeros(day + 1), np.cumsum(self.expected[day + 1 :] - self.room[day + 1 :])]
            worst = np.maximum.accumulate(excess[::-1])[::-1]
            if worst[day] < _TOLERANCE:
                tight = np.flatnonzero(worst[day + 1 :] > excess[day + 1 :] + _TOLERANCE)
                return day + 1 + int(tight[0]) if len(tight) else self.horizon
            rows, relief_ends = self._helpful(day, excess, refused)
            if not len(rows):
                break
            chosen: list[int] = []
            for row, end in zip(rows, relief_ends, strict=True):
                eased = excess[int(queue.deadline[row]) : end]
                if len(chosen) >= self.room[day] or eased.max() < _TOLERANCE:
                    break
                if queue.is_special[row] and not queue.hold(row, day):
                    refused.append(row)
                else:
                    chosen.append(row)
                    eased -= 1
            self._do(np.array(chosen, dtype=int), day)
        return day + 1

    def _helpful(self, day: int, excess: Floats, refused: list[int]) -> tuple[Ints, Ints]:
        """The jobs that, done today, relieve a day with too much: soonest first, each with its successor's day."""
        queue, crowded = self.queue, np.flatnonzero(excess >= _TOLERANCE)
        may_move = (queue.deadline >= day + 1) & (queue.deadline <= crowded[-1]) & (queue.after < day)
        may_move[refused] = False
        rows = np.flatnonzero(may_move)
        rows = rows[queue.due[rows] - day <= self.most_lost * queue.life[rows]]
        successor = queue.work_days.day_for(whole_days(day + queue.life[rows]), day)
        ends = np.where(queue.left[rows] > 1, np.minimum(successor, self.horizon), self.horizon).astype(int)
        helps = crowded[np.searchsorted(crowded, queue.deadline[rows])] < ends
        rows, ends = rows[helps], ends[helps]
        if (room := int(self.room[day])) < len(rows):
            soon = queue.deadline[rows] <= np.partition(queue.deadline[rows], room)[room]
            rows, ends = rows[soon], ends[soon]
        order = np.lexsort((queue.due[rows], -queue.urgency[rows], queue.deadline[rows]))
        return rows[order], ends[order]

    def _do(self, rows: Ints, day: int) -> None:
        self._expect(rows, -1)
        self.rows.append(rows)
        self.days.append(self.queue.do(rows, day))
        self.room[day] -= len(rows)
        self._expect(rows, 1)

    def _expect(self, rows: Ints, sign: int) -> None:
        if not self.is_capped:
            return
        queue = self.queue
        rows = rows[np.isfinite(queue.deadline[rows])]
        start, step = queue.deadline[rows].astype(int), whole_days(np.clip(queue.life[rows], 1, self.horizon))
        stop = np.minimum(start + step * queue.left[rows], self.horizon).astype(int)
        jobs = sign / np.minimum(queue.life[rows], 1)
        for first, end, every, count in zip(start, stop, step.astype(int), jobs, strict=True):
            self.expected[first:end:every] += count
