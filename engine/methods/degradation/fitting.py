"""The estimators of what all parts share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.optimum import find_peak
from engine.inference.posterior import Posterior, build_trace, sample
from engine.inference.summaries import from_draws, from_peak, narrowing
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
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.steps import Steps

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
    evidence, process = Evidence.of(data, settings), PROCESSES[settings.process]
    fixed = fixed_in(evidence)
    if not np.isnan(fixed).any():
        trace = build_trace(
            Posterior(fixed[None], Diagnostics("given")), variables(fixed[None], process), _coords(evidence), {}, {}
        )
        rows = map(from_draws, quantities(fixed[None], process, evidence.design.names))
        return Fit(trace, tuple(rows), Diagnostics("given"))
    steps = _steps(evidence, data, fixed)
    found = _estimated(evidence, steps, fixed, seed, progress)
    if settings.by_paper:
        found = paper.priors_from_tests(evidence, found, seed, progress)
    counts = (
        Estimate("units", "Parts learned from", int(steps.moves.sum())),
        Estimate("readings", "Readings learned from", sum(len(life.rows) for life in evidence.lives)),
    )
    return replace(found, estimates=(*counts, *found.estimates), notes=(*_cautions(evidence, steps), *found.notes))


def _coords(evidence: Evidence) -> dict[str, list[str]]:
    return {"term": parameter_names(PROCESSES[evidence.settings.process], evidence.design.names)[SLOPES:]}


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
    settings, process, terms = evidence.settings, PROCESSES[evidence.settings.process], evidence.design.names
    scales, rng = Scales.of(process, steps, evidence.terms, fixed), np.random.default_rng(seed)
    density = scales.density(settings.process, steps, evidence.terms)
    progress(0.0, "Finding the best fit")
    peak, prior = find_peak(density.log_posterior, density.start), {}
    notes: list[Note] = []
    if settings.is_bayesian and not settings.by_paper:
        posterior = sample(density, peak, settings.estimator, seed, progress)
        vectors = near = scales.natural(posterior.theta)
        before = scales.natural(rng.multivariate_normal(density.start, prior_covariance(density), 4000))
        rows, prior = list(map(from_draws, quantities(vectors, process, terms))), dict(variables(before, process))
        notes += posterior.notes
        if narrowing(*(quantities(each, process, [])[C] for each in (before, vectors))) > 0.7:
            text = "The readings say little about whether wear speeds up or slows down, so the ranges allow for both."
            notes.append(Note("prior_dominates", "warning", text))
    else:
        peak = find_peak(density.log_likelihood, peak.point)
        if not peak.found and not (process.has_noise and peak.value < 1e6):
            raise InputError(
                "Maximum likelihood has no answer: these readings cannot pin down every parameter. Use the Bayesian "
                "estimator with the default priors, or hold the wear straight."
            )
        posterior, vectors = Posterior(peak.point[None], Diagnostics("optimum")), scales.natural(peak.point[None])
        rows = from_peak(lambda theta: quantities(scales.natural(theta), process, terms), peak)
        near = scales.natural(peak.draws(rng, 1000)) if peak.found else vectors
    progress(0.95, "Forecasting hidden readings")
    later = np.empty(0) if settings.by_paper else scoring.later_readings(evidence, fixed, seed)
    at_mean = density.log_likelihood(posterior.theta.mean(axis=0, keepdims=True))[0]
    score = float(later.sum()) if len(later) else np.nan
    scores = Scores(
        float(at_mean - steps.real.sum() * np.log(scales.wear)),
        np.nan if settings.by_paper else scoring.contradiction(evidence, near, seed),
        loo=score,
        lpml=score,
    )
    pointwise = {"loo": later, "count": np.ones(len(later))} if len(later) else {}
    trace = build_trace(posterior, variables(vectors, process), _coords(evidence), prior, pointwise)
    return Fit(trace, tuple(rows), posterior.diagnostics, scores, tuple(notes))


def _cautions(evidence: Evidence, steps: Steps) -> Iterator[Note]:
    assert evidence.records
    yield from evidence.records.notes
    yield from dips_note(evidence.records.table.file, steps, sum(len(life.age) - 1 for life in evidence.lives))
    parts, seen = int(steps.moves.sum()), int(steps.real.sum())
    if parts < _FEW_PARTS or seen < _FEW_STEPS:
        text = (
            f"The fit rests on only {wording.count(parts, 'part')} and {wording.count(seen, 'step')} between "
            "readings, so how much other parts differ is mostly assumed."
        )
        yield Note("few_units", "warning", text)


def dips_note(file: str, steps: Steps, possible: int) -> Iterator[Note]:
    """On the readings that were merged, if any were."""
    if steps.merged:
        many = steps.merged > _MANY_DIPS * possible and steps.merged > 5
        text = (
            f"{file}: {wording.count(steps.merged, 'reading')} showed no more wear than an earlier one, and went "
            "into a mean with the neighbours."
        )
        advice = " With so many, the gauge is noisy: compare with the Wiener process, which allows for that."
        yield Note("not_monotone", "warning" if many else "info", text + advice * many)
