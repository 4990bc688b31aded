"""Group effects: each source's own level of life, drawn from a common normal."""

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.inference.density import NUMPY
from engine.inference.optimum import find_peak
from engine.methods.life.problem import Problem

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(41)


def separate(pooled: Problem) -> Problem:
    """The problem with an effect per group, each measured from a rough estimate made here."""
    lives, count, shared = pooled.lives, len(pooled.groups), pooled.model.shared
    spread = float(pooled.density.constants["group_spread_sd"])
    standard = pooled.scaling.standard_terms(pooled.terms)
    failed = lives.count * lives.failed
    failures = np.bincount(pooled.group_of_row, failed, count)
    terms = np.zeros((count, standard.shape[1]))
    np.add.at(terms, pooled.group_of_row, standard * failed[:, None])
    terms /= np.maximum(failures, 1)[:, None]

    start = find_peak(pooled.density.log_posterior, pooled.density.start).point
    blank = {"group_information": np.zeros(count), "group_location": np.zeros(count), "group_terms": terms}
    plain = pooled.with_model(start, blank, groups=count)

    def whole(common: Floats, standardised: Floats) -> Floats:
        rows = max(len(common), len(standardised))
        parts = common, np.full((1, 1), np.log(spread)), standardised
        return np.hstack([np.broadcast_to(part, (rows, part.shape[1])) for part in parts])

    # Alternate between every group's most likely effect, found on a grid, and the shared parameters.
    best = np.zeros((1, count))
    for reach in (4.0, 1.0, 0.25):
        grid = best + np.linspace(-reach, reach, 41)[:, None]
        best = np.take_along_axis(grid, _by_group(plain, whole(start[None], grid)).argmax(axis=0)[None], axis=0)
        start = find_peak(lambda common, best=best: plain.density.log_posterior(whole(common, best)), start).point  # type: ignore[misc]

    theta, model, c = whole(start[None], best), plain.model, plain.density.constants
    location = model.centre(NUMPY, theta, c) + model.slope(theta) @ terms.T + spread * best
    information = failures * np.exp(-2 * model.log_sigma(theta, c)[0, 0])
    log_spread = np.log(spread * max(float(best.std()), 0.05))
    rough = {"group_information": information, "group_location": location[0], "group_terms": terms}
    return pooled.with_model(np.r_[start[:shared], log_spread, np.zeros(count)], rough, groups=count)


def _by_group(problem: Problem, theta: Floats) -> Floats:
    """Per draw and group: the log of its likelihood times the density of its effect."""
    with np.errstate(all="ignore"):
        total = np.nan_to_num(problem.model.log_group_density(NUMPY, theta, problem.density.constants), nan=-1e250)
    for piece, values in problem.density.pointwise(theta):
        np.add.at(total.T, piece.rows["group"], (values * piece.rows["count"]).T)
    return total


def _at_nodes(problem: Problem, common: Floats) -> Floats:
    """Per row of `common`, quadrature node and group: the log of the integrand times the node's weight."""
    nodes = np.tile(_NODES, len(common))[:, None]
    theta = np.hstack([np.repeat(common, len(_NODES), axis=0), np.repeat(nodes, problem.model.groups, axis=1)])
    values = _by_group(problem, theta).reshape(len(common), len(_NODES), -1)
    return values + (np.log(_WEIGHTS) + (_NODES**2 - np.log(2 * np.pi)) / 2)[:, None]


def marginal_log_likelihood(problem: Problem, common: Floats) -> Floats:
    """The likelihood with the groups' effects integrated out, by Gauss-Hermite quadrature about each rough estimate."""
    return special.logsumexp(_at_nodes(problem, common), axis=1).sum(axis=1)


def with_expected_effects(problem: Problem, common: Floats) -> Floats:
    """Whole parameter rows, with each group at its mean given the shared parameters."""
    return np.hstack([common, _NODES @ special.softmax(_at_nodes(problem, common), axis=1)])
