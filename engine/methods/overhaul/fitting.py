"""The estimators of a part's life from overhaul records."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.goodness import p_value
from engine.inference.optimum import find_peak
from engine.inference.posterior import Posterior, build_trace, sample
from engine.inference.scores import predictive_scores
from engine.inference.summaries import Quantity, from_draws, from_peak, narrowing
from engine.methods.overhaul.cohorts import Life, Mix
from engine.methods.overhaul.density import ANCHOR_SD, LOG_SHAPE_SD, Counts, pose, scale_and_shape
from engine.methods.overhaul.paper import from_times
from engine.methods.overhaul.settings import OverhaulSettings
from engine.methods.overhaul.tables import Assembly, assemblies

DRAWS = 250
_FEW_REJECTED = 10


def quantities(scale: Floats, shape: Floats, unit: str) -> list[Quantity]:
    """What the summary reports of a part's life."""
    return [
        Quantity("b10", f"B10 life ({unit})", scale * (-np.log(0.9)) ** (1 / shape), True),
        Quantity("b50", f"Median life ({unit})", scale * np.log(2) ** (1 / shape), True),
        Quantity("scale", f"Scale ({unit})", scale, True),
        Quantity("shape", "Shape", shape, True),
    ]


def life_of(fit: Fit) -> Life:
    """At most `DRAWS` draws, spread evenly over the range of B10."""
    scale, shape = fit.draws("scale"), fit.draws("shape")
    order, count = np.argsort(np.log(scale) - 2.25 / shape), min(DRAWS, len(scale))
    kept = order[((np.arange(count) + 0.5) * len(scale) / count).astype(int)]
    return Life(scale[kept, None], shape[kept, None])


def forecast_from_new(records: Sequence[Assembly], life: Life) -> Floats:
    """The rejections that the model expects at each recorded overhaul, knowing none of the counts."""
    return np.concatenate([Mix.new(each.fitted, life).mean_rejected(life, each.times) for each in records])


