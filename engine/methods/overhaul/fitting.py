"""The estimators of a part's life from overhaul records."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.estimate import Readout, headed, point_scores
from engine.inference.goodness import p_value
from engine.inference.optimum import find_peak
from engine.inference.summaries import Quantity, narrowing
from engine.methods.overhaul.cohorts import Life, Mix
from engine.methods.overhaul.density import ANCHOR_SD, LOG_SHAPE_SD, Counts, pose, scale_and_shape
from engine.methods.overhaul.paper import from_times
from engine.methods.overhaul.settings import OverhaulSettings
from engine.methods.overhaul.tables import Assembly, assemblies

DRAWS = 250
_FEW_REJECTED = 10

type Weibull = tuple[Floats, Floats]
"""The scale and the shape, with a value per draw."""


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
    return np.concatenate([Mix.new(assembly.fitted, life).mean_rejected(life, assembly.times) for assembly in records])


def fit(data: Dataset, settings: OverhaulSettings, seed: int, progress: Progress) -> Fit:
    """Fit with the estimator that the settings name."""
    table = data.tables.get("overhauls")
    records = assemblies(table, settings.fitted) if table else []
    fixed: dict[str, float] = {str(name): value for name, value in settings.parameters.items()}
    if settings.estimator == "given" and len(fixed) < 2:
        raise InputError("With known parameters, give both the scale and the shape (in a study file: `parameters`).")
    if not records and len(fixed) < 2:
        raise InputError("There are no overhaul records to learn from. Add them, or enter known parameters.")
    readout = Readout[Weibull](
        lambda life: quantities(*life, data.unit), lambda life: {"scale": ((), life[0]), "shape": ((), life[1])}
    )
    if len(fixed) == 2:
        result = _known(readout, records, fixed, Diagnostics("given"), seed)
    elif settings.estimator.startswith("times"):
        if fixed:
            raise InputError("The paper's estimators cannot hold a parameter fixed. Empty it, or use the counts.")
        times = np.concatenate([assembly.times for assembly in records])
        scale, shape = from_times(times, settings.estimator, settings.forgetting)
        result = _known(readout, records, {"scale": scale, "shape": shape}, Diagnostics("formula"), seed)
    elif settings.estimator == "mle":
        result = _maximum_likelihood(readout, pose(records, fixed), seed)
    else:
        result = _bayesian(readout, pose(records, fixed), settings.estimator, seed, progress)
    if not records:
        return result
    seen = np.concatenate([assembly.rejected for assembly in records])
    expected = forecast_from_new(records, life_of(result))
    counts = (
        Estimate("assemblies", "Assemblies in the records", len(records)),
        Estimate("overhauls", "Overhauls", len(seen)),
        Estimate("rejected", "Parts rejected", float(seen.sum())),
    )
    errors = (
        Estimate("mean_absolute_error", "Mean absolute error (parts per overhaul)", float(abs(seen - expected).mean())),
        Estimate("total_replacements", "Replacements that the model expects", float(expected.sum())),
    )
    return headed(replace(result, estimates=(*result.estimates, *errors)), counts, _cautions(records, result))


def _cautions(records: Sequence[Assembly], result: Fit) -> Iterator[Note]:
    if result.diagnostics.route == "formula":
        text = (
            "This is one of the paper's estimators. It takes the overhaul times for failures and never uses the "
            "counts, so it gives the same answer whatever was scrapped. Plan with the Bayesian estimator."
        )
        yield Note("counts_unused", "warning", text)
    elif result.diagnostics.route != "given":
        rejected = sum(assembly.rejected.sum() for assembly in records)
        if not rejected:
            text = "No part has been rejected. The records show only that life is not short."
            yield Note("no_failures", "warning", text)
        elif rejected < _FEW_REJECTED:
            yield Note("few_failures", "warning", f"The fit rests on only {wording.count(rejected, 'rejected part')}.")
        if len({time for assembly in records for time in assembly.times}) == 1:
            text = (
                "Every overhaul was at one age, which says nothing of how fast rejections rise. Later ones are "
                "assumption."
            )
            yield Note("single_overhaul", "warning", text)


def _p_value(density: Counts, theta: Floats, seed: int) -> float:
    # Counts from mixed cohorts can vary less than a binomial, so a close match is no fault here.
    return min(p_value(density.probability_ranges, theta, density.counts, np.random.default_rng(seed)), 0.95)


def _known(
    readout: Readout[Weibull], records: Sequence[Assembly], values: dict[str, float], route: Diagnostics, seed: int
) -> Fit:
    scores = None
    if records:
        density, theta, fitted = pose(records, values), np.empty((1, 0)), 2 if route.route == "formula" else 0
        scores = point_scores(float(density.log_likelihood(theta)[0]), fitted, _p_value(density, theta, seed))
    return readout.known((np.array([values["scale"]]), np.array([values["shape"]])), scores, route)


def _maximum_likelihood(readout: Readout[Weibull], density: Counts, seed: int) -> Fit:
    peak, rejected = find_peak(density.log_likelihood, density.start), density.blocks[0].rows["rejected"].any()
    if not peak.found or not rejected:
        cause = "these counts cannot pin down both the scale and the shape" if rejected else "there are no rejections"
        raise InputError(
            f"Maximum likelihood has no answer: {cause}. Use the Bayesian estimator, which gives an honest range."
        )
    near = peak.draws(np.random.default_rng(seed), 1000)
    return readout.maximum_likelihood(peak, partial(scale_and_shape, density), _p_value(density, near, seed))


def _bayesian(readout: Readout[Weibull], density: Counts, estimator: str, seed: int, progress: Progress) -> Fit:
    peak, natural = find_peak(density.log_posterior, density.start), partial(scale_and_shape, density)
    spreads = np.array([ANCHOR_SD, LOG_SHAPE_SD])[[density.model.free_scale, density.model.free_shape]]
    prior = natural(np.random.default_rng(seed).normal(density.start, spreads, (4000, len(spreads))))
    check = partial(_p_value, density, seed=seed)
    result, theta, _ = readout.bayesian(density, peak, natural, prior, estimator, seed, progress, check)
    if narrowing(readout.quantities(prior)[-1], readout.quantities(natural(theta))[-1]) > 0.7:
        text = "The records say little about how fast rejections rise with age, so the default assumptions decide that."
        return replace(result, notes=(*result.notes, Note("prior_dominates", "warning", text)))
    return result
