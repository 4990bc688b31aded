"""The age at which a new one pays, and the repairs until then, against closed forms and a separate simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize

from benchmarks.calibration.trial import FAILURE_COST, PLANNED_COST
from benchmarks.calibration.truths import SHAPE, Truth
from engine.core.errors import InputError
from tests.helpers import MONDAY, codes, fleet, value

AGES, SCALE = np.array([100, 900, 1500, 4000]), 500


@pytest.fixture
def plan(run):
    def make(restoration=0, shape=2.2, **keys):
        model = {"estimator": "given", "parameters": {"shape": shape, "scale": SCALE}, "restoration": restoration}
        return run({"assets": fleet(*AGES)}, model, {"as_of": MONDAY, "usage_per_day": 1, **keys}, unit="days")

    return make


def test_the_cheapest_age_is_barlow_and_hunters_and_the_list_follows_it(plan):
    tables, best = plan(planned_cost=20_000, failure_cost=3000), SCALE * (20_000 / (1.2 * 3000)) ** (1 / 2.2)
    assert value(tables, "best_age") == pytest.approx(best, rel=0.003)
    assert value(tables, "cost_rate") == pytest.approx((20_000 + 3000 * (best / SCALE) ** 2.2) / best, rel=0.003)
    listed = tables["repair_or_replace"].set_index("asset").sort_index()
    assert listed["verdict"].tolist() == ["Keep repairing", "Replace when due", "Replace now", "Replace now"]

    def repairs(start, days):
        return ((start + days) / SCALE) ** 2.2 - (start / SCALE) ** 2.2

    np.testing.assert_allclose(listed["failures_if_kept"], repairs(AGES, 365), rtol=0.005)
    kept = np.clip(best - AGES, 0, 365)
    assert value(tables, "expected_failures") == pytest.approx(sum(repairs(AGES, kept) + repairs(0, 365 - kept)), 0.03)


def test_interest_puts_the_replacement_off_to_the_least_present_cost(plan):
    rate = np.log(1.3) / 365.25

    def present(age):
        repairs = integrate.quad(lambda t: 2.2 / SCALE * (t / SCALE) ** 1.2 * np.exp(-rate * t), 0, age)[0]
        return (20_000 * np.exp(-rate * age) + 3000 * repairs) / -np.expm1(-rate * age)

    tables = plan(planned_cost=20_000, failure_cost=3000, discount_rate=0.3)
    best = optimize.minimize_scalar(present, bounds=(100, 5000)).x
    assert value(tables, "best_age") == pytest.approx(best, rel=0.02)


def test_where_repairs_restore_a_share_the_age_is_the_best_under_a_separate_simulation(plan):
    age = value(plan(0.5, SHAPE, planned_cost=PLANNED_COST, failure_cost=FAILURE_COST), "best_age")
    assert Truth("", scale=SCALE, restoration=0.5, assets=1).cost_over_best(np.array([age])) < 1.01


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({}, "repair_or_replace_unasked"),
        ({"shape": 0.9, "planned_cost": 1, "failure_cost": 9}, "no_wear_out"),
        ({"restoration": 0.8, "planned_cost": 90, "failure_cost": 1}, "repair_is_cheaper"),
    ],
)
def test_a_plan_with_no_replacement_says_why(plan, keys, code):
    assert code in codes(tables := plan(**keys))
    assert tables["schedule"].empty
    assert set(tables["repair_or_replace"]["verdict"]) == {"Keep repairing" if keys else "Needs the two costs"}


def test_a_free_replacement_is_refused(plan):
    with pytest.raises(InputError, match="cost above zero"):
        plan(planned_cost=0, failure_cost=10)


def test_an_old_asset_that_a_repair_has_just_restored_is_due_when_a_separate_simulation_says(run):
    """The best day has the least cost of repairs until then, less what a new one would have cost on average."""
    since, restoration, shape = np.array([5, 150, 700]), 0.8, 3
    rows = [(f"A{days}", age, "failed") for days in since for age in (500, 1000, 1500)]
    rows += [(f"A{days}", 1500 + days, "running") for days in since]
    lives = (pd.DataFrame(rows, columns=["asset", "days", "status"]), {"cumulative": True})
    model = {"estimator": "given", "parameters": {"shape": shape, "scale": SCALE}, "restoration": restoration}
    plan = {"as_of": MONDAY, "usage_per_day": 1, "planned_cost": 1, "failure_cost": 4}
    tables = run({"lives": lives}, model, plan, unit="days")
    listed = tables["repair_or_replace"].set_index("asset")
    assert (listed["age"] > value(tables, "best_age")).all()
    assert listed["verdict"][["A5", "A700"]].tolist() == ["Replace when due", "Replace now"]
    rng, ahead = np.random.default_rng(0), np.arange(600)
    for days in since:
        day, age, repairs = np.zeros(40_000), np.full(40_000, 500 * (0.2 + 0.04 + 0.008) + days), np.zeros(600)
        while day.min() < 600:
            failed_at = SCALE * ((age / SCALE) ** shape + rng.standard_exponential(len(age))) ** (1 / shape)
            day, age = day + failed_at - age, (1 - restoration) * failed_at
            repairs += np.searchsorted(np.sort(day), ahead) / len(day)
        loss, row = 4 * repairs - value(tables, "cost_rate") * ahead, listed.loc[f"A{days}"]
        assert loss[round(max(row["best_age"] - row["age"], 0))] < loss.min() + 0.01
