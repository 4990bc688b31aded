"""The estimators of how long parts stay sound, and then degraded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.estimate import Readout, headed, point_scores
from engine.inference.optimum import find_peak
from engine.methods.three_state import cautions
from engine.methods.three_state.covariates import Covariates, check_names, usable_columns
from engine.methods.three_state.density import Grades, free_terms, pose
from engine.methods.three_state.fitted import Fitted, quantities, variables
from engine.methods.three_state.goodness import Mix
from engine.methods.three_state.settings import STAY_PARAMETERS, ThreeStateSettings
from engine.methods.three_state.stays import TINY, Stays
from engine.methods.three_state.tables.inspections import on_looks, states, totals

_PRIOR_DRAWS = 1000
_CONFLICT_SD = 3.0


def fit(data: Dataset, settings: ThreeStateSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    records = Fitted.before(data, settings)
    table, covariates, rng = records.table, records.covariates, np.random.default_rng(seed)
    check_names(settings, covariates.design.names)
    missing = [name for name in (*STAY_PARAMETERS, *covariates.design.names) if name not in settings.parameters]
    if settings.estimator == "given" and missing:
        raise InputError(
            f"With known parameters, also give {wording.listing(missing)} (in a study file: `parameters`)."
        )
    if table is None:
        if missing:
            raise InputError("There are no inspections of parts that have run. Add some, or enter known parameters.")
        return _known(records)
    free = free_terms(covariates, settings)
    notes = [*on_looks(data.tables["inspections"], settings)]
    if set(STAY_PARAMETERS) <= set(settings.parameters) and not free.any():
        result = _known(records)
    else:
        notes += [*cautions.on_ages(table), *cautions.on_states(table, settings), *cautions.on_levels(covariates)]
        density, separating = pose(table, covariates, settings), cautions.separating(table, covariates, free)
        if settings.estimator == "mle":
            result = _maximum_likelihood(density, records, table, separating)
        else:
            result = _bayesian(density, records, seed, progress)
            notes += cautions.on_separation(separating)
    notes += covariates.dropped(np.isin(covariates.design.names, missing))
    if settings.screened:
        notes += [Note("after_selection", "warning", cautions.AFTER_SELECTION)]
        notes += usable_columns(table, settings, [name for name in settings.screened if table.find(name)])[1]
    sound, degraded, failed = totals(table)
    counted = (
        Estimate("units", "Parts inspected", sound + degraded + failed),
        Estimate("sound", "Found sound", sound),
        Estimate("degraded", "Found degraded", degraded),
        Estimate("failures", "Found failed", failed),
    )
    mix = Mix.of(table, covariates.matrix, records.after(result).stays)
    result = replace(result, scores=replace(result.scores, p_value=mix.p_value(rng)))
    if result.scores.contradicted:
        result = replace(result, notes=(*result.notes, mix.widest_gap(data.unit)))
    return headed(result, counted, notes)


def _readout(records: Fitted) -> Readout[Stays]:
    return Readout(lambda stays: quantities(stays, records), variables, {"term": records.covariates.design.names})


def _known(records: Fitted) -> Fit:
    held, table = records.settings.parameters, records.table
    scale_1, shape_1, scale_2, shape_2 = (np.array([held[name]]) for name in STAY_PARAMETERS)
    effects = np.array([[held.get(name, 0.0) for name in records.covariates.design.names]])
    stays = Stays(np.log(scale_1), shape_1, np.log(scale_2), shape_2, effects)
    if table is None:
        return _readout(records).known(stays)
    chances = stays.chances(table.floats("time"), records.covariates.matrix)[states(table), 0, np.arange(len(table))]
    return _readout(records).known(stays, point_scores(float(np.log(chances + TINY) @ records.covariates.counts)))


def _maximum_likelihood(density: Grades, records: Fitted, table: Table, separating: list[str]) -> Fit:
    remedy = "Use the Bayesian estimator"
    if not totals(table)[2] and "scale_2" not in records.settings.parameters:
        raise InputError(
            f"No part was found failed, so maximum likelihood cannot say how long a degraded part lasts. {remedy}, "
            "or hold scale_2 and shape_2 fixed."
        )
    if separating:
        raise InputError(
            f"{wording.quoted(separating)} separates the grades perfectly, so maximum likelihood finds no limit to "
            f"its effect. {remedy}, or leave it out."
        )
    near = find_peak(density.log_posterior, density.start).point
    peak = find_peak(density.log_likelihood, near)
    if peak.found:
        density = density.accurate_at(peak.point[None])
        peak = find_peak(density.log_likelihood, peak.point)
    stays = density.stays(peak.point[None]) if peak.found else None
    if stays is None or not all(0.05 <= shape[0] <= 50 for shape in (stays.shape_1, stays.shape_2)):
        raise InputError(
            "The likelihood has no single peak: the records are too few, too alike in age, or split too cleanly by "
            f"age and conditions to settle every parameter. {remedy}, or hold the shapes fixed."
        )
    return _readout(records).maximum_likelihood(peak, density.stays)


def _bayesian(density: Grades, records: Fitted, seed: int, progress: Progress) -> Fit:
    settings, rng = records.settings, np.random.default_rng(seed)
    progress(0.0, "Finding the best fit")
    peak = find_peak(density.log_posterior, density.start)
    density = density.accurate_at(np.vstack([peak.point, peak.draws(rng, 30)]))
    prior = density.stays(density.prior_draws(rng, settings, _PRIOR_DRAWS))
    result, theta, predictive = _readout(records).bayesian(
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
