"""Remaining life from many signals, against simulated parts whose lives are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import engine
from benchmarks.signal_fleets import Drift
from engine.methods.degradation.health.forecast import state_of
from engine.methods.degradation.health.model import learn
from engine.methods.degradation.health.population import Mode
from engine.methods.degradation.health.ways import SUDDEN, ways_to_fail
from engine.methods.degradation.tables.lives import read_lives
from engine.methods.degradation.tables.runs import Run, read_runs
from engine.workflow.backtest.running import backtest
from engine.workflow.studies import read
from tests.helpers import MONDAY, codes, value

LEARN = {"signals": "all", "limit": "learn"}
PLAN = {"as_of": MONDAY, "usage_per_day": 1, "horizon_days": 30}
FAILED = Drift().failed(12, np.random.default_rng(1)).assign(flat=3.0).round(4)
RUNNING, LEFT = Drift().in_service(12, np.random.default_rng(2))
RUNNING = RUNNING.assign(flat=3.0).round(4)


@pytest.fixture
def planned(wear_study):
    return lambda tables, **model: engine.run(wear_study(tables, PLAN, "days", **(model or LEARN)))


def runs_of(frame):
    return [
        Run(
            name,
            rows["time"].to_numpy(),
            rows.iloc[:, 2:].to_numpy(),
            rows.index.to_numpy(),
            "failed",
            rows["time"].max(),
        )
        for name, rows in frame.groupby("asset", sort=False)
    ]


@pytest.mark.slow
def test_the_index_finds_the_signals_and_the_lives(planned):
    tables = planned({"tests": FAILED, "readings": RUNNING})
    signals, assets = tables["signals"].set_index("signal"), tables["assets"].set_index("asset").loc[LEFT.index]
    assert signals["standing"].to_dict() == {
        "s1": "used",
        "s2": "used",
        "s3": "used",
        "s4": "used",
        "s5": "noisy",
        "s6": "noisy",
        "flat": "flat",
    }
    assert signals["change"][:4].to_numpy() == pytest.approx([1, -0.7, 0.5, 0.3], abs=0.1)
    assert signals["share"][:4].to_numpy() == pytest.approx(np.array([1, 0.49, 0.25, 0.09]) / 1.83, abs=0.1)
    assert LEFT.between(assets["remaining_p05"], assets["remaining_p95"]).sum() >= 9
    assert (assets["remaining_p50"] - LEFT)[LEFT < 30].abs().mean() < 5
    assert value(tables, "held_out_error") < value(tables, "age_alone_error")
    assert not codes(tables) & {"no_better_than_age", "off_pattern", "sudden_failures"}


def test_a_part_s_likelihood_is_that_of_the_whole_gaussian_model():
    rng = np.random.default_rng(0)
    mode = Mode.of(rng.normal([4.6, 1.4, 0, 10], [0.2, 0.15, 0.5, 0.8], (40, 4)), np.ones(40))
    age, lives = np.arange(0.0, 70, 7), np.array([80.0, 95, 120])
    values = 10 * np.expm1(4 * age / 95) / np.expm1(4) + rng.normal(0, 1, 10)
    ours = special.logsumexp(mode.given(age, values[:, None], lives, 1.0).log_weight, axis=1)

    def by_quadrature(life):
        mean, covariance, total = mode.mean, mode.covariance, 0.0
        for growth in np.linspace(0.5, 2.3, 61):
            slopes = np.linalg.solve(covariance[:2, :2], covariance[:2, 2:])
            worn = np.expm1(np.exp(growth) * age / life) / np.expm1(np.exp(growth))
            design, levels = np.c_[1 - worn, worn], mean[2:] + ([np.log(life), growth] - mean[:2]) @ slopes
            spread = design @ (covariance[2:, 2:] - covariance[2:, :2] @ slopes) @ design.T + np.eye(10)
            prior = stats.multivariate_normal.pdf([np.log(life), growth], mean[:2], covariance[:2, :2])
            total += prior * stats.multivariate_normal.pdf(values, design @ levels, spread)
        return np.log(total / stats.norm.pdf(np.log(life), mean[0], np.sqrt(covariance[0, 0])))

    assert np.diff(ours) == pytest.approx(np.diff([by_quadrature(life) for life in lives]), abs=0.02)


def test_two_ways_to_wear_and_sudden_failures_are_told_apart():
    rng = np.random.default_rng(3)
    worn, broken = runs_of(Drift(ways=2).failed(30, rng)), runs_of(Drift(ways=2).failed(4, rng, beyond=0.6))
    model = learn([*worn, *broken], list("abcdef"), "learn", "tests.csv")
    assert [id(run) for run in model.sudden] == [id(run) for run in broken]
    seconds = sorted((model.index.loadings @ mode.rise)[1] for mode in model.modes)
    assert seconds == pytest.approx([-0.7, 0.8], abs=0.1)


def test_a_way_that_moves_the_signals_little_is_no_sudden_failure():
    rises = np.repeat([[150.0, 0], [0, 15], [12, 0], [0, 1]], [20, 15, 2, 2], axis=0)
    labels = ways_to_fail(rises + np.random.default_rng(0).normal(0, 0.4, rises.shape))
    assert list(labels) == [0] * 20 + [1] * 15 + [SUDDEN] * 4


def test_a_sharp_limit_stays_sharp_where_parts_differ_widely_along_it():
    rng = np.random.default_rng(0)
    ends = 15 + rng.normal(0, 8, (40, 1)) * [1, -1] + rng.normal(0, 0.3, (40, 2))
    mode = Mode.of(np.c_[rng.normal(1, 0.2, (40, 2)), rng.normal(0, 0.3, (40, 2)), ends], np.ones(40))
    assert np.sqrt(mode.covariance[-2:, -2:].sum()) == pytest.approx(0.3 * np.sqrt(2), rel=0.35)


def test_a_row_with_no_reading_keeps_its_other_signals_and_its_status(wear_study):
    rows = "A,0,1,50,\nA,10,2,52,\nA,20,,55,\nA,25,,,failed\nB,0,,50,\nB,10,,51,\nB,20,,,\n"
    data = read(wear_study({"readings": f"asset,days,vibration,heat,status\n{rows}"}, PLAN, "days", **LEARN))
    runs = read_runs(data.tables["readings"], data, ["vibration", "heat"])[0]
    assert [(run.asset, run.ending, run.end) for run in runs] == [("A", "failed", 25), ("B", "running", 10)]
    assert runs[0].values[2, 1] == 55
    alone = read_lives(data.tables["readings"], data, "")
    assert [list(life.value) for life in alone.lives] == [[1, 2]]
    assert "A is forecast from an older reading" in alone.notes[0].text


def test_a_dead_sensor_is_named_by_its_asset(analysed):
    field = RUNNING.assign(s1=RUNNING["s1"].where(RUNNING["asset"] != "P1"))
    part = analysed({"tests": FAILED, "readings": field}, PLAN, "days", **LEARN)
    assert state_of(part.choice.fit, part.data, part.choice.settings, part.study.plan).half_read == ["P1"]


def test_a_dated_failure_after_the_last_reading_ends_a_run_of_ages(wear_study):
    ages = {"01-01": 0, "01-11": 100, "01-21": 200, "02-01": 10, "02-11": 110, "02-21": 210}
    rows = "".join(f"A,2024-{day},{age},{age / 10},{age / 5}\n" for day, age in ages.items())
    history = "asset,date,reason\nA,2024-01-25,failure\nA,2024-02-23,planned\n"
    data = read(wear_study({"readings": f"asset,date,hours,s1,s2\n{rows}", "history": history}, PLAN, "hours", **LEARN))
    runs = read_runs(data.tables["readings"], data, ["s1", "s2"])[0]
    assert [(run.ending, round(run.end)) for run in runs] == [("failed", 240), ("removed", 230)]


@pytest.mark.slow
def test_one_file_with_a_status_plans_only_for_the_parts_that_run(planned):
    ends = FAILED["asset"] != FAILED["asset"].shift(-1)
    both = pd.concat([FAILED.assign(status=np.where(ends, "failed", "running")), RUNNING.assign(status="running")])
    tables = planned({"readings": both})
    assert (set(tables["assets"]["asset"]), value(tables, "units")) == (set(LEFT.index), 12)
    assert "units_ended" in codes(tables)


def test_signals_that_say_nothing_of_the_end_do_not_beat_age_alone(planned):
    rng = np.random.default_rng(0)
    paces = dict(zip(FAILED["asset"].unique(), rng.lognormal(0, 0.1, 12), strict=True))
    idle = FAILED.assign(dust=FAILED["time"] * FAILED["asset"].map(paces) + rng.normal(0, 5, len(FAILED)))
    assert "no_better_than_age" in codes(planned({"tests": idle[["asset", "time", "dust"]]}, limit="learn"))


def test_odd_and_missing_signals_are_warned_of(planned):
    odd = RUNNING.drop(columns="s4").assign(s1=RUNNING["s1"] + 20 * (RUNNING["asset"] == "P3"))
    notes = planned({"tests": FAILED, "readings": odd})["notes"].set_index("code")["text"]
    assert ("of P3 are unlike" in notes["off_pattern"], '"s4"' in notes["signals_missing"]) == (True, True)


@pytest.mark.parametrize(
    ("tables", "model", "said"),
    [
        ({"readings": RUNNING}, LEARN, "at least 3 parts that wore out"),
        ({"tests": FAILED}, {"signals": ["s1", "s9"]}, 'names "s9"'),
        ({"tests": FAILED}, {"signals": ["s5", "flat"]}, "drifts by more than its noise"),
        ({"tests": FAILED}, {"signals": "all", "limit": 1}, "no limit that could be stated"),
        ({"tests": FAILED}, {**LEARN, "process": "wiener"}, "Leave `process` out"),
        ({"tests": FAILED, "readings": RUNNING[["asset", "time", "s5"]]}, {"signals": ["s1"]}, 'lacks "s1"'),
        ({"tests": FAILED}, {"limit": 1}, "readings could be in"),
        ({"tests": FAILED, "readings": RUNNING[["asset", "time", "s5", "s6"]]}, LEARN, "of which the health index"),
    ],
)
def test_what_cannot_be_learned_is_refused(planned, tables, model, said):
    with pytest.raises(engine.InputError, match=said):
        planned(tables, **model)


def test_with_a_stated_limit_a_part_past_it_is_due(planned):
    drift, rng = Drift(signals=1, noise=0.02, limit_spread=0), np.random.default_rng(0)
    field = pd.concat([drift.in_service(3, rng)[0], drift.failed(1, rng, 1.1)])
    tables = planned({"tests": drift.failed(8, rng, 1.1), "readings": field}, process="exponential", limit=1)
    left = tables["assets"].set_index("asset")["remaining_p50"]
    assert (left["F0"] < 1e-3, left.drop("F0").min() > 0.5, "past_limit" in codes(tables)) == (True, True, True)
    assert tables["wear"]["limit"].to_numpy() == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_the_back_test_hides_whole_parts(analysed):
    test = backtest(analysed({"tests": Drift().failed(24, np.random.default_rng(4))}, PLAN, "days", **LEARN))
    assert (test.table["observed"].sum(), test.verdict, test.skipped) == (24, "better", ())
    assert test.table["lives_inside"].sum() / test.table["lives"].sum() == pytest.approx(0.9, abs=0.1)
