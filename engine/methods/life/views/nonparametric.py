"""The share failed by each age, with no distribution assumed."""

import numpy as np

from engine.core.arrays import Floats
from engine.methods.life.lives import Lives


def failed_by_age(lives: Lives) -> tuple[Floats, Floats]:
    """The ages at which the estimate steps up, and its value after each.

    Kaplan-Meier where failure ages are exact, and Turnbull's estimate where some are ranges. With late entry,
    both are conditional on lasting to the earliest entry.
    """
    keep = lives.telling
    start, end, entry, count = lives.start[keep], lives.end[keep], lives.entry[keep], lives.count[keep]
    if not np.isfinite(end).any():
        return np.empty(0), np.empty(0)
    if ((start == end) | np.isinf(end)).all():
        return _kaplan_meier(start, end, entry, count)
    return _turnbull(start, end, entry, count)


def _below(values: Floats, weights: Floats, limits: Floats) -> Floats:
    order = np.argsort(values)
    return np.r_[0, np.cumsum(weights[order])][np.searchsorted(values[order], limits)]


def _kaplan_meier(start: Floats, end: Floats, entry: Floats, count: Floats) -> tuple[Floats, Floats]:
    ages, which = np.unique(end[np.isfinite(end)], return_inverse=True)
    failures = np.bincount(which, count[np.isfinite(end)])
    at_risk = _below(entry, count, ages) - _below(start, count, ages)
    return ages, 1 - np.cumprod(1 - failures / np.maximum(at_risk, failures))


def _turnbull(start: Floats, end: Floats, entry: Floats, count: Floats) -> tuple[Floats, Floats]:
    """Self-consistent masses on the gaps between the distinct ends. Each life covers a run of those gaps."""
    ages = np.unique(np.r_[end, entry[entry > entry.min()], np.inf])
    last = np.searchsorted(ages, end) + 1
    first = np.where(start == end, last - 1, np.searchsorted(ages, start, side="right"))
    watched = np.minimum(np.searchsorted(ages, entry, side="right"), first)
    size = len(ages)
    mass = np.full(size, 1 / size)
    for _ in range(max(200, 5_000_000 // (len(count) + 2000))):
        below = np.r_[0, np.cumsum(mass)]
        share = count / np.maximum(below[last] - below[first], 1e-300)
        seen = np.cumsum(np.bincount(first, share, size + 1) - np.bincount(last, share, size + 1))[:size]
        # Each late entrant stands for others that failed before anyone watched.
        ghosts = count / np.maximum(1 - below[watched], 1e-300)
        unseen = ghosts.sum() - np.cumsum(np.bincount(watched, ghosts, size + 1))[:size]
        updated = mass * np.maximum(seen + unseen, 0)
        mass, change = updated / updated.sum(), np.abs(updated / updated.sum() - mass).max()
        if change < 1e-9:
            break
    steps = mass[:-1] > 1e-2 / count.sum()
    return ages[:-1][steps], np.cumsum(mass)[:-1][steps]
