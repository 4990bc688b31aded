"""How the least-cost age is taken from draws that disagree."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from engine.core.predictive import Predictive
from engine.methods.life.families import FAMILIES
from engine.methods.life.forecasting.curves import LifeCurves
from engine.planning.policy.long_run import LongRun

COSTS = np.array([1.0]), np.array([10.0])


def long_run(shapes, scales):
    curves = LifeCurves(FAMILIES["weibull"], np.log(scales)[:, None], 1 / shapes, np.zeros(1, dtype=int), np.zeros(1))
    return LongRun(Predictive(curves, np.arange(len(shapes))[:, None]))


def least_cost_age(shapes, scales, is_weighted):
    life = stats.weibull_min(shapes, scale=scales)

    def cost(age):
        rates = (1 + 9 * life.cdf(age)) / (life.mean() * special.gammainc(1 / shapes, (age / scales) ** shapes))
        return np.average(rates, weights=1 / life.mean() if is_weighted else None)

    return optimize.minimize_scalar(cost, bounds=(10, 2000)).x


def test_short_lived_draws_count_for_more():
    shapes, scales = np.repeat([3.0, 1.3], 50), np.repeat([300.0, 1500.0], 50)
    age = long_run(shapes, scales).best_age(*COSTS)[0]
    assert age == pytest.approx(least_cost_age(shapes, scales, True), rel=0.01)
    assert age < 0.9 * least_cost_age(shapes, scales, False)
    assert long_run(shapes, scales).best_age(*COSTS, np.array([1e-9]))[0] == pytest.approx(age, rel=0.01)


def test_the_weights_hardly_matter_where_the_draws_agree():
    shapes, scales = np.random.default_rng(0).lognormal(np.log([[2.2], [400]]), 0.07, (2, 400))
    assert long_run(shapes, scales).best_age(*COSTS)[0] == pytest.approx(least_cost_age(shapes, scales, False), 0.01)


def test_one_far_fetched_draw_is_given_no_more_weight():
    shapes, scales = np.full(200, 3.0), np.r_[np.full(199, 400.0), 40]
    assert long_run(shapes, scales).best_age(*COSTS)[0] == pytest.approx(least_cost_age(shapes, scales, False), 0.01)


def test_an_age_pays_on_average_only_if_it_beats_running_to_failure():
    doubtful = long_run(np.repeat([2.0, 0.8], [30, 70]), np.repeat([300.0, 6000.0], [30, 70]))
    assert np.isfinite(age := doubtful.best_age(*COSTS)[0])
    assert not doubtful.pays_on_average(age / 3, *COSTS)
    assert long_run(np.array([2.0]), np.array([300.0])).pays_on_average(age, *COSTS)


def test_the_error_of_the_table_of_ages_does_not_pass_for_a_saving():
    shapes, scales = np.random.default_rng(0).lognormal(np.log([[1.0], [400]]), [[0.1], [1.0]], (2, 200))
    assert np.isinf(long_run(shapes, scales).best_age(np.array([1.0]), np.array([2.0]))[0])
