"""The damage that one asset's log has done, per draw, and the walk through its renewals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Design
from engine.core.errors import InputError
from engine.methods.life.families import Family
from engine.methods.life.forecasting.exposure import AsPublished, Exposure, InLogs, State
from engine.records.history.renewals import Renewal
from engine.records.sensors.logs import Log

_BIN_WIDTH = 0.05
_STEPS_PER_LIFE = 400

type Timed = list[tuple[float, Renewal]]
"""Events with their place on the log's axis, in order."""


def no_life(where: str) -> InputError:
    """The error for a stress beyond the range of a normal model."""
    return InputError(
        f"The normal model gives a mean life of zero or less for {where}: the stress is beyond its range. "
        "Check the values, or choose the Weibull or lognormal distribution."
    )


@dataclass(frozen=True)
class Scales:
    """The scale of life under any conditions, for one asset's group."""

    family: Family
    design: Design
    intercept: Floats
    coefficients: Floats
    name: str

    def typical(self, terms: Floats) -> Floats:
        """The scale of life at the mean of the draws, per row of terms."""
        scale = self.family.age(self.intercept.mean() + terms @ self.coefficients.mean(axis=0))
        if (scale <= 0).any():
            raise no_life(self.name)
        return scale

    def per_draw(self, terms: Floats) -> Floats:
        """The scale of life per draw and row of terms."""
        scale = self.family.age(self.intercept[:, None] + self.coefficients @ terms.T)
        return np.maximum(scale, 1e-100 if self.family.in_logs else 1e-3 * self.typical(terms))

    def binned(self, terms: Floats, run: Floats) -> tuple[Ints, Floats, Floats]:
        """Each row's bin and weight, and each bin's rate per draw, such that weight × rate is the row's damage.

        The mean of the draws is followed exactly, row by row. The draws depart from it smoothly, so rows that they
        all treat alike share a bin: a year of readings then costs a few dozen evaluations per draw, not thousands.
        """
        typical = self.typical(terms)
        keys = np.zeros(len(terms), dtype=np.int64)
        if len(self.intercept) > 1 and terms.shape[1]:
            departures = self.coefficients - self.coefficients.mean(axis=0)
            axes = (terms - terms.mean(axis=0)) @ np.linalg.qr(departures, mode="r").T / np.sqrt(len(departures))
            if not self.family.in_logs:
                axes = np.column_stack([axes / typical.min(), np.log(typical) / 2])
            for axis in np.round(axes.T / _BIN_WIDTH).astype(np.int64):
                keys = np.unique(keys * (np.ptp(axis) + 1) + axis - axis.min(), return_inverse=True)[1]
        weight = run / typical
        mass = np.maximum(weight, 1e-12 * (weight.max() or 1.0))
        centres = np.array([np.bincount(keys, mass * column) for column in terms.T]).reshape(-1, keys.max() + 1).T
        centres = centres / np.bincount(keys, mass)[:, None]
        return keys, weight, self.typical(centres) / self.per_draw(centres)

    def steady(self, conditions: Mapping[str, Any], run: Floats) -> Floats:
        """Per draw: the constant scale that does the same damage as these conditions held for these times."""
        used = run > 0
        terms = self.design.matrix({name: values[used] for name, values in conditions.items()}, int(used.sum()))
        keys, weight, rate = self.binned(terms, run[used])
        return run.sum() / (rate @ np.bincount(keys, weight))


