"""The estimators of how long parts stay sound, and then degraded."""

from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.estimate import headed, point_scores
from engine.inference.optimum import find_peak
from engine.methods.three_state import cautions
from engine.methods.three_state.averaging import averaged
from engine.methods.three_state.covariates import check_names, usable_columns
from engine.methods.three_state.density import Grades, free_effects, pose
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.sampling import peak_of, readout, sampled
from engine.methods.three_state.settings import STAY_PARAMETERS, ThreeStateSettings
from engine.methods.three_state.stays import FINE_NODES, TINY, Stays
from engine.methods.three_state.tables.inspections import totals
from engine.methods.three_state.tables.looks import on_looks


def fit(data: Dataset, settings: ThreeStateSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    records = Fitted.before(data, settings)
    table, covariates, rng = records.table, records.covariates, np.random.default_rng(seed)
    check_names(settings, covariates.design.names)
    if settings.average and settings.estimator not in ("bayes", "nuts"):
        raise InputError("A weighted average of models needs a Bayesian estimator. Choose one, or remove `average`.")
    names = (*STAY_PARAMETERS, *settings.effect_names(covariates.design.names))
    missing = [name for name in names if name not in settings.parameters]
    if settings.estimator == "given" and missing:
        raise InputError(
            f"With known parameters, also give {wording.listing(missing)} (in a study file: `parameters`)."
        )
    if table is None:
        if missing:
            raise InputError("There are no inspections of parts that have run. Add some, or enter known parameters.")
        return _known(records)
    free = free_effects(covariates, settings).any(axis=0)
    notes = [*on_looks(data.tables["inspections"], settings)]
    if set(STAY_PARAMETERS) <= set(settings.parameters) and not free.any():
        result = _known(records)
    else:
        notes += [
            *cautions.on_ages(table),
            *cautions.on_states(records.looks or table, settings),
            *cautions.on_levels(covariates),
            *cautions.on_spare_columns(table, settings),
        ]
        separating = cautions.separating(records, free)
        if settings.estimator == "mle":
            result = _maximum_likelihood(pose(table, covariates, settings), records, table, separating, progress)
        else:
            result = (averaged if settings.average else sampled)(records, seed, progress)
            notes += cautions.on_separation(separating)
    notes += covariates.dropped(np.isin(covariates.design.names, [*map(settings.term_of, missing)]))
    if settings.screened:
        notes += [Note("after_selection", "warning", cautions.AFTER_SELECTION)]
        notes += usable_columns(table, settings, [name for name in settings.screened if table.find(name)])[1]
    sound, degraded, failed = totals(table)
    counted: tuple[Estimate, ...] = (
        Estimate("units", "Parts inspected", sound + degraded + failed),
        Estimate("sound", "Found sound", sound),
        Estimate("degraded", "Found degraded", degraded),
        Estimate("failures", "Found failed", failed),
    )
    if settings.follows_parts and records.looks:
        counted += (Estimate("inspections", "Inspections used", totals(records.looks).sum()),)
    mix = records.after(result).mix
    result = replace(result, scores=replace(result.scores, p_value=mix.p_value(rng)))
    if result.scores.contradicted:
        result = replace(result, notes=(*result.notes, mix.widest_gap(data.unit)))
    return headed(result, counted, notes)


def _known(records: Fitted) -> Fit:
    settings, table = records.settings, records.table
    scales, shapes = (np.array([[settings.parameters[name] for name in STAY_PARAMETERS[i::2]]]) for i in (0, 1))
    effects = [settings.parameters.get(name, 0.0) for name in settings.effect_names(records.covariates.design.names)]
    stays = Stays.of(np.log(scales), shapes, np.array([effects]), settings.effects == "per_stay")
    if table is None:
        return readout(records).known(stays)
    log_chances = Histories.of(table).log_chances(stays, records.covariates.matrix, FINE_NODES)[0]
    return readout(records).known(
        stays, point_scores(float(np.maximum(log_chances, np.log(TINY)) @ records.covariates.counts))
    )


def _maximum_likelihood(
    density: Grades, records: Fitted, table: Table, separating: list[str], progress: Progress
) -> Fit:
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
    density, near = peak_of(density, progress)
    peak = find_peak(density.log_likelihood, near.point)
    if peak.found:
        density = density.accurate_at(peak.point[None])
        peak = find_peak(density.log_likelihood, peak.point)
    stays = density.stays(peak.point[None]) if peak.found else None
    if stays is None or not all(0.05 <= shape[0] <= 50 for shape in (stays.shape_1, stays.shape_2)):
        raise InputError(
            "The likelihood has no single peak: the records are too few, too alike in age, or split too cleanly by "
            f"age and conditions to settle every parameter. {remedy}, or hold the shapes fixed."
        )
    return readout(records).maximum_likelihood(peak, density.stays)
