"""Patched assets count for the time that they were in service."""

import pandas as pd
import pytest

from engine.workflow.studies import read
from tests.helpers import codes
from tests.methods.life.recurrent.fleets import DAYS, FIRST, PLAN, orders


def day(number):
    return FIRST + pd.Timedelta(days=number)


FAILURES = [("A", 100), ("A", 300), ("A", 1500), ("B", 200), ("B", 900), ("B", 1200)]
REGISTER = pd.DataFrame({"asset": ["A", "B"], "installed": [day(1000), FIRST], "size": [1, 2]})


@pytest.fixture
def lives(study):
    """One asset's gaps, as the age carried, the length and the status."""

    def of(name, failures=FAILURES, register=REGISTER, **model):
        tables = {"history": orders(failures), "assets": register}
        frame = read(study(tables, {"restoration": 0, **model}, PLAN, unit="days")).tables["lives"].frame
        return frame.loc[frame["asset"] == name, ["carried", "start", "status"]].to_numpy().tolist()

    return of


def test_a_relaid_asset_counts_until_that_day_and_the_new_one_from_it(lives):
    old, new = [[100, 200, "failed"], [300, 700, "removed"]], [[0, 500, "failed"], [500, DAYS - 1500, "running"]]
    assert lives("A") == old + new
    assert lives("A", FAILURES[:2] + FAILURES[3:]) == [*old, [0, DAYS - 1000, "running"]]


def test_a_failure_on_the_day_of_relaying_is_the_old_assets(lives):
    found = lives("A", [("A", 100), ("A", 1000), *FAILURES[2:]])
    assert found == [[100, 900, "failed"], [0, 500, "failed"], [500, DAYS - 1500, "running"]]


def test_the_new_assets_conditions_are_not_lent_to_the_old_one(lives):
    assert lives("A", stresses={"size": {}}) == [[0, 500, "failed"], [500, DAYS - 1500, "running"]]


def test_an_asset_that_left_the_register_counts_until_its_last_order(lives):
    assert lives("C", [*FAILURES, ("C", 400), ("C", 650)]) == [[400, 250, "failed"]]


def test_an_asset_counts_until_it_was_taken_out_of_service(lives, run):
    register = REGISTER.assign(installed=FIRST, out=[day(1800), day(DAYS + 50)]), {"columns": {"left_on": "out"}}
    assert lives("A", register=register)[-1] == [1500, 300, "removed"]
    model = {"estimator": "mle", "restoration": 0}
    tables = run({"history": orders(FAILURES), "assets": register}, model, PLAN, unit="days")
    assert tables["assets"]["asset"].tolist() == ["B"]


def test_an_asset_of_unknown_age_is_as_old_as_the_others_that_fail(lives, fit_orders):
    register = pd.DataFrame({"asset": list("ABCDEX"), "installed": [*(day(-1000 * n) for n in range(1, 6)), None]})
    failures = [(name, 100) for name in "ABCDEX"] + [("X", 400)]
    assert lives("X", failures, register)[0] == [3100, 300, "failed"]
    assert "origin_unknown" in codes(fit_orders({"history": orders(failures), "assets": register}, restoration=0))
