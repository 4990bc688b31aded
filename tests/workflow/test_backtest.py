"""The back-test: nothing later leaks in, the sums are right, and the verdict is honest."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import engine
from engine.core import checks
from engine.core.study.backtesting import Backtesting
from engine.inference import posterior
from engine.presentation.sentences import backtest as telling
from engine.workflow.backtest import backtest, scoring
from engine.workflow.fitted_plant import fit_part
from engine.workspace import library, requests
from tests.helpers import SAMPLES, TOP, WEIBULL, censored_lives
from tests.pages.test_pages import Tab

START, END = dt.date(2020, 1, 1), dt.date(2025, 1, 1)
TWICE = {"cutoffs": 2, "horizon_days": 365}
CUTOFF = END - dt.timedelta(730)
COSTS = {"planned_cost": 100, "failure_cost": 1000}
FORECAST = ["assets", "failures_if_left", "stock", "rule_jobs", "cost_rule", "cost_rule_p95", "model"]


def orders(shape=3.0, assets=30, seed=0):
    """Simulated: Weibull lives with a scale of 500 days, and removals at random."""
    rng, rows = np.random.default_rng(seed), []
    for asset in range(assets):
        day, reason = rng.uniform(0, 100), "planned"
        while day < (END - START).days:
            rows.append((f"P{asset}", START + dt.timedelta(int(day)), reason))
            life, removal = 500 * rng.weibull(shape), rng.exponential(1200)
            day, reason = day + max(min(life, removal), 3), "failure" if life < removal else "planned"
    return pd.DataFrame(rows, columns=["asset", "date", "reason"])


@pytest.fixture
def back(study):
    return lambda *args, backtest_keys=TWICE, **keys: backtest(fit_part(study(*args, backtest=backtest_keys, **keys)))


@pytest.fixture
def dated(back):
    def test(log, model=None, plan=None, tables=None, **keys):
        history = {"history": (log, {"failed": ["failure"]})}
        return back(history | (tables or {}), model, {"as_of": END, **COSTS, **(plan or {})}, unit="days", **keys)

    return test


@pytest.mark.slow
def test_what_happens_after_a_cutoff_leaves_its_forecast_unchanged(dated):
    def first_row(log, seed):
        rng, names = np.random.default_rng(seed), [f"P{asset}" for asset in range(30)]
        last = log.groupby("asset")["date"].max()[names]
        register = pd.DataFrame({"asset": names, "age": [(END - day).days for day in last], "installed": last.values})
        days = pd.date_range(START, END, freq="90D")
        steps = np.where(days.date <= CUTOFF, 80, rng.integers(30, 90, len(days)))
        meters = pd.DataFrame([(n, d, v) for n in names for d, v in zip(days, steps.cumsum(), strict=True)])
        load = np.where(days.date <= CUTOFF, 1.0, rng.uniform(2, 9, len(days)))
        sensors = pd.DataFrame(
            [(n, d, v + at % 3) for at, n in enumerate(names) for d, v in zip(days, load, strict=True)]
        )
        tables = {
            "assets": register,
            "meters": meters.set_axis(["asset", "date", "reading"], axis=1),
            "sensors": sensors.set_axis(["asset", "time", "load"], axis=1),
        }
        candidates = [{"name": name, "distribution": name} for name in ("weibull", "exponential")]
        events = [{"asset": f"P{seed}", "date": END, "what": "failed"}]
        model = {"estimator": "mle", "stresses": {"load": {"use": 2}}}
        results = dated(log, model, tables=tables, candidates=candidates, events=events)
        return results.table.iloc[0]

    log, other = orders(), orders(shape=0.4, seed=1)
    changed = pd.concat([log[log["date"] <= CUTOFF], other[other["date"] > CUTOFF + dt.timedelta(3)]])
    before, after = first_row(log, 1), first_row(changed, 2)
    assert (before["cutoff"], before["model"]) == (str(CUTOFF), "weibull")
    assert before[FORECAST].tolist() == after[FORECAST].tolist()
    assert before["observed"] != after["observed"]


def test_the_forecast_at_a_cutoff_is_that_of_a_run_on_the_orders_known_then(dated, run):
    log, model = orders(), {"estimator": "mle"}
    known = {"history": (log[log["date"] <= CUTOFF], {"failed": ["failure"]})}
    then, row = run(known, model, {"as_of": CUTOFF, **COSTS}, unit="days"), dated(log, model).table.iloc[0]
    assert row["failures_if_left"] == pytest.approx(then["assets"]["risk"].sum())
    assert row["rule_jobs"] == len(then["schedule"])
    assert row["cost_rule"] == pytest.approx(then["summary"].set_index("name")["estimate"]["expected_cost"], rel=0.03)


def test_parts_count_only_while_they_ran_and_stock_and_cost_follow_the_orders(dated):
    log, end = orders(), CUTOFF + dt.timedelta(365)
    row = dated(log, {"estimator": "given", "parameters": {"shape": 3, "scale": 500}}, {"lead_time_days": 40})
    row, life = row.table.iloc[0], stats.weibull_min(3, scale=500)
    hazard = 0.0
    for _, own in log[log["date"] <= end].groupby("asset"):
        for new, out in zip(own["date"], [*own["date"][1:], end], strict=True):
            hazard += life.logsf(max((CUTOFF - new).days, 0)) - life.logsf((out - new).days) if out > CUTOFF else 0
    within = log[(log["date"] > CUTOFF) & (log["date"] <= end)]
    failed = within["date"][within["reason"] == "failure"]
    assert (row["predicted"], row["observed"]) == (pytest.approx(hazard, rel=1e-3), len(failed))
    assert row["cost_done"] == 1000 * len(failed) + 100 * (len(within) - len(failed))
    assert row["stock_needed"] == max(failed.between(day - dt.timedelta(39), day).sum() for day in failed)
    known = log[log["date"] <= CUTOFF]
    so_far = sum((CUTOFF - first).days for first in known.groupby("asset")["date"].min())
    assert row["constant_rate"] == pytest.approx((known["reason"] == "failure").sum() / so_far * 30 * 365, rel=1e-3)


@pytest.mark.slow
def test_clear_wear_out_wins_and_a_constant_rate_does_not(dated):
    worn = dated(orders())
    assert (worn.verdict, worn.bias) == ("better", "none")
    assert worn.table["riskiest_failed"].sum() > worn.table["riskiest_by_chance"].sum()
    for seed in range(3):
        assert dated(orders(1.0, seed=seed), {"estimator": "mle"}).verdict in ("no_difference", "too_little")


def test_a_wrong_model_is_called_worse_and_says_which_way(dated, study):
    test = dated(orders(1.0), {"estimator": "given", "parameters": {"shape": 4, "scale": 3000}})
    answer = telling.report(test, study().plan).answer
    assert "worse than a constant failure rate, and it predicted too few failures" in answer


def test_ranges_cover_and_a_true_constant_rate_is_seldom_beaten():
    rng, inside, wins = np.random.default_rng(0), [], []
    for _ in range(300):
        past, life, watched = rng.exponential(1, 20).sum(), rng.exponential(1, 60), rng.uniform(0, 2, 60)
        rates, use = rng.gamma(20, 1 / past, (200, 1)), np.minimum(life, watched)
        last = np.where(life < watched, 1e-4, np.nan)
        check = checks.timed(rates * use, rates * last, 20 / past * np.array([use, last]), np.ones(60), use * np.nan)
        row = scoring.figures(check)
        inside.append(row["predicted_p05"] <= row["observed"] <= row["predicted_p95"])
        wins.append(scoring.verdict([check]) == "better")
    assert 0.87 < np.mean(inside) < 0.96
    assert np.mean(wins) < 0.05


def test_the_scores_agree_with_scipy():
    life, plain = stats.weibull_min(2, scale=10), stats.expon(scale=12)
    start, end = np.array([4.0, 6.0, 9.0]), np.array([4.0001, 8.0, np.nan])
    lasted, last = -life.logsf(start), life.logsf(start) - life.logsf(end)
    check = checks.timed(lasted[None], last[None], np.array([start, end - start]) / 12, np.ones(3), start)
    ours, theirs = ([d.logpdf(4), np.log(d.cdf(8) - d.cdf(6)), d.logsf(9)] for d in (life, plain))
    assert check.gain == pytest.approx(np.subtract(ours, theirs), abs=1e-4)
    check = checks.counted(np.array([[0.3]]), np.array([0.1]), np.array([20.0]), np.array([5.0]), np.zeros(1))
    assert check.count @ check.gain == pytest.approx(stats.binom.logpmf(5, 20, 0.3) - stats.binom.logpmf(5, 20, 0.1))
    assert checks.constant_rate(np.array([2.0]), np.array([20.0]), np.array([5.0])) == pytest.approx(-np.log(0.75) / 2)


@given(st.lists(st.tuples(st.sampled_from(["", *"ABCDEF"]), st.integers(0, 9)), min_size=1), st.integers(2, 6))
def test_every_unit_is_hidden_exactly_once(rows, parts):
    names, counts = np.array([name for name, _ in rows], dtype=object), np.array([count for _, count in rows])
    assert (Backtesting(cutoffs=parts).dealt(names, counts, 0).sum(axis=0) == counts).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "observed", "verdict"),
    [
        ("feed_pumps", 101, "better"),
        ("pump_orders", 81, "better"),
        ("okoh_overhauls", 8 + 19, "too_little"),  # A lead of 9, just short of twice its standard error.
        ("wall_thickness", 0, "no_difference"),
        ("diaphragms", 4, "too_little"),
        ("fire_water", 13, "too_little"),
    ],
)
def test_the_samples_of_every_method(sample, observed, verdict):
    results = fit_part(engine.load(SAMPLES / sample))
    test = backtest(results)
    assert list(test.table)[:6] == ["cutoff", "horizon", "predicted", "predicted_p05", "predicted_p95", "observed"]
    assert (test.table["observed"].sum(), test.verdict, test.bias, test.skipped) == (observed, verdict, "none", ())
    assert f"{observed} were seen" in telling.report(test, results.study.plan).points[0]


def test_one_component_of_the_azure_log(run):
    if not (path := TOP.parent / "shared/data/public/azure_events.csv").exists():
        pytest.skip("The public data are not here.")
    keys = {"columns": {"asset": "machineID"}, "failed": ["failure"], "records_from": dt.datetime(2015, 1, 1, 6)}
    log = pd.read_csv(path).query("comp == 'comp2'")
    table = run({"history": (log, keys)}, {"estimator": "mle"}, unit="days", backtest={})["backtest"]
    later = (log["kind"] == "failure") & (log["datetime"].str[:10] > table["cutoff"][0])
    assert (len(table), table["observed"].sum(), table["verdict"][0]) == (4, later.sum(), "better")


def wear(seed=0):
    """Simulated: a gamma process, read every 100 days, with a limit of 10."""
    rng, days = np.random.default_rng(seed), np.arange(0, 1300, 100)
    paths = np.c_[np.zeros(40), rng.gamma(4, 0.25, (40, 12)).cumsum(axis=1)]
    return pd.DataFrame({"asset": np.repeat(np.arange(40), 13), "days": np.tile(days, 40), "wear": paths.ravel()})


def test_hidden_wear_readings_are_forecast_and_do_not_leak(back):
    def test(readings):
        return back({"readings": readings}, {"limit": 10, "estimator": "mle"}, method="degradation", unit="days")

    readings = wear()
    found = test(readings)
    assert (found.verdict, found.bias) == ("better", "none")
    assert found.table["observed"].sum() == (readings.groupby("asset")["wear"].max() >= 10).sum()
    assert found.table["readings_inside"].sum() / found.table["readings"].sum() == pytest.approx(0.9, abs=0.1)
    assert (found.table["reading_error"] < found.table["line_error"]).all()
    hidden = readings["days"] > float(found.table["cutoff"][0].split()[0])
    slower = test(readings.assign(wear=np.where(hidden, readings["wear"] + 1e-3 * readings["days"], readings["wear"])))
    assert slower.table["reading_error"][0] > found.table["reading_error"][0]
    assert slower.folds.each[0].known.fingerprint == found.folds.each[0].known.fingerprint


def test_dated_grades_are_forecast_from_the_last_look(back):
    rng, rows = np.random.default_rng(0), []
    for asset in range(150):
        onset = 600 * rng.weibull(3)
        failure, first, begun = onset + 300 * rng.weibull(3), rng.uniform(200, 1000), rng.uniform(0, 1500)
        for age in (first, first + 250):
            grade = "failed" if age > failure else "degraded" if age > onset else "sound"
            rows.append((f"V{asset}", age, grade, START + dt.timedelta(int(begun + age - first))))
    looks = pd.DataFrame(rows, columns=["asset", "days", "grade", "date"])
    known = {"scale_1": 600, "shape_1": 3, "scale_2": 300, "shape_2": 3}
    model = {"estimator": "given", "parameters": known}
    test = back({"inspections": looks}, model, method="three_state", unit="days")
    assert (test.is_dated, test.verdict, test.bias) == (True, "better", "none")
    assert test.table["worn_predicted"].sum() == pytest.approx(test.table["worn_observed"].sum(), rel=0.1)


def test_it_never_uses_nuts_and_can_be_turned_off(study, run, monkeypatch):
    lives = {"lives": censored_lives()}
    assert "backtest" not in run(lives, backtest={"enabled": False})
    results = fit_part(study(lives, backtest=TWICE))
    monkeypatch.setattr(posterior, "nuts_draws", lambda *args: pytest.fail("NUTS was used."))
    slow = results.study.changed(candidates=[{"name": "slow", "estimator": "nuts"}])
    table = backtest(type(results)(slow, results.data, results.choice)).table
    assert table["model"].tolist() == ["slow"] * 2
    assert table["parameter_error"].all()


def test_records_too_thin_to_test_still_get_their_plan(run):
    log = "asset,date,reason\nA,2024-01-01,planned\nA,2024-09-01,failure\nB,2024-02-01,planned\n"
    tables = run({"history": (log, {"failed": ["failure"]})}, unit="days", backtest={})
    assert "backtest" not in tables
    assert len(tables["assets"]) == 2


def test_undated_lives_cost_the_rule_by_renewal_theory(back):
    lives, life = censored_lives(), stats.weibull_min(2.5, scale=1000)
    table = back({"lives": lives}, WEIBULL, {"threshold": 0.8, **COSTS}).table
    due, failed = life.isf(0.8), lives["status"] == "failed"
    rate = (0.8 * 100 + 0.2 * 1000) / integrate.quad(life.sf, 0, due)[0]
    assert table["cost_rule"].sum() == pytest.approx(rate * lives["hours"].sum(), rel=0.01)
    assert table["cost_done"].sum() == 1000 * failed.sum()
    assert table["failures_after_due"].sum() == (failed & (lives["hours"] > due)).sum()
    assert table["predicted"].sum() == pytest.approx(-life.logsf(lives["hours"]).sum(), rel=1e-3)


def test_the_comparison_page_answers_first_or_says_why_it_cannot():
    def opened(study_id):
        requests.request_fit(study_id, lambda study: study.changed(backtest=TWICE))
        return Tab(study_id).go("compare").tab("Back-test")

    tab = opened(library.open_sample(next(each for each in library.samples() if each.folder.name == "feed_pumps")))
    assert "the model beat a constant failure rate" in tab.text()
    assert "cannot be observed" in tab.text("markdown")
    tab = opened(library.start_study("life", "lives.csv", b"hours,status\n900,failed\n"))
    assert "too little history to tell" in tab.text()
