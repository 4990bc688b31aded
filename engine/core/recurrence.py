"""How an asset goes on after a failure that is patched, and how its failures follow the seasons."""

import datetime as dt
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Floats, Ints

if TYPE_CHECKING:
    from engine.core.forecast import Curves


@dataclass(frozen=True)
class Recurrence:
    """Kijima's (1989) second model: at virtual age `v`, a failure leaves the asset at `(1 - restoration) * v`.

    Virtual age grows with use, and a planned replacement sets it to 0. Ages are in the study's unit.
    """

    restoration: Floats
    """Per draw: the share of its age that a repair takes off. 1 is a new part; 0 leaves it as old as it was."""
    virtual_age: Floats
    """Per draw and asset: today's. It may be a read-only view."""
    curves: "Curves"
    """Each asset against virtual age, with its own rate and in an average season.

    The chance of getting from `v` to `v + x` unfailed is the ratio of the two reliabilities. With no restoration,
    minus the log of that ratio is the mean number of failures between them.
    """
    season: Floats | None = None
    """Per draw and month, January first: what multiplies the failure rate. Its mean over a year's days is 1."""

    @property
    def is_patched(self) -> bool:
        """Whether a failure leaves the asset anything but new."""
        return bool((self.restoration < 1).any())

    def after_failure(self, draw: Ints, virtual_age: Floats) -> Floats:
        """The virtual age at which a repair leaves an asset that failed at `virtual_age`."""
        return (1 - self.restoration[draw]) * virtual_age

    def next_failure(self, draw: Ints, asset: Ints, virtual_age: Floats, hazard: Floats) -> Floats:
        """The virtual age at the next failure in an average season. `hazard` is a standard exponential variate."""
        level = self.curves.log_reliability(draw, asset, virtual_age) - hazard
        return np.maximum(self.curves.use_at(draw, asset, level), virtual_age)

    def daily_season(self, first: dt.date, days: int) -> Floats:
        """Per draw and day from `first`: what multiplies the failure rate."""
        if self.season is None:
            return np.ones((len(self.restoration), days))
        dates = np.datetime64(first, "D") + np.arange(days).astype("timedelta64[D]")
        return self.season[:, dates.astype("datetime64[M]").astype(int) % 12]
