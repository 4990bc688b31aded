"""Light fits, for work that needs many and only their forecasts: a quarter of the draws, and never NUTS."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.fit import Diagnostics
from engine.core.progress import Progress
from engine.inference.density import Density
from engine.inference.importance import importance_draws
from engine.inference.optimum import Peak

_BATCH, _MOST_PARAMETERS = 250, 40
_IS_ON = ContextVar("light", default=False)


@contextlib.contextmanager
def light_fits(on: bool) -> Iterator[None]:
    """Within this, in this thread, every sampled fit is light."""
    token = _IS_ON.set(on)
    try:
        yield
    finally:
        _IS_ON.reset(token)


def is_on() -> bool:
    """Whether fits are light here."""
    return _IS_ON.get()


def draws(density: Density, peak: Peak, seed: int, progress: Progress) -> tuple[Floats, Diagnostics]:
    """A light fit's draws, by importance sampling. It is an error if they are poor."""
    if len(peak.point) <= _MOST_PARAMETERS:
        theta, diagnostics = importance_draws(
            density.log_posterior, peak, np.random.default_rng(seed), progress, _BATCH
        )
        if diagnostics.converged:
            return theta, diagnostics
    raise InputError("The quick sampler cannot fit this model to these records.")
