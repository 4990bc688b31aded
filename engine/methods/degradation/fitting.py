"""The estimators of what all parts share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.association import on_unused_conditions
from engine.inference.estimate import Readout, headed
from engine.inference.likelihood import offer_density
from engine.inference.optimum import find_peak
from engine.inference.posterior import sample
from engine.inference.summaries import narrowing
from engine.methods.degradation import paper, scoring
from engine.methods.degradation.density import (
    ABSENT,
    NOISE,
    PROCESSES,
    SLOPES,
    C,
    Scales,
    held,
    parameter_names,
    prior_covariance,
)
from engine.methods.degradation.draws import quantities, variables
from engine.methods.degradation.evidence import Evidence
from engine.methods.degradation.held_out import processes
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.steps import Steps
from engine.methods.degradation.tables.signals import changing, status_heading

_FEW_PARTS, _FEW_STEPS, _MANY_DIPS = 4, 10, 0.15


def fixed_in(evidence: Evidence) -> Floats:
    """The natural vector, with NaN for what the fit estimates."""
    settings, process = evidence.settings, PROCESSES[evidence.settings.process]
    pooled = not settings.is_bayesian or settings.by_paper
    vector = held(process, evidence.design.names, settings.parameters, pooled)
    if settings.estimator == "given":
        vector[[C, NOISE]] = np.where(np.isnan(vector[[C, NOISE]]), [0.0, ABSENT], vector[[C, NOISE]])
        names = np.array(parameter_names(process, evidence.design.names))
        if len(missing := names[np.isnan(vector)]):
            raise InputError(f"With known parameters, give {wording.listing(missing)} (in a study file: `parameters`).")
    return vector


def fit(data: Dataset, settings: DegradationSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    evidence = Evidence.of(data, settings)
    fixed = fixed_in(evidence)
    if not np.isnan(fixed).any():
        return _readout(evidence).known(fixed[None])
    steps = _steps(evidence, data, fixed)
    result = _estimated(evidence, steps, fixed, seed, progress)
    if settings.score == "lives":
        progress(0.9, "Forecasting hidden parts")
        result = processes.held_out(evidence, fixed, seed).scoring(result)
    if settings.by_paper:
        result = paper.priors_from_tests(evidence, result, seed, progress)
    counts = (
        Estimate("units", "Parts learned from", int(steps.moves.sum())),
        Estimate("readings", "Readings learned from", sum(len(life.rows) for life in evidence.lives)),
    )
    return headed(result, counts, _cautions(evidence, steps))


def _readout(evidence: Evidence) -> Readout[Floats]:
    process, terms = PROCESSES[evidence.settings.process], evidence.design.names
    return Readout(
        lambda vectors: quantities(vectors, process, terms),
        lambda vectors: variables(vectors, process),
        {"term": parameter_names(process, terms)[SLOPES:]},
    )


def _steps(evidence: Evidence, data: Dataset, fixed: Floats) -> Steps:
    if evidence.records is None:
        raise InputError("There are no readings to learn from. Add them, or enter known parameters.")
    if evidence.settings.by_paper and "tests" not in data.tables:
        raise InputError("The paper's route takes its priors from wear tests. Add them, or use the default priors.")
    if not evidence.sign:
        raise InputError(
            f"{evidence.records.table.file}: no part has two different readings, so there is no wear to learn from. "
            "Add later readings, give the value when new, or enter known parameters."
        )
    steps = evidence.steps()
    is_free = np.isnan(fixed[SLOPES:]).reshape(2, -1).any(axis=0)
    for name, spread in zip(
        np.array(evidence.design.names)[is_free], np.ptp(evidence.terms[steps.moves], axis=0)[is_free], strict=True
    ):
        if spread == 0:
            raise InputError(
                f'{evidence.records.table.file}: "{name}" is the same for every part, so its effect cannot be '
                "learned. Leave it out of the model."
            )
    return steps


def _estimated(evidence: Evidence, steps: Steps, fixed: Floats, seed: int, progress: Progress) -> Fit:
    settings, process, readout = evidence.settings, PROCESSES[evidence.settings.process], _readout(evidence)
    scales, rng = Scales.of(process, steps, evidence.terms, fixed), np.random.default_rng(seed)
    density = scales.density(settings.process, steps, evidence.terms)
    progress(0.0, "Finding the best fit")
    peak = find_peak(density.log_posterior, density.start)
    if not (is_sampled := settings.is_bayesian and not settings.by_paper):
        peak = find_peak(density.log_likelihood, peak.point)
        if not peak.found and not (process.has_noise and peak.value < 1e6):
            raise InputError(
                "Maximum likelihood has no answer: these readings cannot pin down every parameter. Use the Bayesian "
                "estimator with the default priors, or hold the wear straight."
            )
    progress(0.0, "Forecasting hidden readings")
    is_scored = not settings.by_paper and settings.score == "readings"
    later = scoring.later_readings(evidence, fixed, seed) if is_scored else np.empty(0)
    pointwise = {"loo": later, "count": np.ones(len(later))} if len(later) else {}
    if is_sampled:
        posterior = sample(density, peak, settings.estimator, seed, progress)
        theta, near = posterior.theta, scales.natural(posterior.theta)
        prior = scales.natural(rng.multivariate_normal(density.start, prior_covariance(density), 4000))
        result = readout.sampled(posterior, near, prior, pointwise)
        offer_density(result.trace, density, theta)
        if narrowing(quantities(prior, process, [])[C], quantities(near, process, [])[C]) > 0.7:
            text = "The readings say little about whether wear speeds up or slows down, so the ranges allow for both."
            result = replace(result, notes=(*result.notes, Note("prior_dominates", "warning", text)))
    else:
        theta, result = peak.point[None], readout.maximum_likelihood(peak, scales.natural, pointwise=pointwise)
        near = scales.natural(peak.draws(rng, 1000) if peak.found else theta)
    at_mean = density.log_likelihood(theta.mean(axis=0, keepdims=True))[0]
    score = float(later.sum()) if len(later) else np.nan
    log_likelihood = float(at_mean - steps.real.sum() * np.log(scales.wear))
    p_value = scoring.contradiction(evidence, near, seed) if is_scored else np.nan
    return replace(result, scores=Scores(log_likelihood, p_value, loo=score, lpml=score))


def _cautions(evidence: Evidence, steps: Steps) -> Iterator[Note]:
    assert evidence.records
    yield from evidence.records.notes
    yield from dips_note(evidence.records.table.file, steps, sum(len(life.age) - 1 for life in evidence.lives))
    yield from _on_spare_columns(evidence)
    parts, seen = int(steps.moves.sum()), int(steps.real.sum())
    if parts < _FEW_PARTS or seen < _FEW_STEPS:
        text = (
            f"The fit rests on only {wording.count(parts, 'part')} and {wording.count(seen, 'step')} between "
            "readings, so how much other parts differ is mostly assumed."
        )
        yield Note("few_units", "warning", text)


def _on_spare_columns(evidence: Evidence) -> Iterator[Note]:
    """Only a column that stays the same through a part's life can be a condition, and only before any is in use."""
    assert evidence.records
    table, lives = evidence.records.table, [life for life in evidence.lives if life.age[-1] > life.age[0]]
    if table.others and lives and not evidence.settings.stresses:
        pace = np.array([(life.value[-1] - life.value[0]) / (life.age[-1] - life.age[0]) for life in lives])
        others = [*changing(table), *filter(None, [status_heading(table)])]
        yield from on_unused_conditions(table, np.array([life.rows[0] for life in lives]), pace, others)


def dips_note(file: str, steps: Steps, possible: int) -> Iterator[Note]:
    """The note on readings that showed no new wear and were merged, if any were."""
    if steps.merged:
        many = steps.merged > _MANY_DIPS * possible and steps.merged > 5
        text = (
            f"{file}: {wording.count(steps.merged, 'reading')} showed no more wear than an earlier one, and went "
            "into a mean with the neighbours."
        )
        if many:
            text += " With so many, the gauge is noisy: compare with the Wiener process, which allows for that."
        yield Note("not_monotone", "warning" if many else "info", text)
