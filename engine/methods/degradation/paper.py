"""The route of Limon and Yadav: each part has its own three parameters, with priors from the test units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Fit
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.inference.importance import DRAWS, importance_draws
from engine.inference.optimum import find_peak
from engine.inference.posterior import build_trace
from engine.inference.summaries import from_draws
from engine.methods.degradation.density import ABSENT, PROCESSES, SLOPES, C, Scales
from engine.methods.degradation.draws import quantities, variables, vectors_of
from engine.methods.degradation.evidence import Evidence
from engine.methods.degradation.settings import DegradationSettings, Family
from engine.methods.degradation.steps import Steps

NAMES = ("alpha", "beta", "c")
FAMILIES: dict[Family, str] = {
    "exponential": "expon",
    "lognormal": "lognorm",
    "weibull": "weibull_min",
    "gamma": "gamma",
}
"""By their names in scipy.stats, which is slow to import."""
_GAMMA, _NO_TERMS, _OWN = PROCESSES["gamma"], np.empty((1, 0)), np.array([np.nan, np.nan, np.nan, ABSENT, ABSENT])
_FEWEST_STEPS, _FEWEST_UNITS = 4, 4


@dataclass(frozen=True)
class Prior:
    """One candidate distribution for the prior of alpha, beta or c."""

    parameter: str
    family: Family
    distribution: Any
    anderson_darling: float


def candidates(parameter: str, values: Floats) -> list[Prior]:
    """Each family by maximum likelihood, the best by the plain Anderson-Darling statistic first."""
    from scipy import stats

    priors, ordered, size = [], np.sort(values), float(np.median(values))
    weights = (2 * np.arange(len(values)) + 1) / len(values)
    for family, name in FAMILIES.items():
        kind = getattr(stats, name)
        *shape, _, scale = kind.fit(values / size, floc=0)
        fitted = kind(*shape, scale=scale * size)
        statistic = -len(values) - weights @ (fitted.logcdf(ordered) + fitted.logsf(ordered[::-1]))
        priors.append(Prior(parameter, family, fitted, float(statistic)))
    return sorted(priors, key=lambda prior: prior.anderson_darling)


def chosen(units: pd.DataFrame, settings: DegradationSettings) -> list[Prior]:
    """The prior of each of alpha, beta and c: the family asked for, or else the best fit."""
    wanted: Mapping[Any, Family] = settings.families
    ranked = (candidates(name, units[f"{name}_at_use"].to_numpy()) for name in NAMES)
    return [next(p for p in fits if wanted.get(p.parameter, p.family) == p.family) for fits in ranked]


def unit_fit(steps: Steps) -> Floats | None:
    """One part's alpha, beta and c by maximum likelihood, if its readings settle them."""
    if steps.real.sum() < _FEWEST_STEPS:
        return None
    scales = Scales.of(_GAMMA, steps, _NO_TERMS, _OWN)
    density = scales.density("gamma", steps, _NO_TERMS)
    peak = find_peak(density.log_likelihood, density.start)
    return np.exp(scales.natural(peak.point[None])[0, :3]) if peak.found else None


def priors_from_tests(evidence: Evidence, pooled: Fit, seed: int, progress: Progress) -> Fit:
    """Limon and Yadav's fit. Its draws are those of a part with no readings, and its trace keeps each step."""
    import xarray as xr

    vector, rows, left_out = vectors_of(pooled, _GAMMA)[0], [], []
    factors = np.exp(-evidence.terms @ vector[SLOPES:].reshape(2, -1).T)
    for index, (life, factor) in enumerate(zip(evidence.lives, factors, strict=True)):
        progress(index / len(factors), "Fitting each test unit")
        if (unit_parameters := unit_fit(evidence.steps((life,)))) is None:
            left_out.append(life.asset)
        else:
            rows.append((life.asset, *unit_parameters, *factor, *unit_parameters[:C] * factor, unit_parameters[C]))
    if len(rows) < _FEWEST_UNITS:
        raise InputError(
            f"The paper's route needs {_FEWEST_UNITS} test units with {_FEWEST_STEPS + 1} readings each, and "
            f"{len(rows)} can be fitted. Use the default priors, which can do with less."
        )
    columns = ["unit", *NAMES, "alpha_factor", "beta_factor", *(f"{name}_at_use" for name in NAMES)]
    units = pd.DataFrame(rows, columns=columns)
    vectors = prior_vectors(chosen(units, evidence.settings), np.random.default_rng(seed))
    trace = build_trace(variables(vectors, _GAMMA), {})
    trace["test_units"] = xr.Dataset({name: ("test_unit", np.array(units[name].tolist())) for name in units})
    trace["pooled"] = pooled.trace["posterior"].to_dataset()
    shown = [
        replace(row, name=f"pooled_{row.name}", label=f"Pooled fit: {row.label}") if row.name in NAMES else row
        for row in pooled.estimates
    ]
    text = (
        "The paper's route takes the conversion from test to use conditions as exact, and draws a part's three "
        "parameters apart from each other. Its forecast for a part with few readings is rough: plan with the default."
    )
    notes = [Note("paper_route", "warning", text)]
    if left_out:
        text = f"{wording.listing(left_out)} had too few or too regular readings for a fit alone, and gave no prior."
        notes.append(Note("rows_set_aside", "info", text))
    rows_shown = (*map(from_draws, quantities(vectors, _GAMMA, [])), *shown)
    return Fit(trace, rows_shown, Diagnostics("exact"), pooled.scores, tuple(notes))


def units_of(fit: Fit) -> pd.DataFrame:
    """A row per test unit: its own fit, the factors to use conditions, and its parameters there."""
    return fit.trace["test_units"].to_dataset().to_dataframe().reset_index(drop=True)


def prior_vectors(priors: list[Prior], rng: np.random.Generator) -> Floats:
    """Natural vectors of a part with no readings."""
    drawn = [np.log(np.maximum(prior.distribution.rvs(DRAWS, random_state=rng), 1e-100)) for prior in priors]
    return np.column_stack([*drawn[:C], np.clip(drawn[C], -4, 3), np.full((DRAWS, 2), ABSENT)])


def updated(priors: list[Prior], steps: Steps, shift: Floats, rng: np.random.Generator) -> Floats:
    """Natural vectors of one part, given its readings. `shift` takes its logs from the usual conditions to its own."""
    scales = Scales.of(_GAMMA, steps, _NO_TERMS, _OWN)
    density = scales.density("gamma", steps, _NO_TERMS)

    def log_posterior(theta: Floats) -> Floats:
        logs = np.clip(scales.natural(theta)[:, :3] - shift[:3], -200, 200)
        with np.errstate(all="ignore"):
            prior = sum(p.distribution.logpdf(np.exp(x)) + x for p, x in zip(priors, logs.T, strict=True))
        return np.where(np.isfinite(prior) & (np.abs(theta[:, C]) < 3), prior, -1e250) + density.log_likelihood(theta)

    likely = scales.standard(prior_vectors(priors, rng) + shift)[:, :3]
    starts = density.start, likely[np.argmax(log_posterior(likely))]
    peak = max((find_peak(log_posterior, start) for start in starts), key=lambda peak: peak.value)
    return scales.natural(importance_draws(log_posterior, peak, rng, silent)[0])
