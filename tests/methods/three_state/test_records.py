"""Grades, repeated looks, and what each says of the fleet today."""

import datetime as dt

import numpy as np
import pytest

import engine
from benchmarks.three_state import lives
from engine import InputError
from engine.methods import METHODS
from engine.methods.three_state.tables.inspections import states
from engine.methods.three_state.tables.looks import learnt_from
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read
from engine.workspace import library
from tests.helpers import MONDAY, codes, value
from tests.methods.three_state.conftest import GIVEN, KNOWN, stays_with
from tests.pages.test_pages import Tab

DEGRADES, FAILS = lives(KNOWN, np.zeros(1_000_000), np.random.default_rng(2))


def graded_as(*grades):
    return "days;grade\n" + "".join(f"{10 + age};{grade}\n" for age, grade in enumerate(grades))


def ago(days):
    return MONDAY - dt.timedelta(days=days)


@pytest.fixture
def part_plan(graded):
    return lambda tables, model=GIVEN, plan=None, **top: fit_part(graded(tables, model, plan, **top)).part_plan


@pytest.mark.parametrize(
    ("grades", "scale"),
    [
        (("1", "2.0", "3"), {}),
        (("Sound", "DEGRADED ", "failed"), {}),
        (("6", "3,0", "1"), {"sound": [6, 5], "degraded": [4, 3], "failed": [2, 1]}),
        (("a", "B", "failed"), {"sound": ["A"], "degraded": ["b"]}),
    ],
)
def test_any_scale_maps_onto_the_states(graded, grades, scale):
    data = read(graded({"inspections": (graded_as(*grades), {"states": scale})}))
    assert list(states(data.tables["inspections"])) == [0, 1, 2]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (graded_as(1, 2, 3, 4), r'line 2, column "grade": it is not known which state "1", "2", "3" and "4" stand for'),
        (graded_as("sound", "degarded"), r'line 3, .* "degarded" stands for'),
        ((graded_as(1, 2), {"states": {"sound": [1, 2], "failed": [2]}}), "both sound and failed"),
        ("days,grade\n5,1\n,2\n", "line 3.*the age is not known"),
        ("days,grade\n-5,1\n", "the age is -5 days"),
        ("days,grade,load\n5,1,2\n6,2,\n", 'line 3, column "load": the cell is empty'),
    ],
)
def test_bad_records_name_the_place(graded, table, said):
    with pytest.raises(InputError, match=said):
        engine.fit(graded({"inspections": table}, {"covariates": ["load"]}))


def test_a_row_with_no_grade_or_worn_when_new_is_set_aside_with_a_note(graded):
    data = read(graded(graded_as(1, "", 3, "n/a") + "0;2\n"))
    assert list(data.tables["inspections"].lines) == [2, 4]
    assert "lines 3 and 5, since it has no grade" in data.notes[0].text
    assert "line 6, since a part cannot be worn at age 0" in data.notes[1].text


def test_two_dates_stand_in_for_an_age(graded):
    data = read(graded("installed,inspected,grade\n2026-01-01,2026-03-02,1\n"))
    assert data.tables["inspections"].floats("time") == [60]


DATED = f"asset,installed,inspected,grade\nA,{ago(100)},{ago(40)},2\n"


@pytest.mark.parametrize("unit", ["hours", "cycles"])
@pytest.mark.parametrize(
    ("assets", "plan"),
    [({}, {"usage_per_day": 2}), ({"assets": f"asset,installed,usage_per_day\nA,{ago(100)},2\n"}, {})],
)
def test_dates_become_ages_at_the_pace_of_the_plan(graded, part_plan, unit, assets, plan):
    found = fit_part(graded({"inspections": DATED, **assets}, GIVEN, plan).changed(unit=unit)).part_plan.assets
    degraded = (DEGRADES <= 120) & (FAILS > 120)
    assert found["age"][0] == 200
    assert found["reliability"][0] == pytest.approx(np.mean(FAILS[degraded] > 200), abs=0.003)


def test_dates_in_a_unit_that_is_not_time_leave_the_unit_open_to_change():
    tab = Tab(library.start_study("three_state", "poles.csv", DATED.encode())).set("selectbox", "Ages are in", "km")
    assert "do not say how many km" in tab.text("error")
    assert "do not say how many km" in tab.go("fit").text("error")
    assert "at ages 60 days" in tab.go("data").set("selectbox", "Ages are in", "days").text()


@pytest.mark.parametrize(("ages", "warned"), [(np.arange(40) * 11, False), (np.arange(40) * 17 % 40, True)])
def test_a_column_taken_for_the_age_is_checked_against_the_dates(graded, ages, warned):
    rows = "".join(f"P{i},{ago(30 * i + 10)},{MONDAY},{age},1\n" for i, age in enumerate(ages))
    data = read(graded("Pole No,installed,inspected,days,grade\n" + rows))
    assert ("ages_disagree" in codes(data), "assets_unnamed" in codes(data)) == (warned, True)


