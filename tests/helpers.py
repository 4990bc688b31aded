import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

TOP = Path(__file__).parents[1]
SAMPLES = TOP / "sample_data"
LEONI = (SAMPLES / "leoni_pressure_test" / "tests.csv").read_text()
PRESSURE = {"pressure": {"law": "linear", "use": 2.5}}
WEIBULL = {"estimator": "given", "parameters": {"shape": 2.5, "scale": 1000}}
TRUE_WEIBULL = stats.weibull_min(2.5, scale=1000)
MONDAY = dt.date(2027, 1, 4)
DISTRIBUTIONS = ["weibull", "lognormal", "loglogistic", "normal", "exponential"]


def scipy_life(distribution, scale, spread):
    """SciPy's own form of each distribution, from Wearcast's parameters."""
    return {
        "weibull": lambda: stats.weibull_min(spread, scale=scale),
        "lognormal": lambda: stats.lognorm(spread, scale=scale),
        "loglogistic": lambda: stats.fisk(spread, scale=scale),
        "normal": lambda: stats.norm(scale, spread),
        "exponential": lambda: stats.expon(scale=scale),
    }[distribution]()


def spread_name(distribution):
    return {"weibull": "shape", "loglogistic": "shape", "exponential": None}.get(distribution, "sigma")


def censored_lives(n=60, seed=0, scale=1000.0, shape=2.5, **columns):
    """Simulated Weibull lives, some still running."""
    rng = np.random.default_rng(seed)
    life, watched = scale * rng.weibull(shape, n), rng.uniform(0.3, 2.0, n) * np.median(scale)
    status = np.where(life < watched, "failed", "running")
    return pd.DataFrame({"hours": np.minimum(life, watched), "status": status, **columns})


def fleet(*ages, **columns):
    return pd.DataFrame({"asset": [f"A{i}" for i in range(len(ages))], "age": ages, **columns})


def value(tables, name, column="estimate"):
    return tables["summary"].set_index("name").loc[name, column]


def codes(result):
    return set(result["notes"]["code"]) if isinstance(result, dict) else {note.code for note in result.notes}
