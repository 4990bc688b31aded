"""Whether parts wear out, judged over the stretch of life that the records cover."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.fit import Fit
from engine.inference.density import NUMPY
from engine.methods.life.families import Family
from engine.methods.life.lives import Lives
from engine.methods.life.parameters import Parameters

_EARLY_LIFE = 0.05


@dataclass(frozen=True)
class Wear:
    """The likelier answer, and whether the whole 90% range of the shape agrees with it."""

    wears_out: bool
    settled: bool


def furthest_z(family: Family, parameters: Parameters, lives: Lives, location: Floats) -> float:
    """How far into life any record got, as a standard z. `location` is per row."""
    oldest = np.where(lives.failed, lives.end, lives.start)
    return float(((family.y(oldest) - location) / np.median(parameters.sigma)).max())


def judge_wear(fit: Fit, family: Family, furthest: float | None) -> Wear:
    """Whether the parts wear out: for a Weibull, whether the shape is above 1.

    A lognormal or log-logistic failure rate rises and then falls. It counts as wear if the rate is higher at the far
    end of the records (at most the median life; with no records, B5) than when a fifth as many had failed.
    """
    if not family.spread or not family.in_logs:
        return Wear(bool(family.spread), True)
    standard, share = family.standard, _EARLY_LIFE
    if furthest is not None:
        share = float(np.clip(-np.expm1(standard.log_survival(NUMPY, min(furthest, 5.0))), 1e-3, 0.5))
    z = standard.quantile(np.array([share / 5, share]))
    widest = np.diff(standard.log_density(NUMPY, z) - standard.log_survival(NUMPY, z))[0] / np.diff(z)[0] - 1e-9
    row = fit.estimate(family.spread)
    spreads = np.array([np.median(fit.draws(family.spread)), row.low, row.high])
    verdicts = (1 / spreads if family.spread == "shape" else spreads)[~np.isnan(spreads)] < widest
    return Wear(bool(verdicts[0]), bool((verdicts == verdicts[0]).all()))
