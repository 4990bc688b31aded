"""Parts read at uneven ages over the first half of their life, and parts with many signals read until they failed."""

from dataclasses import dataclass
from functools import cached_property
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.calibration.trial import Outcome, Records, TrueLife
from benchmarks.signal_fleets import Drift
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


_IN_SERVICE = 20


def _remaining(records: Records, left: pd.Series, rng: np.random.Generator, truth: dict[str, float]) -> Outcome:
    answer = records.answer(rng)
    return Outcome(answer.holds(truth) | {"remaining life": answer.holds_remaining(left)}, is_light=answer.is_light)


@dataclass(frozen=True)
class Paths:
    """The exponential path, learned from parts run to failure. With `is_stated`, of one signal with a known limit."""

    failures: int
    drift: Drift
    is_stated: bool = False

    @property
    def name(self) -> str:
        signals = "one signal and its limit" if self.is_stated else f"{self.drift.signals} signals"
        ways = ", two ways to wear" if self.drift.ways > 1 else ""
        sudden = ", and sudden failures" if self.drift.sudden else ""
        regimes = f", {self.drift.regimes} regimes" if self.drift.regimes > 1 else ""
        return f"Path: {self.failures} failures, {signals}{ways}{sudden}{regimes}"

    @property
    def is_small(self) -> bool:
        return self.failures < 20

    def trial(self, rng: np.random.Generator) -> Outcome:
        readings, left = self.drift.in_service(_IN_SERVICE, rng)
        frames = {"tests": self.drift.failed(self.failures, rng, 1.2 if self.is_stated else 1.0), "readings": readings}
        model = {"process": "exponential", "limit": 1.0} if self.is_stated else {"signals": "all", "limit": "learn"}
        truth = {"b50": self.drift.life} if self.drift.ways == 1 else {}
        return _remaining(Records.of("degradation", frames, **model), left, rng, truth)


@dataclass(frozen=True)
class WornOrBroken:
    """A gamma process with a stated limit, in parts that also break once in `every` days.

    The forecast is slow to tabulate, so it averages over as few draws as it does for a large fleet.
    """

    parts: int
    every: float
    is_small = False

    @property
    def name(self) -> str:
        return f"Sudden: {self.parts} parts, gamma, one break in {self.every:g} days"

    def trial(self, rng: np.random.Generator) -> Outcome:
        ages = np.arange(0, 40, 0.05)
        wear = Wear(scatter=0.25, spread=0.15).paths(np.tile(ages[1:], (self.parts, 1)), rng)
        worn, broken = (
            ages[1:][(wear < LIMIT).sum(axis=1).clip(max=len(ages) - 2)],
            rng.exponential(self.every, self.parts),
        )
        frames, left = [], dict[str, float]()
        for part, (end, today) in enumerate(zip(np.minimum(worn, broken), rng.uniform(1, 8, self.parts), strict=True)):
            read = np.unique(np.linspace(0, np.searchsorted(ages, min(end, today), "right") - 1, 6).astype(int))
            status = (read == read[-1]) & (end <= today)
            values = np.r_[0, wear[part]][read]
            frames.append(pd.DataFrame({"asset": f"P{part}", "time": ages[read], "value": values, "failed": status}))
            left |= {f"P{part}": end - ages[read[-1]]} if end > today else {}
        table, judged = pd.concat(frames), pd.Series(left)[:_ASSETS]
        assets = table.groupby("asset")["time"].max()[judged.index].rename_axis("asset").reset_index(name="age")
        records = Records.of("degradation", {"readings": table, "assets": assets}, limit=LIMIT, sudden=True)
        with patch("engine.methods.degradation.beliefs._MOST_DRAWS", 40):
            return _remaining(records, judged, rng, {})


@dataclass(frozen=True)
class Cracks:
    """Read over the first part of their growth from 1 to 2. Each data set has its own power of Paris's law, 4 ± 1.

    As the model has it, that power holds beyond the readings, and 4 until then. With `is_one_law` it holds from new.
    """

    parts: int
    is_one_law: bool = False
    is_small = False

    @property
    def name(self) -> str:
        return f"Cracks: {self.parts} parts, power 4 ± 1 {'from new' if self.is_one_law else 'beyond the readings'}"

    def trial(self, rng: np.random.Generator) -> Outcome:
        later, ages, paces = rng.normal(4, 1) / 2 - 1, np.arange(7.0), rng.lognormal(np.log(0.03), 0.2, self.parts)
        bend = later if self.is_one_law else 1.0
        true = (1 - bend * paces[:, None] * ages) ** (-1 / bend)
        lengths = true + rng.normal(0, 0.004, true.shape) * (ages > 0)
        # The two laws give the same growth at the mean length.
        left = (true[:, -1] ** -later - 2**-later) / later / (paces * stats.gmean(true, axis=None) ** (bend - later))
        names = [f"P{part}" for part in range(self.parts)]
        table = pd.DataFrame(
            {"asset": np.repeat(names, 7), "time": np.tile(ages, self.parts), "value": lengths.ravel()}
        )
        records = Records.of("degradation", {"readings": table}, limit=2, process="wiener", crack=True, power_sd=1)
        return _remaining(records, pd.Series(left, names), rng, {})


CASES = (
    Readings(5, 5, Wear(c=1.3, scatter=0.3, spread=0.15)),
    Readings(20, 6, Wear(c=0.7, scatter=0.25, spread=0.35)),
    Readings(20, 6, Wear("wiener", c=1.2, scatter=0.25, spread=0.15, noise=0.2)),
    Paths(30, Drift()),
    Paths(6, Drift()),
    Paths(40, Drift(ways=2, sudden=0.002)),
    Paths(20, Drift(signals=1, noise=0.03, limit_spread=0.0), is_stated=True),
    Paths(15, Drift(regimes=4, stay=3)),
    WornOrBroken(60, 20),
    Cracks(20),
    Cracks(20, is_one_law=True),
)
