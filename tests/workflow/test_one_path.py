"""A single study is a plant of one: what either can do, both can."""

import pandas as pd
import pytest

import engine
from engine.workflow.backtest import running
from tests.helpers import MONDAY, WEIBULL, censored_lives
from tests.workflow.plants import COSTS, MLE, day, lives


def overdue(count, **columns):
    return pd.DataFrame({"asset": [f"P{number}" for number in range(count)], "age": 900, **columns})


def test_one_part_honours_a_scenarios_budget(run):
    plan, scenarios = COSTS | {"horizon_days": 180}, [{"name": "Tight", "budget": 300}]
    table = run({"assets": overdue(8)}, WEIBULL, plan, unit="days", scenarios=scenarios)["scenarios"]
    assert table["planned_jobs"].tolist() == [8, 3]


def test_a_budget_that_cuts_nothing_changes_no_job(run):
    alone, funded = (run({"assets": overdue(8)}, WEIBULL, COSTS | more, unit="days") for more in ({}, {"budget": 1e6}))
    pd.testing.assert_frame_equal(funded["schedule"][list(alone["schedule"])], alone["schedule"])


def test_a_slot_that_the_budget_frees_goes_to_the_next_job(run):
    fleet = overdue(3, planned_cost=[5000, 100, 100], failure_cost=[90_000, 2000, 1000])
    plan = COSTS | {"horizon_days": 200, "shutdowns": [{"date": day(5), "jobs": 1}]}
    assert run({"assets": fleet}, WEIBULL, plan, unit="days")["schedule"]["asset"].tolist() == ["P0"]
    tables = run({"assets": fleet}, WEIBULL, plan | {"budget": 1000}, unit="days")
    assert tables["schedule"]["asset"].tolist() == ["P1"]
    assert "budget_reached" in set(tables["notes"]["code"])


@pytest.mark.parametrize("told_for", [["seal"], ["belt"], ["seal", "belt"]])
def test_a_duty_and_its_standby_are_not_out_together_for_different_parts(run, told_for):
    rows = [("duty", "seal", 900), ("standby", "seal", 0), ("duty", "belt", 0), ("standby", "belt", 900)]
    fleet = pd.DataFrame(rows, columns=["asset", "kind", "age"])
    fleet["standby_for"] = ["duty" if name == "standby" and kind in told_for else "" for name, kind, _ in rows]
    plan = COSTS | {"horizon_days": 60, "setup_cost": 50}
    jobs = run({"assets": fleet}, WEIBULL, plan, unit="days", by="kind")["schedule"]
    assert sorted(jobs["asset"]) == ["duty", "standby"]
    assert sorted(jobs["date"].dt.date) == [MONDAY, day(1)]


def test_a_plants_scenarios_have_a_parts_columns_and_add_its_parts_up(run):
    keys = {"unit": "days", "scenarios": [{"name": "Lax", "threshold": 0.5}]}
    tables = run({"lives": lives(seal=600, cam=700)}, MLE, COSTS, by="kind", **keys)
    single = run({"lives": lives(seal=600)}, MLE, COSTS, **keys)["scenarios"]
    assert list(tables["scenarios"]) == ["part", *single]
    assert tables["scenarios"]["stock"][0] == tables["summary"].query("name == 'stock'")["estimate"].sum()
    assert tables["scenarios"]["planned_jobs"][1] < tables["scenarios"]["planned_jobs"][0]


def test_a_plant_lists_the_dates_that_a_later_export_moved(run, tmp_path):
    first = "asset,date,reason,kind\nA,2026-06-01,failure,seal\nA,2026-05-01,failure,belt\nB,2026-04-01,failure,seal\n"
    (tmp_path / "later.csv").write_text("asset,date,reason,kind\nA,2026-12-01,failure,seal\n")
    history = first, {"added": [{"file": "later.csv"}]}
    moved = run({"history": history}, WEIBULL, COSTS, unit="days", by="kind")["moved"]
    assert moved[["part", "asset", "days"]].to_numpy().tolist() == [["seal", "A", 183]]


def test_a_mistyped_choice_of_model_is_refused_and_a_lapsed_one_is_told(run):
    def with_choice(name):
        candidates = [{"name": "Weibull"}, {"name": "Lognormal", "distribution": "lognormal"}]
        keys = {"by": "kind", "candidates": candidates, "parts": {"seal": {"chosen": name}}}
        return run({"lives": lives(seal=600, cam=700)}, MLE, COSTS, unit="days", **keys)

    with pytest.raises(engine.InputError, match='Did you mean "Lognormal"'):
        with_choice("Lognromal")
    assert "choice_lapsed" in set(with_choice("Exponential, by pressure")["notes"]["code"])


def test_a_fault_in_the_back_test_is_told_and_does_not_look_like_too_little_history(run, monkeypatch):
    monkeypatch.setattr(running.scoring, "figures", lambda check: 1 / 0)
    tables = run({"lives": censored_lives()}, MLE, backtest={"cutoffs": 2})
    assert "ZeroDivisionError" in tables["notes"].set_index("code")["text"]["backtest_failed"]
    assert len(tables["assets"]) and "backtest" not in tables


def test_a_mistyped_rule_is_refused_on_loading(study):
    with pytest.raises(engine.InputError, match='Did you mean "reliability"'):
        study({"assets": overdue(1)}, WEIBULL, {"rule": "reliabilty"})
