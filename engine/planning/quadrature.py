"""Integrals by a few well-placed points."""

import numpy as np

from engine.core.arrays import Floats


def from_zero_to_one(points: int) -> tuple[Floats, Floats]:
    """Gauss and Legendre's nodes and weights. SciPy's would load its linear algebra at every start."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2
