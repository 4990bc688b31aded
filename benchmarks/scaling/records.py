"""For each method and model, a simulated study with about so many rows of records."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

import engine
from benchmarks import three_state
from benchmarks.calibration.life import Peaks
from benchmarks.calibration.overhaul import Assemblies
from benchmarks.calibration.trial import PLAN
from benchmarks.signal_fleets import Drift
from benchmarks.wear_fleets import Wear
from engine.core.study.study import Study

type Tables = dict[str, pd.DataFrame]

_ROWS_PER_ASSET = 30
"""Where the records do not list the assets in service themselves."""


def _fleet(rows: int, oldest: float, rng: np.random.Generator) -> pd.DataFrame:
    count = max(rows // _ROWS_PER_ASSET, 1)
    return pd.DataFrame({"asset": [f"A{at}" for at in range(count)], "age": rng.uniform(0, oldest, count).round(1)})


def _lives(rows: int, rng: np.random.Generator) -> Tables:
    load = rng.uniform(1, 5, rows).round(2)
    life, seen = 400 * np.exp(-0.3 * (load - 2)) * rng.weibull(2.2, rows), rng.uniform(1, 500, rows)
    lives = {"time": np.minimum(life, seen), "status": np.where(life < seen, "failed", "running"), "load": load}
    return {"lives": pd.DataFrame(lives), "assets": _fleet(rows, 300, rng).assign(load=2)}


def _repairs(rows: int, rng: np.random.Generator) -> Tables:
    """Sixteen failures of an asset on average, each repaired to as old as it was."""
    names, first = [f"A{at}" for at in range(rows // 16)], pd.Timestamp(PLAN.today) - pd.Timedelta(days=2000)
    asset = rng.choice(names, rows)
    dates = first + pd.to_timedelta(np.ceil(1999 * np.sqrt(rng.random(rows))), unit="D")
    history = pd.DataFrame({"asset": asset, "date": dates, "reason": "failure"}).drop_duplicates()
    return {"history": history, "assets": pd.DataFrame({"asset": names, "installed": first})}


def _peaks(rows: int, rng: np.random.Generator) -> Tables:
    return Peaks(max(rows // 300, 3)).records(rng)


def _readings(wear: Wear, rows: int, rng: np.random.Generator) -> Tables:
    return {"readings": wear.fleet(rows // 20, 20, 10, rng)[0].set_axis(["asset", "time", "value"], axis=1)}


def _cracks(rows: int, rng: np.random.Generator) -> Tables:
    table = _readings(Wear(), rows, rng)["readings"]
    return {"readings": table.assign(value=1 / (1 - np.minimum(table["value"], 19) / 20))}


def _broken(rows: int, rng: np.random.Generator) -> Tables:
    """One part in ten fails at its last reading."""
    table = _readings(Wear(), rows, rng)["readings"]
    return {"readings": table.assign(failed=table.index % 200 == 199)}


def _signals(drift: Drift, rows: int, rng: np.random.Generator) -> Tables:
    return {"tests": drift.failed(rows // 60, rng), "readings": drift.in_service(rows // 60, rng)[0]}


def _grades(rows: int, rng: np.random.Generator) -> Tables:
    looks = three_state.inspections(rows, three_state.TRUTH, rng)
    usual = dict.fromkeys(_CONDITIONS, 0.3)
    return {"inspections": looks, "assets": _fleet(rows, 100, rng).assign(**usual)}


def _every_look(rows: int, rng: np.random.Generator) -> Tables:
    load = rng.random(rows // 4).round(2)
    looks = three_state.regraded(three_state.lives(three_state.TRUTH, 0.7 * load, rng), 100, 4, rng)
    return {"inspections": looks.assign(x1=load[looks.index]), "assets": _fleet(rows, 100, rng).assign(x1=0.3)}


def _trials(rows: int, rng: np.random.Generator) -> Tables:
    """Five rows of field trials and five of history for each component."""
    trials, component = rng.integers(1, 80, rows), np.arange(rows) // 10
    counts = {"trials": trials, "successes": rng.binomial(trials, rng.beta(30, 1, rows)[component])}
    table = pd.DataFrame({"component": [f"U{at}" for at in component], **counts})
    return {
        "trials": table.assign(source=np.resize(["field", "history"], rows)),
        "experts": pd.DataFrame({"low": [0.55, 0.35], "high": [0.85, 0.75], "trust": [0.7, 0.9]}),
    }


def _overhauls(rows: int, rng: np.random.Generator) -> Tables:
    case = Assemblies(rows // 6, 40, 6, 800, 3.0)
    times = np.cumsum(case.gap * rng.uniform(0.85, 1.15, (case.assemblies, case.overhauls)), axis=1).round()
    names = np.repeat([f"E{at}" for at in range(case.assemblies)], case.overhauls)
    rejected = np.ravel([case.history(each, rng)[0] for each in times])
    return {"overhauls": pd.DataFrame({"asset": names, "time": times.ravel(), "rejected": rejected})}


@dataclass(frozen=True)
class Case:
    """A method, how its records are simulated, and the keys of its model."""

    method: str
    records: Callable[[int, np.random.Generator], Tables]
    model: Mapping[str, Any] = field(default_factory=dict)

    def study(self, rows: int, folder: Path) -> Study:
        """Written to a folder."""
        sources: dict[str, dict[str, object]] = {}
        for name, table in self.records(rows, np.random.default_rng(rows)).items():
            table.to_csv(folder / f"{name}.csv", index=False)
            sources[name] = {"file": f"{name}.csv", **({"failed": ["failure"]} if name == "history" else {})}
        plan = {"as_of": PLAN.today, "usage_per_day": 0.01 if self.model.get("limit") in (2, 10) else 1}
        keys = {"format": 1, "method": self.method, "unit": "days", "tables": sources, "model": dict(self.model)}
        (folder / "study.toml").write_text(tomli_w.dumps(keys | {"plan": plan}), "utf-8")
        return engine.load(folder)


_CONDITIONS = list(three_state.TRUTH)[4:]
_LOAD, _LEARNED = {"stresses": {"load": {"use": 2}}}, {"signals": "all", "limit": "learn"}
_NOISY = Wear("wiener", scatter=0.25, spread=0.2, noise=0.3)

CASES = {
    "Lives": Case("life", _lives, _LOAD),
    "Lives, maximum likelihood": Case("life", _lives, _LOAD | {"estimator": "mle"}),
    "Repairs": Case("life", _repairs, {"restoration": "learn"}),
    "Changing stress": Case("life", _peaks, {"stresses": {"load": {"use": 0}}}),
    "Wear, gamma": Case("degradation", partial(_readings, Wear()), {"limit": 10}),
    "Wear, Wiener": Case("degradation", partial(_readings, _NOISY), {"limit": 10, "process": "wiener"}),
    "Wear, cracks": Case("degradation", _cracks, {"limit": 2, "crack": True, "power_sd": 1}),
    "Wear, sudden failures": Case("degradation", _broken, {"limit": 10, "sudden": True}),
    "Many signals": Case("degradation", partial(_signals, Drift()), _LEARNED),
    "Many signals, two ways": Case("degradation", partial(_signals, Drift(ways=2, sudden=0.001)), _LEARNED),
    "Grades": Case("three_state", _grades, {"covariates": _CONDITIONS}),
    "Grades, maximum likelihood": Case("three_state", _grades, {"covariates": _CONDITIONS, "estimator": "mle"}),
    "Grades, every look": Case("three_state", _every_look, {"covariates": ["x1"], "look": "all"}),
    "Grades, an effect per stay": Case(
        "three_state", _every_look, {"covariates": ["x1"], "look": "all", "effects": "per_stay"}
    ),
    "Grades, an average of subsets": Case("three_state", _grades, {"covariates": _CONDITIONS, "average": True}),
    "Pass/fail, history and experts": Case("pass_fail", _trials, {"prior": "all"}),
    "Overhauls": Case("overhaul", _overhauls, {"fitted": 40}),
}
