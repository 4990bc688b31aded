"""Reliability curves, read from tables that are nearly straight on Weibull paper."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Flags, Floats, Ints, distinct_rows
from engine.methods.three_state.forecasting.tabulation import Tabulator
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND, TINY, Stays

POINTS = 48
ANY_TIME = (0.0, 1.0)
"""The `onset` of a part with no earlier look."""
_FIRST, _LAST = -4.5, 2.8
"""A table's points are evenly spaced in z between these, where log use = centre + width * sinh(z)."""
_STEEP = 6.0
"""A degraded stay with a larger shape ends so sharply that it takes twice the nodes."""
_FAILED_HAZARD = 40.0
_FAILED_WITHIN = 1e-7
"""A part found failed lasts this share of a degraded part's life."""


@dataclass(frozen=True)
class HazardTables:
    """The log of the cumulative hazard of failure against the use since a look, per draw and case."""

    log_hazard: NDArray[np.floating]
    centre: Floats
    width: Floats
    """Per draw."""

    @classmethod
    def of(cls, stays: Stays, state: Ints, age: Floats, terms: Floats, onset: Floats | None = None) -> Self:
        """A case is a part seen in a state at an age, under some conditions. A new part is sound at age 0.

        `onset` has two columns: the shares of that age between which earlier looks show that the part degraded.
        """
        onset = np.tile(ANY_TIME, (len(age), 1)) if onset is None else onset
        followed = (state == DEGRADED) & (onset != ANY_TIME).any(axis=1)
        alone = len(stays) == 1
        points, nodes = (4 * POINTS, 96) if alone else (POINTS, 24)
        width = np.clip(2.5 / (stays.shape_1 + stays.shape_2), 0.35, 3.0)
        table = np.empty((len(stays), len(state), points), dtype=np.float64 if alone else np.float32)
        centre, spacing = np.empty(table.shape[:2]), np.sinh(np.linspace(_FIRST, _LAST, points))
        groups = ((state == SOUND) & (age == 0), (state == SOUND) & (age > 0), (state == DEGRADED) & ~followed)
        for draw in range(len(stays)):
            offsets, shift = (
                width[draw] * spacing,
                np.array([terms @ stays.effects_1[draw], terms @ stays.effects_2[draw]]),
            )
            first = float(stays.log_scale_1[draw]), float(stays.shape_1[draw])
            second = float(stays.log_scale_2[draw]), float(stays.shape_2[draw])
            tabulator = Tabulator(*first, *second, offsets, nodes * (2 if second[1] > _STEEP else 1))
            pieces = [
                (at, tabulator.rows(degraded, shift[:, at], age[at]))
                for at, degraded in zip(groups, (False, False, True), strict=True)
                if at.any()
            ]
            if followed.any():
                pieces.append((followed, tabulator.exact(True, shift[:, followed], age[followed], onset[followed])))
            for at, rows in pieces:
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

    def _slope(self, row: Ints, width: Floats, low: Flags) -> Floats:
        """The slope of the straight line beyond a table's low or high end, against log use."""
        flat, at = self.log_hazard.ravel(), np.where(low, 0, self.log_hazard.shape[2] - 2)
        run = width * (self._offset(at + 1) - self._offset(at))
        return np.maximum((flat.take(row + at + 1) - flat.take(row + at)) / run, 0.01)

    def _offset(self, place: Floats | Ints) -> Floats:
        return np.sinh(_FIRST + self._step * place)

    def _rows(self, draw: Ints, case: Ints, values: Floats) -> tuple[Ints, Floats, Floats, Floats]:
        """Where each table starts, its centre, its width and the values, all in one shape."""
        at = draw * self.log_hazard.shape[1] + case
        parts = at * self.log_hazard.shape[2], self.centre.ravel().take(at), self.width[draw], values
        row, centre, width, values = np.broadcast_arrays(*map(np.atleast_1d, parts))
        return row, centre, width, values

    def hazard(self, draw: Ints, case: Ints, use: Floats) -> Floats:
        """The cumulative hazard."""
        row, centre, width, log_use = self._rows(draw, case, np.log(np.clip(use, TINY, 1e300)))
        last, offset = self.log_hazard.shape[2] - 2, log_use - centre
        free = (np.arcsinh(offset / width) - _FIRST) / self._step
        place = np.fmin(np.maximum(free, 1), last)
        at = np.minimum(place.astype(int), last - 1)
        a, b, c, d = self._around(row, at)
        value = a + (t := place - at) * (b + t * (c + t * d))
        if (out := free != place).any():
            beyond = offset[out] - width[out] * self._offset(place[out])
            value[out] += beyond * self._slope(row[out], width[out], beyond < 0)
        return (np.exp(np.minimum(value, 300)) * (use > 0)).reshape(np.broadcast(draw, case, use).shape)

    def use(self, draw: Ints, case: Ints, hazard: Floats) -> Floats:
        """The use at which a cumulative hazard is reached. Inverting the table is 20 times as fast as `find_root`."""
        row, centre, width, wanted = self._rows(draw, case, np.log(np.clip(hazard, TINY, 1e300)))
        flat, last = self.log_hazard.ravel(), self.log_hazard.shape[2] - 2
        place, span, rounded = row + 1, last - 1, wanted.astype(flat.dtype)
        while span > 1:
            place += (flat.take(place + span // 2) <= rounded) * (span // 2)
            span -= span // 2
        a, b, c, d = self._around(row, at := place - row)
        rise = np.maximum(b + c + d, 1e-12)
        inside = np.clip(wanted - a, 0, rise)
        t = inside / rise
        for _ in range(2):
            t -= (t * (b + t * (c + t * d)) - inside) / np.maximum(b + t * (2 * c + 3 * t * d), rise / 4)
        offset = width * self._offset(at + np.clip(t, 0, 1))
        if (out := np.abs(beyond := wanted - a - inside) > 1e-4).any():
            offset[out] += beyond[out] / self._slope(row[out], width[out], beyond[out] < 0)
        return (np.exp(np.minimum(centre + offset, 400)) * (hazard > 0)).reshape(np.broadcast(draw, case, hazard).shape)


def failed_life(stays: Stays, terms: Floats) -> Floats:
    """A part found failed is given a constant hazard so high that it goes at once. Its mean life, per case."""
    log_scale = stays.log_scale_2[:, None] - stays.effects_2 @ terms.T / stays.shape_2[:, None]
    return _FAILED_WITHIN * np.exp(np.clip(np.median(log_scale, axis=0), -150, 150))


@dataclass(frozen=True)
class GradeCurves:
    """Each asset's case, and the use that it has had since it was seen."""

    tables: HazardTables
    case: Ints
    since: Floats

    @classmethod
    def of(cls, tables: HazardTables, case: Ints, since: Floats, state: Ints) -> Self:
        """A part found failed starts with no reliability to speak of."""
        return cls(tables, case, np.where(state == FAILED, _FAILED_HAZARD * np.exp(tables.centre[0, case]), since))

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.case, self.since)[1]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return -self.tables.hazard(draw, self.case[asset], self.since[asset] + use)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        return np.maximum(self.tables.use(draw, self.case[asset], -log_reliability) - self.since[asset], 0.0)
