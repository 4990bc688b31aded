"""Risk, remaining life and due dates, against SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import engine
from engine import InputError
from tests.helpers import (
    LEONI,
    MONDAY,
    PRESSURE,
    TRUE_WEIBULL,
    WEIBULL,
    censored_lives,
    codes,
    fleet,
    scipy_life,
    spread_name,
    value,
)

PLAN = {"as_of": MONDAY, "horizon_days": 100, "usage_per_day": 10}


def days(dates):
    return list((dates - pd.Timestamp(MONDAY)).dt.days)


@pytest.mark.parametrize(
    ("name", "spread"), [("weibull", 2.5), ("lognormal", 0.6), ("loglogistic", 4), ("normal", 200)]
)
def test_an_assets_outlook_is_conditional_on_its_age(run, name, spread):
    model = {"estimator": "given", "distribution": name, "parameters": {"scale": 1000, spread_name(name): spread}}
    life, row = scipy_life(name, 1000, spread), run({"assets": fleet(300)}, model, PLAN)["assets"].iloc[0]
    assert row["reliability"] == pytest.approx(life.sf(300))
    assert row["risk"] == pytest.approx(1 - life.sf(1300) / life.sf(300))
    left = life.isf(np.array([0.95, 0.5, 0.05]) * life.sf(300)) - 300
    assert list(row[["remaining_p05", "remaining_p50", "remaining_p95"]]) == pytest.approx(left)
    assert row["remaining_mean"] == pytest.approx(integrate.quad(life.sf, 300, np.inf)[0] / life.sf(300), rel=1e-3)
    assert row["due_age"] == pytest.approx(life.isf(0.9))


def test_dates_round_down_and_later_jobs_count_from_the_job_before(run):
    schedule = run({"assets": fleet(0, 300, 800)}, WEIBULL, PLAN | {"lead_time_days": 14})["schedule"]
    jobs = dict(iter(schedule.groupby("asset")))
    assert [days(rows["date"]) for rows in jobs.values()] == [[40, 80], [10, 50, 90], [0, 40, 80]]
    assert days(jobs["A1"]["order_by"]) == [0, 36, 76]
    assert list(jobs["A2"]["age"]) == [800, 400, 400]
    assert jobs["A1"]["risk"].iloc[0] == pytest.approx(1 - TRUE_WEIBULL.sf(400) / TRUE_WEIBULL.sf(300))
    assert jobs["A2"]["reason"].iloc[0].startswith("Overdue")


def test_the_due_age_is_where_the_mean_over_all_draws_meets_the_threshold(study):
    tables = {"lives": censored_lives(12, seed=1), "assets": fleet(0, 100)}
    fit = engine.fit(study(tables))
    draws = stats.weibull_min(fit.draws("shape"), scale=np.exp(fit.draws("intercept")))
    mean, lower = (engine.run(study(tables, {}, PLAN | {"threshold_on": on}))["assets"] for on in ("mean", "lower"))
    assert draws.sf(mean["due_age"].min()).mean() == pytest.approx(0.9, abs=1e-3)
    assert np.quantile(draws.sf(lower["due_age"].min()), 0.05) == pytest.approx(0.9, abs=6e-3)
    older = mean.set_index("asset").loc["A1"]
    assert (draws.sf(100 + older["remaining_p50"]) / draws.sf(100)).mean() == pytest.approx(0.5, abs=5e-3)


@pytest.mark.slow
@given(age=st.floats(0, 3000), thresholds=st.lists(st.floats(0.05, 0.99), min_size=2, max_size=2))
def test_a_higher_threshold_never_makes_the_first_job_later(run, age, thresholds):
    tables = {"lives": censored_lives(12, seed=1), "assets": fleet(age)}
    lax, strict = (
        run(tables, {}, PLAN | {"threshold": threshold, "horizon_days": 5})["assets"].iloc[0]
        for threshold in sorted(thresholds)
    )
    assert strict["due_date"] <= lax["due_date"]
    assert 0 <= lax["remaining_p05"] <= lax["remaining_p50"] <= lax["remaining_p95"]


@pytest.mark.parametrize(
    "model",
    [{"distribution": "exponential", "parameters": {"scale": 1000}}, {"parameters": {"scale": 1000, "shape": 0.7}}],
)
def test_nothing_is_replaced_early_where_nothing_wears_out(run, model):
    tables = run({"assets": fleet(5000)}, {"estimator": "given", **model}, PLAN)
    assert tables["schedule"].empty
    assert "no_wear_out" in codes(tables)


def test_without_a_pace_hours_run_around_the_clock_and_cycles_get_no_dates(run):
    hours, cycles = (run({"assets": fleet(0)}, WEIBULL, {"as_of": MONDAY}, unit=unit) for unit in ("hours", "cycles"))
    assert days(hours["assets"]["due_date"]) == [16]
    assert cycles["schedule"]["date"].isna().all()
    assert list(cycles["schedule"]["age"]) == pytest.approx([TRUE_WEIBULL.isf(0.9)])
    assert cycles["spares"].empty
    assert "no_usage" in codes(cycles)


def test_an_idle_asset_never_falls_due_or_fails(run):
    tables = run({"assets": fleet(100, usage_per_day=0)}, WEIBULL, PLAN)
    assert tables["schedule"].empty
    assert value(tables, "expected_failures") == 0


def test_age_follows_from_the_date_installed(run):
    assert list(run({"assets": "asset,installed\nA,2026-12-05\n"}, WEIBULL, PLAN)["assets"]["age"]) == [300]


def test_the_running_rows_are_the_fleet_and_a_count_is_that_many_assets(run):
    lives = "asset,hours,status,count\nA,500,failed,1\nA,900,removed,1\nA,100,running,1\nB,200,running,2\n"
    assert sorted(run({"lives": lives}, WEIBULL)["assets"]["asset"]) == ["A", "B #1", "B #2"]
    with pytest.raises(InputError, match=r'line 4.*"A" is already in service on line 3'):
        run({"lives": lives.replace("removed", "running")}, WEIBULL)


def test_each_asset_is_planned_at_its_own_stress(run):
    model = {"estimator": "mle", "distribution": "normal", "stresses": PRESSURE}
    tables = run({"lives": LEONI, "assets": fleet(0, 0, pressure=[10, None])}, model, {"threshold": 0.5})
    assert list(tables["assets"]["due_age"]) == pytest.approx([179.217 - 94.434, 179.217 - 23.6085], abs=0.01)
    assert {"extrapolation", "usual_conditions"} <= codes(tables)
    with pytest.raises(InputError, match="mean life of zero or less for A0"):
        run({"lives": LEONI, "assets": fleet(0, pressure=[30])}, model)
    with pytest.raises(InputError, match="no usual value"):
        run({"lives": LEONI, "assets": fleet(0)}, model | {"stresses": {"pressure": {}}})


@pytest.mark.parametrize("seed", [1, 2])
def test_draws_that_span_hundreds_of_decades_still_give_the_right_roots(study, seed):
    tables = {"lives": "hours,status,count\n4200,S,3\n12000,S,2\n", "assets": fleet(5000)}
    opened = study(tables, {"priors": {"shape": [0.5, 6]}}, seed=seed)
    fit, row = engine.fit(opened), engine.run(opened)["assets"].iloc[0]
    draws = stats.weibull_min(fit.draws("shape"), scale=np.exp(np.minimum(fit.draws("intercept"), 600)))
    assert draws.sf(row["due_age"]).mean() == pytest.approx(0.9, abs=0.005)
    for share in (5, 50, 95):
        lasting = np.exp(draws.logsf(5000 + row[f"remaining_p{share:02}"]) - draws.logsf(5000))
        assert lasting.mean() == pytest.approx(1 - share / 100, abs=0.015)


def test_a_lognormal_wears_out_if_its_failure_rate_rises_over_the_records(run):
    rng = np.random.default_rng(0)
    life, watched = 10_000 * rng.weibull(2, 3000), rng.uniform(0, 2500, 3000)
    lives = pd.DataFrame({"hours": np.minimum(life, watched), "status": np.where(life < watched, "F", "S")})
    model = {"estimator": "mle", "distribution": "lognormal"}
    tables = run({"lives": lives, "assets": fleet(0)}, model, {"threshold": 0.97})
    assert value(tables, "sigma") > 1.2
    assert value(tables, "due_age") == pytest.approx(10_000 * (-np.log(0.97)) ** 0.5, rel=0.15)


def test_doubt_about_wear_and_an_asset_older_than_any_record_are_flagged(run):
    lives = pd.DataFrame(
        {"hours": stats.weibull_min(1.1, scale=500).ppf((np.arange(15) + 0.5) / 15), "load": [1, 2, 3] * 5}
    )
    model = {"estimator": "mle", "stresses": {"load": {"use": 2}}}
    assert {"wear_out_unsure", "extrapolation"} <= codes(run({"lives": lives, "assets": fleet(30_000)}, model))
    assert "extrapolation" not in codes(run({"lives": lives, "assets": fleet(300)}, model))


def test_maximum_likelihood_allows_for_the_spread_of_a_new_group(run):
    site = np.repeat(np.arange(10), 20)
    lives = censored_lives(200, scale=1000 * np.exp(np.linspace(-1, 1, 10))[site], site=site)
    tables = run({"lives": (lives, {"columns": {"group": "site"}}), "assets": fleet(0)}, {"estimator": "mle"})
    scales = value(tables, "scale") * np.exp(
        value(tables, "group_sd") * stats.norm.ppf(np.linspace(1e-4, 1 - 1e-4, 5000))
    )
    lasting = stats.weibull_min(value(tables, "shape"), scale=scales).sf(tables["assets"]["due_age"][0])
    assert lasting.mean() == pytest.approx(0.9, abs=0.003)
