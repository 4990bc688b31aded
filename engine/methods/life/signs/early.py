"""Early failures: whether the lives are a mixture of a few weak parts and the rest, which wear out."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, evenly
from engine.inference.density import NUMPY
from engine.inference.optimum import find_peak
from engine.methods.life.families import EXTREME_VALUE, GAUSSIAN, LOGISTIC, Standard
from engine.methods.life.signs.runs import Runs

_MOST_ROWS = 2500
_CLEAR_LEAD = 6.0
"""In log-likelihood, for three more parameters. One Weibull gives it by chance about once in 100."""
_LEAD_OVER_OTHERS = 2.5
_SHARES, _FEWEST_EARLY, _LEAST_GAP = (0.02, 0.45), 4, 2.5
"""What counts as early: a minority, of several parts, whose median life is that many times shorter."""
_LEAST_SIGMA = 0.15
"""The early parts' scatter is kept above this, since a mixture can otherwise put a spike on any one failure."""


@dataclass(frozen=True)
class Mixture:
    """Two Weibulls, at the runs' average conditions. Medians are in the study's unit."""

    share: float
    early_median: float
    main_median: float
    main_shape: float
    single: tuple[float, float]
    """The scale and shape of the one Weibull that fits best."""
    shift: Floats
    """Per run, what its conditions add to the log of its life."""


def _log_chances(runs: Runs, standard: Standard, location: Floats, log_sigma: Floats) -> tuple[Floats, Floats]:
    """Per trial and run: the log-likelihood of its end on the scale of log age, and of its lasting to its entry."""
    location, per_sigma = np.broadcast_to(location, (len(location), len(runs))), np.exp(-log_sigma)

    def z(ages: Floats, rows: Flags) -> Floats:
        return np.clip((np.log(np.maximum(ages[rows], 1e-300)) - location[:, rows]) * per_sigma, -600, 30)

    exact, late = runs.found == runs.stop, runs.entry > 0
    end, entered = np.empty(location.shape), np.zeros(location.shape)
    end[:, exact] = standard.log_density(NUMPY, z(runs.stop, exact)) - log_sigma
    end[:, ~exact] = standard.log_survival(NUMPY, z(runs.stop, ~exact))
    if (ranged := runs.failed & ~exact).any():
        drop = standard.log_survival(NUMPY, z(runs.found, ranged)) - end[:, ranged]
        end[:, ranged] += NUMPY.log1mexp(np.minimum(drop, -1e-300))
    entered[:, late] = standard.log_survival(NUMPY, z(runs.entry, late))
    return end, entered


def _single(runs: Runs, standard: Standard, terms: Floats, shift: Floats, start: Floats) -> tuple[Floats, float]:
    """The likeliest location, log sigma and effects of one distribution, and its log-likelihood."""

    def log_likelihood(theta: Floats) -> Floats:
        end, entered = _log_chances(runs, standard, theta[:, :1] + shift + theta[:, 2:] @ terms.T, theta[:, 1:2])
        return (end - entered) @ runs.count - 0.05 * (theta[:, 2:] ** 2).sum(axis=1)

    peak = find_peak(log_likelihood, np.r_[start, np.zeros(terms.shape[1])], single=True)
    return peak.point, peak.value


def _mixed(runs: Runs, shift: Floats, theta: Floats) -> Floats:
    """The columns are the logit of the early share, then the location and log sigma of the early and the main parts."""
    logit, early_sigma = theta[:, :1], np.log(_LEAST_SIGMA + np.exp(theta[:, 2:3]))
    early = _log_chances(runs, EXTREME_VALUE, theta[:, 1:2] + shift, early_sigma)
    main = _log_chances(runs, EXTREME_VALUE, theta[:, 3:4] + shift, theta[:, 4:5])
    end, entered = (np.logaddexp(logit + weak, sound) for weak, sound in zip(early, main, strict=True))
    return (end - entered) @ runs.count - 0.02 * (logit[:, 0] ** 2 + theta[:, 2] ** 2)


def find_early_failures(every: Runs) -> Mixture | None:
    """The mixture, if it fits clearly better than one Weibull, and better than a lognormal or a log-logistic."""
    spread = every.terms.std(axis=0)
    columns = (every.terms - every.terms.mean(axis=0))[:, spread > 0] / spread[spread > 0]
    rows = evenly(len(every), _MOST_ROWS)
    runs, terms, no_terms = every.keeping(rows), columns[rows], np.empty((len(rows), 0))
    if runs.failures < 3 * _FEWEST_EARLY:
        return None
    start = np.array([np.log(runs.count @ np.where(runs.failed, runs.found, runs.stop) / runs.failures), 0.0])
    point, plain = _single(runs, EXTREME_VALUE, terms, np.zeros(len(runs)), start)
    (location, log_sigma), shift = point[:2], terms @ point[2:]
    options = itertools.product((-3.0, -2.0, -1.2), (1.5, 2.5, 4.0), (0.0, 0.15), (0.2, 0.5, 0.9))
    trials = np.array(
        [[logit, location - gap, -0.3, location + up, log_sigma - tighter] for logit, gap, up, tighter in options]
    )
    values = _mixed(runs, shift, trials)
    if not values.max() > plain:
        return None
    peak = find_peak(lambda theta: _mixed(runs, shift, theta), trials[values.argmax()], single=True)
    logit, early, early_sigma, main, main_sigma = peak.point
    share, half = float(1 / (1 + np.exp(-logit))), np.log(np.log(2))
    medians = np.exp([early + half * (_LEAST_SIGMA + np.exp(early_sigma)), main + half * np.exp(main_sigma)])
    is_early = _SHARES[0] < share < _SHARES[1] and medians[1] > _LEAST_GAP * medians[0] and main_sigma < 0
    if not (is_early and share * runs.count.sum() >= _FEWEST_EARLY and peak.value - plain > _CLEAR_LEAD):
        return None
    if any(
        peak.value - _single(runs, other, no_terms, shift, point[:2])[1] < _LEAD_OVER_OTHERS
        for other in (GAUSSIAN, LOGISTIC)
    ):
        return None
    single = float(np.exp(location)), float(np.exp(-log_sigma))
    return Mixture(share, float(medians[0]), float(medians[1]), float(np.exp(-main_sigma)), single, columns @ point[2:])
