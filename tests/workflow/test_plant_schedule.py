"""A plant's one schedule, one budget and shared shelves."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import engine
from engine.workflow.planning import analyse
from engine.workspace import library
from tests.helpers import MONDAY, SAMPLES
from tests.workflow.plants import day, value


def test_a_machines_risk_is_that_of_its_parts_in_series(plant):
    found = engine.run(plant({"seal": ({"M": 300}, {}), "hose": ({"M": 100}, {"usage_per_day": 2})}))
    life = stats.weibull_min(2.5, scale=1000)
    lasting = life.sf(300 + 365) / life.sf(300) * life.sf(100 + 730) / life.sf(100)
    assert found["machines"].set_index("machine").loc["M", "risk"] == pytest.approx(1 - lasting)


def test_one_cap_holds_for_all_parts_and_the_dearest_failures_come_first(plant):
    ages = {f"M{number}": 900 for number in range(4)}
    study = plant(
        {"cheap": (ages, {}), "dear": (ages, {"failure_cost": 50_000})}, shutdowns=[{"date": MONDAY, "jobs": 5}]
    )
    assert engine.run(study)["schedule"]["part"].value_counts().to_dict() == {"dear": 4, "cheap": 1}


def test_a_budget_keeps_the_best_buys_and_the_simulation_does_no_other_job(plant):
    members = {"cheap": ({"A": 900, "B": 500}, {}), "dear": ({"A": 900}, {"failure_cost": 50_000})}
    found = engine.run(plant(members, budget=250))
    assert list(zip(found["schedule"]["part"], found["schedule"]["asset"], strict=True)) == [
        ("cheap", "A"),
        ("dear", "A"),
    ]
    assert (found["budget"]["planned"].sum(), "budget_reached" in set(found["notes"]["code"])) == (
        pytest.approx(200),
        True,
    )
    bought = found["buy_down"].query("funded")["failures"].iloc[-1]
    assert bought == pytest.approx(value(found, "(all)", "expected_failures"), rel=0.05)


@pytest.mark.parametrize(("setup", "apart", "days"), [(30, 10, 1), (30, 200, 2), (1, 10, 2)])
def test_jobs_on_one_machine_are_grouped_only_where_that_is_cheaper(plant, setup, apart, days):
    found = engine.run(plant({"seal": ({"M": 350}, {}), "hose": ({"M": 350 - apart, "N": 345}, {})}, setup_cost=setup))
    mine = found["schedule"].query("asset == 'M'")
    assert (mine["date"].nunique(), mine["cost"].sum()) == (days, 200 - setup * (days == 1))
    assert found["schedule"].query("asset == 'N'")["date"].iloc[0].date() == MONDAY + dt.timedelta(61)


def test_demand_for_one_stock_number_is_pooled(plant, tmp_path):
    keys = {"rule": "run_to_failure", "lead_time_days": 365, "stock_number": "X-1"}
    ages = {f"M{number}": 0 for number in range(60)}
    found = engine.run(plant({"left": (ages, keys), "right": (ages, keys)}))
    both = engine.run(plant({"both": ({f"M{number}": 0 for number in range(120)}, keys)}))
    assert set(found["orders"]["part"]) == {"X-1"}
    assert (
        value(found, "X-1", "stock")
        == value(both, "both", "stock")
        < 2 * stats.binom.ppf(0.95, 60, stats.weibull_min.cdf(0.365, 2.5))
    )


def test_a_part_past_its_limit_gets_the_first_slot(run):
    model = {"estimator": "given", "limit": 5, "parameters": {"alpha": 20, "beta": 20}}
    plan = {"as_of": MONDAY, "shutdowns": [{"date": MONDAY + dt.timedelta(day), "jobs": 1} for day in (30, 200)]}
    found = run(
        {"readings": "asset,years,mm\nA,0,0\nA,4,4.6\nB,0,0\nB,5,5.2\n"},
        model,
        plan,
        method="degradation",
        unit="years",
    )
    assert found["schedule"]["asset"].iloc[0] == "B"


@pytest.mark.slow
def test_the_plant_sample_keeps_its_caps_and_survives_a_zip():
    workspace = library.workspace()
    study_id = library.open_sample(next(each for each in library.samples() if each.folder == SAMPLES / "whole_plant"))
    first, again = (
        analyse(workspace.open(each)) for each in (study_id, workspace.add_zip(workspace.as_zip(study_id), "a.zip"))
    )
    assert list(first.fitted.borrowed) == ["Pump: Coupling"]
    held, schedule = first.overview.shutdowns, first.overview.schedule
    assert ((held["jobs"] <= held["jobs_cap"]) & (held["hours"] <= held["hours_cap"])).all()
    assert (
        schedule["cost"].sum() <= first.study.plan.budget,
        len({each.study.method for each in first.fitted.members.values()}),
    ) == (True, 5)
    assert list(again.overview.schedule["date"]) == list(schedule["date"])


def test_one_stock_number_typed_in_several_ways_is_one_shelf(plant):
    numbers = {"a": "brg-1 ", "b": "BRG-1", "Brg-1": "", "c": ""}
    found = analyse(plant({name: ({"A": 500}, {"stock_number": each}) for name, each in numbers.items()}))
    assert {name: len(shelf.parts) for name, shelf in found.plan.simulate().shelves.items()} == {"brg-1": 3, "c": 1}


def test_an_end_of_service_gives_a_last_time_buy_or_if_past_leaves_the_part_out(plant, tmp_path):
    ends = {"seal": day(1500), "cam": day(-1)}
    found = engine.run(plant({name: ({"A": 500}, {"end_of_service": end}) for name, end in ends.items()}))
    alone = engine.run(engine.load(tmp_path / "seal.toml"))["summary"].set_index("name")
    assert value(found, "seal", "last_time_buy") == alone.loc["last_time_buy", "estimate"]
    assert found["parts"].set_index("part")["status"].to_dict() == {"seal": "ok", "cam": "failed"}


@pytest.mark.parametrize("seed", range(3))
def test_grouping_keeps_the_caps_the_budget_and_the_users_say(plant, seed):
    rng = np.random.default_rng(seed)
    members = {
        name: ({f"M{at}": int(rng.integers(450)) for at in range(8)}, {"planned_cost": cost, "job_hours": hours})
        for name, cost, hours in (("a", 100, 2), ("b", 250, 5), ("c", 60, 1))
    }
    stops = [{"date": day(at), "jobs": 9, "hours": 22} for at in (10, 100, 200, 300)] * (seed % 3 > 0)
    keys = {"forced": [{"asset": "M0", "date": day(200)}], "barred": [{"asset": "M1", "date": day(10)}]}
    found = analyse(plant(members, shutdowns=stops, budget=2000, setup_cost=80, **keys))
    jobs = found.overview.schedule.assign(hours=lambda table: table["part"].map({"a": 2, "b": 5, "c": 1}))
    each, visits = jobs.groupby("date"), jobs.groupby(["machine", "date"]).size()
    assert not stops or (each.size().max() <= 9 and each["hours"].sum().max() <= 22)
    assert 1700 < jobs["cost"].sum() <= 2000
    assert (jobs["cost"] < jobs["part"].map({"a": 100, "b": 250, "c": 60})).sum() == (visits - 1).sum() > 0
    assert (visits["M0", pd.Timestamp(day(200))], ("M1", pd.Timestamp(day(10))) in visits) == (3, False)
