"""One simulated data set through the product's own fit and forecast, and what came of it."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from benchmarks.calibration.shortcuts import shortened, table_of
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.progress import silent
from engine.core.study.plan import Plan
from engine.core.study.study import Settings
from engine.inference.light import light_fits
from engine.methods import METHODS
from engine.planning.forecast_cache import ForecastCache
from engine.planning.simulation.demand import FEWEST_FUTURES
from engine.planning.strategies.replacement.strategy import Replacement

PLAN = Plan(as_of=dt.date(2027, 1, 4), usage_per_day=1, rule="run_to_failure")
PLANNED_COST, FAILURE_COST = 1.0, 10.0


@dataclass(frozen=True)
class Outcome:
    """For each thing checked, the chance that its range holds the truth: 0 or 1 for a parameter."""

    held: dict[str, float]
    extra_cost: dict[str, float] = field(default_factory=dict)
    """By estimator, as a share of the least possible cost. NaN where it has no answer; empty if not worked out."""
    is_light: bool = True


class Case(Protocol):
    """True values and a size."""

    @property
    def name(self) -> str:
        """Unique within its method."""

    @property
    def is_small(self) -> bool:
        """Whether its data sets hold fewer than 20 failures, or worn parts."""

    def trial(self, rng: np.random.Generator) -> Outcome:
        """Simulate a data set, and judge what the product makes of it."""


@dataclass(frozen=True)
class Records:
    """Checked tables in days, and the model for them."""

    method: str
    data: Dataset
    settings: Settings

    @classmethod
    def of(cls, method: str, frames: Mapping[str, pd.DataFrame], **model: Any) -> Self:
        """The model has its defaults, but for the keys given."""
        tables = {
            spec.name: table_of(frames[spec.name], spec) for spec in METHODS[method].tables if spec.name in frames
        }
        return cls(method, Dataset("days", tables), METHODS[method].settings.checked(model))

    def fitted(self, settings: Settings, seed: int, light: bool) -> "Answer":
        """The fit and its forecast."""
        method = METHODS[self.method]
        with light_fits(light), shortened():
            fit = method.fit(method.evidence(self.data), settings, seed, silent)
            return Answer(fit, ForecastCache(method.forecast(fit, self.data, settings, PLAN)), seed, light)

    def answer(self, rng: np.random.Generator) -> "Answer":
        """A light fit. Where its draws are poor, the full one, so that no data set is left out."""
        seed = int(rng.integers(2**31))
        try:
            return self.fitted(self.settings, seed, light=True)
        except InputError:
            return self.fitted(self.settings, seed, light=False)

    def extra_costs(self, answer: "Answer", truth: "TrueLife") -> dict[str, float]:
        """Of the default's replacement age, and of that from maximum likelihood."""
        try:
            plain = truth.extra_cost(self.fitted(self.settings.changed(estimator="mle"), 0, light=True).best_age)
        except InputError:
            plain = np.nan
        return {"default": truth.extra_cost(answer.best_age), "mle": plain}


@dataclass(frozen=True)
class Answer:
    """What the product says of one data set."""

    fit: Fit
    cache: ForecastCache
    seed: int
    is_light: bool

    def holds(self, truth: Mapping[str, float]) -> dict[str, float]:
        """Whether each row of the summary has the true value in its range. An effect that was dropped has none."""
        rows = {row.name: row for row in self.fit.estimates}
        return {name: float(name in rows and rows[name].low <= true <= rows[name].high) for name, true in truth.items()}

    @property
    def remaining(self) -> tuple[Floats, Floats]:
        """Each asset's `remaining_p05` and `remaining_p95`."""
        return self.cache.current.remaining(0.05), self.cache.current.remaining(0.95)

    def holds_remaining(self, left: pd.Series) -> float:
        """The share of the assets whose true remaining life, given by name, lies between those."""
        assets = np.array([self.cache.forecast.fleet.places[name] for name in left.index])
        risk = self.cache.current.risk(np.minimum(left.to_numpy(), 1e9), assets)
        return float(((risk >= 0.05) & (risk <= 0.95)).mean())

    def holds_demand(self, true_futures: Ints, days: int) -> float:
        """The share of true futures whose failures over some days lie in the forecast's range, with no planned jobs."""
        demand = Replacement(self.cache, PLAN.changed(horizon_days=days), "days", self.seed).demand(2 * FEWEST_FUTURES)
        return share_within(demand.unplanned[:, :days].sum(axis=1), true_futures)

    @property
    def best_age(self) -> float:
        """As the least-cost rule has it: infinite where it plans no jobs."""
        if not self.cache.forecast.wears_out:
            return np.inf
        return float(self.cache.typical_long_run.best_age(np.array([PLANNED_COST]), np.array([FAILURE_COST]))[0])


def share_within(forecast: Ints, true_futures: Ints) -> float:
    """Of the true counts, between the 5th and 95th percentiles of the forecast ones."""
    low, high = np.quantile(forecast, [0.05, 0.95], method="inverted_cdf")
    return float(((low <= true_futures) & (true_futures <= high)).mean())


@dataclass(frozen=True)
class TrueLife:
    """The long-run cost of replacing at each age, from the true reliability. It owes nothing to the product."""

    ages: Floats
    cost: Floats

    @classmethod
    def of(cls, ages: Floats, reliability: Floats) -> Self:
        """The ages rise from just above zero to where no part lasts."""
        served = np.cumsum(np.diff(ages, prepend=0) * (reliability + np.r_[1, reliability[:-1]]) / 2)
        return cls(ages, (PLANNED_COST * reliability + FAILURE_COST * (1 - reliability)) / served)

    @classmethod
    def of_sample(cls, lives: Floats) -> Self:
        """From many simulated lives."""
        ages = np.geomspace(1e-4 * np.median(lives), lives.max(), 4000)
        return cls.of(ages, 1 - np.searchsorted(np.sort(lives), ages, side="right") / len(lives))

    def extra_cost(self, age: float) -> float:
        """As a share of the cost at the best age."""
        return float(np.interp(age, self.ages, self.cost) / self.cost.min() - 1)
