"""Simulated futures of the fleet under the plan, each with one draw of the parameters."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.forecast import Curves, Forecast
from engine.planning.calendar import Periods, days_until
from engine.planning.policy.policy import Costs
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.bunching import Seasons, add_batches
from engine.planning.simulation.events import FAILURE, FEWEST_PLAYED, JOB, MOST_NEEDS, REMOVAL, Events, assets_wait

FEWEST_FUTURES, MOST_FUTURES = 500, 10_000
_AIMED_LIVES = 3_000_000
_MOST_LIVES_PER_FUTURE = 2_000_000
_MOST_LIVES_THAT_WAIT = 100_000
_MOST_CELLS = 5_000_000
_CHUNK = 100_000


@dataclass(frozen=True)
class Demand:
    """Jobs done, per future and day. The days cover the horizon, and at least one lead time.

    What is made of the counts is quickest where each day's futures lie side by side in memory.
    """

    planned: Ints
    unplanned: Ints
    spent: Floats | None
    """On planned jobs and on failures, per future and month of the horizon. None without costs."""
    draws: int
    """The futures take this many draws of the parameters in turn."""
    counts_parts: bool = False
    """Whether `planned` counts the parts that jobs turn out to need, so that the stock is held against those."""
    removed: Ints | None = None
    """Jobs that are neither planned nor failures, such as unavoidable removals. They take their parts off the shelf."""
    events: Events | None = None
    """The same jobs one by one, where assets wait for spares and the strategy can tell which asset each is on."""

    @property
    def unforeseen(self) -> Ints:
        """The jobs that the stock is held against."""
        if self.counts_parts:
            return self.planned
        return self.unplanned if self.removed is None else self.unplanned + self.removed


class Ageing:
    """How use turns into failures: smoothly here, and in steps in a subclass."""

    shortest_days = 1 / 48
    least_use = 0.0
    """What any part lasts."""

    def first_failure(self, use: Floats, rng: np.random.Generator) -> Floats:
        """The use at which the present part fails, from where its curve falls to its luck."""
        return use

    def next_failure(self, use: Floats) -> Floats:
        """The use at which a new part fails, from where its curve falls to its luck."""
        return use

    def same_day(
        self, failed: Flags, days_left: Floats, usage: Floats, chance: Floats, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """The further failures that the rest of a day brings at once, at `chance` a step, and the days they take."""
        return np.zeros(len(failed), dtype=int), np.zeros(len(failed))


class _Calendar:
    """Each asset's next job, as the schedule has it and after a failure has upset that."""

    def __init__(self, timing: Timing, jobs: Jobs) -> None:
        self.timing, horizon = timing, timing.plan.horizon_days
        # A last entry, of no asset and never due, stands for "no more jobs".
        self.asset, self.day = np.r_[jobs.asset, -1], np.r_[jobs.day, np.inf]
        self.following = np.r_[jobs.following(horizon), np.inf]
        self.movable = np.r_[~timing.is_forced(jobs), False]
        self.free = timing.follows_rule
        self.first = self._own(np.searchsorted(jobs.asset, np.arange(len(self.free))), np.arange(len(self.free)))
        beyond = np.where(self.free, np.maximum(timing.first_due, horizon), np.inf)
        self.first_day = np.where(self.first < len(jobs), self.day[self.first], beyond)

    def _own(self, entry: Ints, asset: Ints) -> Ints:
        entry = np.minimum(entry, len(self.asset) - 1)
        return np.where(self.asset[entry] == asset, entry, len(self.asset) - 1)

    def is_fixed(self, asset: Ints, entry: Ints) -> Flags:
        """Whether an asset's next job keeps its date, however young the part is by then."""
        return ~self.free[asset] | ((self.asset[entry] >= 0) & ~self.movable[entry])

    def after(self, asset: Ints, entry: Ints, now: Floats, failed: Flags) -> tuple[Ints, Floats]:
        """A failed part's successor follows the rule, or skips the shutdown slots that it can outlast.

        A forced job is done whatever has failed.
        """
        none, free = len(self.asset) - 1, self.free[asset]
        entry = np.where(failed, np.where(free & self.movable[entry], none, entry), self._own(entry + 1, asset))
        if not free.all():
            allowed = self.timing.life_allowed(asset, now)
            while (skips := failed & self.movable[entry] & (self.following[entry] < now + allowed)).any():
                entry = np.where(skips, self._own(entry + 1, asset), entry)
        return entry, np.where(free & (entry == none), self.timing.next_job(asset, now), self.day[entry])


