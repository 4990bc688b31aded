"""Simulated futures of a fleet whose parts are renewed by planned jobs and by failures."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.study.plan import Plan
from engine.planning.calendar import days_until
from engine.planning.policy.policy import Costs
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.ageing import Ageing
from engine.planning.simulation.bunching import Seasons, add_batches
from engine.planning.simulation.demand import MOST_FUTURES, Demand, chunks_of, count_futures
from engine.planning.simulation.events import FAILURE, FEWEST_PLAYED, JOB, MOST_NEEDS, REMOVAL, Events, assets_wait
from engine.planning.simulation.job_calendar import JobCalendar
from engine.planning.simulation.on_schedule import OnSchedule
from engine.planning.simulation.outline import Calls, Outline, Totals
from engine.planning.simulation.tallies import BriefTally, DailyTally, Tally

_MOST_LIVES_PER_FUTURE = 2_000_000
_MOST_LIVES_THAT_WAIT = 100_000


def simulate(timing: Timing, jobs: Jobs, costs: Costs | None, seed: int, most: int, ageing: Ageing) -> Demand:
    """A failure, or an unavoidable removal, renews the part and moves its later jobs. A spare is always at hand."""
    futures = _Futures(JobCalendar(timing, jobs), costs, ageing, most, seed)
    tally = futures.play(DailyTally)
    used, spent = tally.jobs.transpose(0, 2, 1), tally.spent[:, :-1].transpose(0, 2, 1)
    events = Events.of(futures.events) if futures.keeps_events else None
    events = add_batches(used[FAILURE], spent[1], events, timing, costs, seed)
    removed = None if timing.forecast.removal_rate is None else used[REMOVAL]
    return Demand(used[JOB], used[FAILURE], spent if costs else None, len(futures.draws), False, removed, events)


def outline(timing: Timing, jobs: Jobs, costs: Costs | None, seed: int, ageing: Ageing) -> Outline | None:
    """Of the futures that `simulate` gives. None where failures come in batches, or a table by day is as short."""
    futures = _Futures(JobCalendar(timing, jobs), costs, ageing, MOST_FUTURES, seed)
    if timing.forecast.batches or futures.lives > futures.days:
        return None
    tally = futures.play(BriefTally)
    planned, unplanned, *removed = tally.jobs.astype(int)
    totals = Totals(planned, unplanned, next(iter(removed), None), tally.spent if costs else None, len(futures.draws))
    return Outline(totals, Calls(np.concatenate(tally.futures), np.concatenate(tally.days)))


class _Running(NamedTuple):
    """Parts in service, each in one cell of `OnSchedule`. Times are days of the plan."""

    cell: Ints
    entry: Ints
    job: Floats
    fails: Floats
    """When it comes out, unless its job is first."""
    removed: Flags
    """Whether that is by an unavoidable removal."""

    def within(self, days: int) -> "_Running":
        """Those that come out in the days simulated."""
        going = np.flatnonzero(np.minimum(self.fails, self.job) < days)
        return _Running(self.cell[going], self.entry[going], self.job[going], self.fails[going], self.removed[going])


class _Futures:
    """As many futures as a fixed effort allows. The same seed gives the same ones, whatever adds them up."""

    def __init__(self, calendar: JobCalendar, costs: Costs | None, ageing: Ageing, most: int, seed: int) -> None:
        forecast, plan = calendar.timing.forecast, calendar.timing.plan
        self.calendar, self.forecast, self.ageing, self.rng = calendar, forecast, ageing, np.random.default_rng(seed)
        self.usage, self.days, self.keeps_events = forecast.fleet.usage_per_day, plan.days_simulated, assets_wait(plan)
        self.dated = np.flatnonzero(~np.isnan(self.usage))
        self.lives = _lives(calendar.timing, self.dated, self.days, ageing)
        most = _fewer(most, self.lives) if self.keeps_events else most
        self.draw_of, draws = count_futures(self.lives, self.days, forecast.draws, most)
        self.draws, self.count, self.events = self.draw_of[:draws], len(self.draw_of), list[Events]()
        self.costs = costs or Costs(np.zeros(len(self.usage)), np.zeros(len(self.usage)))
        self.seasons = Seasons.of(forecast, plan, self.rng)

    @cached_property
    def _new_starts(self) -> Floats:
        """Per draw and kind."""
        curves, draws = self.forecast.replacement, np.arange(self.forecast.draws)[:, None]
        return curves.log_reliability(draws, np.unique(curves.kind, return_index=True)[1], np.zeros(1))

    def _new_start(self, draw: Ints, place: Ints) -> Floats:
        """The log reliability of new parts, or one number for them all."""
        is_whole, kind = self.forecast.new_is_whole, self.forecast.replacement.kind
        return np.zeros(1) if is_whole else self._new_starts[draw, kind[place]]

    def play[T: Tally](self, tally_of: Callable[[Plan, int, int], T]) -> T:
        """Every future of every asset that has dates."""
        tally = tally_of(self.calendar.timing.plan, 2 if self.forecast.removal_rate is None else 3, self.count)
        for chunk in chunks_of(self.dated, self.count):
            self._play(chunk, tally)
        return tally

    def _play(self, assets: Ints, tally: Tally) -> None:
        """Every future of some assets, a life at a time."""
        scheduled = OnSchedule(self.calendar, assets, self.draws, self.count)
        running = self._present_parts(scheduled)
        while len(rows := scheduled.rows) or len(running.cell):
            now, unforeseen = self._take_out(assets, running, tally)
            is_renewed, luck = scheduled.holds.copy(), np.zeros(scheduled.holds.shape)
            is_renewed.ravel()[running.cell] = True
            luck[is_renewed] = self.rng.standard_exponential(np.count_nonzero(is_renewed))
            renewed = [(running.cell, running.entry, now, unforeseen)]
            if len(rows):
                renewed.append(self._scheduled_jobs(scheduled, rows, luck, tally))
            running = self._new_parts(assets, luck, *map(np.concatenate, zip(*renewed, strict=True)))

    def _row_and_future(self, cell: Ints) -> tuple[Ints, Ints]:
        """As `np.divmod`, which takes several times as long."""
        row = cell // self.count
        return row, cell - row * self.count

    def _present_parts(self, scheduled: OnSchedule) -> _Running:
        """Over the futures, each asset's first life takes every quantile once, which steadies the averages."""
        assets, curves = scheduled.assets, self.forecast.current
        quantile = np.tile(np.arange(self.count, dtype=float), (len(assets), 1))
        self.rng.permuted(quantile, axis=1, out=quantile)
        quantile += self.rng.random(quantile.shape)
        quantile /= self.count
        starts = curves.log_reliability(self.draws, assets[:, None], np.zeros(1))
        is_plain = self.forecast.removal_rate is None and self.seasons.daily is None and not self.ageing.least_use
        if is_plain and not self.keeps_events:
            # A part's luck is at least its quantile, which spares a logarithm for those that last.
            cell = scheduled.release(scheduled.rows, curves, assets, starts, np.zeros(len(assets)), quantile)
        else:
            cell = scheduled.release_all()
        row, future = self._row_and_future(cell)
        asset, draw, start = assets[row], self.draw_of[future], starts[row, future % len(self.draws)]
        level = start + np.log1p(-quantile.ravel()[cell])
        use = self.seasons.use_at(curves, draw, asset, start, level, 0, self.usage[asset])
        fails = days_until(self.ageing.first_failure(use, self.rng), self.usage[asset])
        fails[self.usage[asset] == 0] = np.inf
        ends = _or_removed(self.forecast, fails, 0.0, draw, asset, self.rng)
        return _Running(cell, self.calendar.first[asset], self.calendar.first_day[asset], *ends).within(self.days)

    def _take_out(self, assets: Ints, parts: _Running, tally: Tally) -> tuple[Floats, Flags]:
        """Counts the end of each part. Returns when its successor is in, and whether it came out before its job."""
        row, future = self._row_and_future(parts.cell)
        asset, unforeseen, began = assets[row], parts.fails < parts.job, np.minimum(parts.fails, parts.job)
        kind = np.where(unforeseen, np.where(parts.removed, REMOVAL, FAILURE), JOB)
        failed, now, day, count = kind == FAILURE, began, began.astype(int), np.ones(len(asset), dtype=np.int32)
        if self.ageing.least_use:
            new, least = self.forecast.fitted(asset, now), np.full(1, self.ageing.least_use)
            chance = -np.expm1(self.forecast.replacement.log_reliability(self.draw_of[future], new, least))
            days_left = np.minimum(day + 1, parts.job) - now
            more, taken = self.ageing.same_day(failed, days_left, self.usage[asset], chance, self.rng)
            count, now = count + more.astype(np.int32), now + taken
        price = np.where(failed, self.costs.failure[asset], self.costs.planned[asset])
        tally.add(kind, day, future, count, price)
        if self.keeps_events:
            batch = Events(future, asset, began, kind, price, ~unforeseen & self.calendar.is_fixed(asset, parts.entry))
            self.events.append(batch.at(np.repeat(np.arange(len(asset)), count)))
        return now, unforeseen

    def _scheduled_jobs(
        self, scheduled: OnSchedule, rows: Ints, luck: Floats, tally: Tally
    ) -> tuple[Ints, Ints, Floats, Flags]:
        """Counts some assets' next jobs. Returns the cells whose new part may not last, as `_new_parts` takes them."""
        entry, now, assets = scheduled.entry.copy(), scheduled.job.copy(), scheduled.assets[rows]
        tally.add_scheduled(now[rows].astype(int), scheduled.holds[rows], self.costs.planned[assets])
        scheduled.pass_jobs(rows)
        curves, new = self.forecast.replacement, self.forecast.fitted(assets, now[rows])
        start = self._new_start(self.draws, new[:, None])
        cell = scheduled.release(rows, curves, new, start, now[rows], luck)
        return cell, entry[cell // self.count], now[cell // self.count], np.zeros(len(cell), dtype=bool)

    def _new_parts(self, assets: Ints, luck: Floats, cell: Ints, entry: Ints, now: Floats, upset: Flags) -> _Running:
        """The parts fitted `now`, at the job of an `entry` or, where the schedule is `upset`, before it."""
        row, future = self._row_and_future(cell)
        asset, draw, curves = assets[row], self.draw_of[future], self.forecast.replacement
        new, usage = self.forecast.fitted(asset, now), self.usage[asset]
        start = self._new_start(draw, new)
        use = self.seasons.use_at(curves, draw, new, start, start - luck.ravel()[cell], now, usage)
        fails = now + np.maximum(days_until(self.ageing.next_failure(use), usage), self.ageing.shortest_days)
        ends = _or_removed(self.forecast, fails, now, draw, asset, self.rng)
        return _Running(cell, *self.calendar.after(asset, entry, now, upset), *ends).within(self.days)


def _or_removed(
    forecast: Forecast, fails: Floats, fitted: Floats | float, draw: Ints, asset: Ints, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    """The day on which each part comes out unless a job comes first, and whether by an unavoidable removal."""
    if forecast.removal_rate is None:
        return fails, np.zeros(fails.shape, dtype=bool)
    per_day = forecast.removal_rate[draw] * forecast.fleet.usage_per_day[asset]
    with np.errstate(divide="ignore"):
        removal = fitted + rng.standard_exponential(fails.shape) / per_day
    return np.minimum(fails, removal), removal < fails


def _fewer(most: int, lives: float) -> int:
    """The most futures where assets wait for spares."""
    if lives > _MOST_LIVES_THAT_WAIT:
        raise InputError(
            f"The fleet would use about {wording.number(lives)} parts, and waiting for spares can be simulated for "
            f"{_MOST_LIVES_THAT_WAIT:,}. Shorten the horizon, or leave out the cost of downtime and the money for "
            "stock."
        )
    return int(np.clip(MOST_NEEDS / max(lives, 1), FEWEST_PLAYED, most))


def _lives(timing: Timing, assets: Ints, days: int, ageing: Ageing) -> float:
    """Roughly how many parts one future goes through."""
    forecast = timing.forecast
    some = np.linspace(0, forecast.draws - 1, min(forecast.draws, 9)).astype(int)[:, None]
    start = forecast.replacement.log_reliability(some, assets, np.zeros(1))
    median = np.median(forecast.replacement.use_at(some, assets, start + np.log(0.5)), axis=0)
    median = np.maximum(median, ageing.least_use)
    if forecast.removal_rate is not None:
        median = np.minimum(median, 1 / forecast.removal_rate.mean())
    cycle = days_until(np.minimum(median, timing.policy.interval[assets]), forecast.fleet.usage_per_day[assets])
    lives = float((1 + days / np.maximum(cycle, 1e-9)).sum())
    if lives > _MOST_LIVES_PER_FUTURE or (cycle < 2 * ageing.shortest_days).any():
        raise InputError(
            f"The fleet would use about {wording.number(lives)} parts in {days:,} days, some lasting "
            f"{wording.number(float(cycle.min()), 2)} days, which is too many to simulate. Check the use per day and "
            "the unit of age, or lower the threshold or the horizon."
        )
    return lives
