"""Which signals tell of wear, and the few directions in which they drift together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
import scipy

from engine.core.arrays import Floats, Ints
from engine.methods.degradation.tables.runs import Run

type Standing = Literal["used", "flat", "noisy", "counter", "empty"]

_LEAST_DRIFT = 2.0
"""A signal is kept where the squared change from new to the end is, on average, this many times what noise gives."""
_CLEAR, _MOST_DIRECTIONS, _PARTS_PER_DIRECTION, _FAINT = 3.0, 4, 3, 0.01
_SPIKE = 6.0


@dataclass(frozen=True)
class Index:
    """From a row of signals to a few numbers, in each of which the noise has a variance of 1."""

    standings: tuple[Standing, ...]
    """One per signal. The other arrays hold only those that are used."""
    centre: Floats
    noise: Floats
    """The covariance of one reading's errors."""
    loadings: Floats
    """Per signal and direction, how far a step of 1 in that direction moves the signal."""
    drift: Floats
    """The root mean square of the change from new to the end."""

    @property
    def used(self) -> Ints:
        """The places of the signals that are used."""
        return np.flatnonzero(np.array(self.standings) == "used")

    def weights(self, present: Ints) -> Floats:
        """Per signal and direction, by generalised least squares on some of the signals that are used."""
        weighted = np.linalg.solve(self.noise[np.ix_(present, present)], self.loadings[present])
        return weighted @ np.linalg.pinv(self.loadings[present].T @ weighted, rcond=1e-6)

    def rescaled(self, sd: Floats) -> Self:
        """Where the noise in each direction has turned out to have this standard deviation."""
        return replace(self, loadings=self.loadings * sd)

    def project(self, run: Run) -> tuple[Floats, Floats]:
        """A part's ages, and its readings in each direction. A row with gaps is read from the signals that it has."""
        values = _without_spikes(run.values[:, self.used], _SPIKE * np.sqrt(np.diag(self.noise)) + self.drift)
        patterns, which = np.unique(np.isfinite(values), axis=0, return_inverse=True)
        projected = np.full((len(values), self.loadings.shape[1]), np.nan)
        for place, pattern in enumerate(patterns):
            if len(present := np.flatnonzero(pattern)) >= self.loadings.shape[1]:
                rows = which.ravel() == place
                projected[rows] = (values[rows][:, present] - self.centre[present]) @ self.weights(present)
        kept = np.isfinite(projected[:, 0])
        return run.age[kept], projected[kept]


def _filled(values: Floats) -> Floats:
    if not np.isnan(values).any():
        return values
    return pd.DataFrame(values).interpolate(limit_direction="both").to_numpy()


def _without_spikes(values: Floats, most: Floats) -> Floats:
    """With a gap for each reading that is further than `most` from the median of its neighbours."""
    if len(values) < 5:
        return values
    usual = scipy.ndimage.median_filter(np.nan_to_num(_filled(values)), size=(5, 1), mode="mirror")
    return np.where(np.abs(values - usual) > most, np.nan, values)


def _errors(runs: Sequence[Run]) -> Floats:
    """Each reading less the line through its neighbours, scaled to the error of one (Gasser et al., 1986)."""
    errors = []
    for run in runs:
        before = ((run.age[2:] - run.age[1:-1]) / (run.age[2:] - run.age[:-2]))[:, None]
        line = before * run.values[:-2] + (1 - before) * run.values[2:]
        errors.append((run.values[1:-1] - line) / np.sqrt(1 + before**2 + (1 - before) ** 2))
    return np.concatenate(errors)


