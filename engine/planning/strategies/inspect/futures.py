"""Simulated futures of a fleet that is looked at on the schedule's days, each with one draw of the parameters."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.forecast import Curves
from engine.planning.calendar import days_until
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.ageing import Ageing
from engine.planning.simulation.demand import chunks_of, count_futures
from engine.planning.strategies.inspect.cycles import some_draws

_MOST_LIVES_PER_FUTURE, _EFFORT_PER_LIFE = 500_000, 4


class Lives(Protocol):
    """Random lives: the further use after which a look would find something, and that after which a failure shows."""

    def present(self, draw: Ints, asset: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Of the parts that run today."""

    def new(self, draw: Ints, place: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Of parts just fitted."""


def use_to_failure(curves: Curves, draw: Ints, asset: Ints, rng: np.random.Generator) -> Floats:
    """A random further use for parts that run now."""
    start = curves.log_reliability(draw, asset, np.zeros(1))
    return curves.use_at(draw, asset, start - rng.standard_exponential(len(asset)))


@dataclass(frozen=True)
class Renewals:
    """Every part that is replaced within the days simulated, over all futures."""

    futures: int
    draws: int
    future: Ints
    asset: Ints
    day: Floats
    is_found: Ints
    """1 where a look ends the part's life, and 0 where a failure that shows itself does."""
    is_present: Ints
    """1 for a part that runs today."""


class _Looks:
    """Each asset's next look. Past the horizon, looks go on at the rule's interval."""

    def __init__(self, timing: Timing, jobs: Jobs) -> None:
        dated, assets = ~np.isnan(jobs.day), np.arange(len(timing.forecast.fleet))
        self.horizon, self.span = timing.plan.horizon_days, timing.plan.days_simulated + 1
        self.asset, self.day = np.r_[jobs.asset[dated], -1], np.r_[jobs.day[dated], np.inf]
        self.key = self.asset[:-1] * self.span + self.day[:-1]
        self.gap = timing.life_allowed(assets, np.full(len(assets), float(self.horizon)))
        self.resumes = timing.first_due.copy()
        self.resumes[self.asset[:-1]] = self.day[:-1] + self.gap[self.asset[:-1]]
        self.resumes = np.where(timing.follows_rule, np.maximum(self.resumes, self.horizon), np.inf)

    def on_or_after(self, asset: Ints, day: Floats) -> Floats:
        at = np.searchsorted(self.key, asset * self.span + np.minimum(day, self.span - 1))
        resumes, gap = self.resumes[asset], np.minimum(self.gap[asset], 1e9)
        later = resumes + gap * np.ceil(np.maximum(np.minimum(day, 1e9) - resumes, 0) / gap)
        return np.where(self.asset[at] == asset, self.day[at], later)


def simulate_looks(timing: Timing, jobs: Jobs, lives: Lives, seed: int, most_futures: int) -> Renewals:
    """A part that is found wanting, or fails, is replaced at once. The looks keep their days."""
    forecast, days, usage = timing.forecast, timing.plan.days_simulated, timing.forecast.fleet.usage_per_day
    running, looks, rng = np.flatnonzero(usage > 0), _Looks(timing, jobs), np.random.default_rng(seed)
    draw_of, draws = count_futures(_EFFORT_PER_LIFE * _lives(timing, running), days, forecast.draws, most_futures)
    futures, rounds = len(draw_of), [np.empty((5, 0))]
    for chunk in chunks_of(running, futures):
        asset, future = np.repeat(chunk, futures), np.tile(np.arange(futures), len(chunk))
        shows, fails = (days_until(use, usage[asset]) for use in lives.present(draw_of[future], asset, rng))
        is_present = 1
        while len(asset):
            look = looks.on_or_after(asset, shows)
            within = np.flatnonzero((end := np.minimum(look, fails)) < days)
            asset, future, now = asset[within], future[within], end[within]
            rounds.append(np.array([future, asset, now, (look <= fails)[within], np.full(len(now), is_present)]))
            if len(asset):
                uses = lives.new(draw_of[future], forecast.fitted(asset, now), rng)
                shows, fails = (now + np.maximum(days_until(use, usage[asset]), Ageing.shortest_days) for use in uses)
            is_present = 0
    whole = np.hstack(rounds)
    future, asset, is_found, was_present = whole[[0, 1, 3, 4]].astype(np.int32)
    return Renewals(futures, draws, future, asset, whole[2].copy(), is_found, was_present)


def _lives(timing: Timing, assets: Ints) -> float:
    """Roughly how many parts one future goes through."""
    forecast, days = timing.forecast, timing.plan.days_simulated
    median = np.median(forecast.replacement.use_at(some_draws(forecast.draws, 9), assets, np.log([0.5])), axis=0)
    life = days_until(median, forecast.fleet.usage_per_day[assets])
    lives = float((1 + days / np.maximum(life, 1e-9)).sum())
    if lives > _MOST_LIVES_PER_FUTURE or (life < 2 * Ageing.shortest_days).any():
        raise InputError(
            f"The fleet would use about {wording.number(lives)} parts in {days:,} days, which is too many to "
            "simulate. Check the use per day and the unit of age, or lower the horizon."
        )
    return lives
