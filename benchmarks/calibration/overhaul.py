"""Assemblies whose every part has a life of its own, so that the counts are not quite the binomials of the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import PLAN, Answer, Outcome, Records, share_within
from engine.core.arrays import Floats, Ints

SCALE, _FUTURES = 2600.0, 1000


@dataclass(frozen=True)
class Assemblies:
    """Each gap between overhauls is within 15% of the usual one."""

    assemblies: int
    parts: int
    overhauls: int
    gap: float
    shape: float
    is_small: bool = False

    @property
    def name(self) -> str:
        return f"{self.assemblies} × {self.parts} parts, {self.overhauls} × {self.gap:g} days, shape {self.shape:g}"

    def history(self, times: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """One assembly's rejections, and its age when each of its present parts was fitted."""
        born, worn_at, counts = np.zeros(self.parts), SCALE * rng.weibull(self.shape, self.parts), []
        for time in times:
            rejected = worn_at <= time
            counts.append(rejected.sum())
            born[rejected], worn_at[rejected] = time, time + SCALE * rng.weibull(self.shape, counts[-1])
        return np.array(counts), born

    def holds_remaining(self, answer: Answer, born: Floats, age: float) -> float:
        """The mean chance that a part of the first assembly wears out within the range given for its cohort."""
        table = next(table for table in answer.cache.forecast.own_tables(PLAN) if table.name == "cohorts").table()
        ends = table.set_index("fitted_at").reindex(born)[["remaining_p05", "remaining_p95"]].fillna(0).to_numpy().T
        low, high = np.exp(((age - born) / SCALE) ** self.shape - ((age - born + ends) / SCALE) ** self.shape)
        return float((low - high).mean())

    def trial(self, rng: np.random.Generator) -> Outcome:
        times = np.cumsum(self.gap * rng.uniform(0.85, 1.15, (self.assemblies, self.overhauls)), axis=1).round()
        counts, born = zip(*(self.history(each, rng) for each in times), strict=True)
        names = np.repeat([f"E{at}" for at in range(self.assemblies)], self.overhauls)
        table = pd.DataFrame({"asset": names, "time": times.ravel(), "rejected": np.ravel(counts)})
        last = times[0, -1]
        frames = {"overhauls": table, "assets": pd.DataFrame({"asset": ["E0"], "age": [last]})}
        answer = Records.of("overhaul", frames, fitted=self.parts).answer(rng)

        b10, b50 = SCALE * (-np.log([0.9, 0.5])) ** (1 / self.shape)
        held, forecast = answer.holds({"shape": self.shape, "b10": b10, "b50": b50}), answer.cache.forecast
        assert forecast.programme
        draws = np.arange(_FUTURES) % forecast.draws
        expected = forecast.programme(PLAN).simulated(0, np.array([last + self.gap]), draws, rng)[:, 0]
        before, after = (((age - born[0]) / SCALE) ** self.shape for age in (last, last + self.gap))
        true = (rng.standard_exponential((_FUTURES, self.parts)) < after - before).sum(axis=1)
        held["remaining life"] = self.holds_remaining(answer, born[0], last)
        return Outcome(held | {"count": share_within(expected, true)}, is_light=answer.is_light)


CASES = (
    Assemblies(1, 40, 3, 450, 3.0, is_small=True),
    Assemblies(1, 40, 3, 950, 2.8),
    Assemblies(3, 40, 4, 600, 1.3),
    Assemblies(3, 40, 6, 800, 4.0),
)
