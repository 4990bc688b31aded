"""Hidden records held against a model's forecast, and against a constant failure rate.

A hazard here is a cumulative one, with a row per draw and a column per record.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints

_FUTURES, _MOST_DRAWS, _FEWEST_DRAWS, _MOST_CELLS = 4000, 500, 40, 2_000_000
_LEAST, _MOST = 1e-12, 25.0
"""Bounds on a record's hazard, so that no outcome is held impossible."""
_NO_FAILURE_YET = 0.5
"""What a constant rate counts where nothing has failed."""


@dataclass(frozen=True)
class Check:
    """The arrays but `futures` have an entry per set of like units that came to the same end."""

    predicted: float
    futures: Ints
    """Simulated numbers of failures, with the doubt about the parameters in them."""
    count: Floats
    failed: Flags
    constant: Floats
    """The failures that the constant rate expects of one unit."""
    gain: Floats
    """The log of how much likelier the model made that end than the constant rate did."""
    risk: Floats
    """What the model ranked it by beforehand; NaN if it had no place in the ranking."""

    @property
    def observed(self) -> int:
        """How many failed."""
        return round(self.count[self.failed].sum())


def some_draws(draws: int, records: int) -> Ints:
    """The indices of as many draws as a fixed effort allows, evenly spread."""
    count = min(draws, int(np.clip(_MOST_CELLS // max(records, 1), _FEWEST_DRAWS, _MOST_DRAWS)))
    return ((np.arange(count) + 0.5) * draws / count).astype(int)


def constant_rate(use: Floats, units: Floats, failed: Floats) -> float:
    """The likeliest rate, where each record tells how many of its units failed at some time within its use."""
    use, units, failed = (column[use > 0] for column in (use, units, failed))
    if not failed.any():
        return _NO_FAILURE_YET / max(float(use @ units), _LEAST)
    lasted = max(float(use @ (units - failed)), _NO_FAILURE_YET * float(use.mean()))

    def slope(log_rate: float) -> float:
        return float(failed @ (use / np.expm1(np.minimum(np.exp(log_rate) * use, 600)))) - lasted

    most = np.log(failed.sum() / lasted)
    return float(np.exp(scipy.optimize.brentq(slope, most - 60, most + 1)))


def failures_per_use(failures: float, use: float) -> float:
    """The constant rate as planners work it out: one over the mean time between failures."""
    return max(failures, _NO_FAILURE_YET) / max(use, _LEAST)


def _averaged(hazard: Floats) -> Floats:
    """The hazard whose chance of survival is the mean of the draws'. SciPy's `logsumexp` takes over twice as long."""
    least = hazard.min(axis=0)
    return least - np.log(np.exp(least - hazard).mean(axis=0))


def _borne(lasted: Floats, last: Floats) -> Floats:
    """The hazard that a unit survived, plus the mean that it bore in the stretch in which it failed."""
    return lasted + np.where(last > 0, 1 - 1 / special.exprel(last), 0.0)


def timed(lasted: Floats, last: Floats, plain: Floats, count: Floats, risk: Floats) -> Check:
    """The check of units watched until they failed or left, each of which counts only while it ran.

    A unit survived the hazard `lasted`. One that failed did so within the further hazard `last`, which is NaN for the
    others. `plain` holds the same two under the constant rate.
    """
    failed = ~np.isnan(plain[1])
    lasted, plain_last = np.clip(lasted, 0, _MOST), np.where(failed, np.clip(plain[1], _LEAST, _MOST), 0)
    last = np.where(failed, np.clip(last, _LEAST, _MOST), 0)
    ending, plain_ending = (np.log(np.where(failed, -np.expm1(-hazard), 1)) for hazard in (last, plain_last))
    gain = -_averaged(lasted - ending) + np.minimum(plain[0], _MOST) - plain_ending
    borne = _borne(lasted, last)
    futures = np.random.default_rng(0).poisson(np.resize(borne @ count, _FUTURES))
    return Check(float(_averaged(borne) @ count), futures, count, failed, _borne(plain[0], plain_last), gain, risk)


def counted(chance: Floats, plain: Floats, units: Floats, failed: Floats, risk: Floats) -> Check:
    """The check of units looked at once, some found failed. `plain` is each one's chance under the constant rate."""
    chance, plain = (np.clip(chances, 1e-6, 1 - 1e-6) for chances in (chance, plain))
    mean, rng = chance.mean(axis=0), np.random.default_rng(0)
    rounds = max(min(_FUTURES, _MOST_CELLS // max(len(units), 1)) // len(chance), 1)
    futures = rng.binomial(units.astype(np.int64), chance, (rounds, *chance.shape)).sum(axis=2).ravel()
    gain = np.r_[np.log(mean / plain), np.log((1 - mean) / (1 - plain))]
    ended = np.arange(2 * len(units)) < len(units)
    count = np.r_[failed, units - failed]
    return Check(float(mean @ units), futures, count, ended, np.tile(plain, 2), gain, np.tile(risk, 2))
