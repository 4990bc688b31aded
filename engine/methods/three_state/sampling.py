"""The Bayesian fit of one model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.fit import Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.estimate import Readout
from engine.inference.optimum import Peak, find_peak
from engine.methods.three_state.covariates import Covariates
from engine.methods.three_state.density import Grades, pose
from engine.methods.three_state.expansion import expanded
from engine.methods.three_state.fitted import Fitted, quantities, variables
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import Stays

_PRIOR_DRAWS = 1000
_CONFLICT_SD = 3.0


def readout(records: Fitted) -> Readout[Stays]:
    """How a model's stays appear in its fit."""
    terms = {"term": records.covariates.design.names}
    return Readout(partial(quantities, records=records), partial(variables, settings=records.settings), terms)


def peak_of(density: Grades, progress: Progress) -> tuple[Grades, Peak]:
    """The peak of the posterior, with the density to sample: for very many parts, its expansion."""
    if quick := expanded(density, progress):
        return quick, find_peak(quick.log_posterior, quick.around.point)
    return density, find_peak(density.log_posterior, density.start)


def sampled(records: Fitted, seed: int, progress: Progress) -> Fit:
    """By importance sampling or NUTS, as the settings say."""
    assert records.table
    settings, rng = records.settings, np.random.default_rng(seed)
    progress(0.0, "Finding the best fit")
    density, peak = peak_of(pose(records.table, records.covariates, settings), progress)
    density = density.accurate_at(np.vstack([peak.point, peak.draws(rng, 30)]))
    prior = density.stays(density.prior_draws(rng, settings, _PRIOR_DRAWS))
    result, theta, predictive = readout(records).bayesian(
        density, peak, density.stays, prior, settings.estimator, seed, progress
    )
    error = predictive.lpml_error(result.diagnostics.effective_draws)
    estimates = (*result.estimates, Estimate("lpml_error", "Monte Carlo error of LPML", error))
    on_priors = _on_priors(records.covariates, settings, prior, density.stays(theta))
    notes = (*result.notes, *on_priors, *predictive.on_influence("influential_records"))
    return replace(result, estimates=estimates, notes=notes)


def _on_priors(covariates: Covariates, settings: ThreeStateSettings, prior: Stays, posterior: Stays) -> Iterator[Note]:
    """Where an expert's view decides a stay, or is at odds with the records."""
    before, after = (np.log(stays.medians(covariates.design.use_terms)) for stays in (prior, posterior))
    for index, name in enumerate(("sound", "degraded")):
        if getattr(settings.priors, name) is None or f"scale_{index + 1}" in settings.parameters:
            continue
        (low, was, high), (new_low, now, new_high) = (np.quantile(x[index], [0.16, 0.5, 0.84]) for x in (before, after))
        # If both are right, the shift has the variance that the records took away.
        expected = np.sqrt(max((high - low) ** 2 - (new_high - new_low) ** 2, 0.1 * (high - low) ** 2)) / 2
        if abs(now - was) > _CONFLICT_SD * expected:
            text = (
                f"The records say that parts stay {name} for {'longer' if now > was else 'less long'} than the expert "
                "does, by more than chance. Check the expert's figures, their unit and the usual conditions."
            )
            yield Note("prior_conflict", "warning", text)
        elif new_high - new_low > 0.85 * (high - low):
            text = f"How long parts stay {name} comes mostly from the expert's view: the records hardly narrow it."
            yield Note("prior_dominates", "warning", text)
