"""The age at which a new one pays, and the repairs until then, against closed forms and a separate simulation."""

import numpy as np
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
    assert set(tables["repair_or_replace"]["verdict"]) == {"Keep repairing"}


def test_a_free_replacement_is_refused(plan):
    with pytest.raises(InputError, match="cost above zero"):
        plan(planned_cost=0, failure_cost=10)
