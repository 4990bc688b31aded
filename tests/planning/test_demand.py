"""Simulated demand and stock, against the Poisson, the renewal function and the beta-binomial."""

import numpy as np
import pytest
from scipy import stats

from engine import InputError
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.study.plan import Plan
from engine.methods.life.families import FAMILIES
from engine.methods.life.forecasting.curves import LifeCurves
from engine.planning.forecast_cache import ForecastCache
from engine.planning.strategies.replacement.strategy import Replacement
from tests.helpers import MONDAY, TRUE_WEIBULL, WEIBULL, fleet, value

NEW = {"assets": fleet(*[0] * 100)}
TO_FAILURE = {"as_of": MONDAY, "rule": "run_to_failure"}


@pytest.mark.parametrize("service_level", [0.8, 0.933, 0.94, 0.962, 0.99])
def test_stock_is_the_poisson_quantile_even_close_to_a_step(run, service_level):
    model = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 3000}}
    tables = run(NEW, model, TO_FAILURE | {"lead_time_days": 10, "service_level": service_level})
    demand = stats.poisson(8)
    stock = demand.ppf(service_level)
    assert value(tables, "stock") == stock
    assert value(tables, "stock_cover") == pytest.approx(demand.cdf(stock), abs=0.005)
    assert value(tables, "fill_rate") == pytest.approx(demand.cdf(stock - 1), abs=0.012)
    january = tables["spares"].iloc[0]
    assert (january["period"], january["days"]) == ("2027-01", 28)
    assert [january["total_p05"], january["total_p95"]] == pytest.approx(stats.poisson(22.4).ppf([0.05, 0.95]), abs=1)


def test_failures_follow_the_renewal_function(run):
    grid = np.linspace(0, 2000, 2001)
    mass, renewals = np.diff(TRUE_WEIBULL.cdf(grid)), np.zeros(2001)
    for i in range(1, 2001):
        renewals[i] = mass[:i] @ (1 + (renewals[i - 1 :: -1] + renewals[i:0:-1]) / 2)
    tables = run(NEW, WEIBULL, TO_FAILURE | {"horizon_days": 100, "usage_per_day": 20})
    assert value(tables, "expected_failures") == pytest.approx(100 * renewals[-1], rel=0.003)
    assert tables["spares"]["unplanned"].sum() == pytest.approx(value(tables, "expected_failures"))


@pytest.mark.slow
def test_a_failure_moves_later_jobs_as_age_replacement_says(run):
    tables = run({"assets": fleet(*[0] * 20)}, WEIBULL, {"threshold": 0.6, "horizon_days": 15000, "usage_per_day": 10})
    age = TRUE_WEIBULL.isf(0.6)
    cycles = 20 * 150_000 / TRUE_WEIBULL.expect(lambda life: min(life, age))
    assert value(tables, "expected_failures") == pytest.approx(0.4 * cycles, rel=0.02)
    assert value(tables, "expected_jobs") == pytest.approx(0.6 * cycles, rel=0.02)


def test_a_young_fleet_needs_less_at_first(run):
    tables = run(NEW, WEIBULL, TO_FAILURE | {"usage_per_day": 2})
    need = tables["spares"]["stock_needed"]
    assert need.iloc[0] == stats.binom(100, TRUE_WEIBULL.cdf(2 * 57)).ppf(0.95)
    assert need.iloc[-1] == need.max() == value(tables, "stock") > 8


def test_doubt_shared_by_the_fleet_raises_the_stock_as_the_beta_binomial_says():
    """Each of 100 assets fails on the first day with a chance that is Beta(2, 18); the mean alone would give 15."""
    chance = stats.beta(2, 18).ppf((np.arange(500) + 0.5) / 500)
    one, zeros = np.ones(500), np.zeros(100)
    now = LifeCurves(FAMILIES["exponential"], -np.log(-np.log1p(-chance))[:, None], one, zeros.astype(int), zeros)
    lasting = LifeCurves(FAMILIES["exponential"], 50 * one[:, None], one, zeros.astype(int), zeros)
    forecast = Forecast(Fleet(zeros.astype(str), zeros, zeros + 1, zeros), 500, now, lasting, lasting, False)
    plan = Plan(horizon_days=1, lead_time_days=1)
    assert Replacement(ForecastCache(forecast), plan, "days", 1).spares.stock.level == stats.betabinom(100, 2, 18).ppf(
        0.95
    )


def test_a_lead_time_longer_than_the_horizon_is_still_covered(run):
    model = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 30000}}
    assert value(run(NEW, model, TO_FAILURE | {"horizon_days": 10, "lead_time_days": 100}), "stock") == 13


def test_a_pace_that_would_never_finish_is_refused(run):
    with pytest.raises(InputError, match="use per day"):
        run(NEW, WEIBULL, TO_FAILURE | {"usage_per_day": 1e9})


def test_the_fill_rate_holds_for_a_lead_time_of_one_day(run):
    model = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 2400}}
    tables = run(NEW, model, TO_FAILURE | {"lead_time_days": 1})
    assert value(tables, "fill_rate") == pytest.approx(stats.poisson(1).cdf(value(tables, "stock") - 1), abs=0.002)
