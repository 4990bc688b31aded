"""Sorting failed parts by how they failed: in which direction their signals drifted, or suddenly."""

import numpy as np
import scipy

from engine.core.arrays import Flags, Floats, Ints

SUDDEN = -1
_MOST_WAYS, _FEWEST_IN_A_WAY, _FEWEST_LEFT = 4, 5, 3
_APART, _LEAST_ANGLE, _BLUR = 3.2, 0.3, 0.03
"""In standard deviations: one normal cut in half gives 2.7. The other two are in radians."""
_UNWORN, _SHORT_OF_THE_REST = 0.2, 0.7
_CLEAR_OF_NOISE = 5.0
"""In standard deviations of one reading."""


def progress_weights(rises: Floats) -> Floats:
    """The weights under which the parts' changes from new to failure come closest to 1, by ridge regression.

    A direction in which parts differ widely at failure thus counts for little.
    """
    ridge = 1e-3 * (rises**2).sum(axis=1).mean() * np.eye(rises.shape[1])
    return np.linalg.solve(rises.T @ rises + ridge, rises.sum(axis=0))


def ways_to_fail(rises: Floats) -> Ints:
    """A number per part, the commonest way first; `SUDDEN` where its signals were well short of the others'."""
    sizes, labels = np.linalg.norm(rises, axis=1), np.full(len(rises), SUDDEN)
    # One way may move the signals far less than another, so a change well clear of the noise has a direction too.
    moved = np.flatnonzero(_is_worn(sizes) | (sizes > _CLEAR_OF_NOISE))
    ways = _by_direction(rises[moved] / sizes[moved, None])
    for way in range(ways.max() + 1):
        group = moved[ways == way]
        group = group[_is_worn(sizes[group])]
        if len(group) >= _FEWEST_LEFT or not ways.any():
            labels[group[~_short(rises[group])]] = labels.max() + 1
    return labels


def _is_worn(sizes: Floats) -> Flags:
    return sizes > _UNWORN * np.quantile(sizes, 0.85)


def _short(rises: Floats) -> Flags:
    """Three robust standard deviations below the usual progress. Each pass leaves out those that the last one found."""
    short = np.zeros(len(rises), dtype=bool)
    for _ in range(3):
        progress = rises @ progress_weights(rises[~short])
        middle, scatter = (
            np.median(progress[~short]),
            scipy.stats.median_abs_deviation(progress[~short], scale="normal"),
        )
        below = progress < min(middle - 3 * scatter, _SHORT_OF_THE_REST * middle)
        short = below if (~below).sum() >= _FEWEST_LEFT else short
    return short


def _by_direction(directions: Floats) -> Ints:
    """Groups are halved for as long as the halves lie clearly apart."""
    labels, waiting = np.zeros(len(directions), dtype=int), [0]
    while waiting and labels.max() + 1 < _MOST_WAYS:
        group = np.flatnonzero(labels == (label := waiting.pop(0)))
        if (half := _halved(directions[group])).any():
            waiting += [label, labels.max() + 1]
            labels[group[half]] = labels.max() + 1
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]


def _halved(directions: Floats) -> Flags:
    """The best clear split, or none. Each principal axis gives a first cut, which Fisher's discriminant refines."""
    best, needed = np.zeros(len(directions), dtype=bool), _APART * (1 + 3 / np.sqrt(len(directions)))
    centred = directions - directions.mean(axis=0)
    for axis in np.linalg.svd(centred, full_matrices=False)[2]:
        half = centred @ axis > 0
        for _ in range(10):
            if min(half.sum(), (~half).sum()) < _FEWEST_IN_A_WAY:
                break
            first, second = centred[half].mean(axis=0), centred[~half].mean(axis=0)
            within = centred - np.where(half[:, None], first, second)
            scatter = within.T @ within / (len(half) - 2) + _BLUR**2 * np.eye(len(axis))
            line = np.linalg.solve(scatter, first - second)
            apart = np.sqrt(line @ (first - second))
            if apart > needed and np.linalg.norm(first - second) > _LEAST_ANGLE:
                best, needed = half, apart
            half = (centred - (first + second) / 2) @ line > 0
    return best
