"""The back-test under repairs and seasons, its warning, and what it may not know at a cutoff."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.calibration.truths import END, START, Truth
from engine.methods.life.hindsight import learning_each_rate
from engine.workflow.backtest import backtest, backtest_table, bias_over_time
from engine.workflow.fitted_plant import fit_part

AS_OLD, WINTER = Truth("", scale=1150, restoration=0), Truth("", scale=300, season=0.8)
CUTOFF = END - dt.timedelta(730)
FORECAST = ["assets", "failures_if_left", "stock", "rule_jobs", "cost_rule"]


@pytest.fixture
def fitted(study):
    def make(orders, register=None, model=None, days=365, unit="days", **tables):
        tables |= {"history": (orders, {"failed": ["breakdown"], "as_of": END})}
        tables |= {} if register is None else {"assets": register}
        plan = {"as_of": END, "planned_cost": 1, "failure_cost": 9, "rule": "cost"}
        asked = {"cutoffs": 2, "horizon_days": days}
        return fit_part(study(tables, {"estimator": "mle", **(model or {})}, plan, unit=unit, backtest=asked))

    return make


def history(truth, seed=0):
    return truth.history(np.random.default_rng(seed))[:2]


@pytest.mark.slow
def test_repairs_taken_for_new_parts_get_the_warning_and_the_right_model_does_not(fitted):
    table, (note,) = backtest_table(wrong := fitted(*history(AS_OLD)))
    assert (note.code, note.level) == ("backtest_bias", "warning")
    assert f"where {table['observed'].sum()} came" in note.text
    assert bias_over_time(wrong).notes == (note,)
    assert bias_over_time(fitted(*history(AS_OLD), {"restoration": 0})) is None


def test_under_the_true_power_law_the_prediction_is_its_closed_form(fitted):
    orders, register = history(AS_OLD)
    model = {"estimator": "given", "parameters": {"shape": 2.5, "scale": 1150}, "restoration": 0}
    ages = np.array([(CUTOFF - day).days for day in register["installed"]])
    expected = (((ages + 365) / 1150) ** 2.5 - (ages / 1150) ** 2.5).sum()
    assert backtest(fitted(orders, register, model)).table["predicted"][0] == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
def test_a_seasonal_model_is_held_to_the_season_that_was_hidden(fitted):
    autumn = [
        backtest(fitted(*history(WINTER), {"seasonal": seasonal}, days=91)).table.iloc[0] for seasonal in (False, True)
    ]
    assert autumn[1]["predicted"] < 0.75 * autumn[0]["predicted"]
    assert autumn[1]["gain"] > autumn[0]["gain"]


def test_an_asset_that_failed_is_predicted_at_the_higher_rate_that_this_shows():
    rate = stats.gamma.ppf((np.arange(2000)[:, None] + 0.5) / 2000, 2) / 2
    ending = np.where([True, False, False], 1e-4 * rate, 1)
    predicted = learning_each_rate(rate * [0.5, 1, 1], ending, np.array([0, 0, 1]))
    assert predicted == pytest.approx(2 * np.log(2.5 / 2) + 3 * np.log(3.5 / 2.5) + 2 * np.log(3 / 2), rel=0.005)


def test_undated_repairs_are_forecast_from_the_age_that_each_repair_left(study):
    orders, register = history(AS_OLD)
    rows = pd.concat([orders.assign(status="failed"), register.assign(date=END, status="running")])
    installed = register.set_index("asset")["installed"]
    rows["days"] = [(date - installed[asset]).days for asset, date in zip(rows["asset"], rows["date"], strict=True)]
    lives = (rows[["asset", "days", "status"]], {"cumulative": True})
    test = backtest(fit_part(study({"lives": lives}, {"estimator": "mle", "restoration": 0}, unit="days")))
    assert test.table["predicted"].sum() == pytest.approx(len(orders), rel=0.05)
    assert test.verdict == "better"


@pytest.mark.slow
@pytest.mark.parametrize(("source", "restoration"), [("orders", 1), ("orders", 0), ("meters", 1), ("no register", 1)])
def test_nothing_after_a_cutoff_changes_the_forecast_made_at_it(fitted, source, restoration):
    def first_row(later_pace, seed):
        def meter(dates):
            return [8 * (min(date, CUTOFF) - START).days + later_pace * max((date - CUTOFF).days, 0) for date in dates]

        (orders, register), later = history(AS_OLD), history(AS_OLD, seed)[0]
        stranger = pd.DataFrame({"asset": [f"X{seed}"] * seed, "reason": "breakdown"})
        stranger["date"] = [END - dt.timedelta(50 + 100 * number) for number in range(seed)]
        later = pd.concat([later[later["date"] > CUTOFF], stranger if seed > 1 else None])
        orders, tables = pd.concat([orders[orders["date"] <= CUTOFF], later]), {}
        if source == "meters":
            days = [day.date() for day in pd.date_range(START, END, freq="200D")]
            readings = [(name, *pair) for name in register["asset"] for pair in zip(days, meter(days), strict=True)]
            tables["meters"] = pd.DataFrame(sorted(readings), columns=["asset", "date", "reading"])
        else:
            orders["meter"], register["meter"] = meter(orders["date"]), meter([END])[0]
        register = None if source == "no register" else register
        model = {"restoration": restoration}
        return backtest(fitted(orders, register, model, unit="hours", **tables)).table.iloc[0]

    before, after = first_row(8, 1), first_row(12, 3)
    assert before["cutoff"] == str(CUTOFF)
    assert before[FORECAST].tolist() == after[FORECAST].tolist()
    assert before["observed"] != after["observed"]
