"""Parts read at uneven ages over the first half of their life."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import Outcome, Records, TrueLife
from benchmarks.wear_fleets import Wear

LIMIT, _ASSETS = 10.0, 4
_COSTED_SHARE = 1 / 3
"""The search for the best age is slow here, so only some data sets are costed."""


@dataclass(frozen=True)
class Readings:
    """Nothing fails, so it is the parts read that are counted."""

    parts: int
    readings: int
    wear: Wear

    @property
    def name(self) -> str:
        return f"{self.parts} parts × {self.readings} readings, {self.wear.process}, c {self.wear.c:g}"

    @property
    def is_small(self) -> bool:
        return self.parts < 20

    @property
    def _truth(self) -> dict[str, float]:
        wear = self.wear
        own = {"drift": 1.0, "diffusion": wear.scatter, "noise": wear.noise}
        if wear.process == "gamma":
            own = {"alpha": wear.scatter**-2, "beta": wear.scatter**-2}
        return {"c": wear.c, "spread": wear.spread} | own

    @cached_property
    def _true_life(self) -> TrueLife:
        ages, rng = LIMIT ** (1 / self.wear.c) * np.geomspace(0.02, 20, 700), np.random.default_rng(0)
        worst = np.maximum.accumulate(self.wear.paths(np.tile(ages, (20_000, 1)), rng), axis=1)
        return TrueLife.of(ages, (worst < LIMIT).mean(axis=0))

    def trial(self, rng: np.random.Generator) -> Outcome:
        table, left = self.wear.fleet(self.parts, self.readings, LIMIT, rng)
        table, left = table.rename(columns={"years": "time", "wear": "value"}), left[:_ASSETS]
        assets = pd.DataFrame({"age": table.groupby("asset")["time"].max()[left.index]}).reset_index(names="asset")
        frames = {"readings": table, "assets": assets}
        records = Records.of("degradation", frames, limit=LIMIT, process=self.wear.process)
        answer = records.answer(rng)
        held = answer.holds(self._truth) | {"remaining life": answer.holds_remaining(left)}
        costs = records.extra_costs(answer, self._true_life) if rng.random() < _COSTED_SHARE else {}
        return Outcome(held, costs, answer.is_light)


CASES = (
    Readings(5, 5, Wear(c=1.3, scatter=0.3, spread=0.15)),
    Readings(20, 6, Wear(c=0.7, scatter=0.25, spread=0.35)),
    Readings(20, 6, Wear("wiener", c=1.2, scatter=0.25, spread=0.15, noise=0.2)),
)
