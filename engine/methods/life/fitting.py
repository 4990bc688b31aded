"""The four estimators of a life model."""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.lazy import Later
from engine.core.data.stresses import Design, build_design
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.estimate import Readout, headed, point_scores
from engine.inference.goodness import p_value
from engine.inference.optimum import Objective, Peak, find_peak
from engine.methods.life import cautions, groups
from engine.methods.life.families import FAMILIES, Family
from engine.methods.life.lives import Lives
from engine.methods.life.parameters import Fixed, Parameters
from engine.methods.life.problem import Problem, pose
from engine.methods.life.recurrent import requirements
from engine.methods.life.recurrent.changing import follows_log
from engine.methods.life.recurrent.density import GapDensity
from engine.methods.life.recurrent.extras import without_extras
from engine.methods.life.recurrent.problem import GapProblem, at_a_bound, pose_gaps
from engine.methods.life.settings import LifeSettings

_MANY_ROWS = 2000
_WIDE_START = 1.0
"""The log of a scatter, in standard units."""
_TRY_BAYES = "Use the Bayesian estimator, which gives an answer with an honest range"


def fit(data: Dataset, settings: LifeSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    table = data.tables.get("lives")
    if settings.estimator == "given":
        return _given(table, settings, data.unit, seed)
    if table is None and data.obstacle:
        raise InputError(*data.obstacle.problems)
    if table is None:
        raise InputError(
            "There are no failure records or work orders to learn from. Add them (in a study file: `[tables.lives]`), "
            'or enter known parameters (`estimator = "given"`).'
        )
    progress(0.0, "Finding the best fit")
    problem = _posed(table, settings)
    if not len(problem.density.start) and not problem.groups:
        return _given(table, settings, data.unit, seed)
    notes = list(requirements.assumptions(table, settings))
    if settings.estimator == "mle":
        if isinstance(problem, GapProblem):
            problem, at_bounds = at_a_bound(problem, table, settings)
            notes += at_bounds
        result = _maximum_likelihood(problem, table, seed, progress)
    else:
        result = _bayesian(problem, table, settings, seed, progress)
    dropped = set(problem.design.names) - set(problem.scaling.free) - set(settings.parameters)
    estimates = tuple(row for row in result.estimates if row.name not in dropped)
    if not problem.family.in_logs:
        estimates += _least_squares_cost(problem, Parameters.of(result, problem.family))
    notes = [*cautions.on_records(problem, settings), *problem.scaling.notes, *notes]
    return headed(result.changed(estimates=estimates), _counts(problem.lives), notes)


def _posed(table: Table, settings: LifeSettings) -> Problem:
    is_plain = settings.is_one_renewal_process and not follows_log(table, settings)
    return pose(table, settings) if is_plain else pose_gaps(table, settings)


def _readout(family: Family, design: Design, unit: str, group_names: tuple[str, ...] = ()) -> Readout[Parameters]:
    return Readout(
        lambda parameters: parameters.quantities(family, design, unit),
        lambda parameters: parameters.variables(family),
        {"term": design.names, "group": group_names},
    )


def _counts(lives: Lives) -> tuple[Estimate, ...]:
    return (
        Estimate("units", "Lives in the records", float(lives.count.sum())),
        Estimate("failures", "Failures", lives.failures),
        Estimate("running", "Still running", lives.units("running")),
    )


def _least_squares_cost(problem: Problem, parameters: Parameters) -> tuple[Estimate, ...]:
    lives = problem.lives
    if problem.family.in_logs or (lives.start != lives.end).any():
        return ()
    predicted = parameters.intercept.mean() + problem.terms @ parameters.coefficients.mean(axis=0)
    if parameters.group_effects.size:
        predicted = predicted + parameters.group_effects.mean(axis=0)[problem.group_of_row]
    cost = np.average((predicted - lives.end) ** 2, weights=lives.count) / 2
    return (Estimate("least_squares_cost", "Least-squares cost", float(cost)),)


def _p_value(problem: Problem, theta: Floats, seed: int) -> float:
    counts = problem.lives.count * problem.lives.telling
    return p_value(problem.probability_ranges, theta, counts, np.random.default_rng(seed))


def _watched(objective: Objective, progress: Progress) -> Objective:
    def reporting(theta: Floats) -> Floats:
        progress(0.0, "Finding the best fit")
        return objective(theta)

    return reporting


def _bayesian(problem: Problem, table: Table, settings: LifeSettings, seed: int, progress: Progress) -> Fit:
    if problem.model.paper_prior and problem.lives.failures <= problem.model.shared:
        raise InputError(
            f"The paper's priors are too vague for {wording.count(problem.lives.failures, 'failure')}. "
            "Use the default priors, or an engineer's ranges."
        )
    if problem.groups:
        problem = groups.separate(problem)
    density, lives = problem.density, problem.lives
    peak = find_peak(_watched(density.log_posterior, progress), density.start, single=not problem.groups)
    if isinstance(density, GapDensity):
        density = replace(density, is_rough=len(density.counts) > _MANY_ROWS)
    prior = problem.parameters(problem.prior(np.random.default_rng(seed)))
    readout = _readout(problem.family, problem.design, table.unit, problem.groups)
    check, records = partial(_p_value, problem, seed=seed), (problem.place_of_row, lives.count[lives.telling])
    result, theta, predictive = readout.bayesian(
        density, peak, problem.parameters, prior, settings.estimator, seed, progress, check, records
    )
    judged = problem.aged if isinstance(problem, GapProblem) else table
    notes = (
        *result.notes,
        *cautions.on_priors(problem, judged, without_extras(settings), prior, problem.parameters(theta)),
        *cautions.on_early_life(problem, theta),
        *predictive.on_influence("influential_rows", "Check the shortest and longest lives for typing errors."),
    )
    return replace(result, notes=notes)


def _maximum_likelihood(problem: Problem, table: Table, seed: int, progress: Progress) -> Fit:
    if not problem.lives.failures:
        return _lower_bound(problem, table)
    if unfailed := cautions.levels_without_failures(problem):
        raise InputError(
            f"{table.file} has no failures for {wording.listing(unfailed)}, so maximum likelihood would give such "
            f"parts an endless life. {_TRY_BAYES}, or leave that column out."
        )
    # With billions of failures, rounding in the log-likelihood would hide its peak.
    shrink, likelihood = max(1.0, problem.lives.failures / 1e6), _watched(problem.density.log_likelihood, progress)
    peak = find_peak(lambda theta: likelihood(theta) / shrink, _likeliest_start(problem), single=True)
    peak = replace(peak, value=peak.value * shrink, root=peak.root / np.sqrt(shrink))
    notes: list[Note] = []
    whole: Objective = np.asarray
    if problem.groups:
        apart = groups.separate(problem)
        start = apart.density.start[: apart.model.shared + 1]
        marginal = find_peak(_watched(partial(groups.marginal_log_likelihood, apart), progress), start)
        if marginal.value > peak.value + 1e-3:
            problem, peak, whole = apart, marginal, partial(groups.with_expected_effects, apart)
        else:
            notes.append(Note("groups_alike", "info", "The groups differ no more than chance, so they were pooled."))
    if not peak.found:
        raise InputError(
            f"{table.file}: maximum likelihood has no answer for these records, which hold too little to pin this "
            f"model down ({wording.count(problem.lives.failures, 'failure')}). {_TRY_BAYES}, or hold the shape fixed."
        )
    near = Later(partial(_draws_near, peak, problem.model.groups, seed))
    readout = _readout(problem.family, problem.design, table.unit, problem.groups)
    result = readout.maximum_likelihood(
        peak, lambda common: problem.parameters(whole(common)), Later(lambda: _p_value(problem, near.value(), seed))
    )
    return result.changed(notes=Later(lambda: (*notes, *cautions.on_early_life(problem, near.value()))))


def _likeliest_start(problem: Problem) -> Floats:
    """The usual start is wide enough for any records. Where a few lives lie far out, a narrower one saves steps."""
    start, at = problem.density.start, int(problem.model.free_anchor)
    if not problem.model.free_sigma or start[at] < _WIDE_START:
        return start
    starts = start - np.outer([0.0, 1.0, 2.0], np.arange(len(start)) == at)
    return starts[np.argmax(problem.density.log_likelihood(starts))]


def _draws_near(peak: Peak, group_count: int, seed: int) -> Floats:
    """The checks take draws from the normal approximation, since at the optimum the data fit better than chance."""
    rng = np.random.default_rng(seed)
    return np.hstack([peak.draws(rng, 1000), rng.standard_normal((1000, group_count))])


def _lower_bound(problem: Problem, table: Table) -> Fit:
    """With no failures, the shortest life under which that had a 5% chance."""
    if len(problem.density.start) != 1 or not problem.model.free_anchor:
        raise InputError(
            f"{table.file} has no failures, so maximum likelihood has no answer. Hold the shape fixed and leave out "
            f"the stresses to get a lower bound on life. Or {_TRY_BAYES.replace('Use', 'use')}."
        )

    def excess(anchor: float) -> float:
        return float(problem.density.log_likelihood(np.array([[anchor]]))[0] - np.log(0.05))

    theta = np.array([[scipy.optimize.brentq(excess, -500, 500, xtol=1e-12, maxiter=2000)]])
    readout = _readout(problem.family, problem.design, table.unit, problem.groups)
    result = readout.known(problem.parameters(theta), diagnostics=Diagnostics("bound"))
    estimates = tuple(
        replace(row, estimate=np.nan, low=row.estimate) if row.name in ("b10", "b50", "scale", "intercept") else row
        for row in result.estimates
    )
    text = "With no failures there is no best estimate of life. The plan uses the 95% lower bound, so it is cautious."
    return replace(result, estimates=estimates, notes=(Note("lower_bound", "warning", text),))


def _given(table: Table | None, settings: LifeSettings, unit: str, seed: int) -> Fit:
    family, (design, _) = FAMILIES[settings.distribution], build_design(settings, table)
    parameters = Fixed.of(without_extras(settings).parameters, family, design).complete(family, design)
    if not settings.is_one_renewal_process:
        parameters = replace(parameters, extras=requirements.given_extras(settings))
    result = _readout(family, design, unit).known(parameters)
    if not table or not Lives.of(table).telling.any():
        return result
    problem, theta = _posed(table, settings), np.empty((1, 0))
    # Parameters that were not fitted to these records can match them closely by luck, which is no fault.
    chance = min(_p_value(problem, theta, seed), 0.95)
    scores = point_scores(float(problem.density.log_likelihood(theta)[0]), p_value=chance)
    estimates = (*_counts(problem.lives), *result.estimates, *_least_squares_cost(problem, parameters))
    return replace(result, estimates=estimates, scores=scores)
