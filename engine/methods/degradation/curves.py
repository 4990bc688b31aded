"""The chance that wear has not reached its limit, as the curves that planning reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints
from engine.methods.degradation.processes.process import Belief

_AS_GOOD_AS_CROSSED, _SPENT, _INSTANT = -25.0, -700.0, 1e-10
_MOST_TABULATED = 1_000_000
_LOWEST_Z, _HIGHEST_Z = -7.5, 36.0


@dataclass(frozen=True)
class WearCurves:
    """Arrays have a row per draw and a column per kind of part.

    The reliability is exact. Its inverse is read from a table and then corrected by a step of Newton's method:
    the simulation calls it for every life, and it is 8 times as fast as SciPy's `find_root`.
    """

    kind: Ints
    belief: Belief
    log_below: Floats
    limit: Floats
    c: Floats
    clock_read: Floats
    """Of the last reading."""
    age: Floats
    """Today."""

    @classmethod
    def of(cls, kind: Ints, belief: Belief, c: Floats, limit: Floats, read: Floats, age: Floats, past: Flags) -> Self:
        """`past` marks the parts whose last reading was at or beyond the limit."""
        settled, log_below = belief.against(limit)
        # A part that has crossed gets a limit ahead of it, so that its unused curve holds no NaN.
        ahead = np.maximum(limit, settled.level + 1e-9 * (np.abs(settled.level) + np.abs(limit)) + 1e-100)
        c = np.broadcast_to(c, ahead.shape)
        return cls(kind, settled, np.where(past, -np.inf, log_below), ahead, c, read**c, age)

    def _lasting(self, draw: Ints, kind: Ints, clock: Floats) -> Floats:
        chance = self.belief.at(draw, kind).lasting(clock, self.limit[draw, kind])
        return np.log(np.maximum(chance, 1e-290))

    def _log_reliability(self, draw: Ints, kind: Ints, use: Floats) -> Floats:
        power = np.minimum(self.c[draw, kind] * np.log(np.maximum(self.age[kind] + use, 1e-300)), 600)
        clock = np.where(self.age[kind] + use > 0, np.maximum(np.exp(power) - self.clock_read[draw, kind], 0), 0)
        return self._lasting(draw, kind, clock) + self.log_below[draw, kind]

    @cached_property
    def _every(self) -> tuple[Ints, Ints]:
        return np.arange(len(self.c))[:, None], np.arange(len(self.age))

    @cached_property
    def _spent(self) -> Flags:
        """Such a part has no life left, whatever follows from the ratio of two chances that are both nil."""
        return self._log_reliability(*self._every, np.zeros(1)) < _AS_GOOD_AS_CROSSED

    @cached_property
    def _instant(self) -> Floats:
        return _INSTANT * np.where(self.age > 0, self.age, 1.0)

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        kind = self.kind[asset]
        spent = _SPENT - np.minimum(use, 1e100) / self._instant[kind]
        return np.where(self._spent[draw, kind], spent, self._log_reliability(draw, kind, use))

    @cached_property
    def _rough(self) -> tuple[Floats, Floats]:
        middle, scatter = self.belief.passage(self.limit)
        return middle, np.minimum(scatter, 3.0)

    def _clock(self, draw: Ints, kind: Ints, node: Floats) -> Floats:
        """The Birnbaum-Saunders quantile, against which the true normal score is nearly a straight line."""
        middle, scatter = self._rough
        return middle[draw, kind] * np.exp(2 * np.arcsinh(node * scatter[draw, kind] / 2))

    def _score(self, draw: Ints, kind: Ints, node: Floats) -> Floats:
        return _normal_score(self._lasting(draw, kind, self._clock(draw, kind, node)))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        halvings = int(np.clip(np.log2(_MOST_TABULATED / (self.c.size + 1)), 5, 8))
        nodes = 3 * np.sinh(np.linspace(-5, 3, 2**halvings + 1))
        scores = np.stack([self._score(*self._every, node) for node in nodes], axis=2)
        return nodes, np.maximum.accumulate(scores, axis=2)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        draw, kind, level = np.broadcast_arrays(draw, self.kind[asset], log_reliability)
        spent, (nodes, scores) = self._spent[draw, kind], self._table
        below = np.where(spent, 0.0, self.log_below[draw, kind])
        wanted = _normal_score(np.minimum(level - below, 0))
        first, flat = (draw * scores.shape[1] + kind) * len(nodes), scores.ravel()
        at, step = np.zeros(level.shape, dtype=int), len(nodes) // 2
        while step:
            at += step * (flat[first + at + step] < wanted)
            step //= 2
        width = nodes[at + 1] - nodes[at]
        slope = width / np.maximum(flat[first + at + 1] - flat[first + at], 1e-2)
        node = nodes[at] + (wanted - flat[first + at]) * slope
        node = node + np.clip((wanted - self._score(draw, kind, node)) * slope, -width / 2, width / 2)
        clock = np.maximum(self.clock_read[draw, kind] + self._clock(draw, kind, node), 1e-300)
        use = np.exp(np.minimum(np.log(clock) / self.c[draw, kind], 400)) - self.age[kind]
        use = np.where(spent, (_SPENT - level) * self._instant[kind], np.where(level < below, use, 0.0))
        return np.where(level == -np.inf, np.inf, np.maximum(use, 0.0))


def _normal_score(log_reliability: Floats) -> Floats:
    return np.clip(-special.ndtri_exp(log_reliability), _LOWEST_Z, _HIGHEST_Z)
