"""The Bayesian estimators, and the trace that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.core.fit import Diagnostics
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.density import Density
from engine.inference.importance import BATCH, importance_draws
from engine.inference.light import light_fits
from engine.inference.nuts import nuts_draws
from engine.inference.optimum import Peak

if TYPE_CHECKING:
    from xarray import Coordinates, DataTree

MOST_PARAMETERS_BY_IMPORTANCE = 40
_LIGHT_BATCH = BATCH // 4

type Variables = Mapping[str, tuple[tuple[str, ...], Floats]]
"""By name: the dimensions after the draws, and the values with a row per draw."""
type Pointwise = Mapping[str, Floats]


@dataclass(frozen=True)
class Posterior:
    """Draws of the unconstrained parameters, chain after chain."""

    theta: Floats
    diagnostics: Diagnostics
    diverging: Flags | None = None
    notes: tuple[Note, ...] = ()


def sample(density: Density, peak: Peak, estimator: str, seed: int, progress: Progress) -> Posterior:
    """`bayes` tries importance sampling and goes on to NUTS if the draws are poor; `nuts` goes there at once."""
    notes = []
    if estimator == "bayes" or light_fits.is_on():
        why = "The model has too many parameters for the quick sampler"
        if len(peak.point) <= MOST_PARAMETERS_BY_IMPORTANCE:
            batch = _LIGHT_BATCH if light_fits.is_on() else BATCH
            theta, quick = importance_draws(density.log_posterior, peak, np.random.default_rng(seed), progress, batch)
            if quick.converged:
                return Posterior(theta, quick)
            why = (
                f"The quick sampler's draws were poor (Pareto k {quick.pareto_k:.2f}, "
                f"{quick.effective_draws:,.0f} effective draws)"
            )
        if light_fits.is_on():
            raise InputError("The quick sampler cannot fit this model to these records.")
        notes.append(Note("used_nuts", "info", f"{why}, so the fit used NUTS."))
    theta, diverging, diagnostics = nuts_draws(density, peak, seed, progress)
    if not diagnostics.converged:
        text = "The sampler did not converge, so the ranges cannot be trusted. Try a simpler model, or firmer priors."
        notes.append(Note("not_converged", "warning", text))
    return Posterior(theta.reshape(-1, theta.shape[-1]), diagnostics, diverging, tuple(notes))


def build_trace(
    variables: Variables,
    coords: Mapping[str, Sequence[str]],
    prior: Variables | None = None,
    pointwise: Pointwise | None = None,
    diverging: Flags | None = None,
) -> "DataTree":
    """Named draws in ArviZ's layout. `pointwise` has a value per row of the data, `diverging` a row per chain."""
    import xarray as xr

    def group(named: Variables, chains: int) -> Any:
        shaped = {
            name: (("chain", "draw", *dims), values.reshape(chains, -1, *values.shape[1:]))
            for name, (dims, values) in named.items()
        }
        sizes = {dim: n for dims, values in shaped.values() for dim, n in zip(dims, values.shape, strict=True)}
        labels = tuple((dim, tuple(coords[dim]) if dim in coords else size) for dim, size in sizes.items())
        return xr.Dataset(shaped, _coordinates(labels))

    chains = 1 if diverging is None else len(diverging)
    groups = {"posterior": group(variables, chains)}
    if prior:
        groups["prior"] = group(prior, 1)
    if diverging is not None:
        groups["sample_stats"] = xr.Dataset({"diverging": (("chain", "draw"), diverging)})
    if pointwise:
        groups["pointwise"] = xr.Dataset({name: ("row", values) for name, values in pointwise.items()})
    return xr.DataTree.from_dict(groups)


@lru_cache(maxsize=32)
def _coordinates(labels: tuple[tuple[str, tuple[str, ...] | int], ...]) -> "Coordinates":
    """Each dimension's names, or its size. Indexing them is a good part of a small fit, and a dataset takes a copy."""
    import xarray as xr

    return xr.Coordinates({dim: np.arange(label) if isinstance(label, int) else list(label) for dim, label in labels})
