"""Dates and spares from reliability per demand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tests.helpers import MONDAY, codes, value
from tests.methods.pass_fail.cases import counts


@pytest.mark.parametrize("measure", ["mean", "lower"])
def test_the_date_is_when_the_chance_of_no_failed_demand_reaches_the_threshold(results, measure):
    tables = results(
        counts(198, 200), {"as_of": MONDAY, "usage_per_day": 0.1, "threshold": 0.8, "threshold_on": measure}
    )
    posterior = stats.beta(199, 3)
    demands = optimize.brentq(lambda n: posterior.expect(lambda r: r**n) - 0.8, 1, 100)
    demands = demands if measure == "mean" else np.log(0.8) / np.log(posterior.ppf(0.05))
    row = tables["assets"].iloc[0]
    assert row["threshold_demands"] == pytest.approx(demands, rel=0.003)
    assert abs(row["threshold_date"] - pd.Timestamp(MONDAY + dt.timedelta(int(demands / 0.1)))).days <= 1
    assert row["risk"] == pytest.approx(1 - posterior.expect(lambda r: r**36.5), abs=1e-3)


@pytest.mark.parametrize("rule", ["reliability", "cost"])
def test_nothing_is_replaced_early_and_the_plan_says_why(results, rule):
    tables = results(counts(6, 8), {"usage_per_day": 0.2, "rule": rule, "failure_cost": 1000})
    assert tables["schedule"].empty and tables["assets"]["due_date"].isna().all()
    assert {"no_wear_out", "below_threshold_at_once"} <= codes(tables)
    assert value(tables, "expected_failures") == pytest.approx(73 * 0.3, rel=0.01)
    assert value(tables, "expected_cost") == pytest.approx(73 * 300, rel=0.01)


def test_spares_carry_the_doubt_that_the_fleet_shares(results):
    plan = {"usage_per_day": 1 / 30, "lead_time_days": 30, "horizon_days": 30}
    assets = "component,count\nm,100\n"
    assert stats.betabinom.ppf(0.95, 100, 2, 18) == 24
    assert value(results({"trials": counts(17, 18), "assets": assets}, plan), "stock") == 24
    assert value(results({"states": "component,safe\nm,0.9\n", "assets": assets}, plan), "stock") == 15


def test_each_component_has_its_own_stock(results):
    trials = "component,trials,successes\na,18,17\nb,98,97\nc,5,5\n"
    assets = "asset,component,count,demands_per_year\nA,a,100,1\nB,b,4,50\n"
    table = results({"trials": trials, "assets": assets}, {"lead_time_days": 365})["component_stock"]
    assert table["stock"].tolist() == pytest.approx([24, stats.betabinom.ppf(0.95, 200, 2, 98)], abs=1)
    assert table["expected_failures"].tolist() == pytest.approx([10, 4])


def test_without_a_demand_rate_there_are_demands_and_no_dates(run):
    tables = run({"trials": counts(98, 100)}, method="pass_fail")
    assert "no_usage" in codes(tables)
    assert tables["assets"]["threshold_date"].isna().all() and tables["assets"]["threshold_demands"].notna().all()


@pytest.mark.slow
def test_units_that_never_or_always_fail_can_be_planned_for(results):
    tables = results({"states": "component,safe,failed\nnever,1,0\nalways,0,1\n"}, {"usage_per_day": 1})
    assert tables["assets"].set_index("asset")["risk"].to_dict() == {"always": 1, "never": 0}
    assert value(tables, "expected_failures") == 365


@pytest.mark.parametrize(("passed", "tried", "daily"), [(0, 5, 30), (0, 0, 24), (97, 98, 2000)])
def test_many_demands_a_day_give_the_beta_binomial_stock(results, passed, tried, daily):
    tables = results(counts(passed, tried), {"usage_per_day": daily, "horizon_days": 30, "lead_time_days": 30})
    failures = stats.betabinom(30 * daily, tried - passed + 1, passed + 1)
    assert value(tables, "expected_failures") == pytest.approx(failures.mean(), rel=0.05)
    assert value(tables, "stock") == pytest.approx(failures.ppf(0.95), rel=0.05)


def test_the_assets_that_the_trials_name_are_the_fleet(results):
    log = "component,tag,source,trials,successes\nPSV,1,,4,4\nPSV,2,,4,3\nPSV,2,,10,10\n"
    log += "PSV,9,history,5,5\nXV,1,,8,8\nFan,,,8,8\n"
    tables = results(log, {"usage_per_day": 1 / 365}, prior="unknown")
    risks = {"1 (PSV)": 0.1, "2": 0.1, "1 (XV)": 0.1, "Fan": 0.1}
    assert tables["assets"].set_index("asset")["risk"].to_dict() == pytest.approx(risks, abs=1e-3)
    assert tables["component_stock"].set_index("component")["assets"].to_dict() == {"PSV": 2, "XV": 1, "Fan": 1}
