"""Many bracketed roots at once, by Chandrupatla's method (1997).

It takes the steps of SciPy's `find_root`, whose bookkeeping costs more than the function does for a small fleet.
"""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Floats, Ints

_MOST_STEPS, _LAST_DIGITS = 2000, 4 * np.finfo(float).eps


def roots(
    function: Callable[[Floats, Ints], Floats], ends: Floats, values: Floats, x_tolerance: float, f_tolerance: float = 0
) -> Floats:
    """Where `function(x, which)` is zero, for each column of two `ends` with their `values`.

    NaN where the ends do not bracket a root.
    """
    found, which = np.full(ends.shape[1], np.nan), np.arange(ends.shape[1])
    # The rows are the newest point, the other end of the bracket, and the point that was dropped last.
    x, f = ends[[0, 1, 1]], values[[0, 1, 1]]
    for step in range(_MOST_STEPS):
        best = np.where(np.abs(f[0]) < np.abs(f[1]), x[0], x[1])
        width, tolerance = np.abs(x[1] - x[0]), np.abs(best) * _LAST_DIGITS + x_tolerance
        is_bracket = (np.sign(f[0]) != np.sign(f[1])) & np.isfinite(width) & ~np.isnan(f[:2]).all(axis=0)
        is_found = (np.abs(f[:2]).min(axis=0) <= f_tolerance) | (is_bracket & (width < tolerance))
        found[which[is_found]] = best[is_found]
        if not (going := is_bracket & ~is_found).any():
            break
        which, x, f, least = which[going], x[:, going], f[:, going], (tolerance / width / 2)[going]
        new = x[0] + (np.clip(_share(x, f), least, 1 - least) if step else 0.5) * (x[1] - x[0])
        value = function(new, which)
        stays = np.sign(value) == np.sign(f[0])
        x, f = np.where(stays, x[[0, 1, 0]], x[[0, 0, 1]]), np.where(stays, f[[0, 1, 0]], f[[0, 0, 1]])
        x[0], f[0] = new, value
    return found


def _share(x: Floats, f: Floats) -> Floats:
    """How far across the bracket to look next: by an inverse parabola through the three points if safe, else half."""
    (x1, x2, x3), (f1, f2, f3) = x, f
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        across, up = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2)
        share = f1 / (f1 - f2) * f3 / (f3 - f2) - (x3 - x1) / (x2 - x1) * f1 / (f3 - f1) * f2 / (f2 - f3)
        return np.where((1 - np.sqrt(1 - across) < up) & (up < np.sqrt(across)), share, 0.5)
