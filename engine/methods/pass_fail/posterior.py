"""Each item's reliability after its trials, by Gauss-Legendre quadrature over the log-odds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints
from engine.methods.pass_fail.priors import Odds, Prior

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_SLICES = 10


@dataclass(frozen=True)
class _Cells:
    edges: Floats
    below: Floats
    """The share of the posterior below each edge."""
    log_evidence: Floats
    mean: Floats


@dataclass(frozen=True)
class Posterior:
    """Every result has a row per item."""

    prior: Prior
    successes: Floats
    failures: Floats

    def _log_joint(self, at: Odds) -> Floats:
        likelihood = self.successes[:, None] * at.log_pass + self.failures[:, None] * at.log_fail
        return likelihood + self.prior.density(at, *self.prior.columns)

    @cached_property
    def _cells(self) -> _Cells:
        edges = self.prior.edges(self.successes[:, None], self.failures[:, None], *self.prior.columns)
        half = np.diff(edges)[:, :, None] / 2
        shape = (*half.shape[:2], len(_NODES))
        at = Odds.at((edges[:, :-1, None] + half * (_NODES + 1)).reshape(len(edges), shape[1] * shape[2]))
        joint = self._log_joint(at)
        top = joint.max(axis=1, keepdims=True)
        mass = np.exp(np.maximum(joint - top, -600)).reshape(shape) * half * _WEIGHTS
        below = np.cumsum(np.pad(mass.sum(axis=2), ((0, 0), (1, 0))), axis=1)
        total = below[:, -1]
        mean = (mass.reshape(joint.shape) * np.exp(np.maximum(at.log_pass, -100))).sum(axis=1) / total
        return _Cells(edges, below / total[:, None], top[:, 0] + np.log(total), mean)

    @property
    def mean(self) -> Floats:
        """The chance that the next trial succeeds."""
        return self._cells.mean

    @property
    def log_evidence(self) -> Floats:
        """The log of the prior's chance of these outcomes, in the order in which they came."""
        return self._cells.log_evidence

    def _density(self, x: Floats) -> Floats:
        return np.exp(self._log_joint(Odds.at(x)) - self.log_evidence[:, None])

    def density(self, reliability: Floats) -> Floats:
        """The posterior density at some reliabilities between 0 and 1, the same for every item."""
        x = np.broadcast_to(special.logit(reliability), (len(self.successes), len(reliability)))
        return self._density(x) / (reliability * (1 - reliability))

    def quantile(self, share: float) -> Floats:
        """The reliability below which a share of each item's posterior lies."""
        from scipy.optimize import elementwise  # Slow to import, and seldom needed.

        edges, below = self._cells.edges, self._cells.below
        rows, cell = np.arange(len(edges)), (below < share).sum(axis=1) - 1
        start, high, wanted = edges[rows, cell], edges[rows, cell + 1], share - below[rows, cell]

        def excess(log_odds: Floats, unsettled: Ints) -> Floats:
            half = np.zeros((len(rows), 1))
            half[unsettled, 0] = (log_odds - start[unsettled]) / 2
            return ((half * self._density(start[:, None] + half * (_NODES + 1))) @ _WEIGHTS - wanted)[unsettled]

        return special.expit(elementwise.find_root(excess, (start, high), args=(rows,), tolerances={"fatol": 1e-11}).x)

    def at_shares(self, scores: Floats) -> Floats:
        """Many quantiles, less exactly. `scores` are their shares as normal scores, with a row per item."""
        known = special.ndtri(np.clip(self._cells.below, 1e-9, 1 - 1e-9))
        log_odds = [np.interp(*item_table) for item_table in zip(scores, known, self._cells.edges, strict=True)]
        return special.expit(np.reshape(log_odds, scores.shape))

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """A row per item. They take each quantile once, and every tenth draw is itself spread over them all."""
        scores = np.broadcast_to(special.ndtri((np.arange(count) + 0.5) / count), (len(self.successes), count))
        return rng.permuted(self.at_shares(scores).reshape(-1, count // _SLICES, _SLICES), axis=1).reshape(-1, count)


def clopper_pearson(successes: Floats, failures: Floats, confidence: float) -> Floats:
    """The classical lower limit, which uses no prior."""
    return np.where(successes > 0, special.betaincinv(np.maximum(successes, 1), failures + 1, 1 - confidence), 0.0)
