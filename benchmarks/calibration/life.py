"""Weibull lives: in a young fleet, where four parts in five still run, and under a load that changes."""

import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from scipy import optimize

from benchmarks.calibration.trial import PLAN, Case, Outcome, Records, TrueLife
from engine.core.arrays import Floats, Ints
from engine.workflow.studies import load as load_study
from engine.workflow.studies import read

SCALE, USUAL_LOAD, PARTS_PER_FAILURE = 400.0, 2.0, 5
_ASSETS, _HORIZON, _FUTURES = 20, 180, 500
_LOGGED_DAYS = 1500


@dataclass(frozen=True)
class Lives:
    """Parts enter service at an even rate, and the records end on the day of the last failure counted."""

    failures: int
    shape: float
    effect: float = 0.0
    """On log life, of a load from 1 to 5."""

    @property
    def name(self) -> str:
        return f"{self.failures} failures, shape {self.shape:g}" + ", a load" * bool(self.effect)

    @property
    def is_small(self) -> bool:
        return self.failures < 20

    @cached_property
    def _span(self) -> float:
        """Of the dates of entry, such that a fifth have failed at its end."""
        shares = np.linspace(0, 1, 200)
        return optimize.brentq(
            lambda span: 1 - self._reliability(span * shares, SCALE).mean() - 1 / PARTS_PER_FAILURE, 1, 10 * SCALE
        )

    @cached_property
    def _true_life(self) -> TrueLife:
        ages = SCALE * np.geomspace(1e-5, 30 ** (1 / self.shape), 4000)
        return TrueLife.of(ages, self._reliability(ages, SCALE))

    def _reliability(self, age: Floats, scale: Floats | float) -> Floats:
        return np.exp(-((age / scale) ** self.shape))

    def _failures(self, age: Floats, scale: Floats, rng: np.random.Generator) -> Ints:
        """Per true future, over the horizon. A failed part is renewed."""
        size, count = (_FUTURES, len(age)), np.zeros(_FUTURES, dtype=int)
        day = scale * ((age / scale) ** self.shape + rng.standard_exponential(size)) ** (1 / self.shape) - age
        while (failed := day < _HORIZON).any():
            count += failed.sum(axis=1)
            day += scale * rng.standard_exponential(size) ** (1 / self.shape)
        return count

    def trial(self, rng: np.random.Generator) -> Outcome:
        parts = PARTS_PER_FAILURE * self.failures
        load = rng.uniform(1, 5, parts)
        scale = SCALE * np.exp(self.effect * (load - USUAL_LOAD))
        fitted, life = rng.uniform(0, self._span, parts), scale * rng.weibull(self.shape, parts)
        end = np.sort(fitted + life)[self.failures - 1]
        failed, age = fitted + life <= end, np.minimum(life, end - fitted)
        lives = pd.DataFrame({"time": age, "status": np.where(failed, "failed", "running"), "load": load})
        fleet = np.flatnonzero(~failed & (age > 0))[:_ASSETS]
        assets = pd.DataFrame({"asset": fleet, "age": age[fleet], "load": load[fleet]})
        stresses = {"load": {"law": "linear", "use": USUAL_LOAD}} if self.effect else {}
        records = Records.of("life", {"lives": lives[age > 0], "assets": assets}, stresses=stresses)

        answer, age, scale = records.answer(rng), age[fleet], scale[fleet]
        b10, b50 = SCALE * (-np.log([0.9, 0.5])) ** (1 / self.shape)
        held = answer.holds({"shape": self.shape, "b10": b10, "b50": b50} | dict.fromkeys(stresses, self.effect))
        early, late = (self._reliability(age + end, scale) / self._reliability(age, scale) for end in answer.remaining)
        held["remaining life"] = float((early - late).mean())
        held["count"] = answer.holds_demand(self._failures(age, scale, rng), _HORIZON)
        return Outcome(held, records.extra_costs(answer, self._true_life), answer.is_light)


@dataclass(frozen=True)
class Peaks:
    """Dated orders beside a log of the load, whose short peaks do most of the damage. It is read every five days."""

    assets: int
    shape: float = 2.5
    effect: float = -1.0

    @property
    def name(self) -> str:
        return f"{self.assets} assets, a load with peaks"

    @property
    def is_small(self) -> bool:
        return False

    def records(self, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
        """The orders, the register and the log."""
        days, names = np.arange(0, _LOGGED_DAYS + 1, 5), [f"M{at}" for at in range(self.assets)]
        size, first = (self.assets, len(days)), pd.Timestamp(PLAN.today) - pd.Timedelta(days=_LOGGED_DAYS)
        load = rng.uniform(0, 0.5, size) + 3 * (rng.random(size) < rng.uniform(0, 0.1, (self.assets, 1)))
        damage = np.cumsum(np.c_[np.zeros(self.assets), 5 * np.exp(-self.effect * load[:, :-1]) / SCALE], axis=1)
        borne = rng.weibull(self.shape, (self.assets, 100)).cumsum(axis=1)
        failed = [np.interp(at[at < done[-1]], done, days) for at, done in zip(borne, damage, strict=True)]

        def dated(offsets: Floats | Ints) -> pd.DatetimeIndex:
            return (first + pd.to_timedelta(offsets, unit="D")).round("s")

        orders = {"asset": np.repeat(names, list(map(len, failed))), "date": dated(np.concatenate(failed))}
        log = {"asset": np.repeat(names, len(days)), "time": dated(np.tile(days, self.assets)), "load": load.ravel()}
        return {
            "history": pd.DataFrame(orders).assign(reason="failure"),
            "assets": pd.DataFrame({"asset": names, "installed": first}),
            "sensors": pd.DataFrame(log),
        }

    def trial(self, rng: np.random.Generator) -> Outcome:
        with tempfile.TemporaryDirectory() as folder:
            tables: dict[str, dict[str, object]] = {}
            for name, frame in self.records(rng).items():
                frame.to_csv(Path(folder) / f"{name}.csv", index=False)
                tables[name] = {"file": f"{name}.csv"}
            tables["history"]["failed"] = ["failure"]
            study = {"format": 1, "method": "life", "unit": "days", "tables": tables, "plan": {"as_of": PLAN.today}}
            model = {"stresses": {"load": {"use": 0}}}
            (Path(folder) / "study.toml").write_text(tomli_w.dumps(study | {"model": model}), "utf-8")
            loaded = load_study(folder)
            answer = Records("life", read(loaded), loaded.model).answer(rng)
        b10, b50 = SCALE * (-np.log([0.9, 0.5])) ** (1 / self.shape)
        held = answer.holds({"shape": self.shape, "b10": b10, "b50": b50, "load": self.effect})
        return Outcome(held, is_light=answer.is_light)


CASES: tuple[Case, ...] = (
    *(Lives(failures, shape) for failures in (5, 20, 100) for shape in (0.9, 2.2, 4.0)),
    Lives(20, 2.2, -0.3),
    Peaks(8),
)
