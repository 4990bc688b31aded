"""Many parts' paths as one table of numbers, with wear rising."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from engine.core.arrays import Flags, Floats, evenly
from engine.methods.degradation.processes.gauge import Gauge
from engine.methods.degradation.tables.lives import Life

MOST_TO_LEARN, MOST_TO_FOLLOW = 40, 200
"""Readings of one part. A longer path is thinned, which loses little and biases nothing."""


@dataclass(frozen=True)
class Steps:
    """A row per part and a column per reading. A shorter path repeats its last reading."""

    age: Floats
    wear: Floats
    exact: Flags
    merged: int = 0
    """How many readings were merged with their neighbours to make the wear rise."""

    @classmethod
    def of(cls, lives: Sequence[Life], gauge: Gauge, rising: bool, most: int) -> Self:
        """With `rising`, every step goes up, as a gamma process needs."""
        gauge.check(np.array([life.value.min() for life in lives] if gauge.crack else []))
        paths = [(life.age, gauge.wear(life.value)) for life in lives]
        if rising:
            moves = np.abs(np.concatenate([[0.0], *(np.diff(wear) for _, wear in paths)]))
            least = moves[moves > 0].min() if moves.any() else 1e-3 * max(abs(paths[0][1][0]) if paths else 0, 1e-6)
            paths = [_rising(*path, life.exact, least / 2) for path, life in zip(paths, lives, strict=True)]
        merged = sum(len(life.age) - len(age) for life, (age, _) in zip(lives, paths, strict=True))
        width = min(max((len(age) for age, _ in paths), default=1), most)
        table = np.empty((2, len(paths), width))
        for row, (age, wear) in enumerate(paths):
            kept = evenly(len(age), most) if len(age) > most else np.minimum(np.arange(width), len(age) - 1)
            table[0, row], table[1, row] = age[kept], wear[kept]
        return cls(table[0], table[1], np.array([life.exact for life in lives], dtype=bool), merged)

    @property
    def real(self) -> Flags:
        """Per part and step: whether it is one, and not padding."""
        return np.diff(self.age, axis=1) > 0

    @property
    def moves(self) -> Flags:
        """The parts with more than one reading."""
        return self.age[:, -1] > self.age[:, 0]


def _rising(age: Floats, wear: Floats, exact: bool, unseen: float) -> tuple[Floats, Floats]:
    """A run of dips or repeats becomes one reading, at their mean age and wear. No time is lost from either end.

    A part that never moved gets half of the smallest step in the table, since to leave it out would speed the rest.
    """
    if (np.diff(wear) > 0).all():
        return age, wear
    level = scipy.optimize.isotonic_regression(wear, weights=np.r_[1e12 if exact else 1.0, np.ones(len(wear) - 1)]).x
    run = np.r_[0, np.cumsum(np.diff(level) > 1e-6 * unseen)]
    if run[-1] == 0:
        return age[[0, -1]], level[0] + np.array([0, unseen])
    ages, wears = (np.bincount(run, values) / np.bincount(run) for values in (age, level))
    ages[[0, -1]] = age[[0, -1]]
    return ages, wears
