"""The `[backtest]` section, and how it parts the records into what is known and what is hidden."""

import datetime as dt
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field

from engine.core.arrays import Ints, Texts
from engine.core.errors import InputError
from engine.core.study.section import Section

_USUAL_FOLDS, _MANY_ROWS, _MANY_MODELS = 4, 3000, 4
_HIDDEN_SHARE = 0.6
_NEAR_ENOUGH = (0.4, 0.7)


class Backtesting(Section):
    """Whether a run tests the model on its own records, and how."""

    enabled: bool = True
    cutoffs: Annotated[int, Field(ge=2, le=24)] | None = None
    """How many past dates to stand at; for undated records, how many parts to split them into."""
    horizon_days: Annotated[int, Field(ge=1, le=18_300)] | None = None

    most_parts: Annotated[int, Field(ge=1, le=2000)] = 12
    """How many of a plant's parts a run tests: those with the most failures to expect. Each takes about a second."""

    @property
    def folds(self) -> int:
        """The number of cutoffs that the study states, or else the usual one."""
        return self.cutoffs or _USUAL_FOLDS

    def suited_to(self, rows: int, models: int) -> Self:
        """Unless the number is stated, large records and long lists of models get two folds, to save time."""
        return (
            self.changed(cutoffs=2) if self.cutoffs is None and (rows > _MANY_ROWS or models > _MANY_MODELS) else self
        )

    def windows(self, first: dt.date, last: dt.date, planned_days: int) -> list[tuple[dt.date, dt.date]]:
        """Each cutoff with the last day of its forecast. They follow each other to the end, so no day counts twice."""
        span, days = (last - first).days, self.horizon_days
        if days is None:
            suits = _NEAR_ENOUGH[0] * span <= self.folds * planned_days <= _NEAR_ENOUGH[1] * span
            days = planned_days if suits else max(int(_HIDDEN_SHARE * span / self.folds), 1)
        back = [steps * days for steps in range(self.folds, 0, -1) if steps * days < span]
        if not back:
            raise InputError(f"The records cover {max(span, 0):,} days, too few to look {days:,} ahead within them.")
        return [(last - dt.timedelta(offset), last - dt.timedelta(offset - days)) for offset in back]

    def dealt(self, names: Texts, counts: Ints, seed: int) -> Ints:
        """Per part and row, how many of the row's units that part hides. The rows of one asset stay together."""
        rng, rows = np.random.default_rng(seed), np.arange(len(names))
        owner = pd.factorize(np.where(names == "", -1 - rows, pd.factorize(names)[0]))[0]
        owner = owner if owner.max() + 1 >= self.folds else rows
        whole = (rng.permutation(owner.max() + 1)[owner] % self.folds == np.arange(self.folds)[:, None]) * counts
        return np.where(counts > 1, rng.multinomial(counts, np.full(self.folds, 1 / self.folds)).T, whole)
