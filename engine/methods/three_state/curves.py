"""Reliability curves, read from tables that are nearly straight on Weibull paper."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints, distinct_rows
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND, TINY, Stays, rule_of
from engine.methods.three_state.tabulation import Tabulator

POINTS = 48
_FIRST, _LAST = -4.0, 3.0
"""A table's points are evenly spaced in z between these, where log use = centre + width * sinh(z)."""
_FAILED_HAZARD = 40.0
_FAILED_WITHIN = 1e-7
"""A part found failed lasts this share of a degraded part's life."""


@dataclass(frozen=True)
class Tables:
    """The log of the cumulative hazard of failure against the use since a look, per draw and case."""

    log_hazard: NDArray[np.floating]
    centre: Floats
    width: Floats
    """Per draw."""

    @classmethod
    def of(cls, stays: Stays, state: Ints, age: Floats, terms: Floats) -> Self:
        """A case is a part seen in a state at an age, under some conditions. A new part is sound at age 0."""
        alone = len(stays) == 1
        points, rule = (4 * POINTS, rule_of(96)) if alone else (POINTS, rule_of(32))
        width = np.clip(1.5 / np.maximum(stays.shape_1, stays.shape_2), 0.25, 3.0)
        table = np.empty((len(stays), len(state), points), dtype=np.float64 if alone else np.float32)
        centre, spacing = np.empty(table.shape[:2]), np.sinh(np.linspace(_FIRST, _LAST, points))
        groups = ((state == SOUND) & (age == 0), (state == SOUND) & (age > 0), state == DEGRADED)
        for draw in range(len(stays)):
            offsets, shift = width[draw] * spacing, terms @ stays.effects[draw]
            first = float(stays.log_scale_1[draw]), float(stays.shape_1[draw])
            second = float(stays.log_scale_2[draw]), float(stays.shape_2[draw])
            tabulator = Tabulator(*first, *second, offsets, rule)
            for at, degraded in zip(groups, (False, False, True), strict=True):
                if at.any():
                    rows = tabulator.rows(degraded, shift[at], age[at])
                    centre[draw, at] = rows[:, 0]
                    table[draw, at] = np.maximum.accumulate(rows[:, 1:], axis=1)
            table[draw, state == FAILED] = offsets
        centre[:, state == FAILED] = np.log(failed_life(stays, terms[state == FAILED]))
        return cls(table, centre, width)

    @property
    def _step(self) -> float:
        return (_LAST - _FIRST) / (self.log_hazard.shape[2] - 1)

    def _around(self, row: Ints, at: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """The cubic through four points, in the distance from the second: its coefficients, the lowest first."""
        flat, place = self.log_hazard.ravel(), row + at
        p0, p1, p2, p3 = (flat.take(place + i).astype(float) for i in (-1, 0, 1, 2))
        square, cube = (p0 + p2) / 2 - p1, (p3 - p0) / 6 + (p1 - p2) / 2
        return p1, p2 - p1 - square - cube, square, cube

    def _ends(self, row: Ints, width: Floats) -> list[tuple[Floats, Floats, Floats]]:
        """Where the straight lines beyond each end begin: the offset, the value and the slope."""
        flat, last, ends = self.log_hazard.ravel(), self.log_hazard.shape[2] - 1, []
        for inner, outer in ((1, 0), (last - 1, last)):
            near, far = np.sinh(_FIRST + self._step * np.array([inner, outer]))
            value = flat.take(row + inner).astype(float)
            slope = (flat.take(row + outer) - value) / (width * (far - near))
            ends.append((width * near, value, np.maximum(slope, 0.01)))
        return ends

    def _rows(self, draw: Ints, case: Ints) -> Ints:
        return (draw * self.log_hazard.shape[1] + case) * self.log_hazard.shape[2]

    def hazard(self, draw: Ints, case: Ints, use: Floats) -> Floats:
        """The cumulative hazard."""
        row, width, last = self._rows(draw, case), self.width[draw], self.log_hazard.shape[2] - 2
        offset = np.log(np.clip(use, TINY, 1e300)) - self.centre[draw, case]
        place = np.clip((np.arcsinh(offset / width) - _FIRST) / self._step, 1, last)
        at = np.minimum(place.astype(int), last - 1)
        a, b, c, d = self._around(row, at)
        value = a + (t := place - at) * (b + t * (c + t * d))
        (low, _, before), (high, _, after) = self._ends(row, width)
        value += before * np.minimum(offset - low, 0) + after * np.maximum(offset - high, 0)
        return np.exp(np.minimum(value, 300)) * (use > 0)

    def use(self, draw: Ints, case: Ints, hazard: Floats) -> Floats:
        """The inverse."""
        row, width, last = self._rows(draw, case), self.width[draw], self.log_hazard.shape[2] - 2
        (_, lowest, before), (_, highest, after) = self._ends(row, width)
        wanted = np.log(np.clip(hazard, TINY, 1e300))
        inside, flat = np.clip(wanted, lowest, highest), self.log_hazard.ravel()
        at = np.ones(inside.shape, dtype=int)
        for power in reversed(range((last - 2).bit_length())):
            further = np.minimum(at + 2**power, last - 1)
            at = np.where(flat.take(row + further) <= inside, further, at)
        a, b, c, d = self._around(row, at)
        rise = np.maximum(b + c + d, 1e-12)
        t = np.clip((inside - a) / rise, 0, 1)
        for _ in range(2):
            slope = np.maximum(b + t * (2 * c + 3 * t * d), rise / 4)
            t = np.clip(t - (a - inside + t * (b + t * (c + t * d))) / slope, 0, 1)
        offset = width * np.sinh(_FIRST + self._step * (at + t))
        offset += np.minimum(wanted - lowest, 0) / before + np.maximum(wanted - highest, 0) / after
        return np.exp(np.minimum(self.centre[draw, case] + offset, 400)) * (hazard > 0)


def failed_life(stays: Stays, terms: Floats) -> Floats:
    """A part found failed is given a constant hazard so high that it goes at once. Its mean life, per case."""
    log_scale = stays.log_scale_2[:, None] - stays.effects @ terms.T / stays.shape_2[:, None]
    return _FAILED_WITHIN * np.exp(np.clip(np.median(log_scale, axis=0), -150, 150))


@dataclass(frozen=True)
class GradeCurves:
    """Each asset's case, and the use that it has had since it was seen."""

    tables: Tables
    case: Ints
    since: Floats

    @classmethod
    def of(cls, tables: Tables, case: Ints, since: Floats, state: Ints) -> Self:
        """A part found failed starts with no reliability to speak of."""
        return cls(tables, case, np.where(state == FAILED, _FAILED_HAZARD * np.exp(tables.centre[0, case]), since))

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.case, self.since)[1]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return -self.tables.hazard(draw, self.case[asset], self.since[asset] + use)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        return np.maximum(self.tables.use(draw, self.case[asset], -log_reliability) - self.since[asset], 0.0)
