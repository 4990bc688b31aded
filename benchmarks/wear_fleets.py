"""Simulated wear, with the truth that lies ahead of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats


@dataclass(frozen=True)
class Wear:
    """A mean wear of about `t ** c` by age `t`."""

    process: str = "gamma"
    c: float = 1.0
    scatter: float = 0.4
    """Of the wear at age 1."""
    spread: float = 0.25
    noise: float = 0.0

    def paths(self, ages: Floats, rng: np.random.Generator) -> Floats:
        """The true wear of a part for each row of rising ages."""
        clock, shape = np.diff(ages**self.c, axis=1, prepend=0), (len(ages), 1)
        if self.process == "gamma":
            alpha, weight = self.scatter**-2, max(self.spread, 1e-6) ** -2
            return np.cumsum(rng.gamma(alpha * clock), axis=1) / rng.gamma(weight, alpha / weight, shape)
        drift = rng.normal(1, self.spread, shape)
        return np.cumsum(rng.normal(drift * clock, self.scatter * np.sqrt(clock)), axis=1)

    def fleet(
        self, units: int, readings: int, limit: float, rng: np.random.Generator
    ) -> tuple[pd.DataFrame, pd.Series]:
        """Readings at uneven ages over about half a life, and by asset the life that is truly left."""
        life = limit ** (1 / self.c)
        read = np.cumsum(rng.uniform(0.5, 1.5, (units, readings - 1)), axis=1) * life / 2 / (readings - 1)
        ahead = np.linspace(0, 4 * life, 1601)[1:]
        wear = self.paths(np.hstack([read, read[:, -1:] + ahead]), rng)
        seen = wear[:, : readings - 1] + rng.normal(0, self.noise, read.shape)
        names = [f"U{number}" for number in range(units)]
        table = pd.DataFrame(
            {
                "asset": np.repeat(names, readings),
                "years": np.pad(read, ((0, 0), (1, 0))).ravel(),
                "wear": np.pad(seen, ((0, 0), (1, 0))).ravel(),
            }
        )
        crossed = wear[:, readings - 1 :] >= limit
        left = np.where(crossed.any(axis=1), ahead[crossed.argmax(axis=1)] - ahead[0] / 2, np.inf)
        return table, pd.Series(left, index=names)[(wear[:, : readings - 1] < limit).all(axis=1)]