def _changes(runs: Sequence[Run]) -> tuple[Floats, Floats]:
    """Per part, each signal's last readings less its first; and the variance of that, in errors of one reading."""
    changes, variances = [], []
    for run in runs:
        first, last, values = max(len(run.age) // 5, 1), max(len(run.age) // 20, 1), _filled(run.values)
        middle = np.median if last > 2 else np.mean
        changes.append(middle(values[-last:], axis=0) - middle(values[:first], axis=0))
        variances.append((1 / first + 1 / last) * (np.pi / 2 if last > 2 else 1))
    return np.array(changes), np.array(variances)


def _standing(errors: Floats, changes: Floats, variance: float, size: float, alone: bool) -> Standing:
    errors, changes = errors[np.isfinite(errors)], changes[np.isfinite(changes)]
    if len(errors) < 3 or len(changes) < 2:
        return "empty"
    if np.abs(changes).max() <= 1e-9 * size:
        return "flat" if np.abs(errors).max() <= 1e-9 * size else "noisy"
    if alone:
        return "used"
    if np.abs(errors).max() <= 1e-9 * size:
        return "counter"
    noise = np.mean(errors**2)
    # Clear of the error in the means, and as large as the error of one reading.
    is_clear = np.mean(changes**2) > max(_CLEAR * variance, 1 / _LEAST_DRIFT) * noise
    # A signal that mostly repeats itself moves in rare steps, and those are no normal noise.
    is_stepped = np.mean(np.abs(errors) <= 1e-9 * size) > 0.8
    return "noisy" if not is_clear else "flat" if is_stepped else "used"


def screen(runs: Sequence[Run]) -> tuple[Standing, ...]:
    """Whether each signal drifts by more than its noise over these parts' lives, in either direction."""
    errors, (changes, variances) = _trimmed(_errors(runs)), _changes(runs)
    sizes = np.nan_to_num(np.abs(np.concatenate([run.values for run in runs]))).mean(axis=0)
    return tuple(
        _standing(errors[:, at], changes[:, at], float(variances.mean()), sizes[at], len(sizes) == 1)
        for at in range(len(sizes))
    )


def _trimmed(errors: Floats) -> Floats:
    """With the few largest errors held back, so that a spike does not pass for noise."""
    most = 2 * pd.DataFrame(np.abs(errors)).quantile(0.98).to_numpy()
    return np.clip(errors, -most, most)


def learn_index(runs: Sequence[Run], standings: tuple[Standing, ...]) -> Index:
    """The principal directions of the parts' changes from new to the end, measured against the noise."""
    used = np.flatnonzero(np.array(standings) == "used")
    runs = [replace(run, values=run.values[:, used]) for run in runs]
    errors, (changes, variances) = _trimmed(_errors(runs)), _changes(runs)
    drift = np.sqrt(np.nanmean(changes**2, axis=0))
    sd = np.maximum(np.sqrt(np.nanmean(errors**2, axis=0)), 1e-3 * drift)
    scaled = np.nan_to_num(errors / sd)
    kept = min(len(scaled) / (len(scaled) + 5 * len(used)), 0.98)  # The rest of each correlation is shrunk away.
    correlation = kept * scaled.T @ scaled / len(scaled)
    np.fill_diagonal(correlation, 1.0)
    noise = correlation * np.outer(sd, sd)
    root = np.linalg.cholesky(noise)
    whitened = np.linalg.solve(root, np.nan_to_num(changes).T).T
    _, sizes, directions = np.linalg.svd(whitened / np.sqrt(len(runs)), full_matrices=False)
    by_noise = variances.mean() * (1 + np.sqrt(len(used) / len(runs))) ** 2  # The edge of Marchenko and Pastur (1967).
    real = int(((sizes**2 > 2 * by_noise) & (sizes > _FAINT * sizes[0])).sum())
    count = int(np.clip(min(real, len(runs) // _PARTS_PER_DIRECTION), 1, _MOST_DIRECTIONS))
    # Turned so that the parts differ independently in each, which is what correlations are later shrunk towards.
    changed = whitened @ directions[:count].T
    directions = np.linalg.svd(changed - changed.mean(axis=0), full_matrices=False)[2] @ directions[:count]
    directions *= np.where(whitened.mean(axis=0) @ directions.T < 0, -1, 1)[:, None]
    centre = np.nanmedian([_filled(run.values)[0] for run in runs], axis=0)
    return Index(standings, centre, noise, root @ directions.T, drift)
