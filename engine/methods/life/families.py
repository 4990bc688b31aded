"""The five life distributions, as location-scale families (Meeker and Escobar, 1998).

Each is a standard distribution of z = (y - location) / sigma, where y is the log of the age in the records' unit,
or for the normal the age itself.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.inference.density import NUMPY, Ops, Tensor


@dataclass(frozen=True)
class Standard:
    """A distribution with no parameters."""

    log_density: Callable[[Ops, Tensor], Tensor]
    log_survival: Callable[[Ops, Tensor], Tensor]
    log_failed: Callable[[Ops, Tensor], Tensor]
    z_at: Callable[[Tensor], Tensor]
    """The inverse of `log_survival`."""
    sd: float

    def quantile(self, failed: Tensor) -> Tensor:
        """The z by which a share has failed."""
        return self.z_at(np.log1p(-failed))


EXTREME_VALUE = Standard(
    log_density=lambda xp, z: z - xp.exp(z),
    log_survival=lambda xp, z: -xp.exp(z),
    log_failed=lambda xp, z: xp.log1mexp(-xp.exp(z)),
    z_at=lambda log_survival: np.log(-log_survival),
    sd=math.pi / math.sqrt(6),
)
GAUSSIAN = Standard(
    log_density=lambda xp, z: -(z**2 + math.log(2 * math.pi)) / 2,
    log_survival=lambda xp, z: xp.log_ndtr(-z),
    log_failed=lambda xp, z: xp.log_ndtr(z),
    z_at=lambda log_survival: -special.ndtri_exp(log_survival),
    sd=1.0,
)
LOGISTIC = Standard(
    log_density=lambda xp, z: z - 2 * xp.softplus(z),
    log_survival=lambda xp, z: -xp.softplus(z),
    log_failed=lambda xp, z: -xp.softplus(-z),
    z_at=lambda log_survival: NUMPY.log1mexp(log_survival) - log_survival,
    sd=math.pi / math.sqrt(3),
)


@dataclass(frozen=True)
class Family:
    """A life distribution."""

    title: str
    standard: Standard
    spread: str
    """The parameter that sets the scatter: `shape` (1 / sigma), `sigma`, or none where sigma is 1."""
    in_logs: bool = True

    def y(self, age: Tensor) -> Floats:
        """An age on the scale where the model is linear."""
        with np.errstate(divide="ignore"):
            return np.log(age) if self.in_logs else np.asarray(age, dtype=float)

    def age(self, y: Tensor) -> Floats:
        """The inverse of `y`, kept within what an age can be."""
        return np.exp(np.minimum(y, 690)) if self.in_logs else np.maximum(y, 0.0)

    def log_reliability(self, age: Tensor, location: Tensor, sigma: Tensor) -> Floats:
        """The log of the chance of lasting to an age."""
        return self.standard.log_survival(NUMPY, np.minimum((self.y(age) - location) / sigma, 600))

    def life(self, failed: float, location: Tensor, sigma: Tensor) -> Floats:
        """The age by which a share has failed, in the unit of the records."""
        return self.age(location + sigma * self.standard.quantile(failed))


FAMILIES = {
    "weibull": Family("Weibull", EXTREME_VALUE, "shape"),
    "lognormal": Family("Lognormal", GAUSSIAN, "sigma"),
    "loglogistic": Family("Log-logistic", LOGISTIC, "shape"),
    "normal": Family("Normal", GAUSSIAN, "sigma", in_logs=False),
    "exponential": Family("Exponential", EXTREME_VALUE, ""),
}
