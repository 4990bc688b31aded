"""What is believed of each stay before the records.

A belief is two independent normals: on the log of the shape, and on the log of the cumulative hazard at one age.
"""

from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.methods.three_state.settings import Priors, Stay
from engine.methods.three_state.stays import Stays

EFFECT_SD = 1.0
"""In log hazard, per standard deviation of a term."""
_USUAL_SHAPE, _LOG_SHAPE_SD = 1.9, 0.55
_USUAL_LEVELS, _LEVEL_SD = (-0.5, -1.0), 2.0
# In a sample of whole Weibull lives, the log hazard at the age where it is 1 - Euler's constant has a variance of 1/n
# and is independent of the log shape, whose variance is 6 / (pi^2 n).
_PIVOT, _SHAPE_VARIANCE = 1 - np.euler_gamma, 6 / np.pi**2


@dataclass(frozen=True)
class StayPrior:
    """The prior of one stay's scale and shape."""

    log_age: float
    level: float
    """The log of the cumulative hazard at that age."""
    level_sd: float
    log_shape: float
    log_shape_sd: float
    is_stated: bool = False
    """If so it holds at the usual conditions, and otherwise at the mean of the records."""

    def draws(self, wears_out: bool, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Prior draws of the log of the scale, and of the shape."""
        log_allowed = special.log_ndtr(self.log_shape / self.log_shape_sd) if wears_out else 0.0
        below = special.ndtri_exp(log_allowed - rng.standard_exponential(count))
        shape = np.exp(self.log_shape - self.log_shape_sd * below)
        return self.log_age - rng.normal(self.level, self.level_sd, count) / shape, shape


def _stated(stay: Stay, strength: float) -> StayPrior:
    shape = np.log(np.log(0.5) / np.log(0.9)) / np.log(stay.b50 / stay.b10)
    log_age = np.log(stay.b50) + (_PIVOT - np.log(np.log(2))) / shape
    return StayPrior(log_age, _PIVOT, strength**-0.5, np.log(shape), np.sqrt(_SHAPE_VARIANCE / strength), True)


def stay_priors(priors: Priors, log_ages: Floats) -> list[StayPrior]:
    """Each stay's prior: the expert's, or else a weak one about the ages at which the records see the stay."""
    weak = [
        StayPrior(log_age, level, _LEVEL_SD, np.log(_USUAL_SHAPE), _LOG_SHAPE_SD)
        for log_age, level in zip(log_ages, _USUAL_LEVELS, strict=True)
    ]
    stated = priors.sound, priors.degraded
    return [_stated(stay, priors.strength) if stay else other for stay, other in zip(stated, weak, strict=True)]


def implied_stays(priors: Priors, log_ages: Floats, count: int = 400) -> Stays:
    """Draws from the priors alone, for a part at the conditions for which they hold."""
    rng = np.random.default_rng(0)
    first, second = (belief.draws(priors.wears_out, rng, count) for belief in stay_priors(priors, log_ages))
    return Stays(*first, *second, *np.empty((2, count, 0)))
