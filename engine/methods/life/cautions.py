"""What a user should know before trusting a life model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.inference.density import NUMPY
from engine.inference.goodness import contradicted_among
from engine.inference.optimum import find_peak
from engine.inference.summaries import narrowing
from engine.methods.life.density import PAPER_COEFFICIENT_SD
from engine.methods.life.parameters import Parameters
from engine.methods.life.problem import Problem, pose
from engine.methods.life.settings import LifeSettings

FEW_FAILURES = 10
_PRIOR_DOMINATES_ABOVE = 0.7
_CONFLICT_ABOVE_SDS = 2.5


def levels_without_failures(problem: Problem) -> list[str]:
    """The categories, and the pairs of interacting categories, in which nothing failed."""
    free = problem.scaling.free
    names = [f.name for f in problem.design.factors if f.levels and any(t.startswith(f"{f.name}[") for t in free)]
    cells = []
    for columns in [*((name,) for name in names), *(p for p in problem.design.interactions if set(p) <= set(names))]:
        failed = pd.Series(problem.lives.failed).groupby([problem.conditions[name] for name in columns]).any()
        for levels in failed.index[~failed]:
            cell = zip(columns, levels if len(columns) > 1 else [levels], strict=True)
            cells.append(" with ".join(f'{name} "{level}"' for name, level in cell))
    return cells


def on_records(problem: Problem, settings: LifeSettings) -> Iterator[Note]:
    """Notes on too few failures, overall or where it matters, on unused priors and on a doubtful unit."""
    failures = problem.lives.failures
    if settings.priors != "default" and settings.estimator == "mle":
        yield Note("priors_unused", "info", "Maximum likelihood uses no priors, so those given have no effect.")
    elif getattr(settings.priors, "b_life", None) and not problem.model.free_anchor:
        yield Note("priors_unused", "info", "The scale is held fixed, so the range for the B-life has no effect.")
    if not failures:
        text = "The records hold no failures. They show only that life is not short; the rest is assumption."
        yield Note("no_failures", "warning", text)
        return
    if failures < max(FEW_FAILURES, 3 * problem.model.shared):
        text = f"The fit rests on only {wording.count(failures, 'failure')}, so one more could move the dates a lot."
        if settings.estimator == "mle":
            text += " The Bayesian estimator would carry that doubt into the plan."
        yield Note("few_failures", "warning", text)
    if unfailed := levels_without_failures(problem):
        text = f"Nothing has failed for {wording.listing(unfailed)}, so how long such parts last is mostly assumption."
        yield Note("few_failures", "warning", text)
    for factor in problem.design.factors:
        if factor.law == "arrhenius" and factor.unit == "K" and factor.tested and factor.tested[1] < 200:
            text = f'"{factor.name}" is read as kelvin, yet never passes 200. Check whether it is in °C or °F.'
            yield Note("unit_mismatch", "warning", text)


def on_early_life(problem: Problem, theta: Floats) -> Iterator[Note]:
    """Among many survivors the p-value hardly sees the failures, so they get a check of their own."""
    lives = problem.lives
    if lives.failures >= FEW_FAILURES and lives.failures < lives.count.sum() / 2:
        counts, rng = lives.count * lives.telling, np.random.default_rng(0)
        if contradicted_among(problem.probability_ranges, theta, counts, rng, lives.failed, 0.01):
            text = (
                f"The ages of the failures do not follow the {problem.family.title} model. "
                "Compare other models before you rely on its dates."
            )
            yield Note("poor_fit", "warning", text)


def on_priors(
    problem: Problem, table: Table, settings: LifeSettings, before: Parameters, after: Parameters
) -> Iterator[Note]:
    """Notes on where the prior decides the answer, and where the records contradict it."""
    pairs = zip(
        *(parameters.quantities(problem.family, problem.design, table.unit) for parameters in (before, after)),
        strict=False,
    )
    loose = [
        prior.label.split(" (")[0]
        for prior, posterior in pairs
        if prior.name not in ("intercept", "scale", "b50") and narrowing(prior, posterior) > _PRIOR_DOMINATES_ABOVE
    ]
    if loose:
        source = "the default assumptions" if settings.priors == "default" else "the priors"
        text = f"The records say little about these, so {source} decide them: {wording.listing(loose)}."
        yield Note("prior_dominates", "warning" if settings.priors == "default" else "info", text)
    if settings.priors != "default" and (clashes := _conflicts(problem, table, settings)):
        text = (
            f"The records contradict the prior for {wording.listing(clashes)}. The fit is a compromise that neither "
            "supports: check the prior and its unit, or use the default priors."
        )
        yield Note("prior_conflict", "warning", text)


def _conflicts(problem: Problem, table: Table, settings: LifeSettings) -> list[str]:
    """Compare the prior with what the records say under the weak default."""
    weak = pose(table, settings.changed(priors="default"))
    theta = find_peak(weak.density.log_posterior, weak.density.start).draws(np.random.default_rng(0), 1000)
    model, c = weak.model, problem.density.constants

    def far(values: Floats, mean: float, sd: float) -> bool:
        return bool(abs(values.mean() - mean) > _CONFLICT_ABOVE_SDS * np.hypot(values.std(), sd))

    if problem.model.paper_prior:
        raw = weak.parameters(theta)
        beyond = any(far(draws, 0, PAPER_COEFFICIENT_SD) for draws in (raw.intercept, *raw.coefficients.T))
        return ["the coefficients, which the paper expects to be within about 200 of zero"] if beyond else []
    log_sigma = model.log_sigma(theta, c)[:, 0]
    life = model.centre(NUMPY, theta, c)[:, 0] + np.exp(log_sigma) * c["life_z"] + model.slope(theta) @ c["life_terms"]
    shape_clashes = model.free_sigma and far(log_sigma, c["log_sigma"], c["log_sigma_sd"])
    life_clashes = model.free_anchor and far(life, c["life"], c["life_sd"])
    return [name for name, clashes in (("the shape", shape_clashes), ("the B-life", life_clashes)) if clashes]
