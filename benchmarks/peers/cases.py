"""The data sets, each as a study for Wearcast and as plain columns for a peer."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

import engine
from engine.core.study.study import Study

_BOLTZMANN = 8.617333262e-5
TRUE_SLOPES = (0.5, -0.3, 0.2)


@dataclass(frozen=True)
class Case:
    """A file of lives, and a model for it."""

    name: str
    distribution: str
    age: str
    status: str = ""
    laws: dict[str, str] = field(default_factory=dict)
    """By the heading of each stress."""

    def study(self, folder: Path, scratch: Path, estimator: str) -> Study:
        """Read from a study file, as a user's is."""
        columns = {"start": "lower", "end": "upper"} if self.age == "upper" else {"time": self.age}
        lives: dict[str, object] = {"file": str((folder / f"{self.name}.csv").absolute())}
        lives["columns"] = columns | ({"status": self.status} if self.status else {})
        first = self._read(folder).iloc[0]
        if self.status and not isinstance(first[self.status], str):
            lives["failed"] = [1]
        stresses = {
            name: {"law": law, "use": float(first[name])} | ({"unit": "C"} if law == "arrhenius" else {})
            for name, law in self.laws.items()
        }
        model = {"estimator": estimator, "distribution": self.distribution, "stresses": stresses}
        file = scratch / f"{self.name}_{estimator}.toml"
        study = {"format": 1, "name": self.name, "method": "life", "unit": "hours"}
        file.write_text(tomli_w.dumps(study | {"tables": {"lives": lives}, "model": model}), encoding="utf-8")
        return engine.load(file)

    def rows(self, folder: Path) -> pd.DataFrame:
        """Read without Wearcast: each life ended between `start` and `end`. Stresses become centred terms."""
        table = self._read(folder)
        word = table[self.status].astype(str).str.lower() if self.status else pd.Series("failed", table.index)
        running, age = word.isin(["censored", "right", "running", "0", "0.0"]), table[self.age].astype(float)
        rows = pd.DataFrame(
            {
                "start": np.where(word == "left", 0.0, table.get("lower", age)),
                "end": np.where(running, np.inf, age),
                "entry": table.get("entry", 0.0),
                "count": table.get("count", 1),
            }
        )
        for name, law in self.laws.items():
            term = table[name].astype(float)
            term = (
                1 / (_BOLTZMANN * (term + 273.15)) if law == "arrhenius" else np.log(term) if law == "power" else term
            )
            rows[name] = term - term.mean()
        return rows

    def _read(self, folder: Path) -> pd.DataFrame:
        return pd.read_csv(folder / f"{self.name}.csv")


DEVICE_A = Case("devicea", "lognormal", "hours", "event", {"celsius": "arrhenius"})
PUBLIC = (
    Case("bearingcage", "weibull", "hours", "event"),
    DEVICE_A,
    Case("heatexchanger", "weibull", "upper", "event"),
    Case("icdevice2", "lognormal", "upper", "event", {"celsius": "arrhenius"}),
    Case("imotor", "lognormal", "time", "status", {"temp": "arrhenius"}),
    Case("mylarpoly", "lognormal", "minutes", "", {"ratio": "power"}),
    Case("power_transformer", "weibull", "time", "event"),
    Case("rocketmotor", "weibull", "years", "event"),
    Case("shockabsorber", "weibull", "miles", "event"),
    Case("tantalum", "weibull", "hours", "event", {"celsius": "arrhenius", "volts": "power"}),
    Case("turbine", "lognormal", "hours", "event"),
)


def simulated(rows: int, folder: Path) -> Case:
    """Distinct Weibull lives of shape 2 under three stresses, about a third of them still running."""
    rng = np.random.default_rng(rows)
    stresses = pd.DataFrame(rng.standard_normal((rows, 3)), columns=["load", "speed", "heat"])
    life, watched = 1000 * np.exp(stresses @ TRUE_SLOPES) * rng.weibull(2, rows), rng.uniform(0, 3000, rows)
    table = stresses.assign(hours=np.minimum(life, watched), status=np.where(life < watched, "failed", "running"))
    table.to_csv(folder / f"simulated_{rows}.csv", index=False, float_format="%.8g")
    return Case(f"simulated_{rows}", "weibull", "hours", "status", dict.fromkeys(stresses, "linear"))
