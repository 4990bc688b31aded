"""What field readings add to a fit from tests, with no MCMC.

The error of extrapolating from the tests is shared by the whole fleet, so the field readings update the shared
parameters before each part's own pace. The tests may also not hold in the field. That is given a small chance at
the outset, with the weak prior of a fit to the field alone, and the readings decide how much weight it gets.
"""

from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.inference.density import Density
from engine.inference.optimum import Objective, Peak, find_peak
from engine.methods.degradation.density import PROCESSES, SLOPES, Scales, prior_covariance
from engine.methods.degradation.draws import quick_draws
from engine.methods.degradation.steps import Steps

DOUBT = 0.05
_DEGREES_OF_FREEDOM = 30


@dataclass(frozen=True)
class Update:
    """Natural vectors, and the chance that the tests do not hold in the field."""

    vectors: Floats
    conflict: float = 0.0


def by_field(name: str, vectors: Floats, fixed: Floats, steps: Steps, terms: Floats, seed: int = 0) -> Update:
    """`vectors` are the draws from the tests, and `terms` has a row per part in `steps`."""
    if not steps.moves.any():
        return Update(vectors)
    scales, rng = Scales.of(PROCESSES[name], steps, terms, fixed), np.random.default_rng(seed)
    density, free = scales.density(name, steps, terms), scales.free
    before, shared_places = scales.standard(vectors)[:, free], slice(int(free[:SLOPES].sum()))
    centre, covariance = before.mean(axis=0), np.atleast_2d(np.cov(before.T))
    cases = [_Case.of(density, centre.copy(), covariance)]
    # Even then, only the tests tell how conditions act.
    centre[shared_places], covariance[shared_places], covariance[:, shared_places] = density.start[shared_places], 0, 0
    covariance[shared_places, shared_places] = prior_covariance(density)[shared_places, shared_places]
    cases.append(_Case.of(density, centre, covariance))
    odds = np.log(DOUBT / (1 - DOUBT)) + cases[1].log_evidence - cases[0].log_evidence
    conflict = float(special.expit(odds))
    counts = np.diff(np.round([0, (1 - conflict) * len(vectors), len(vectors)]).astype(int))
    theta = [case.draws(density, rng)[:count] for case, count in zip(cases, counts, strict=True) if count]
    return Update(scales.natural(np.vstack(theta)), conflict)


@dataclass(frozen=True)
class _Case:
    """The posterior under one prior, in coordinates in which that prior is standard."""

    centre: Floats
    root: Floats
    log_posterior: Objective
    peak: Peak

    @classmethod
    def of(cls, density: Density, centre: Floats, covariance: Floats) -> "_Case":
        root = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(centre)))
        from scipy import stats

        prior = stats.multivariate_t(np.zeros(len(centre)), df=_DEGREES_OF_FREEDOM)

        def log_posterior(points: Floats) -> Floats:
            return np.atleast_1d(prior.logpdf(points)) + density.log_likelihood(centre + points @ root.T)

        # The search starts from the tests or from the field's own typical wear, whichever is likelier.
        starts = np.array([np.zeros(len(centre)), np.linalg.solve(root, density.start - centre)])
        return cls(centre, root, log_posterior, find_peak(log_posterior, starts[np.argmax(log_posterior(starts))]))

    @property
    def log_evidence(self) -> float:
        """By Laplace's approximation, up to a constant that both cases share."""
        return self.peak.value + float(np.linalg.slogdet(self.peak.root)[1])

    def draws(self, density: Density, rng: np.random.Generator) -> Floats:
        return self.centre + quick_draws(self.log_posterior, self.peak, density, rng) @ self.root.T