@dataclass(frozen=True)
class Damage:
    """A log as stretches between `edges`, with one more at each end for the time before it and since."""

    edges: Floats
    run: Floats
    weight: Floats
    keys: Ints
    rate: Floats

    @classmethod
    def of(cls, log: Log, scales: Scales, born: float) -> "Damage":
        """The damage of a log. Before it the asset ran as it did on average; since, as it did recently."""
        run = log.run
        keys, weight, rate = scales.binned(scales.design.matrix(log.conditions, len(run)), run)
        recent = scales.steady(log.conditions, log.recent)
        average = run.sum() / (rate @ np.bincount(keys, weight)) if run.any() else recent
        before = max(log.times[0] - born, 0.0) * log.average_running_share
        since = (log.now - log.times[-1]) * log.running_share
        ends = np.column_stack([average, recent])
        typical = np.median(ends, axis=0)
        return cls(
            np.r_[min(born, log.times[0]), log.times, log.now],
            np.r_[before, run[:-1], since],
            np.r_[before / typical[0], weight[:-1], since / typical[1]],
            np.r_[rate.shape[1], keys[:-1], rate.shape[1] + 1],
            np.hstack([rate, typical / ends]),
        )

    @cached_property
    def typical_total(self) -> Floats:
        """The damage by each edge, at the mean of the draws."""
        return np.r_[0, self.weight.cumsum()]

    def run_by(self, time: float) -> float:
        """The running time from the first edge."""
        return float(np.interp(time, self.edges, np.r_[0, self.run.cumsum()]))

    def time_at(self, totals: Floats) -> Floats:
        """When the typical damage first reaches each total."""
        at = np.clip(np.searchsorted(self.typical_total, totals) - 1, 0, len(self.weight) - 1)
        share = (totals - self.typical_total[at]) / np.maximum(self.weight[at], 1e-300)
        return self.edges[at] + np.clip(share, 0, 1) * (self.edges[at + 1] - self.edges[at])

    def cuts(self, start: float, end: float, most: float) -> Floats:
        """The edges from one time to another, thinned evenly if there are more than `most`."""
        inner = self.edges[(self.edges > start) & (self.edges < end)]
        return np.r_[start, np.linspace(start, end, int(most) + 2)[1:-1] if len(inner) > most else inner, end]

    def steps(self, cuts: Floats, draws: slice = slice(None)) -> tuple[Floats, Floats]:
        """Between each cut and the next: the damage per draw, and the running time."""
        fine = np.union1d(cuts, self.edges[(self.edges > cuts[0]) & (self.edges < cuts[-1])])
        stretch = np.clip(np.searchsorted(self.edges, fine[:-1], side="right") - 1, 0, len(self.run) - 1)
        step = np.searchsorted(cuts, fine[:-1], side="right") - 1
        share = np.diff(fine) / np.maximum(self.edges[stretch + 1] - self.edges[stretch], 1e-300)
        shape = len(cuts) - 1, self.rate.shape[1]
        weights = scipy.sparse.csr_array((share * self.weight[stretch], (step, self.keys[stretch])), shape=shape)
        return (weights @ self.rate[draws].T).T, np.bincount(step, share * self.run[stretch], len(cuts) - 1)

    def walk(
        self, events: Timed, rule: Exposure, sigma: Floats, start: float, points: int = 0, draws: slice = slice(None)
    ) -> Iterator[tuple[Floats, State]]:
        """From a new part at `start` to today: times and the states then, a piece for each stretch between events."""
        state, later = State(), [(time, event.share) for time, event in events if time > start]
        for end, share in [*later, (self.edges[-1], 0.0)]:
            cuts = self.cuts(start, end, detail(rule))
            if points:
                cuts = np.r_[start, np.sort(np.r_[cuts, np.linspace(start, end, points)])]
            states = rule.path(state, *self.steps(cuts, draws), sigma[draws, None])
            yield cuts[1:], states
            start, state = end, last(states).repaired(share)


def detail(rule: Exposure) -> float:
    """How many steps a rule needs. Only the total matters to one; the others depend on the order of events."""
    return 0 if isinstance(rule, InLogs) else np.inf if isinstance(rule, AsPublished) else _STEPS_PER_LIFE


def last(states: State) -> State:
    """The end of a path, as a column."""
    return State(*(values[..., -1:] if np.ndim(values) else values for values in states))
