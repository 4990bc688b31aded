"""The chance of each state at an age, when the stays in the first two are independent Weibulls.

The two later states are integrals over the moment at which the part degraded. They are taken over that moment's own
probability, so the nodes follow the first stay however sharp it is, and by a tanh-sinh rule, which copes with the
powers at both ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.inference.density import NUMPY, Ops, Tensor

SOUND, DEGRADED, FAILED = range(3)
STATES = ("sound", "degraded", "failed")
TINY = 1e-300
FINE_NODES = 96


class Quadrature(NamedTuple):
    """Nodes between 0 and 1, and their weights."""

    nodes: Tensor
    weights: Tensor


@cache
def rule_of(size: int) -> Quadrature:
    """A larger rule is both denser and reaches closer to the ends."""
    steps = np.linspace(-1, 1, size) * min(1.1 + 0.45 * np.log(size), 2.95)
    nodes = special.expit(np.pi * np.sinh(steps))
    weights = np.cosh(steps) * nodes * nodes[::-1]
    return Quadrature(nodes, weights / weights.sum())


@dataclass(frozen=True)
class Span:
    """A part that was sound at one age, seen at a later one. The fields broadcast to two dimensions."""

    first: Tensor
    """The first stay's cumulative hazard between the two ages."""
    log_second: Tensor
    """The log of the second stay's cumulative hazard, had it lasted the whole of the later age."""
    shape_1: Tensor
    shape_2: Tensor
    before: Tensor = None
    """The first stay's cumulative hazard at the earlier age. None for a new part."""
    log_gap: Tensor = None
    """For a part that is followed past the later age: the log of that age over the last, which `log_second` is for."""

    def log_share(self, xp: Ops, hazard: Tensor) -> Tensor:
        """The log of the share of its age that a part has spent degraded, if it became so at this further hazard."""
        ratio = hazard / self.first if self.before is None else (hazard + self.before) / (self.first + self.before)
        log_onset = xp.log(ratio) * (1 / self.shape_1)
        return xp.log(1e-15 - xp.expm1(log_onset if self.log_gap is None else log_onset + self.log_gap))

    def onsets(self, xp: Ops, rule: Quadrature) -> tuple[Tensor, Tensor, Tensor]:
        """For a degraded part: `log_share` at each node, the log of its likelihood, and a factor common to all."""
        # A part that outlives both stays by far most likely degraded late, so the nodes then reach further out.
        stretch = 1 + 0.25 / (1 / self.first + xp.exp(-self.log_second))
        reach = xp.expm1(-self.first / stretch)
        hazard = xp.log1p(rule.nodes[:, None, None] * reach) * -stretch
        log_share = self.log_share(xp, hazard)
        second = xp.exp(self.log_second + self.shape_2 * log_share)
        return log_share, hazard * (1 / stretch - 1) - second, -reach * stretch

    def degraded(self, xp: Ops, rule: Quadrature) -> Tensor:
        """The chance that it is degraded."""
        _, log_values, factor = self.onsets(xp, rule)
        return factor * (rule.weights[:, None, None] * xp.exp(log_values)).sum(axis=0)

    def failed_after(self, xp: Ops, rule: Quadrature, beyond: Tensor) -> Tensor:
        """The chance that it is degraded, and fails before its age has grown by the share `beyond`."""
        log_share, log_values, factor = self.onsets(xp, rule)
        then, later = (
            xp.exp(self.log_second + self.shape_2 * log) for log in (log_share, xp.log(xp.exp(log_share) + beyond))
        )
        return -factor * (rule.weights[:, None, None] * xp.exp(log_values) * xp.expm1(then - later)).sum(axis=0)

    def failed(self, xp: Ops, rule: Quadrature) -> Tensor:
        """The chance that it has failed, to full relative accuracy however small."""
        reach = xp.expm1(-self.first)
        log_share = self.log_share(xp, -xp.log1p(rule.nodes[:, None, None] * reach))
        second = xp.exp(self.log_second + self.shape_2 * log_share)
        return reach * (rule.weights[:, None, None] * xp.expm1(-second)).sum(axis=0)


