"""The simulated fleets behind the benchmark of wrong models, against closed forms."""

import numpy as np
import pytest
from scipy import special

from benchmarks.calibration.trial import FAILURE_COST, PLANNED_COST
from benchmarks.calibration.truths import SHAPE, YEAR, Truth


def test_renewals_come_at_one_over_the_mean_life():
    truth, rng = Truth("", scale=200), np.random.default_rng(0)
    failures = truth.next_year(truth.history(rng)[2], 300, rng)
    assert failures.mean() == pytest.approx(40 * YEAR / (200 * special.gamma(1 + 1 / SHAPE)), rel=0.04)


def test_repairs_that_restore_nothing_follow_the_power_law_and_its_best_age():
    truth, rng = Truth("", scale=1150, restoration=0), np.random.default_rng(0)
    fleet = truth.history(rng)[2]
    expected = (((fleet.age + YEAR) / 1150) ** SHAPE - (fleet.age / 1150) ** SHAPE).sum()
    assert truth.next_year(fleet, 300, rng).mean() == pytest.approx(expected, rel=0.02)
    best = np.full(40, 1150 * (PLANNED_COST / ((SHAPE - 1) * FAILURE_COST)) ** (1 / SHAPE))
    assert truth.cost_over_best(best) == pytest.approx(1, abs=1e-4)
    assert truth.cost_over_best(2 * best) == pytest.approx((SHAPE - 1 + 2**SHAPE) / (2 * SHAPE), rel=1e-3)
