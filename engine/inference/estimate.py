"""From an estimator (`given`, `mle`, `bayes` or `nuts`) to a `Fit`: the steps that every method shares.

A method describes its parameters in a `Readout`, poses its density, and adds its own refusals and cautions.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.data.lazy import Later
from engine.core.fit import Diagnostics, Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.progress import Progress, stretch
from engine.inference.density import Density
from engine.inference.likelihood import offer_density
from engine.inference.optimum import Peak
from engine.inference.posterior import Pointwise, Posterior, Variables, build_trace, sample
from engine.inference.scores import Predictive, predictive_scores
from engine.inference.summaries import Quantity, from_draws, from_peak

GIVEN = Diagnostics("given")


@dataclass(frozen=True)
class Readout[P]:
    """How a method's natural parameters `P`, with a value per draw, appear in a `Fit`.

    Where an estimator takes `natural`, that turns rows of the density's unconstrained parameters into a `P`.
    """

    quantities: Callable[[P], Sequence[Quantity]]
    """The rows of the summary."""
    variables: Callable[[P], Variables]
    """The variables of the trace."""
    coords: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def known(self, parameters: P, scores: Scores | None = None, diagnostics: Diagnostics = GIVEN) -> Fit:
        """The fit of one set of parameters that carries no doubt, such as the user's own."""
        trace = build_trace(self.variables(parameters), self.coords)
        return Fit(trace, tuple(map(from_draws, self.quantities(parameters))), diagnostics, scores or Scores())

    def maximum_likelihood(
        self,
        peak: Peak,
        natural: Callable[[Floats], P],
        p_value: float | Later[float] = np.nan,
        pointwise: Pointwise | None = None,
    ) -> Fit:
        """The fit at the peak of the likelihood, with Wald intervals and AIC."""
        trace = Later(lambda: build_trace(self.variables(natural(peak.point[None])), self.coords, pointwise=pointwise))
        estimates = from_peak(lambda theta: self.quantities(natural(theta)), peak)
        return Fit(trace, tuple(estimates), Diagnostics("optimum"), point_scores(peak.value, len(peak.point), p_value))

    def sampled(self, posterior: Posterior, drawn: P, prior: P, pointwise: Pointwise) -> Fit:
        """The fit, without scores, of a posterior whose draws are `drawn` in natural terms."""
        trace = build_trace(self.variables(drawn), self.coords, self.variables(prior), pointwise, posterior.diverging)
        return Fit(trace, tuple(map(from_draws, self.quantities(drawn))), posterior.diagnostics, notes=posterior.notes)

    def bayesian(
        self,
        density: Density,
        peak: Peak,
        natural: Callable[[Floats], P],
        prior: P,
        estimator: str,
        seed: int,
        progress: Progress,
        p_value: Callable[[Floats], float] = lambda theta: np.nan,
        records: tuple[Ints, Floats] | None = None,
    ) -> tuple[Fit, Floats, Predictive]:
        """The fit by `bayes` or `nuts` from the posterior's peak, its unconstrained draws, and its predictions.

        Where the density merges or reorders the records, `records` gives each one's row in it, and its count.
        """
        posterior = sample(density, peak, estimator, seed, stretch(progress, 0.0, 0.8))
        theta = posterior.theta
        predictive = predictive_scores(density, theta, stretch(progress, 0.8, 1.0))
        rows, counts = records or (slice(None), density.counts)
        fit = self.sampled(posterior, natural(theta), prior, {"loo": predictive.loo[rows], "count": counts})
        offer_density(fit.trace, density, theta)
        return replace(fit, scores=predictive.scores(density, theta, p_value(theta))), theta, predictive


def point_scores(log_likelihood: float, fitted: int = 0, p_value: float | Later[float] = np.nan) -> Scores:
    """The scores of one set of parameters, `fitted` of which were estimated. AIC = 2 (k - log L), Akaike (1974)."""
    return Scores(log_likelihood, p_value, aic=2 * (fitted - log_likelihood))


def headed(fit: Fit, counts: Iterable[Estimate], cautions: Iterable[Note]) -> Fit:
    """The fit with a method's counts of its records, and its cautions on them, before the estimator's own."""
    return fit.changed(estimates=(*counts, *fit.estimates)).with_notes(first=cautions)
