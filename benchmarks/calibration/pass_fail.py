"""Proof tests of one kind of component, with nothing known beforehand, or with a history and an expert."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.calibration.trial import Outcome, Records

_ASSETS, _DAYS, _FUTURES = 4, 50, 2000


@dataclass(frozen=True)
class Tests:
    """The forecast is of the failures in 200 more demands."""

    failures: int
    """On average."""
    reliability: float

    @property
    def name(self) -> str:
        return f"about {self.failures} failed, reliability {self.reliability:g}"

    @property
    def is_small(self) -> bool:
        return self.failures < 20

    def trial(self, rng: np.random.Generator) -> Outcome:
        trials = round(self.failures / (1 - self.reliability))
        return _outcome(trials, int(rng.binomial(trials, self.reliability)), self.reliability)


@cache
def _outcome(trials: int, successes: int, reliability: float) -> Outcome:
    """A data set is one count, so equal ones are worked out once."""
    frames = {
        "trials": pd.DataFrame({"component": ["Valve"], "trials": trials, "successes": successes}),
        "assets": pd.DataFrame({"asset": [f"V{at}" for at in range(_ASSETS)], "component": "Valve"}),
    }
    rng = np.random.default_rng([trials, successes])
    answer = Records.of("pass_fail", frames).answer(rng)
    held = answer.holds({"reliability": reliability})
    held["lower_limit"] = float(answer.fit.estimate("lower_limit").estimate <= reliability)
    held["count"] = answer.holds_demand(rng.binomial(_ASSETS * _DAYS, 1 - reliability, _FUTURES), _DAYS)
    return Outcome(held)


@dataclass(frozen=True)
class Informed:
    """The reliability is drawn above a floor in the expert's range. Half of the histories are of other equipment."""

    trials: int
    past: int
    floor: tuple[float, float]
    is_small: bool = True

    @property
    def name(self) -> str:
        return f"{self.trials} trials, a history of {self.past} and an expert"

    def trial(self, rng: np.random.Generator) -> Outcome:
        reliability, other = (rng.uniform(rng.uniform(*self.floor), 1) for _ in range(2))
        passed = rng.binomial([self.trials, self.past], [reliability, reliability if rng.random() < 0.5 else other])
        trials = {"source": ["field", "history"], "trials": [self.trials, self.past], "successes": passed}
        frames = {
            "trials": pd.DataFrame({"component": "Valve", **trials}),
            "experts": pd.DataFrame({"low": [self.floor[0]], "high": self.floor[1], "trust": 1.0}),
        }
        answer = Records.of("pass_fail", frames, prior="all").answer(rng)
        held = answer.holds({"reliability": reliability})
        return Outcome(held | {"lower_limit": float(answer.fit.estimate("lower_limit").estimate <= reliability)})


CASES = (Tests(1, 0.97), Tests(5, 0.9), Tests(20, 0.98), Tests(100, 0.85), Informed(30, 60, (0.6, 0.8)))
