"""Names for the array types used throughout, and grouping of equal rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.integer[Any]]
type Flags = NDArray[np.bool_]
type Texts = NDArray[np.object_]


def distinct_rows(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """The position of each distinct row's first appearance, and for every row which of those it equals."""
    _, first, which = np.unique(np.column_stack(columns), axis=0, return_index=True, return_inverse=True)
    return first, which.ravel()