def simulate(timing: Timing, jobs: Jobs, costs: Costs | None, seed: int, most: int, ageing: Ageing) -> Demand:
    """A failure, or an unavoidable removal, renews the part and moves its later jobs. A spare is always at hand."""
    forecast, plan, calendar = timing.forecast, timing.plan, _Calendar(timing, jobs)
    days, usage = plan.days_simulated, forecast.fleet.usage_per_day
    assets = np.flatnonzero(~np.isnan(usage))
    lives, keeps_events = _lives(timing, assets, days, ageing), assets_wait(plan)
    draw_of, draws = count_futures(lives, days, forecast.draws, _fewer(most, lives) if keeps_events else most)
    futures, months = len(draw_of), Periods.of(plan, "month")
    month_of = np.r_[
        np.repeat(np.arange(len(months.days)), months.days), np.full(days - plan.horizon_days, len(months.days))
    ]
    by_day = np.zeros((2 if forecast.removal_rate is None else 3, days, futures), dtype=np.int32)
    used = by_day.transpose(0, 2, 1)
    spent, events = np.zeros((2, futures, len(months.days) + 1)), []
    rng = np.random.default_rng(seed)
    new_start, seasons = _starts(forecast.replacement, forecast.draws), Seasons.of(forecast, plan, rng)

    for chunk in np.array_split(assets, max(1, len(assets) * futures // _CHUNK)):
        # Over the futures, each asset's first life takes every quantile once, which steadies the averages.
        strata = rng.permuted(np.broadcast_to(np.arange(futures), (len(chunk), futures)), axis=1)
        log_luck = np.log1p(-(strata + rng.random(strata.shape)) / futures)
        start = forecast.current.log_reliability(np.arange(forecast.draws), chunk[:, None], np.zeros(1))[:, draw_of]
        use = seasons.use_at(forecast.current, draw_of, chunk[:, None], start, start + log_luck, 0, usage[chunk, None])
        fails = days_until(ageing.first_failure(use, rng), usage[chunk, None])
        fails[usage[chunk] == 0] = np.inf
        fails, removed = _or_removed(forecast, fails, 0.0, draw_of, chunk[:, None], rng)
        place, future = np.nonzero(np.minimum(fails, calendar.first_day[chunk, None]) < days)
        asset, fails, removed = chunk[place], fails[place, future], removed[place, future]
        entry, job = calendar.first[asset], calendar.first_day[asset]
        while len(asset):
            unforeseen, now = fails < job, np.minimum(fails, job)
            kind = np.where(unforeseen, np.where(removed, REMOVAL, FAILURE), JOB)
            failed, began, day = kind == FAILURE, now, now.astype(int)
            draw, new, count = draw_of[future], forecast.fitted(asset, now), np.ones(len(asset), dtype=np.int32)
            if ageing.least_use:
                chance = -np.expm1(forecast.replacement.log_reliability(draw, new, np.full(1, ageing.least_use)))
                more, taken = ageing.same_day(failed, np.minimum(day + 1, job) - now, usage[asset], chance, rng)
                count, now = count + more.astype(np.int32), now + taken
            np.add.at(by_day.ravel(), (kind * days + day) * futures + future, count)
            price = np.where(failed, costs.failure[asset], costs.planned[asset]) if costs else np.zeros(len(asset))
            if costs:
                row = unforeseen * futures + future
                np.add.at(spent.ravel(), row * spent.shape[2] + month_of[day], count * price)
            if keeps_events:
                batch = Events(future, asset, began, kind, price, ~unforeseen & calendar.is_fixed(asset, entry))
                events.append(batch.at(np.repeat(np.arange(len(asset)), count)))
            start = new_start[draw, forecast.replacement.kind[new]]
            level = start - rng.standard_exponential(len(asset))
            use = seasons.use_at(forecast.replacement, draw, new, start, level, now, usage[asset])
            life = days_until(ageing.next_failure(use), usage[asset])
            fails = now + np.maximum(life, ageing.shortest_days)
            fails, removed = _or_removed(forecast, fails, now, draw, asset, rng)
            entry, job = calendar.after(asset, entry, now, unforeseen)
            going = np.flatnonzero(np.minimum(fails, job) < days)
            asset, future, entry, job = asset[going], future[going], entry[going], job[going]
            fails, removed = fails[going], removed[going]
    kept = add_batches(
        used[FAILURE], spent[1, :, :-1], Events.of(events) if keeps_events else None, timing, costs, seed
    )
    return Demand(
        used[JOB],
        used[FAILURE],
        spent[:, :, :-1] if costs else None,
        draws,
        removed=None if forecast.removal_rate is None else used[REMOVAL],
        events=kept,
    )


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


def _starts(curves: Curves, draws: int) -> Floats:
    """Per draw and kind."""
    return curves.log_reliability(np.arange(draws)[:, None], np.unique(curves.kind, return_index=True)[1], np.zeros(1))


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


def count_futures(cache: float, days: int, draws: int, most: int = MOST_FUTURES) -> tuple[Ints, int]:
    """Each future's draw, and how many draws are used: as many futures as a fixed effort allows, two or more a draw."""
    futures = int(np.clip(min(_AIMED_LIVES / max(cache, 1), _MOST_CELLS / days), FEWEST_FUTURES, most))
    used = np.arange(draws)[:: -(-2 * draws // futures)]
    return np.tile(used, futures // len(used)), len(used)
