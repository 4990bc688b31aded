"""The peak of a log-density and its curvature, from batches of evaluations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from engine.core.arrays import Floats, Ints

type Objective = Callable[[Floats], Floats]
"""A value for each row of its argument."""

_NEWTON_UP_TO = 12
_FULL_CURVATURE_UP_TO = 80
_WIDEST_SD = 60.0
_STRIDES = np.array([0.03, 0.1, 0.25, 0.5, 0.75, 1.0, 1.4, 2.0])


@dataclass(frozen=True)
class Peak:
    """Where a density is highest, and the normal approximation there."""

    point: Floats
    value: float
    root: Floats
    """`root @ root.T` is the covariance."""
    found: bool
    """False where the density climbs without end or is flat in some direction."""

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws from the normal approximation."""
        return self.point + rng.standard_normal((count, len(self.point))) @ self.root.T


def find_peak(objective: Objective, start: Floats, single: bool = False) -> Peak:
    """Climb from `start`, then polish with steps scaled to the peak's own width.

    Where the density has a `single` peak, bolder steps are tried first.
    """
    size = len(start)
    if size == 0:
        return Peak(start, float(objective(start[None])[0]), np.empty((0, 0)), True)
    with np.errstate(all="ignore"):
        near = _newton(objective, start) if single else None
        point, steps = _climb(objective, start) if near is None else near, np.full(size, 1e-4)
        if size > _FULL_CURVATURE_UP_TO:
            value, _, bend = _slopes(objective, point, steps)
            return Peak(point, value, np.diag(np.clip(-bend, 1e-2, None) ** -0.5), True)
        for _ in range(8):
            value, gradient, hessian = _curvature(objective, point, steps)
            if not np.isfinite(hessian).all():
                return Peak(point, value, np.eye(size), False)
            bends, axes = np.linalg.eigh(-hessian)
            root = axes / np.sqrt(np.maximum(np.abs(bends), _WIDEST_SD**-2))
            move = root @ (root.T @ gradient)
            fitting = np.clip(2e-3 / np.sqrt(np.abs(np.diag(hessian))), 1e-9, 1e-3)
            if move @ gradient < 1e-10 and (steps < 30 * fitting).all():
                break
            trials = point + np.array([[1.0], [0.5], [0.1], [0.0]]) * move
            point, steps = trials[np.argmax(objective(trials))], fitting
    return Peak(point, value, root, bool(bends.min() > _WIDEST_SD**-2 and move @ gradient < 1e-4 and value > -1e200))


def _newton(objective: Objective, start: Floats) -> Floats | None:
    """A point close to the peak, if Newton's method soon finds one."""
    point, steps = start, np.full(len(start), 1e-4)
    if len(start) > _NEWTON_UP_TO:
        return None
    with np.errstate(all="ignore"):
        value, gradient, hessian = _curvature(objective, point, steps)
        for _ in range(12):
            if value < -1e200 or not np.isfinite(hessian).all():
                break
            bends, axes = np.linalg.eigh(-hessian)
            move = axes @ (gradient @ axes / np.maximum(np.abs(bends), _WIDEST_SD**-2))
            if move @ gradient < 1e-3 and np.abs(move).max() < 0.1 and bends[0] > _WIDEST_SD**-2:
                return point + move
            if move @ gradient > 1:
                move *= min(1.0, 3 / np.abs(move).max())
                move *= _STRIDES[np.argmax(objective(point + _STRIDES[:, None] * move))]
            point = point + move
            value, gradient, hessian = _curvature(objective, point, steps)
    return None


def _climb(objective: Objective, start: Floats) -> Floats:
    steps = np.full(len(start), 1e-4)
    if len(start) > _NEWTON_UP_TO:

        def downhill(point: Floats) -> tuple[float, Floats]:
            value, gradient, _ = _slopes(objective, point, steps)
            return -value, -gradient

        return scipy.optimize.minimize(downhill, start, jac=True, method="BFGS", options={"gtol": 1e-3}).x

    @lru_cache(maxsize=2)
    def local(point: bytes) -> tuple[float, Floats, Floats]:
        value, gradient, hessian = _curvature(objective, np.frombuffer(point), steps)
        return -value, np.clip(-gradient, -1e100, 1e100), np.clip(np.nan_to_num(-hessian), -1e100, 1e100)

    return scipy.optimize.minimize(
        lambda point: local(point.tobytes())[:2],
        start,
        jac=True,
        hess=lambda point: local(point.tobytes())[2],
        method="trust-ncg",
        options={"gtol": 1e-5, "maxiter": 300, "max_trust_radius": 10.0},
    ).x


def _slopes(objective: Objective, point: Floats, steps: Floats) -> tuple[float, Floats, Floats]:
    """The value, and the first and second derivative along each axis."""
    shifts = np.diag(steps)
    values = objective(point + np.vstack([np.zeros(len(point)), shifts, -shifts]))
    up, down = np.split(values[1:], 2)
    return float(values[0]), (up - down) / (2 * steps), (up + down - 2 * values[0]) / steps**2


def _curvature(objective: Objective, point: Floats, steps: Floats) -> tuple[float, Floats, Floats]:
    """The value, gradient and Hessian, from one batch."""
    size, (i, j, stencil) = len(point), _stencil(len(point))
    values = objective(point + stencil * steps)
    up, down = values[1:].reshape(2, -1)
    bends = up + down - 2 * values[0]
    hessian = np.diag(bends[:size] / steps**2)
    hessian[i, j] = hessian[j, i] = (bends[size:] - bends[i] - bends[j]) / (2 * steps[i] * steps[j])
    return float(values[0]), (up[:size] - down[:size]) / (2 * steps), hessian


@lru_cache(maxsize=16)
def _stencil(size: int) -> tuple[Ints, Ints, Floats]:
    """Every pair of axes; and the steps: none, up along each axis and each pair, and down along them."""
    i, j = np.triu_indices(size, 1)
    up = np.vstack([np.eye(size), np.eye(size)[i] + np.eye(size)[j]])
    return i, j, np.vstack([np.zeros(size), up, -up])
