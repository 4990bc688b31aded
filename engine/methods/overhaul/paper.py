"""The paper's two estimators. They take the overhaul times for failure times, and never look at the counts."""

import numpy as np
import scipy

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.errors import InputError


def from_times(times: Floats, estimator: str, forgetting: float | tuple[float, ...]) -> tuple[float, float]:
    """The Weibull scale, in the unit of `times`, and shape, as Okoh, Roy and Mehnen (2017) estimate them."""
    logs = np.log(np.sort(times))
    if np.ptp(logs) == 0:
        raise InputError("The paper's estimators need overhauls at two different ages. Use the Bayesian estimator.")
    weights = np.array(forgetting) if isinstance(forgetting, tuple) else forgetting ** np.arange(len(logs))[::-1]
    if len(weights) != len(logs):
        raise InputError(
            f"There are {wording.count(len(weights), 'forgetting weight')} for {len(logs)} overhauls. Give one for "
            "each, from the youngest age to the oldest."
        )
    if estimator == "times_lsm":
        median_ranks = (np.arange(len(logs)) + 0.7) / (len(logs) + 0.4)
        slope, intercept = np.polyfit(np.log(-np.log1p(-median_ranks)), logs, 1, w=np.sqrt(weights))
        return float(np.exp(intercept)), float(1 / slope)

    below = logs - logs.max()

    def score(shape: float) -> float:
        return float(
            1 / shape + np.average(below, weights=weights) - np.average(below, weights=weights * np.exp(shape * below))
        )

    if score(1e4) > 0:
        raise InputError("The overhaul ages that count are too alike for the paper's estimator. Use the Bayesian one.")
    shape = scipy.optimize.brentq(score, 1e-3, 1e4)
    return float(np.exp(logs.max()) * np.average(np.exp(shape * below), weights=weights) ** (1 / shape)), shape
