"""The rule "proof_test", against closed forms and a plain simulation of its schedule."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize

from engine import InputError
from tests.helpers import MONDAY, TRUE_WEIBULL, WEIBULL, codes, fleet, value

RANDOM = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 4000}}


@pytest.fixture
def tested(run):
    def ran(model, *ages, **plan):
        return run({"assets": fleet(*ages)}, model, {"as_of": MONDAY, "rule": "proof_test", **plan}, unit="days")

    return ran


@pytest.mark.parametrize("limit", [1e-3, 0.05, 0.6])
def test_at_a_constant_rate_the_interval_has_its_closed_form(tested, limit):
    days = value(tested(RANDOM, 0, max_unavailable=limit), "inspection_interval")
    assert 1 + 4000 / days * np.expm1(-days / 4000) == pytest.approx(limit, rel=1e-3)


def test_a_wearing_part_is_tested_more_often_with_age_and_keeps_to_the_limit(tested):
    tables = tested(WEIBULL, 0, max_unavailable=0.02, horizon_days=3000, inspection_cost=10, failure_cost=500)
    first = optimize.brentq(lambda days: integrate.quad(TRUE_WEIBULL.cdf, 0, days)[0] / days - 0.02, 1, 2000)
    assert value(tables, "inspection_interval") == pytest.approx(first, rel=1e-3)
    tests = (tables["schedule"]["date"] - pd.Timestamp(MONDAY)).dt.days.to_numpy() + 0.5
    assert np.diff(tests)[-1] < first / 10

    rng, found, start = np.random.default_rng(0), 0.0, 0.0
    fails = 1000 * rng.weibull(2.5, 40_000)
    for day in tests:
        failed = fails < day
        assert np.maximum(day - fails, 0).mean() / (day - start) < 0.02 * 1.15
        fails[failed], found, start = day + 1000 * rng.weibull(2.5, failed.sum()), found + failed.mean(), day
    assert value(tables, "expected_failures") == pytest.approx(found, rel=0.02)
    assert value(tables, "expected_cost") == pytest.approx(10 * len(tests) + 500 * found, rel=0.02)


@pytest.mark.slow
def test_shutdowns_that_are_too_far_apart_get_a_warning(tested):
    assert "tests_too_seldom" not in codes(tested(RANDOM, 0, 50, max_unavailable=0.01))
    once = [{"date": MONDAY.replace(month=9)}]
    assert "tests_too_seldom" in codes(tested(RANDOM, 0, 50, max_unavailable=0.01, shutdowns=once))


def test_the_limit_must_be_given(tested):
    with pytest.raises(InputError, match="max_unavailable"):
        tested(RANDOM, 0)
