"""Ordinal logistic regression, for many subsets of the same terms at once."""

from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints

_RIDGE = 1e-7
"""Keeps a term that separates the states finite, at no cost to the digits of the likelihood."""
_MOST_STEPS = 40
_CELLS = 40_000


@dataclass(frozen=True)
class Ordinal:
    """Proportional odds. At least two states must be present."""

    terms: Floats
    """A row per term, of about unit size."""
    rank: Ints
    """Each record's place among the states that are present."""
    counts: Floats

    @property
    def null(self) -> float:
        """The log-likelihood with no terms."""
        totals = np.bincount(self.rank, self.counts)
        return float(totals @ np.log(totals / totals.sum()))

    def r2(self, log_likelihood: float) -> float:
        """Cragg and Uhler's pseudo R², from 0 to 1."""
        units = self.counts.sum()
        return float(np.expm1(2 * (self.null - log_likelihood) / units) / np.expm1(2 * self.null / units))

    @property
    def batch(self) -> int:
        """How many subsets are best fitted together."""
        return max(1, _CELLS // len(self.rank))

    def log_likelihoods(self, subsets: Ints) -> Floats:
        """The greatest log-likelihood for each row of term numbers, by Newton's method. It is concave."""
        cuts = int(self.rank.max())
        shares = np.cumsum(np.bincount(self.rank, self.counts))[:-1] / self.counts.sum()
        theta = np.tile(np.r_[special.logit(shares), np.zeros(subsets.shape[1])], (len(subsets), 1))
        best, step, active = np.full(len(subsets), -np.inf), np.zeros_like(theta), np.arange(len(subsets))
        for _ in range(_MOST_STEPS):
            tried = theta[active] + step[active]
            value, gradient, bend = self._local(tried, self.terms[subsets[active]], cuts)
            better = value >= best[active] - 1e-9
            rose = active[better]
            step[active] /= 2
            theta[rose], best[rose] = tried[better], value[better]
            step[rose] = np.linalg.solve(bend[better], gradient[better, :, None])[:, :, 0]
            active = active[~better | ((step[active] * gradient).sum(axis=1) > 1e-6)]
            if not len(active):
                break
        return best

    def _local(self, theta: Floats, terms: Floats, cuts: int) -> tuple[Floats, Floats, Floats]:
        """Per subset: the log-likelihood, its gradient, and its curvature with the sign turned."""
        shift = (theta[:, None, cuts:] @ terms)[:, 0]
        edges = np.pad(theta[:, :cuts], ((0, 0), (1, 1)), constant_values=((0, 0), (-np.inf, np.inf)))
        high, low = (1 / (1 + np.exp(np.minimum(-edges[:, self.rank + i] - shift, 700))) for i in (1, 0))
        chance = np.maximum(high - low, 1e-100)
        up, down = high * (1 - high), low * (1 - low)
        at_up, at_down = (np.eye(cuts + 2)[self.rank + i, 1:-1] * self.counts[:, None] for i in (1, 0))
        ratio_up, ratio_down = up / chance, down / chance
        across = ratio_up * ratio_down

        gradient = np.hstack(
            [ratio_up @ at_up - ratio_down @ at_down, np.einsum("mtr,mr->mt", terms, (1 - high - low) * self.counts)]
        )
        bend = np.zeros((len(theta), theta.shape[1], theta.shape[1]))
        bend[:, range(cuts), range(cuts)] = (up + across) @ at_up + (down + across) @ at_down
        if cuts == 2:
            bend[:, 0, 1] = bend[:, 1, 0] = -across @ self.counts
        bend[:, cuts:, :cuts] = terms @ (up[:, :, None] * at_up + down[:, :, None] * at_down)
        bend[:, :cuts, cuts:] = bend[:, cuts:, :cuts].transpose(0, 2, 1)
        bend[:, cuts:, cuts:] = (terms * ((up + down) * self.counts)[:, None]) @ terms.transpose(0, 2, 1)
        value = np.log(chance) @ self.counts - _RIDGE * (theta**2).sum(axis=1) / 2
        return value, gradient - _RIDGE * theta, bend + _RIDGE * np.eye(theta.shape[1])