@pytest.mark.parametrize(
    ("seen", "years_ago", "listed", "counts"),
    [
        (12.6, 0, 12, True),
        (13, 0, 12.3, True),
        (12.6, 0, 11, False),
        (1, 0, 0, False),
        (3, 7, 5, False),
        (3, 7, 9, True),
    ],
)
def test_a_grade_outlives_a_rounded_age_but_not_its_part(graded, seen, years_ago, listed, counts):
    looks = f"asset,years,grade,date\nA,{seen},2,{ago(365 * years_ago)}\n"
    tables = engine.run(
        graded({"inspections": looks, "assets": f"asset,age\nA,{listed}\n"}, GIVEN).changed(unit="years")
    )
    assert tables["inspect"]["last_grade"][0] == ("degraded" if counts else "not inspected")
    assert ("worn_grade_dropped" in codes(tables)) != counts


@pytest.mark.parametrize(("looks", "linked"), [("asset,days,grade\nv-1,50,2\n", True), ("days,grade\n50,2\n", False)])
def test_grades_reach_the_listed_assets_or_a_warning_says_so(graded, looks, linked):
    tables = engine.run(graded({"inspections": looks, "assets": "asset,age\nV-1,60\n"}, GIVEN))
    assert (tables["inspect"]["last_grade"][0] == "degraded") == linked
    assert ("unlisted_assets" in set(tables["notes"].query("level == 'warning'")["code"])) != linked


@pytest.mark.parametrize(
    ("model", "ages"),
    [({}, [50, 20, 70]), ({"look": "latest"}, [90, 20, 70]), ({"destructive": True}, [90, 50, 20, 70])],
)
def test_the_fit_takes_one_look_per_part(graded, model, ages):
    rows = [("A", 90, 3, 30), ("A", 0, 1, 120), ("A", 50, 1, 70), ("A", 20, 1, 5), ("B", 70, 2, 9)]
    study = graded("asset,days,grade,date\n" + "".join(f"{a},{t},{s},{ago(d)}\n" for a, t, s, d in rows), model)
    assert list(learnt_from(read(study), study.model).floats("time")) == ages


def test_the_forecast_starts_from_the_latest_look_and_ages_it_to_today(graded):
    looks = f"asset,days,grade,date\nS,100,1,{ago(30)}\nD,100,2,{ago(30)}\nD,40,1,{ago(90)}\nF,100,3,{ago(30)}\n"
    tables = engine.run(graded(looks, GIVEN, {"horizon_days": 40}))
    assets, inspect = tables["assets"].set_index("asset"), tables["inspect"].set_index("asset")
    assert list(assets.index) == ["D", "S"]
    assert {"found_failed", "repeat_inspections"} <= codes(tables)
    counts = np.zeros(3)
    for name, seen in (("S", DEGRADES > 100), ("D", (DEGRADES <= 100) & (FAILS > 100))):
        degrades, fails = DEGRADES[seen], FAILS[seen]
        assert assets.loc[name, "age"] == 130
        assert assets.loc[name, "reliability"] == pytest.approx(np.mean(fails > 130), abs=0.003)
        assert assets.loc[name, "risk"] == pytest.approx(np.mean(fails[fails > 130] < 170), abs=0.003)
        assert assets.loc[name, "remaining_mean"] == pytest.approx(fails[fails > 130].mean() - 130, rel=0.01)
        assert inspect.loc[name, "sound"] == pytest.approx(np.mean(degrades > 130), abs=0.003)
        counts += np.bincount((degrades < 189) * 1 + (fails < 189), minlength=3) / seen.sum()
    assert list(tables["fleet_states"].loc[2, ["sound", "degraded", "failed"]]) == pytest.approx(counts, abs=0.005)


def test_a_look_is_due_when_the_last_grade_may_no_longer_hold(graded):
    table = engine.run(graded("asset,days,grade\nyoung,20,1\nold,200,1\n", GIVEN))["inspect"]
    wanted = 150 * np.sqrt((np.array([200, 20]) / 150) ** 2 - np.log(0.9)) - [200, 20]
    assert list(table["asset"]) == ["old", "young"]
    assert list(table["inspect_after"]) == pytest.approx(wanted, rel=1e-3)
    assert table["inspect_by"][0].date() == MONDAY + dt.timedelta(days=int(wanted[0]))


LOOK = f"asset,days,grade,date\nA,100,2,{ago(30)}\n"
RENEWED = {
    "marked": ({"inspections": LOOK}, [{"asset": "A", "date": ago(10), "what": "replaced"}]),
    "marked, with no dates": (
        {"inspections": "asset,days,grade\nA,100,2\n"},
        [{"asset": "A", "date": ago(10), "what": "failed"}],
    ),
    "in the history": ({"inspections": LOOK, "history": f"asset,date,reason\nA,{ago(10)},failure\n"}, []),
    "after failing": (
        {"inspections": LOOK.replace(",2,", ",3,"), "history": f"asset,date,reason\nA,{ago(10)},failure\n"},
        [],
    ),
    "younger among the assets": ({"inspections": LOOK, "assets": "asset,age\nA,10\n"}, []),
    "installed since": ({"inspections": LOOK, "assets": f"asset,installed\nA,{ago(10)}\n"}, []),
}


