"""From a reading to the wear that a process follows, which always rises, and back."""

from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.core.errors import InputError


@dataclass(frozen=True)
class Gauge:
    """`sign` is the way in which wear moves the reading."""

    sign: int
    crack: bool = False

    def wear(self, reading: Floats) -> Floats:
        """The wear that a reading shows. A crack's is minus one over its length."""
        return -1 / np.maximum(reading, 1e-100) if self.crack else self.sign * reading

    def reading(self, wear: Floats) -> Floats:
        """The reading that shows some wear."""
        return -1 / np.minimum(wear, -1e-100) if self.crack else self.sign * wear

    def check(self, readings: Floats) -> None:
        """Refuse what cannot be a crack's length."""
        if self.crack and (self.sign < 0 or (readings <= 0).any()):
            raise InputError(
                "A crack's length must be above zero from new, and rise. Give the length, not its growth, or choose "
                "another pace (in a study file: `crack = false`)."
            )


def crack_limit(length: Floats, limit: Floats, usual: float, more_power: Floats) -> Floats:
    """The wear that a crack of power 4 reaches in the time in which one of `4 + more_power` grows to the limit.

    By Paris's law a crack grows as its length to half the power. The two grow alike at the `usual` length.
    """
    exponent, span = -1 - more_power / 2, np.log(limit / length)
    return -1 / length + (length / usual) ** exponent * span * special.exprel(exponent * span) / usual
