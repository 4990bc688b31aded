"""One draw's cumulative hazard of failure against further use, for parts last seen sound or degraded."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from engine.core.arrays import Flags, Floats
from engine.inference.density import NUMPY
from engine.methods.three_state.stays import TINY, Span, rule_of

_CELLS = 30_000
_MOST_GRID = (24, 24, 40)
_FAR_OUTLIVED = 8.0
"""The log of the second stay's cumulative hazard at the age of the look."""


def _log_sum(log_values: Floats) -> Floats:
    top = log_values.max(axis=0)
    return top + np.log(np.exp(log_values - top).sum(axis=0))


def _added(log_hazard: Floats, shape: float, ratio: Floats) -> Floats:
    """What a Weibull's cumulative hazard gains when its age grows by some share."""
    growth = shape * np.log1p(ratio)
    return np.exp(np.clip(log_hazard + growth, -300, 300)) * -np.expm1(-growth)


def _further(age: Floats, log_scale: Floats, shape: float) -> Floats:
    """The log of the further use over which a Weibull's cumulative hazard gains 1."""
    log_hazard = shape * (np.log(age) - log_scale)
    growth = np.maximum(np.logaddexp(0, -log_hazard) / shape, TINY)
    return np.log(age) + growth + np.log(-np.expm1(-growth))


@dataclass(frozen=True)
class Tabulator:
    """A row of its tables is the log of a typical remaining life, then the log hazard at `offsets` from that."""

    log_scale_1: float
    shape_1: float
    log_scale_2: float
    shape_2: float
    offsets: Floats
    nodes: int

    def rows(self, degraded: bool, shift: Floats, age: Floats) -> Floats:
        """For parts seen at these ages, either all new or none. `shift` has a row of log hazard ratios per stay.

        Where they outnumber the points of a Chebyshev grid that spans them, the grid is worked out in their place.
        """
        axes = shift[0], shift[1] - shift[0], np.log(np.maximum(age, TINY))
        steepest, flattest = max(self.shape_1, self.shape_2, 1), min(self.shape_1, self.shape_2, 1)
        needs = np.ptp(axes, axis=1) * [1 / flattest, 1 / flattest, steepest]
        sizes = [int(5 + 1.2 * need) if need else 1 for need in needs]
        if np.prod(sizes) >= len(age) or any(size > most for size, most in zip(sizes, _MOST_GRID, strict=True)):
            return self.exact(degraded, shift, age)
        points, weights = zip(*map(_interpolation, axes, sizes), strict=True)
        first, further, log_age = (values.ravel() for values in np.meshgrid(*points, indexing="ij"))
        grid = self.exact(degraded, np.array([first, first + further]), np.exp(log_age) * age.any())
        return np.einsum("ni,nj,nk->nijk", *weights).reshape(len(age), -1) @ grid

    def exact(self, degraded: bool, shift: Floats, age: Floats, onset: Floats | None = None) -> Floats:
        """Each row by its own integrals. A degraded part became so between the two shares of its age in `onset`."""
        step, rows = max(1, _CELLS // (len(self.offsets) * self.nodes)), []
        for start in range(0, len(age), step):
            at = slice(start, start + step)
            seen_at = np.maximum(age[at, None], 1e-100)
            first = np.clip(self.log_scale_1 - shift[0, at, None] / self.shape_1, -150, 150)
            second = np.clip(self.log_scale_2 - shift[1, at, None] / self.shape_2, -150, 150)
            with np.errstate(all="ignore"):
                if degraded:
                    centre, hazard = self._degraded(seen_at, first, second, None if onset is None else onset[at])
                else:
                    centre, hazard = self._sound(seen_at, first, second)
                rows.append(np.hstack([centre, np.log(np.clip(np.nan_to_num(hazard, nan=np.inf), TINY, 1e130))]))
        return np.vstack(rows)

    def _sound(self, age: Floats, log_scale_1: Floats, log_scale_2: Floats) -> tuple[Floats, Floats]:
        centre = np.logaddexp(_further(age, log_scale_1, self.shape_1), log_scale_2)
        use, before = np.exp(centre + self.offsets), self.shape_1 * (np.log(age) - log_scale_1)
        first, second = _added(before, self.shape_1, use / age), self.shape_2 * (np.log(age + use) - log_scale_2)
        earlier, rule = np.broadcast_to(np.exp(np.minimum(before, 300)), use.shape), rule_of(self.nodes)

        def span(at: Flags) -> Span:
            return Span(first[at][None], second[at][None], self.shape_1, self.shape_2, earlier[at][None])

        # Whichever of failing and lasting is the less likely is the one to integrate.
        early, hazard = np.broadcast_to(self.offsets < -0.3, use.shape), np.empty(use.shape)
        hazard[early] = -np.log1p(-np.minimum(span(early).failed(NUMPY, rule)[0], 1))
        late = ~early | (hazard > 3)
        _, log_values, factor = span(late).onsets(NUMPY, rule)
        log_degraded = np.log(factor) + _log_sum(log_values + np.log(rule.weights)[:, None, None])
        hazard[late] = -np.logaddexp(-first[late], log_degraded[0])
        if (unlikely := late & (hazard < 0.1)).any():
            hazard[unlikely] = -np.log1p(-span(unlikely).failed(NUMPY, rule)[0])
        return centre, hazard

    def _degraded(
        self, age: Floats, log_scale_1: Floats, log_scale_2: Floats, onset: Floats | None
    ) -> tuple[Floats, Floats]:
        """A mixture over how long it has been degraded, which nobody saw."""
        first = np.exp(np.clip(self.shape_1 * (np.log(age) - log_scale_1), -300, 300))
        second = np.clip(self.shape_2 * (np.log(age) - log_scale_2), -300, 300)
        span, longest = Span(first, second, self.shape_1, self.shape_2), second.max()
        if onset is not None:
            before, by = (first * share**self.shape_1 for share in np.hsplit(onset, 2))
            span = Span(np.maximum(by - before, TINY), second, self.shape_1, self.shape_2, before, np.log(onset[:, 1:]))
            longest = (second + self.shape_2 * np.log1p(-onset[:, :1])).max()
        # A part that has outlived the second stay became degraded within a narrow span, which takes more nodes to find.
        rule = rule_of(self.nodes * (16 if longest > _FAR_OUTLIVED else 4 if longest > 1 else 1))
        log_share, log_weights, _ = span.onsets(NUMPY, rule)
        log_weights = log_weights + np.log(rule.weights)[:, None, None]
        log_weights -= _log_sum(log_weights)
        weights, so_far = np.exp(log_weights), age * np.exp(log_share)
        centre = _further((weights * so_far).sum(axis=0), log_scale_2, self.shape_2)
        added = _added(second + self.shape_2 * log_share, self.shape_2, np.exp(centre + self.offsets) / so_far)
        failed = -(weights * np.expm1(-added)).sum(axis=0)
        hazard, late = -np.log1p(-failed), failed > 0.999
        hazard[late] = -_log_sum(log_weights[:, np.nonzero(late)[0], 0] - added[:, late])
        return centre, hazard


def _interpolation(values: Floats, size: int) -> tuple[Floats, Floats]:
    """Chebyshev points that span the values, and for each value the weights that interpolate from them."""
    middle, half, points = (values.max() + values.min()) / 2, np.ptp(values) / 2, chebyshev.chebpts1(size)
    basis = chebyshev.chebvander((values - middle) / (half or 1), size - 1)
    return middle + half * points, basis @ np.linalg.inv(chebyshev.chebvander(points, size - 1))