@pytest.mark.parametrize(("tables", "events"), RENEWED.values(), ids=RENEWED)
def test_a_new_part_does_not_inherit_the_grade(part_plan, tables, events):
    found, new = part_plan(tables, events=events).assets, part_plan({"assets": "asset,age\nA,10\n"}).assets
    assert found[["age", "reliability", "due_age"]].to_numpy() == pytest.approx(
        new[["age", "reliability", "due_age"]].to_numpy()
    )


def test_a_renewal_before_the_look_leaves_it_standing(part_plan):
    found = part_plan({"inspections": LOOK, "history": f"asset,date,reason\nA,{ago(130)},failure\n"}).assets
    assert found["due_age"][0] == pytest.approx(part_plan(LOOK).assets["due_age"][0])


def test_destroyed_parts_are_not_the_fleet(part_plan):
    destroyed = GIVEN | {"destructive": True}
    assert part_plan(LOOK, destroyed).assets.empty
    found = part_plan({"inspections": LOOK, "assets": "asset,age\nA,300\n"}, destroyed).assets
    assert found["reliability"][0] == pytest.approx(1 - 0.7746082767, rel=1e-5)


@pytest.mark.parametrize("rule", ["reliability", "cost"])
def test_a_listed_asset_last_found_failed_is_due_now(part_plan, rule):
    tables = {"inspections": LOOK.replace(",2,", ",3,"), "assets": "asset\nA\n"}
    found = part_plan(tables, plan={"rule": rule, "planned_cost": 1, "failure_cost": 10})
    assert (found.assets["due_date"][0].date(), found.schedule["date"][0].date()) == (MONDAY, MONDAY)
    assert found.assets["reliability"][0] < 1e-12


def test_an_assets_own_conditions_outrank_those_at_its_look_and_the_usual_ones(part_plan):
    tables = {
        "inspections": "asset,days,grade,load\nA,0,1,1\nB,0,1,1\n",
        "assets": "asset,age,load\nA,0,2\nB,0,\nC,0,\n",
    }
    found = part_plan(tables, GIVEN | {"covariates": ["load"], "parameters": KNOWN | {"shape_2": 2, "load": 0.8}})
    due = found.assets.set_index("asset")["due_age"]
    assert list(due[["A", "B"]] / due["C"]) == pytest.approx(np.exp([-0.8, -0.4]), rel=1e-4)
    assert "usual_conditions" in codes(found)


@pytest.mark.parametrize("ratio", [10, 80_000])
def test_the_cheapest_age_agrees_with_a_search(graded, ratio):
    ages = np.linspace(0, 250, 5001)
    failed = stays_with().chances(ages, np.zeros((1, 0)))[2, 0]
    rates = (1 + (ratio - 1) * failed[1:]) / np.cumsum(0.05 * (1 - (failed[1:] + failed[:-1]) / 2))
    plan = {"rule": "cost", "planned_cost": 1, "failure_cost": ratio}
    tables = engine.run(graded({"assets": "asset,age\nA,0\n"}, GIVEN, plan))
    assert value(tables, "best_age") == pytest.approx(ages[1:][rates.argmin()], rel=0.01)
    assert value(tables, "cost_rate") == pytest.approx(rates.min(), rel=1e-3)


def test_a_change_of_conditions_is_refused_and_not_ignored(part_plan):
    with pytest.raises(InputError, match="conditions that change"):
        part_plan(LOOK, plan={"loads": [{"values": {"load": 2}}]})


@pytest.mark.parametrize(("shape", "planned"), [(0.5, False), (1, True)])
def test_jobs_are_planned_only_where_a_new_part_is_safer(part_plan, shape, planned):
    model = GIVEN | {"parameters": KNOWN | {"shape_1": shape, "shape_2": shape}}
    assert part_plan({"assets": "asset,age\nA,0\n"}, model).schedule.empty != planned


def test_a_score_is_mapped_by_where_the_states_begin():
    text = "days,score\n" + "".join(f"{day},{100 - day}\n" for day in range(5, 100, 5))
    tab = Tab(library.start_study("three_state", "scores.csv", text.encode()))
    assert "which state" in tab.text("warning")
    tab.set("selectbox", "Direction", "down").set("number_input", "Degraded from", 60.0)
    assert "7 sound, 8 degraded and 4 failed" in tab.set("number_input", "Failed from", 20.0).press("Apply").text()


def test_known_parameters_with_a_category_need_no_inspections():
    study_id = library.start_study("three_state")
    library.upload_table(study_id, METHODS["three_state"].tables[1], "a.csv", b"asset,days,lining\nA,0,old\nB,0,new\n")
    tab = Tab(study_id).go("fit").set("multiselect", "Conditions", ["lining"]).set("selectbox", "Usual lining", "old")
    labels = ("Scale while sound", "Shape while sound", "Scale while degraded", "Shape while degraded", "lining[new]")
    for label, number in zip(labels, (*KNOWN.values(), -1.0), strict=True):
        tab.widget("number_input", label).set_value(number)
    assert "degraded by 125 days" in tab.press("Fit the model").text()
    assert "lining new in place of old lengthens life" in tab.text("markdown")
    assert not tab.go("compare").app.error
