"""What the result tables promise, against a plain simulation that carries out their schedule and orders."""

import datetime as dt
import math
import random
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from tests.helpers import MONDAY, fleet
from tests.planning.stock.plain_plant import Asset, Run, Store, weibull, working_days

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
MONEY = {"planned_cost": 400, "failure_cost": 3000, "part_cost": 900}
FUTURES = 600


def day(number):
    return MONDAY + dt.timedelta(number)


@dataclass
class Case:
    """A fleet with a known Weibull life in days."""

    scale: float
    shape: float
    ages: list
    plan: dict
    removals: int = 0
    """Above zero, the life is fitted to records that hold so many unavoidable removals, and the shape is 1."""
    keys: dict = field(init=False)

    def __post_init__(self):
        self.keys = {"as_of": MONDAY, "horizon_days": 365, "lead_time_days": 30, "on_hand": 0} | MONEY | self.plan

    def tables(self, run):
        if not self.removals:
            model = {"estimator": "given", "parameters": {"shape": self.shape, "scale": self.scale}}
            return run({"assets": fleet(*self.ages)}, model, self.keys, unit="days")
        statuses = ["failed"] * 40 + ["rewind"] * self.removals
        lives = pd.DataFrame({"days": 40 * self.scale / len(statuses), "status": statuses})
        tables = {"lives": (lives, {"failed": ["failed"], "unavoidable": ["rewind"]}), "assets": fleet(*self.ages)}
        return run(tables, {"estimator": "mle", "distribution": "exponential"}, self.keys, unit="days")


AGED = list(range(0, 240, 20))
TO_FAILURE = {"rule": "run_to_failure"}
CASES = {
    "the list as it stands": Case(400, 2.5, AGED, {"threshold": 0.8, "on_hand": 7, "service_level": 0.9}),
    "a crew, packs and an open order": Case(
        300,
        3,
        AGED,
        {"threshold": 0.75, "work_days": WEEKDAYS, "jobs_per_day": 1, "pack_size": 4, "parts_per_job": 2}
        | {"on_hand": 8, "open_orders": [{"date": day(12), "quantity": 6}], "service_level": 0.8},
    ),
    "the list with rewinds": Case(300, 1, AGED, TO_FAILURE | {"on_hand": 2}, removals=25),
    "too small a shelf": Case(200, 2, AGED, TO_FAILURE | {"downtime_cost": 200, "stock_level": 1, "on_hand": 1}),
    "the cheapest level, from an empty shelf": Case(250, 0.8, AGED, TO_FAILURE | {"downtime_cost": 20}),
    "waits among planned jobs": Case(
        330, 2.5, AGED[:8], {"threshold": 0.6, "work_days": WEEKDAYS, "downtime_cost": 90, "stock_level": 0}
    ),
    "repairs in a workshop": Case(
        150,
        1.5,
        AGED,
        TO_FAILURE
        | {"downtime_cost": 50, "stock_level": 3, "on_hand": 5, "repair_days": 20, "repair_yield": 0.7}
        | {"lead_time_days": 75},
    ),
    "pairs from packs of three": Case(
        220,
        1.8,
        AGED,
        TO_FAILURE
        | {"downtime_cost": 50, "stock_level": 3, "parts_per_job": 2, "pack_size": 3}
        | {"open_orders": [{"date": day(9), "quantity": 2}]},
    ),
    "rewinds that wait": Case(300, 1, AGED, TO_FAILURE | {"downtime_cost": 70, "stock_level": 2}, removals=30),
    "shutdowns": Case(
        420,
        2.2,
        AGED,
        {"threshold": 0.7, "shutdowns": [{"date": day(number)} for number in (60, 180, 300)]}
        | {"downtime_cost": 120, "stock_level": 1, "on_hand": 1, "lead_time_days": 45},
    ),
}


def days_of(dates):
    return [(date.date() - MONDAY).days for date in dates]


def carry_out(case, tables):
    """Futures of the plain simulation. Of the tables it reads the schedule, the orders, the due age and the stock."""
    keys, summary, schedule = case.keys, tables["summary"].set_index("name")["estimate"], tables["schedule"]
    assets = [
        Asset(
            weibull(case.scale, case.shape),
            age,
            sorted(days_of(schedule["date"][schedule["asset"] == f"A{index}"])),
            math.inf if np.isnan(summary["due_age"]) else summary["due_age"],
            "shutdowns" in keys,
            keys.get("parts_per_job", 1),
            case.removals / (40 * case.scale),
            keys.get("downtime_cost", 0),
        )
        for index, age in enumerate(case.ages)
    ]
    coming = [((order["date"] - MONDAY).days, order["quantity"]) for order in keys.get("open_orders", [])]
    store = Store(keys["on_hand"], keys["lead_time_days"], None, coming, keys.get("pack_size", 1))
    if "downtime_cost" in keys:
        store.level = int(summary["stock"])
        store.repair_days, store.repair_yield = keys.get("repair_days", 0), keys.get("repair_yield", 0)
    else:
        coming += zip(days_of(tables["orders"]["arrives"]), tables["orders"]["quantity"], strict=True)
    rng, works = random.Random(1), working_days(MONDAY, keys.get("work_days", [*WEEKDAYS, "Sat", "Sun"]))
    return [Run(assets, store, keys["horizon_days"], rng, works) for _ in range(FUTURES)]


def agrees(promised, values, rounding=0.0):
    """Within four standard errors of the plain simulation, which has far fewer futures than the engine."""
    return abs(promised - np.mean(values)) <= 4 * np.std(values) / math.sqrt(len(values)) + rounding + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_plan_carried_out_gives_what_was_promised(run, name):
    case = CASES[name]
    tables, keys = case.tables(run), case.keys
    futures, promised = carry_out(case, tables), tables["summary"].set_index("name")["estimate"]
    seen = pd.DataFrame([future.counts for future in futures])
    seen = seen.reindex(columns=["failures", "jobs", "removals", "shortages", "days", "waiting_cost", "bought"])
    seen = seen.fillna(0)
    cost = keys["failure_cost"] * seen["failures"] + keys["planned_cost"] * (seen["jobs"] + seen["removals"])
    outcomes = {
        "expected_failures": seen["failures"],
        "expected_jobs": seen["jobs"],
        "expected_parts": keys.get("parts_per_job", 1) * (seen["failures"] + seen["jobs"] + seen["removals"]),
        "expected_cost": cost + seen["waiting_cost"],
    }
    if "downtime_cost" in keys:
        outcomes["expected_shortages"], outcomes["days_waiting"] = seen["shortages"], seen["days"]
        outcomes["availability"] = 1 - seen["days"] / (len(case.ages) * keys["horizon_days"])
        assert agrees(promised["order_quantity"], seen["bought"], rounding=keys.get("pack_size", 1))
    wrong = {row: (promised[row], got.mean()) for row, got in outcomes.items() if not agrees(promised[row], got)}
    assert not wrong
    days_short = [len(future.short_days) for future in futures]
    assert np.mean(days_short) > 1
    assert agrees(tables["runout"]["with_orders"].sum(), days_short)
