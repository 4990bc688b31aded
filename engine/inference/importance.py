"""Posterior draws by adaptive importance sampling, with the checks that say whether to believe them."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.fit import Diagnostics
from engine.core.progress import Progress
from engine.inference.optimum import Objective, Peak

DRAWS = 4000
WORST_PARETO_K = 0.7
LEAST_EFFECTIVE_DRAWS = 1000

_DEGREES_OF_FREEDOM = (7, 3, 2)
BATCH = 1000
_ADAPTING_ROUNDS = 4
_MOST_BATCHES = 24
_AIMED_EFFECTIVE_DRAWS = 3000


def smoothed(log_weights: Floats) -> tuple[Floats, float]:
    """Pareto-smoothed log weights that sum to one, and Pareto k."""
    from arviz_stats.base import array_stats

    try:
        with np.errstate(all="ignore"):
            # ArviZ takes a log-likelihood, whose negative is the log weight.
            smooth, k = array_stats.psislw(-log_weights)
    except ValueError:
        smooth, k = log_weights, -np.inf  # The largest weights are all equal, so there is no tail.
    if not np.isfinite(smooth).all() or np.isnan(k):
        smooth, k = log_weights, -np.inf if np.ptp(log_weights) < 1 else np.inf
    return smooth - log_sum(smooth), float(k)


def log_sum(logs: Floats) -> float:
    """log(sum(exp(logs))), without the overhead of SciPy's general function."""
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum())) if np.isfinite(top) else float(top)


def importance_draws(
    log_posterior: Objective, peak: Peak, rng: np.random.Generator, progress: Progress, batch: int = BATCH
) -> tuple[Floats, Diagnostics]:
    """Equally weighted draws, from a Student-t proposal that starts at the mode and adapts to the posterior.

    If they are poor, proposals with heavier tails get a try: a spread that may be near zero needs one.
    The number of draws, and the effective number asked of them, go in proportion to `batch`.
    """
    for nu in _DEGREES_OF_FREEDOM:
        theta, diagnostics = _attempt(log_posterior, peak, nu, rng, progress, batch)
        if diagnostics.converged:
            break
    return theta, diagnostics


def _attempt(
    log_posterior: Objective, peak: Peak, nu: int, rng: np.random.Generator, progress: Progress, batch: int
) -> tuple[Floats, Diagnostics]:
    centre, root, effort = peak.point, peak.root, batch / BATCH
    draws = round(DRAWS * effort)

    def batches(count: int, done: float) -> tuple[Floats, Floats]:
        points, log_proposal = _student_t(centre, root, nu, count * batch, rng)
        values = []
        for part in np.split(points, count):
            progress(done, "Drawing from the posterior")
            values.append(log_posterior(part))
        return points, np.concatenate(values) - log_proposal

    for round_ in range(_ADAPTING_ROUNDS):
        points, log_weights = batches(2 if len(centre) < 10 else 4, round_ / 8)
        weights = np.exp(smoothed(log_weights)[0])
        if _effective(weights) > 0.7 * len(weights):
            break
        centre, root = _adapted(points, weights, centre, root)

    points, log_weights = batches(DRAWS // BATCH, 0.5)
    while True:
        smooth, k = smoothed(log_weights)
        effective = _effective(np.exp(smooth))
        enough = effective >= _AIMED_EFFECTIVE_DRAWS * effort and k < WORST_PARETO_K
        if enough or len(points) >= _MOST_BATCHES * batch:
            break
        more, more_weights = batches(4, 0.5 + len(points) / (2 * _MOST_BATCHES * batch))
        points, log_weights = np.vstack([points, more]), np.concatenate([log_weights, more_weights])

    chosen = np.searchsorted(np.cumsum(np.exp(smooth)), (rng.random() + np.arange(draws)) / draws)
    good = k < WORST_PARETO_K and effective >= LEAST_EFFECTIVE_DRAWS * effort
    diagnostics = Diagnostics("importance", good, effective_draws=min(effective, draws), pareto_k=k)
    return points[rng.permutation(np.minimum(chosen, len(points) - 1))], diagnostics


def _effective(weights: Floats) -> float:
    return float(1 / (weights @ weights))


def _student_t(centre: Floats, root: Floats, nu: int, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws in mirrored pairs, and their log-density up to a constant."""
    size = len(centre)
    half = rng.standard_normal((count // 2, size)) / np.sqrt(rng.chisquare(nu, (count // 2, 1)) / nu)
    standard = np.vstack([half, -half])
    return centre + standard @ root.T, -(nu + size) / 2 * np.log1p((standard**2).sum(axis=1) / nu)


def _adapted(points: Floats, weights: Floats, centre: Floats, root: Floats) -> tuple[Floats, Floats]:
    """Move the proposal towards the weighted draws, by as much as their number warrants."""
    effective = _effective(weights)
    trust = effective / (effective + 3 * len(centre))
    mean = weights @ points
    spread = (points - mean).T @ ((points - mean) * weights[:, None])
    variances, axes = np.linalg.eigh(trust * spread + (1 - trust) * root @ root.T)
    return centre + trust * (mean - centre), axes * np.sqrt(np.maximum(variances, 1e-300))