def fit(data: Dataset, settings: OverhaulSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    table = data.tables.get("overhauls")
    records = assemblies(table, settings.fitted) if table else []
    fixed: dict[str, float] = {str(name): value for name, value in settings.parameters.items()}
    if settings.estimator == "given" and len(fixed) < 2:
        raise InputError("With known parameters, give both the scale and the shape (in a study file: `parameters`).")
    if not records and len(fixed) < 2:
        raise InputError("There are no overhaul records to learn from. Add them, or enter known parameters.")
    if len(fixed) == 2:
        found = _known(records, fixed, Diagnostics("given"), data.unit, seed)
    elif settings.estimator.startswith("times"):
        if fixed:
            raise InputError("The paper's estimators cannot hold a parameter fixed. Empty it, or use the counts.")
        scale, shape = from_times(
            np.concatenate([each.times for each in records]), settings.estimator, settings.forgetting
        )
        found = _known(records, {"scale": scale, "shape": shape}, Diagnostics("formula"), data.unit, seed)
    elif settings.estimator == "mle":
        found = _maximum_likelihood(pose(records, fixed), records, data.unit, seed)
    else:
        found = _bayesian(pose(records, fixed), settings.estimator, data.unit, seed, progress)
    if not records:
        return found
    seen, expected = np.concatenate([each.rejected for each in records]), forecast_from_new(records, life_of(found))
    estimates = (
        Estimate("assemblies", "Assemblies in the records", len(records)),
        Estimate("overhauls", "Overhauls", len(seen)),
        Estimate("rejected", "Parts rejected", float(seen.sum())),
        *found.estimates,
        Estimate(
            "mean_absolute_error", "Mean absolute error (parts per overhaul)", float(np.abs(seen - expected).mean())
        ),
        Estimate("total_replacements", "Replacements that the model expects", float(expected.sum())),
    )
    return replace(found, estimates=estimates, notes=(*_cautions(records, found), *found.notes))


def _cautions(records: Sequence[Assembly], found: Fit) -> Iterator[Note]:
    if found.diagnostics.route == "formula":
        text = (
            "This is one of the paper's estimators. It takes the overhaul times for failures and never uses the "
            "counts, "
            "so it gives the same answer whatever was scrapped. Plan with the Bayesian estimator."
        )
        yield Note("counts_unused", "warning", text)
    elif found.diagnostics.route != "given":
        rejected = sum(each.rejected.sum() for each in records)
        if not rejected:
            yield Note(
                "no_failures", "warning", "No part has been rejected. The records show only that life is not short."
            )
        elif rejected < _FEW_REJECTED:
            yield Note("few_failures", "warning", f"The fit rests on only {wording.count(rejected, 'rejected part')}.")
        if len({time for each in records for time in each.times}) == 1:
            text = (
                "Every overhaul was at one age, which says nothing of how fast rejections rise. Later ones are "
                "assumption."
            )
            yield Note("single_overhaul", "warning", text)


def _p_value(density: Counts, theta: Floats, seed: int) -> float:
    # Counts from mixed cohorts can vary less than a binomial, so a close match is no fault here.
    return min(p_value(density.probability_ranges, theta, density.counts, np.random.default_rng(seed)), 0.95)


def _variables(scale: Floats, shape: Floats) -> dict[str, tuple[tuple[str, ...], Floats]]:
    return {"scale": ((), scale), "shape": ((), shape)}


def _known(
    records: Sequence[Assembly], values: dict[str, float], diagnostics: Diagnostics, unit: str, seed: int
) -> Fit:
    scale, shape, posterior = (
        np.array([values["scale"]]),
        np.array([values["shape"]]),
        Posterior(np.empty((1, 0)), diagnostics),
    )
    scores = Scores()
    if records:
        density = pose(records, values)
        value = float(density.log_likelihood(posterior.theta)[0])
        scores = Scores(
            value, _p_value(density, posterior.theta, seed), aic=-2 * value + 4 * (diagnostics.route == "formula")
        )
    trace = build_trace(posterior, _variables(scale, shape), {}, {}, {})
    return Fit(trace, tuple(map(from_draws, quantities(scale, shape, unit))), diagnostics, scores)


def _maximum_likelihood(density: Counts, records: Sequence[Assembly], unit: str, seed: int) -> Fit:
    peak, rejected = find_peak(density.log_likelihood, density.start), sum(each.rejected.sum() for each in records)
    if not peak.found or not rejected:
        cause = "these counts cannot pin down both the scale and the shape" if rejected else "there are no rejections"
        raise InputError(
            f"Maximum likelihood has no answer: {cause}. Use the Bayesian estimator, which gives an honest range."
        )
    estimates = from_peak(lambda theta: quantities(*scale_and_shape(density, theta), unit), peak)
    near = peak.draws(np.random.default_rng(seed), 1000)
    scores = Scores(peak.value, _p_value(density, near, seed), aic=2 * (len(peak.point) - peak.value))
    posterior = Posterior(peak.point[None], Diagnostics("optimum"))
    trace = build_trace(posterior, _variables(*scale_and_shape(density, posterior.theta)), {}, {}, {})
    return Fit(trace, tuple(estimates), posterior.diagnostics, scores)


def _bayesian(density: Counts, estimator: str, unit: str, seed: int, progress: Progress) -> Fit:
    posterior = sample(density, find_peak(density.log_posterior, density.start), estimator, seed, progress)
    predictive, model = predictive_scores(density, posterior.theta, progress), density.model
    scores = predictive.scores(density, posterior.theta, _p_value(density, posterior.theta, seed))
    spreads = [ANCHOR_SD] * model.free_scale + [LOG_SHAPE_SD] * model.free_shape
    prior = np.random.default_rng(seed).normal(density.start, spreads, (4000, len(spreads)))
    before, after = (scale_and_shape(density, theta) for theta in (prior, posterior.theta))
    trace = build_trace(
        posterior, _variables(*after), {}, _variables(*before), {"loo": predictive.loo, "count": density.counts}
    )
    notes = list(posterior.notes)
    if narrowing(quantities(*before, unit)[-1], quantities(*after, unit)[-1]) > 0.7:
        text = "The records say little about how fast rejections rise with age, so the default assumptions decide that."
        notes.append(Note("prior_dominates", "warning", text))
    return Fit(trace, tuple(map(from_draws, quantities(*after, unit))), posterior.diagnostics, scores, tuple(notes))
