"""Parts with two Weibull stays and a condition that speeds them up, graded once each or several times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import Outcome, Records, TrueLife
from benchmarks.three_state import lives, regraded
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

    def records(self, frames: dict[str, pd.DataFrame], rng: np.random.Generator) -> Records:
        """The tables with their model."""
        return Records.of("three_state", frames, covariates=["load"], use={"load": 0})

    def trial(self, rng: np.random.Generator) -> Outcome:
        load, age = rng.integers(0, 2, self.parts), self.oldest * rng.integers(1, 7, self.parts) / 6
        changes = lives(self._stays, EFFECT * load.astype(float), rng)
        state, names = 1 + (age > changes).sum(axis=0), np.array([f"V{at}" for at in range(self.parts)])
        fleet = np.flatnonzero((state < 3) & (load == 0))[:_ASSETS]
        frames = {
            "inspections": pd.DataFrame({"asset": names, "time": age, "state": state, "load": load}),
            "assets": pd.DataFrame({"asset": names[fleet], "age": age[fleet]}),
        }
        records = self.records(frames, rng)
        answer, left = records.answer(rng), pd.Series(changes[1] - age, names).iloc[fleet]
        held = answer.holds(self._truth) | {"remaining life": answer.holds_remaining(left)}
        costs = (
            records.extra_costs(answer, self._true_life)
            if rng.random() < _COSTED_SHARE and not records.settings.is_average
            else {}
        )
        return Outcome(held, costs, answer.is_light)


@dataclass(frozen=True)
class Regraded(Grades):
    """Each part gets up to four looks, of which the last is at about the oldest age."""

    second_effect: float = EFFECT
    """Of the load on the degraded stay. Where it differs, the model has an effect per stay."""

    @property
    def name(self) -> str:
        per_stay = "" if self.second_effect == EFFECT else ", an effect per stay"
        return f"{self.parts} parts, every look{per_stay}"

    def trial(self, rng: np.random.Generator) -> Outcome:
        load, truth = rng.integers(0, 2, self.parts), self._truth.copy()
        changes = lives(self._stays, np.outer([EFFECT, self.second_effect], load), rng)
        looks = regraded(changes, self.oldest / 4, 4, rng)
        looks["load"], last = load[looks.index], looks.groupby(level=0).last()
        # The worn parts are the ones whose forecast the earlier looks change.
        fleet = pd.concat([last[last["state"] == state].head(_ASSETS) for state in (1, 2)])
        frames = {
            "inspections": looks.reset_index(drop=True),
            "assets": fleet[["asset"]].assign(age=fleet["time"]).reset_index(drop=True),
        }
        effects = "shared" if self.second_effect == EFFECT else "per_stay"
        if effects == "per_stay":
            truth |= {"load_1": truth.pop("load"), "load_2": self.second_effect}
        records = Records.of("three_state", frames, covariates=["load"], use={"load": 0}, look="all", effects=effects)
        answer, left = records.answer(rng), (changes[1, fleet.index] - fleet["time"]).set_axis(fleet["asset"])
        return Outcome(answer.holds(truth) | {"remaining life": answer.holds_remaining(left)}, is_light=answer.is_light)


@dataclass(frozen=True)
class Averaged(Grades):
    """The model is offered the load and a column that means nothing, and averages their subsets."""

    @property
    def name(self) -> str:
        return f"{self.parts} parts, an average of subsets"

    def records(self, frames: dict[str, pd.DataFrame], rng: np.random.Generator) -> Records:
        frames["inspections"]["shift"] = rng.integers(0, 2, self.parts)
        use = {"load": 0, "shift": 0}
        return Records.of("three_state", frames, covariates=list(use), use=use, average=True)


CASES = (
    Grades(40, 270, (240, 2.8), (130, 1.3), is_small=True),
    Grades(100, 330, (240, 1.3), (160, 3.0)),
    Grades(300, 420, (240, 3.2), (130, 1.4)),
    Regraded(60, 400, (240, 2.0), (160, 2.5)),
    Regraded(80, 400, (240, 2.0), (160, 2.5), second_effect=0.0),
    Averaged(200, 400, (240, 2.0), (160, 2.5)),
)
