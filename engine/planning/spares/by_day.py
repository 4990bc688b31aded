"""Counts per future and day. They run to millions, and are worked on fastest with each day's futures side by side."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Ints


def running(step: np.ufunc, counts: NDArray[Any], dtype: np.dtype[Any] | None = None) -> NDArray[Any]:
    """`step.accumulate` along the days, several times faster, since each step takes all the futures at once."""
    result = np.array(counts, dtype=dtype, order="F")
    for yesterday, today in pairwise(result.T):
        step(yesterday, today, out=today)
    return result


def enough(counts: Ints, share: float) -> Ints:
    """Per day: the least count that a share of the futures do not exceed."""
    rank = int(np.quantile(np.arange(len(counts)), share, method="inverted_cdf"))
    wide = np.promote_types(counts.dtype, np.int32)  # NumPy selects among narrower integers far more slowly.
    return np.array([np.partition(day.astype(wide), rank)[rank] for day in counts.T], dtype=int)


def total(counts: NDArray[Any], axis: int) -> Ints:
    """The sum over the futures (0) or the days (1), without first widening every count to 64 bits."""
    return counts.sum(axis=axis, dtype=np.promote_types(counts.dtype, np.int32))


def holding(most: int) -> np.dtype[Any]:
    """The narrowest type for counts that stay within plus or minus `most`."""
    return np.promote_types(np.int16, np.min_scalar_type(-most - 1))


def cells(counts: Ints) -> tuple[Ints, Ints]:
    """The future and day of each count that is not zero, future by future."""
    return np.divmod(np.flatnonzero(counts != 0), counts.shape[1])
