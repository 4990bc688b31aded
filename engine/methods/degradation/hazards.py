"""Reliability curves as tables of cumulative hazard, which can be inverted and added to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.forecast import Curves

_LEVELS = np.r_[0.0, np.geomspace(1e-9, 2e-3, 10), np.geomspace(4e-3, 40.0, 54)]
_TAIL, _SPENT, _GOLDEN = 5.0, 700.0, (5**0.5 - 1) / 2


def unordered(count: int) -> Floats:
    """Chances evenly spread between 0 and 1, in an order that has nothing to do with that of sorted draws."""
    return (np.argsort(np.argsort(np.arange(count) * _GOLDEN % 1)) + 0.5) / count


@dataclass(frozen=True)
class HazardTable:
    """Per draw, kind of part and node: a use, and the cumulative hazard by then. Between and beyond, it is straight."""

    kind: Ints
    use: Floats
    hazard: Floats
    since: Floats
    """Per kind, where today lies on the scale of `use`."""

    @classmethod
    def of_chances(cls, kind: Ints, left: Floats, log_chances: Floats, since: Floats) -> Self:
        """From the chance of ending near each use in `left`, which has a row per kind, evenly spaced in logs."""
        edges = np.concatenate([0 * left[:, :1], np.sqrt(left[:, 1:] * left[:, :-1])], axis=1)
        hazard = -np.logaddexp.accumulate(log_chances[..., ::-1], axis=-1)[..., ::-1]
        widths = np.diff(edges)
        rates = np.maximum(np.diff(hazard) / widths, 1e-12 / edges[:, -1:])
        # A part that outlives its forecast by far must not come to look safe.
        rates = np.maximum(rates, np.maximum.accumulate(np.where(hazard[..., 1:] > _TAIL, rates, 0), axis=-1))
        hazard = np.concatenate([0 * hazard[..., :1], np.cumsum(rates * widths, axis=-1)], axis=-1)
        return cls(kind, np.broadcast_to(edges, hazard.shape), hazard, since)

    @classmethod
    def of_curves(cls, curves: Curves, draws: int) -> Self:
        """Any curves, tabulated from today."""
        _, first, kind = np.unique(curves.kind, return_index=True, return_inverse=True)
        draw, asset = np.arange(draws)[:, None, None], first[:, None]
        start = curves.log_reliability(draw, asset, np.zeros(1))
        use = np.minimum(curves.use_at(draw, asset, start - _LEVELS), 1e100) * (_LEVELS > 0)
        use = np.maximum.accumulate(use, axis=-1) * (1 + 1e-9 * np.arange(len(_LEVELS))) + 1e-30 * _LEVELS
        return cls(kind, use, _LEVELS - start, np.zeros(len(first)))

    def with_rate(self, rate: Floats) -> Self:
        """With a constant failure rate per draw added from today."""
        return replace(self, hazard=self.hazard + rate[:, None, None] * (self.use - self.since[:, None]))

    def with_spent(self, spent: Ints) -> Self:
        """With no life left in some kinds."""
        hazard = self.hazard.copy()
        hazard[:, spent] = _SPENT + 1e12 * self.use[:, spent] / self.use[:, spent, -1:]
        return replace(self, hazard=hazard, since=np.where(np.isin(np.arange(len(self.since)), spent), 0, self.since))

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        kind = self.kind[asset]
        return -np.maximum(_along(self.use, self.hazard, draw, kind, self.since[kind] + np.minimum(use, 1e100)), 0)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        kind = self.kind[asset]
        use = _along(self.hazard, self.use, draw, kind, np.minimum(-log_reliability, 1e100)) - self.since[kind]
        return np.where(log_reliability == -np.inf, np.inf, np.maximum(use, 0.0))


def _along(known: Floats, wanted: Floats, draw: Ints, kind: Ints, at: Floats) -> Floats:
    """Linear interpolation, each point in a row of its own, which `np.interp` cannot do."""
    draw, kind, at = np.broadcast_arrays(draw, kind, at)
    last, node = known.shape[-1] - 2, np.zeros(at.shape, dtype=int)
    for step in 2 ** np.arange(last.bit_length())[::-1]:
        tried = np.minimum(node + step, last)
        node = np.where(known[draw, kind, tried] <= at, tried, node)
    low, first = known[draw, kind, node], wanted[draw, kind, node]
    slope = (wanted[draw, kind, node + 1] - first) / np.maximum(known[draw, kind, node + 1] - low, 1e-150)
    return first + slope * (at - low)
