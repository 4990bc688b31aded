"""Names for the array types used throughout, and ways to group and pick rows."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.integer[Any]]
type Flags = NDArray[np.bool_]
type Texts = NDArray[np.object_]


def distinct_rows(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """The position of each distinct row's first appearance, and for every row which of those it equals."""
    table = np.column_stack(columns)
    order = np.lexsort(table.T[::-1])
    new = np.ones(len(table), dtype=bool)
    new[1:] = (table[order[1:]] != table[order[:-1]]).any(axis=1)
    which = np.empty(len(table), dtype=int)
    which[order] = np.cumsum(new) - 1
    return order[new], which


def evenly(count: int, most: int) -> Ints:
    """At most `most` of the positions below `count`, spread evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))


def runs(codes: Ints) -> Iterator[tuple[int, int]]:
    """The start and end of each stretch of equal codes."""
    return itertools.pairwise(np.flatnonzero(np.diff(codes, prepend=-1, append=-1)).tolist())