@dataclass(frozen=True)
class Stays:
    """The parameters, with a row per draw. Scales are at covariates of zero."""

    log_scale_1: Floats
    shape_1: Floats
    log_scale_2: Floats
    shape_2: Floats
    effects_1: Floats
    """On the log of the first stay's hazard, with a column per term."""
    effects_2: Floats

    @classmethod
    def of(cls, log_scales: Floats, shapes: Floats, effects: Floats, per_stay: bool) -> Self:
        """From columns: one per stay, and one per effect in the order of the settings' `effect_names`."""
        first, second = np.hsplit(effects, 2) if per_stay else (effects, effects)
        return cls(log_scales[:, 0], shapes[:, 0], log_scales[:, 1], shapes[:, 1], first, second)

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        """The draws of all of them."""
        return cls(*map(np.concatenate, zip(*(vars(piece).values() for piece in pieces), strict=True)))

    def __len__(self) -> int:
        return len(self.shape_1)

    def keeping(self, draws: Tensor) -> Self:
        """The stays of some of the draws."""
        return type(self)(*(values[draws] for values in vars(self).values()))

    def shifts(self, terms: Floats) -> Floats:
        """What conditions add to the log hazard, per stay, draw, and row of `terms` if it has rows."""
        return np.array([self.effects_1 @ terms.T, self.effects_2 @ terms.T])

    def log_hazards(self, age: Floats, terms: Floats) -> tuple[Floats, Floats]:
        """Each stay's log cumulative hazard, per draw and age. `terms` has a row per age, or one for all."""
        log_age, shift = np.log(np.maximum(age, TINY)), self.shifts(terms)
        first = self.shape_1[:, None] * (log_age - self.log_scale_1[:, None]) + shift[0]
        second = self.shape_2[:, None] * (log_age - self.log_scale_2[:, None]) + shift[1]
        return np.clip(first, -300, 300), np.clip(second, -300, 300)

    def medians(self, terms: Floats) -> tuple[Floats, Floats]:
        """Per draw, the median of each stay under one set of conditions."""
        level = np.log(np.log(2)) - self.shifts(terms)
        first, second = self.log_scale_1 + level[0] / self.shape_1, self.log_scale_2 + level[1] / self.shape_2
        return np.exp(np.clip(first, -200, 200)), np.exp(np.clip(second, -200, 200))

    def chances(self, age: Floats, terms: Floats, nodes: int = FINE_NODES) -> Floats:
        """Per state, draw and age, for a part that was new at age 0."""
        first, second = self.log_hazards(age, terms)
        return chances_at(first, second, self.shape_1[:, None], self.shape_2[:, None], nodes)

    def life(self, failed: float, terms: Floats) -> Floats:
        """Per draw, the age by which a share of new parts has failed, under one set of conditions."""
        shapes = np.array([self.shape_1, self.shape_2])
        log_scales = np.array([self.log_scale_1, self.log_scale_2]) - self.shifts(terms) / shapes
        # The sum outlasts either stay, and has ended if both end within half of it.
        low = (log_scales + np.log(-np.log1p(-failed)) / shapes).max(axis=0)
        high = (log_scales + np.log(-np.log1p(-np.sqrt(failed))) / shapes).max(axis=0) + np.log(2)

        def excess(log_age: Floats) -> Floats:
            first, second = np.clip(shapes * (log_age - log_scales), -300, 300)[:, None]
            chance = Span(np.exp(first), second, *shapes).failed(NUMPY, rule_of(32))[0]
            return np.log(np.maximum(chance, TINY) / failed)

        under, over = excess(low), excess(high)
        for _ in range(6):  # SciPy's `find_root` is up to twice as slow, and moves B10 in its fourth digit.
            middle = (low + high) / 2
            short = (value := excess(middle)) < 0
            low, under = np.where(short, middle, low), np.where(short, value, under)
            high, over = np.where(short, high, middle), np.where(short, over, value)
        share = np.clip(under / np.minimum(under - over, -1e-12), 0, 1)
        return np.exp(np.clip(low + share * (high - low), -200, 200))


def chances_at(log_first: Floats, log_second: Floats, shape_1: Floats, shape_2: Floats, nodes: int) -> Floats:
    """The three chances of a new part, from each stay's log cumulative hazard. A row per draw throughout."""
    chances, step = np.empty((3, *log_first.shape)), max(1, 30_000 // (nodes * max(log_first.shape[1], 1)))
    for start in range(0, len(log_first), step):
        at = slice(start, start + step)
        span = Span(np.exp(log_first[at]), log_second[at], shape_1[at], shape_2[at])
        chances[:, at] = np.exp(-span.first), span.degraded(NUMPY, rule_of(nodes)), span.failed(NUMPY, rule_of(nodes))
    return chances
