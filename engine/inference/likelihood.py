"""The log-likelihood of each record under each draw, which ArviZ needs for its own scores.

It is far larger than the rest of a trace, so a fit keeps only its size, and holds it only when made within `kept()`.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.inference.density import Density
from engine.inference.switch import Switch

if TYPE_CHECKING:
    from xarray import Dataset, DataTree

GROUP, VARIABLE, SIZE = "log_likelihood", "records", "records"
"""The trace's group, its one variable, and the posterior's attribute that counts the records."""
MOST_VALUES, FEWEST_DRAWS = 25_000_000, 100
kept = Switch("keep_log_likelihood")
"""Within `kept()`, the trace of every sampled fit has the group `log_likelihood`."""


def draws_for(trace: "DataTree") -> Ints:
    """The draws of each chain that the group covers: all, or as many as fit in `MOST_VALUES`, or none."""
    posterior = trace["posterior"]
    records, chains, draws = int(posterior.attrs.get(SIZE, 0)), posterior.sizes["chain"], posterior.sizes["draw"]
    chosen = np.arange(0, draws, max(1, math.ceil(records * chains * draws / MOST_VALUES)))
    return chosen if records and chains * len(chosen) >= FEWEST_DRAWS else chosen[:0]


def group_of(trace: "DataTree", values: object) -> "Dataset":
    """The group, from values by chain, draw and record."""
    import xarray as xr

    coords = {"chain": trace["posterior"]["chain"].to_numpy(), "draw": draws_for(trace)}
    return xr.Dataset({VARIABLE: xr.Variable(("chain", "draw", "record"), values)}, coords)


def offer(trace: "DataTree", counts: Floats, per_row: Callable[[Ints], Floats]) -> None:
    """Tell a new trace of its records. `per_row` gives some draws' values for rows that stand for `counts` records."""
    repeats = np.rint(counts).astype(int)
    trace["posterior"].attrs[SIZE] = int(repeats.sum())
    if kept.is_on() and len(chosen := draws_for(trace)):
        chains, draws = (trace["posterior"].sizes[name] for name in ("chain", "draw"))
        values = np.repeat(per_row((draws * np.arange(chains)[:, None] + chosen).ravel()), repeats, axis=1)
        trace[GROUP] = group_of(trace, values.reshape(chains, len(chosen), -1))


def offer_density(trace: "DataTree", density: Density, theta: Floats) -> None:
    """Tell a new trace of the records in the density from which its unconstrained draws `theta` came."""
    offer(trace, density.counts, lambda draws: np.hstack([values for _, values in density.pointwise(theta[draws])]))
