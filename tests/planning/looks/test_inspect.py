"""The rule "inspect", against closed forms and plain simulations that share no code with the engine."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import engine
from engine import InputError
from engine.planning.strategies.inspect.cycles import Cycles
from tests.helpers import MONDAY, WEIBULL, codes, fleet, value

STAYS = {"scale_1": 600, "shape_1": 1.5, "scale_2": 150, "shape_2": 2.5}
COSTS = {"inspection_cost": 100, "planned_cost": 2000, "failure_cost": 20000}
PLAN = {"as_of": MONDAY, "rule": "inspect", **COSTS}


@pytest.fixture
def graded(study):
    def make(tables=None, stays=STAYS, **plan):
        model = {"estimator": "given", "parameters": stays}
        return study(tables or {"assets": fleet(0, 0)}, model, PLAN | plan, method="three_state", unit="days")

    return make


class Exponentials:
    def uses(self, draw, asset, onset_luck, delay_luck):
        return -600 * np.log1p(-onset_luck), -150 * np.log1p(-delay_luck)


CYCLES = Cycles.of(Exponentials(), 0, 1)


def exponential_rates(interval, first=1 / 600, second=1 / 150):
    """Looks, parts found worn and failures per day. With no memory, every interval starts afresh."""
    sound = np.exp(-first * interval)
    worn = first / (second - first) * (sound - np.exp(-second * interval))
    failed = 1 - sound - worn
    return np.array([sound + worn, worn, failed]) / ((1 - sound) / first + failed / second)


@given(st.floats(10, 1500))
def test_the_rates_of_exponential_stays_have_their_closed_form(interval):
    assert CYCLES.rates(interval)[:, 0] == pytest.approx(exponential_rates(interval), rel=0.03)


def test_the_interval_is_the_cheapest_of_the_closed_form(graded):
    best = optimize.minimize_scalar(lambda days: exponential_rates(days) @ [100, 2000, 20000], bounds=(5, 500))
    tables = engine.run(graded(stays=STAYS | {"shape_1": 1, "shape_2": 1}))
    assert value(tables, "inspection_interval") == pytest.approx(best.x, rel=0.05)
    assert value(tables, "cost_rate") == pytest.approx(best.fun, rel=0.005)
    assert list(tables["rules"]["way"]) == ["Inspect", "Replace by age", "Run to failure"]


@pytest.mark.slow
def test_carrying_out_the_schedule_gives_the_failures_and_cost_that_were_promised(graded):
    tables = engine.run(graded({"assets": fleet(*[0] * 5)}, horizon_days=1500))
    looks = (tables["schedule"].query("asset == 'A0'")["date"] - pd.Timestamp(MONDAY)).dt.days.to_numpy() + 0.5
    rng, failures, found, futures = np.random.default_rng(1), 0, 0, 20_000
    for _ in range(futures):
        day = 0.0
        while day < 1500:
            shows = day + 600 * rng.weibull(1.5)
            fails, look = shows + 150 * rng.weibull(2.5), min(looks[looks >= shows], default=np.inf)
            if (day := min(fails, look)) < 1500:
                failures, found = failures + (fails < look), found + (look <= fails)
    assert set(tables["schedule"]["action"]) == {"inspect"}
    assert value(tables, "expected_failures") == pytest.approx(5 * failures / futures, rel=0.1)
    spent = 100 * len(looks) + (20000 * failures + 2000 * found) / futures
    assert value(tables, "expected_cost") == pytest.approx(5 * spent, rel=0.02)


def test_each_next_look_follows_the_last_and_a_worn_part_is_replaced_now(graded):
    seen = "asset,days,state,date\nFresh,100,1,2026-12-25\nLate,100,1,2026-06-01\nWorn,500,2,2027-01-01\n"
    tables = engine.run(graded({"inspections": seen}, work_days=["Mon", "Tue"]))
    interval, looks = value(tables, "inspection_interval"), tables["inspect"].set_index("asset")
    assert looks["action"].to_dict() == {"Worn": "replace", "Late": "inspect", "Fresh": "inspect"}
    assert list(looks["inspect_after"]) == pytest.approx([0, 0, interval - 10], abs=1)
    assert list(tables["schedule"].query("action == 'replace'")["cost"]) == [2000]
    assert set(tables["schedule"]["date"].dt.day_of_week) <= {0, 1}


@pytest.mark.parametrize(
    ("stays", "costs", "cheapest"),
    [
        (STAYS | {"shape_1": 8, "scale_2": 10}, {"inspection_cost": 500}, "Replace by age"),
        (STAYS, {"failure_cost": 2000}, "Run to failure"),
    ],
)
def test_it_says_when_another_way_is_cheaper(graded, stays, costs, cheapest):
    tables = engine.run(graded(stays=stays, **costs))
    assert tables["rules"]["way"][0] == cheapest
    assert "inspection_not_cheapest" in codes(tables)


@pytest.mark.slow
def test_the_cost_of_inspecting_wear_is_that_of_simulated_paths(study):
    model = {"estimator": "given", "process": "gamma", "limit": 10, "parameters": {"alpha": 0.02, "beta": 2, "c": 1}}
    readings = "asset,days,wear\nA,0,0\nA,100,1\n"
    tables = engine.run(study({"readings": readings}, model, PLAN, method="degradation", unit="days"))
    interval = value(tables, "inspection_interval")
    said = tables["notes"].set_index("code").loc["inspection_assumed", "text"]
    level = float(said.split("a reading of ")[1].split(")")[0])
    steps = 10 * int(3500 / interval)
    wear = np.random.default_rng(0).gamma(0.02 * interval / 10, 1 / 2, (6000, steps)).cumsum(axis=1)
    fails, found = (wear >= 10).argmax(axis=1) + 1, 10 * ((wear[:, 9::10] >= level).argmax(axis=1) + 1)
    failed = fails <= found
    cost = np.where(failed, 20000 + 100 * ((fails - 1) // 10), 2000 + 10 * found).mean()
    days = np.where(failed, fails - 0.5, found).mean() * interval / 10
    assert value(tables, "cost_rate") == pytest.approx(cost / days, rel=0.06)


def test_a_part_that_wears_fast_is_looked_at_before_its_interval_is_up(study):
    model = {"estimator": "given", "process": "gamma", "limit": 10, "parameters": {"alpha": 2e-8, "beta": 2, "c": 3}}
    readings = "asset,days,wear\nOld,0,0\nOld,4000,1\nYoung,0,0\nYoung,100,0.01\n"
    tables = engine.run(study({"readings": readings}, model, PLAN, method="degradation", unit="days"))
    looks, left = tables["inspect"].set_index("asset"), tables["assets"].set_index("asset")["remaining_p50"]
    assert looks["inspect_after"]["Old"] < left["Old"] < looks["interval"]["Old"] == looks["inspect_after"]["Young"]
    assert tables["schedule"]["reason"][0].startswith("Early")


@pytest.mark.slow
def test_a_plant_inspects_one_part_and_tests_another(tmp_path, write_study):
    grades = {"estimator": "given", "parameters": STAYS}
    for name, model, plan, method in (
        ("liners", grades, PLAN, "three_state"),
        ("alarms", WEIBULL, {"as_of": MONDAY, "rule": "proof_test", "max_unavailable": 0.01}, "life"),
    ):
        (tmp_path / name).mkdir()
        write_study({"assets": fleet(0, 300)}, model, plan, method=method, unit="days", name=name)
        for file in ("study.toml", "assets.csv"):
            (tmp_path / file).rename(tmp_path / name / file)
    plant = 'format = 1\ninclude = ["liners/study.toml", "alarms/study.toml"]\n[backtest]\nenabled = false\n'
    (tmp_path / "study.toml").write_text(f"{plant}[plan]\nas_of = {MONDAY}\njobs_per_day = 1\n")
    tables = engine.run(engine.load(tmp_path))
    schedule = tables["schedule"]
    assert schedule.groupby("part")["action"].agg(set).to_dict() == {"alarms": {"test"}, "liners": {"inspect"}}
    assert schedule["date"].is_unique
    assert tables["summary"].query("name == 'inspection_interval'")["estimate"].notna().sum() == 2


@pytest.mark.slow
def test_an_asset_that_is_found_worn_waits_for_its_spare(graded):
    plan = {"downtime_cost": 10, "lead_time_days": 60, "horizon_days": 3000}
    empty, full = (engine.run(graded(stock_level=level, on_hand=level, **plan)) for level in (0, 6))
    assert value(full, "availability") == pytest.approx(1, abs=1e-4)
    assert value(empty, "availability") == pytest.approx(1 - 60 / (571 + 60), abs=0.015)


@pytest.mark.parametrize(("cost", "said"), [(None, "needs the cost of an inspection"), (0, "never stop looking")])
def test_a_missing_or_free_inspection_is_refused(graded, cost, said):
    with pytest.raises(InputError, match=said):
        engine.run(graded().with_plan(inspection_cost=cost))


def test_failure_records_cannot_say_how_often_to_inspect(run):
    with pytest.raises(InputError, match="grades or wear readings"):
        run({"assets": fleet(0)}, WEIBULL, PLAN, unit="days")
