"""Cox's (1972) proportional hazards with late entry, and Breslow's estimate of the hazard that all runs share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.methods.life.signs.runs import Runs

_RIDGE = 0.05
"""A faint pull of each standardised effect toward 0, for a category in which nothing failed."""
_MOST_STEPS, _SETTLED, _LONGEST_STEP = 25, 1e-4, 2.0


@dataclass(frozen=True)
class RiskSets:
    """Which runs were being watched at each age at which one failed."""

    runs: Runs
    offset: Floats
    """Each run's virtual age at its start."""

    @cached_property
    def ages(self) -> Floats:
        """The distinct virtual ages at failure."""
        return np.unique((self.offset + self.runs.stop)[self.runs.failed])

    @cached_property
    def span(self) -> tuple[Ints, Ints]:
        """Per run, the first of `ages` at which it was watched, and the one after its last."""
        first, after = (
            np.searchsorted(self.ages, self.offset + age, "right") for age in (self.runs.entry, self.runs.stop)
        )
        return np.minimum(first, after - self.runs.failed), after

    @cached_property
    def failures(self) -> Floats:
        """At each of `ages`."""
        failed = self.runs.failed
        return np.bincount(self.span[1][failed] - 1, self.runs.count[failed], len(self.ages))

    def total(self, values: Floats) -> Floats:
        """At each of `ages`, the sum of some values over the runs being watched."""
        first, after = (np.bincount(edge, values, len(self.ages) + 1) for edge in self.span)
        # Summed from the oldest age down, so that the few runs left there are not lost in rounding.
        return np.cumsum((after - first)[:0:-1])[::-1]


@dataclass(frozen=True)
class Hazards:
    """A failure rate of any shape against age, which each term multiplies."""

    sets: RiskSets
    terms: Floats
    """Standardised."""
    effects: Floats

    @classmethod
    def fit(cls, sets: RiskSets, *terms: Floats) -> "Hazards":
        """By Newton's method on the partial likelihood, with the runs' own terms and then these."""
        columns = np.column_stack([sets.runs.terms, *terms]).astype(float)
        spread = columns.std(axis=0)
        columns = (columns - columns.mean(axis=0)) / np.where(spread > 0, spread, np.inf)
        model = cls(sets, columns, np.zeros(columns.shape[1]))
        for _ in range(_MOST_STEPS if columns.size else 0):
            score, information = model.slopes(columns)
            score, information = score - _RIDGE * model.effects, information + _RIDGE * np.eye(len(score))
            step = np.linalg.solve(information, score)
            if step @ score < _SETTLED:
                break
            step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
            trials = (cls(sets, columns, model.effects + share * step) for share in (1, 0.5, 0.2, 0.05))
            model = next((trial for trial in trials if trial.log_likelihood > model.log_likelihood), model)
        return model

    @cached_property
    def risk(self) -> Floats:
        """What multiplies each run's failure rate."""
        return np.exp(np.clip(self.terms @ self.effects, -15, 15))

    @cached_property
    def _watched(self) -> Floats:
        return np.maximum(self.sets.total(self.sets.runs.count * self.risk), 1e-12)

    @cached_property
    def cumulative(self) -> Floats:
        """The shared hazard so far: 0, and then its value at each of the ages at failure."""
        return np.r_[0, np.cumsum(self.sets.failures / self._watched)]

    @cached_property
    def expected(self) -> Floats:
        """The failures to expect of each run, for as long as it was watched."""
        first, after = self.sets.span
        return self.sets.runs.count * self.risk * (self.cumulative[after] - self.cumulative[first])

    @cached_property
    def log_likelihood(self) -> float:
        """The partial one, less the ridge."""
        runs = self.sets.runs
        fit = (runs.count * runs.failed) @ np.log(self.risk) - self.sets.failures @ np.log(self._watched)
        return float(fit - _RIDGE * self.effects @ self.effects / 2)

    def slopes(self, columns: Floats) -> tuple[Floats, Floats]:
        """The score and the information for the effects of some columns, at the present risks."""
        runs = self.sets.runs
        means = np.array([self.sets.total(runs.count * self.risk * column) for column in columns.T]) / self._watched
        information = (columns.T * self.expected) @ columns - (means * self.sets.failures) @ means.T
        return (runs.count * runs.failed - self.expected) @ columns, information
