"""The cost rule, savings and the budget, against quadrature."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import engine
from engine import InputError
from tests.helpers import MONDAY, TRUE_WEIBULL, WEIBULL, censored_lives, codes, fleet, value

PLAN = {"as_of": MONDAY, "usage_per_day": 10, "rule": "cost", "planned_cost": 1, "failure_cost": 5}


def cost_rate(life, age, planned=1, failure=5):
    return (planned + (failure - planned) * life.cdf(age)) / integrate.quad_vec(life.sf, 0, age)[0]


def cheapest(life, **costs):
    return optimize.minimize_scalar(lambda age: np.mean(cost_rate(life, age, **costs)), bounds=(20, 3000))


@pytest.mark.parametrize(("shape", "failure"), [(2.5, 5), (1.5, 20), (8, 2), (3, 80_000)])
def test_the_best_age_and_its_cost_agree_with_quadrature(run, shape, failure):
    life, model = (
        stats.weibull_min(shape, scale=1000),
        {"estimator": "given", "parameters": {"shape": shape, "scale": 1000}},
    )
    best = optimize.minimize_scalar(lambda age: cost_rate(life, age, failure=failure), bounds=(1, 3000))
    tables = run({"assets": fleet(0)}, model, PLAN | {"failure_cost": failure})
    assert value(tables, "best_age") == pytest.approx(best.x, rel=0.005)
    assert value(tables, "cost_rate") == pytest.approx(best.fun, rel=1e-4)
    assert value(tables, "cost_rate_run_to_failure") == pytest.approx(failure / life.mean(), rel=1e-3)
    assert tables["assets"]["due_age"][0] == pytest.approx(best.x, rel=0.005)


@pytest.mark.slow
def test_with_draws_each_counts_by_its_cost_of_running_to_failure(study):
    opened = study({"lives": censored_lives(20, seed=1), "assets": fleet(0, 100)}, {}, PLAN)
    fit, tables = engine.fit(opened), engine.run(opened)
    life = stats.weibull_min(fit.draws("shape"), scale=np.exp(fit.draws("intercept")))
    age = optimize.minimize_scalar(lambda age: cost_rate(life, age) @ (1 / life.mean()), bounds=(20, 3000)).x
    assert value(tables, "best_age") == pytest.approx(age, rel=0.015)
    assert value(tables, "cost_rate") == pytest.approx(cost_rate(life, age).mean(), rel=0.015)
    assert list(tables["assets"]["due_age"]) == pytest.approx([value(tables, "best_age")] * 2, rel=1e-3)
    assert value(tables, "saving_over_run_to_failure", "low") < value(tables, "saving_over_run_to_failure")


def test_each_asset_follows_its_own_costs_and_threshold(run):
    assets = {"assets": fleet(0, 0, 0, failure_cost=[None, 50, 1], threshold=[None, 0.5, 99])}
    by_cost, by_threshold = (
        run(assets, WEIBULL, PLAN | {"rule": rule})["assets"].set_index("asset") for rule in ("cost", "reliability")
    )
    expected = [cheapest(TRUE_WEIBULL).x, cheapest(TRUE_WEIBULL, failure=50).x, np.nan]
    assert list(by_cost["due_age"].sort_index()) == pytest.approx(expected, rel=0.005, nan_ok=True)
    assert list(by_threshold["due_age"].sort_index()) == pytest.approx(TRUE_WEIBULL.isf([0.9, 0.5, 0.99]))


def test_a_worn_part_is_due_when_its_hazard_reaches_the_cost_rate(run):
    model = {
        "estimator": "given",
        "parameters": {"scale": 1000, "load": np.log(0.4), "shape": 2.5},
        "stresses": {"load": {"use": 0}},
    }
    tables = run({"sensors": "asset,hour,load\nhard,0,1\nhard,100,0\nhard,200,0\neasy,0,0\neasy,200,0\n"}, model, PLAN)
    worn = optimize.brentq(
        lambda age: 4 * TRUE_WEIBULL.pdf(age) / TRUE_WEIBULL.sf(age) - value(tables, "cost_rate"), 1, 2000
    )
    assert list(tables["assets"]["due_age"]) == pytest.approx([200 + worn - 350, worn], rel=0.005)


def test_savings_and_the_trade_off_are_the_long_run_rates(run):
    tables = run({"assets": fleet(0, 300)}, WEIBULL, PLAN | {"rule": "reliability", "current_interval": 900})
    year, mine = 2 * 10 * 365.25, cost_rate(TRUE_WEIBULL, TRUE_WEIBULL.isf(0.9))
    assert value(tables, "saving_over_current") == pytest.approx(year * (cost_rate(TRUE_WEIBULL, 900) - mine), rel=1e-3)
    assert value(tables, "saving_over_run_to_failure") == pytest.approx(
        year * (5 / TRUE_WEIBULL.mean() - mine), rel=2e-3
    )
    for row in tables["trade_off"].iloc[::15].itertuples():
        age = TRUE_WEIBULL.isf(row.threshold)
        assert row.cost == pytest.approx(year * cost_rate(TRUE_WEIBULL, age), rel=0.006)
        assert row.failures == pytest.approx(year * cost_rate(TRUE_WEIBULL, age, 0, 1), rel=0.006)


def test_the_budget_prices_the_simulated_demand(run):
    plan = PLAN | {"planned_cost": 100, "failure_cost": 700, "horizon_days": 500}
    monthly, yearly = (
        run({"assets": fleet(0, 300, 800)}, WEIBULL, plan | {"budget_period": each}) for each in ("month", "year")
    )
    spares, budget = monthly["spares"], monthly["budget"]
    assert list(budget["total"]) == pytest.approx(list(100 * spares["planned"] + 700 * spares["unplanned"]))
    assert list(yearly["budget"]["period"]) == ["2027", "2028"]
    assert yearly["budget"]["total"].sum() == pytest.approx(value(monthly, "expected_cost"))
    assert yearly["budget"]["total_p95"][0] < budget["total_p95"][:12].sum()


def test_where_a_failure_costs_no_more_nothing_is_planned(run):
    tables = run({"assets": fleet(2000)}, WEIBULL, PLAN | {"failure_cost": 1})
    assert tables["schedule"].empty
    assert "no_wear_out" in codes(tables)


def test_the_cost_rule_asks_for_its_costs(run):
    with pytest.raises(InputError, match="failure_cost"):
        run({"assets": fleet(0)}, WEIBULL, {"rule": "cost", "planned_cost": 1})


def test_each_scenario_is_what_its_own_plan_gives(run):
    assets, other = {"assets": fleet(0, 300)}, {"rule": "reliability", "threshold": 0.6}
    table = run(assets, WEIBULL, PLAN, scenarios=[{"name": "Lax", **other}])["scenarios"].set_index("scenario")
    assert table.loc["Lax", "cost"] == value(run(assets, WEIBULL, PLAN | other), "expected_cost")
    assert table.loc["This plan", "yearly_cost"] < table.loc["Lax", "yearly_cost"]
