"""For very many parts: the log-likelihood as a polynomial around its peak, fitted to exact values and checked on them.

With n parts the posterior is narrow, and what a cubic misses falls as 1/n. So a few hundred exact values do for the
thousands that sampling and scoring ask for.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.progress import Progress
from engine.inference.density import Block
from engine.inference.optimum import Peak, find_peak
from engine.methods.three_state.density import Grades

FEWEST_ROWS = 3_000
_ROWS_PER_KIND, _MOST_STEPS = 500, 8
_POINTS_PER_TERM, _MOST_POINTS, _WIDTH = 1.25, 1500, 1.2
_LARGEST_MISS = 0.03
"""The standard deviation of the polynomial's error, in log-likelihood."""
_ROWS_AT_ONCE = 200


def _powers(size: int, degree: int) -> Ints:
    """Each term of a polynomial as the places of its factors, where place 0 stands for 1."""
    return np.array(list(itertools.combinations_with_replacement(range(size + 1), degree)))


def _terms(standard: Floats, degree: int) -> Floats:
    return np.column_stack([np.ones(len(standard)), standard])[:, _powers(standard.shape[1], degree)].prod(axis=2)


@dataclass(frozen=True)
class Expanded(Grades):
    """The total is a polynomial of some degree, and each row's share a quadratic. NUTS still gets the exact rows."""

    around: Peak
    degree: int
    total: Floats
    by_row: Floats
    reach: float
    """In standard deviations. Further out, where there is next to no weight, it falls off as a normal does."""

    def _standard(self, theta: Floats) -> Floats:
        return np.linalg.solve(self.around.root, (theta - self.around.point).T).T

    def accurate_at(self, theta: Floats) -> Self:
        """Its rule was chosen before the polynomial was fitted."""
        return self

    def log_likelihood(self, theta: Floats) -> Floats:
        standard = self._standard(theta)
        radius = np.maximum(np.linalg.norm(standard, axis=1), self.reach)
        within = _terms(standard * (self.reach / radius)[:, None], self.degree) @ self.total
        return within - (radius**2 - self.reach**2) / 2

    def pointwise(self, theta: Floats) -> Iterator[tuple[Block, Floats]]:
        terms, done = _terms(self._standard(theta), 2), 0
        for piece in (piece for block in self.blocks for piece in block.pieces(_ROWS_AT_ONCE)):
            yield piece, terms @ self.by_row[:, done : done + len(piece)]
            done += len(piece)


def _sampled(density: Grades) -> Grades:
    """A random few rows of each kind, which stand for them all."""
    blocks, rng = [], np.random.default_rng(0)
    for block in density.blocks:
        taken = rng.permutation(len(block))[:_ROWS_PER_KIND]
        rows = {name: values[taken] for name, values in block.rows.items()}
        blocks.append(
            Block(block.kind, rows | {"count": rows["count"] * block.rows["count"].sum() / rows["count"].sum()})
        )
    return replace(density, blocks=tuple(blocks))


def _near_the_peak(density: Grades, rough: Peak) -> Peak:
    """Newton's steps with the slope of all the rows, and the curvature of the few."""
    point, nudges = rough.point, 0.01 * rough.root.T
    for _ in range(_MOST_STEPS):
        values = density.log_posterior(point + np.vstack([np.zeros(len(point)), nudges]))
        slope = (values[1:] - values[0]) / 0.01
        point = point + rough.root @ slope
        if slope @ slope < 0.5:
            break
    return replace(rough, point=point)


def expanded(density: Grades, progress: Progress) -> Expanded | None:
    """None where the rows are few, the parameters many, or the posterior too wide for a polynomial to follow it."""
    size, rng = len(density.start), np.random.default_rng(0)
    if len(density.counts) < FEWEST_ROWS or _POINTS_PER_TERM * len(_powers(size, 3)) > _MOST_POINTS:
        return None
    few = _sampled(density)
    if not (rough := find_peak(few.log_posterior, few.start)).found:
        return None
    density = density.with_nodes(
        len(few.accurate_at(np.vstack([rough.point, rough.draws(rng, 30)])).constants["nodes"])
    )
    around = _near_the_peak(density, rough)
    for degree in (3, 4):
        if (count := int(_POINTS_PER_TERM * len(_powers(size, degree))) + 20) > _MOST_POINTS:
            break
        standard = _WIDTH * rng.standard_normal((count, size))
        to_quadratic, total, by_row, done = np.linalg.pinv(_terms(standard, 2)), np.zeros(count), [], 0
        rows = len(density.counts)
        for piece, values in density.pointwise(around.point + standard @ around.root.T):
            progress(done / rows, "Weighing the inspections")
            total, done = total + values @ piece.rows["count"], done + len(piece)
            by_row.append(to_quadratic @ values)
        terms = _terms(standard, degree)
        weights = np.linalg.lstsq(terms, total)[0]
        if np.linalg.norm(total - terms @ weights) < _LARGEST_MISS * np.sqrt(count - len(weights)):
            reach = 1.5 * float(np.linalg.norm(standard, axis=1).max())
            return Expanded(
                **vars(density), around=around, degree=degree, total=weights, by_row=np.hstack(by_row), reach=reach
            )
    return None
