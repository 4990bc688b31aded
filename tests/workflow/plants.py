"""Simulated plants, and ways to read their tables."""

import datetime as dt
import itertools

import numpy as np
import pandas as pd

from tests.helpers import MONDAY

MLE = {"estimator": "mle"}
COSTS = {"as_of": MONDAY, "planned_cost": 100, "failure_cost": 1000, "usage_per_day": 1}


def lives(seed=1, watched=900, **scales):
    rng, rows = np.random.default_rng(seed), []
    for (kind, scale), unit in itertools.product(scales.items(), range(30)):
        life, end = scale * rng.weibull(2.5), watched * rng.uniform(0.3, 1)
        rows.append((f"M{unit}", kind, round(min(life, end), 1), "failed" if life < end else "running"))
    return pd.DataFrame(rows, columns=["asset", "kind", "days", "status"])


def value(tables, part, name, column="estimate"):
    return tables["summary"].set_index(["part", "name"]).loc[(part, name), column]


def day(number):
    return MONDAY + dt.timedelta(number)


def dates_of(found):
    return {(row.part, row.asset): (row.date.date() - MONDAY).days for row in found.overview.schedule.itertuples()}
