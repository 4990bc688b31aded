"""Parts graded once each, with two Weibull stays and one condition that speeds up both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import Outcome, Records, TrueLife
from benchmarks.three_state import lives
from engine.core.arrays import Floats

EFFECT, _ASSETS = 0.7, 2
_COSTED_SHARE = 1 / 6
"""Maximum likelihood is slow here, so only some data sets are costed."""


@dataclass(frozen=True)
class Grades:
    """Looks are at six even ages up to the oldest, and the load is 0, as is usual, or 1."""

    parts: int
    oldest: float
    sound: tuple[float, float]
    """The scale and shape of that stay."""
    degraded: tuple[float, float]
    is_small: bool = False

    @property
    def name(self) -> str:
        return f"{self.parts} parts, shapes {self.sound[1]:g} and {self.degraded[1]:g}"

    @property
    def _stays(self) -> dict[str, float]:
        return dict(zip(("scale_1", "shape_1", "scale_2", "shape_2"), (*self.sound, *self.degraded), strict=True))

    @cached_property
    def _usual_lives(self) -> Floats:
        return lives(self._stays, np.zeros(1_000_000), np.random.default_rng(0))[1]

    @cached_property
    def _true_life(self) -> TrueLife:
        return TrueLife.of_sample(self._usual_lives)

    @cached_property
    def _truth(self) -> dict[str, float]:
        b10, b50 = np.quantile(self._usual_lives, [0.1, 0.5])
        return self._stays | {"b10": b10, "b50": b50, "load": EFFECT}

    def trial(self, rng: np.random.Generator) -> Outcome:
        load, age = rng.integers(0, 2, self.parts), self.oldest * rng.integers(1, 7, self.parts) / 6
        changes = lives(self._stays, EFFECT * load.astype(float), rng)
        state, names = 1 + (age > changes).sum(axis=0), np.array([f"V{at}" for at in range(self.parts)])
        fleet = np.flatnonzero((state < 3) & (load == 0))[:_ASSETS]
        frames = {
            "inspections": pd.DataFrame({"asset": names, "time": age, "state": state, "load": load}),
            "assets": pd.DataFrame({"asset": names[fleet], "age": age[fleet]}),
        }
        records = Records.of("three_state", frames, covariates=["load"], use={"load": 0})
        answer, left = records.answer(rng), pd.Series(changes[1] - age, names).iloc[fleet]
        held = answer.holds(self._truth) | {"remaining life": answer.holds_remaining(left)}
        costs = records.extra_costs(answer, self._true_life) if rng.random() < _COSTED_SHARE else {}
        return Outcome(held, costs, answer.is_light)


CASES = (
    Grades(40, 270, (240, 2.8), (130, 1.3), is_small=True),
    Grades(100, 330, (240, 1.3), (160, 3.0)),
    Grades(300, 420, (240, 3.2), (130, 1.4)),
)
