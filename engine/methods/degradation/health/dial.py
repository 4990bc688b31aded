"""A part's wear as one number that can be drawn: the reading itself, or a health index of many signals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from engine.core import special
from engine.core.arrays import Floats
from engine.methods.degradation.health.model import HealthModel, Outlook
from engine.methods.degradation.health.paths import log_clock
from engine.methods.degradation.health.population import Mode

_BAND = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class Dial:
    """From the directions of the index to the number shown, for parts that fail in one mode."""

    offset: float
    weights: Floats
    mode: Mode

    @classmethod
    def of(cls, model: HealthModel, mode: Mode) -> Self:
        """One signal keeps its own unit. An index is 0 for the usual new part, and 1 at the usual failure."""
        if len(model.index.used) == 1:
            return cls(float(model.index.centre[0]), model.index.loadings[0], mode)
        return cls(-float(mode.start @ mode.gauge), mode.gauge, mode)

    def read(self, values: Floats) -> Floats:
        """`values` has the directions along its last axis."""
        return self.offset + values @ self.weights

    @property
    def start(self) -> float:
        """What the usual new part shows."""
        return float(self.read(self.mode.start))

    @property
    def limits(self) -> Floats:
        """The 5%, 50% and 95% points of what parts show when they fail."""
        size = len(self.weights)
        sd = np.sqrt(self.weights @ self.mode.covariance[-size:, -size:] @ self.weights)
        return self.read(self.mode.start + self.mode.rise) + sd * special.ndtri(_BAND)

    def fan(
        self,
        model: HealthModel,
        age: Floats,
        values: Floats,
        outlook: Outlook,
        trust: float,
        at: Floats,
        futures: int = 200,
    ) -> Floats:
        """The 5%, 50% and 95% points of a part's path at some ages. A path that has ended stays where it ended."""
        by_life = np.cumsum(np.exp(np.logaddexp.reduce(model.log_chances(outlook, trust)[0], axis=0)))
        lives = outlook.read + np.interp((np.arange(futures) + 0.5) / futures, by_life, outlook.left)
        given = self.mode.given(age, values, lives, model.bend)
        rate = given.log_weight.argmax(axis=1)
        start, end = map(self.read, np.split(given.levels[np.arange(futures), rate], 2, axis=1))
        now, whole = (log_clock(ages, given.log_rates[rate], model.bend) for ages in (at[:, None], lives))
        return np.quantile(start + (end - start) * np.exp(np.minimum(now - whole, 0)), _BAND, axis=1)


def signals_table(model: HealthModel, signals: tuple[str, ...]) -> pd.DataFrame:
    """Each signal's standing, and for those that are used how much of the index it carries and how it moves."""
    index = model.index
    weights, moves = index.weights(np.arange(len(index.used))), [index.loadings @ mode.rise for mode in model.modes]
    carried = model.shares @ np.abs(
        [weights @ mode.gauge * move for mode, move in zip(model.modes, moves, strict=True)]
    )
    used = pd.DataFrame(
        {
            "share": carried / carried.sum(),
            "when_new": index.centre + index.loadings @ (model.shares @ [mode.start for mode in model.modes]),
            "change": model.shares @ moves,
            "noise": np.sqrt(np.diag(index.noise)),
        },
        index=index.used,
    )
    table = pd.DataFrame({"signal": signals, "standing": index.standings}).join(used)
    return table.sort_values("share", ascending=False, kind="stable").reset_index(drop=True)
