"""Wear tables as people keep them, and what the plan makes of each kind of part."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import engine
from benchmarks.wear_fleets import Wear
from engine.core.study.source import Addition
from engine.methods.degradation.processes.gauge import Gauge
from engine.methods.degradation.steps import Steps
from engine.methods.degradation.tables.lives import Life
from engine.workflow.choice import ranking_key
from engine.workflow.studies import read
from tests.helpers import MONDAY

LONG = "asset,years,mm\nA,0,12\nA,1,11.2\nA,2,10.1\nA,4,8.4\nB,0,12\nB,1,11.5\nB,2,11.1\n"
SAWTOOTH = "asset,years,mm\nA,0,12\nA,2,10\nA,4,8.1\nA,6,6.2\nA,8,11\nA,9,10\nB,0,12\nB,2,10.2\nB,4,8\n"


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("years,A,B\n0,12,12\n1,11.2,11.5\n2,10.1,11.1\n4,8.4,\n", {}),
        ("asset,0,1,2,4\nA,12,11.2,10.1,8.4\nB,12,11.5,11.1,\n", {}),
        ("asset;0 years;1 years;2 years;4 years\nA;12;11,2;10,1;8,4\nB;12;11,5;11,1;\n", {}),
        ("asset,years,mm\nB,2,11.1\nA,4,8.4\nB,1,11.5\nA,1,11.2\nA,2,10.1\nA,0,12\nB,0,12\n", {}),
        (LONG.replace("A,0,12\n", "").replace("B,0,12\n", ""), {"start": 12}),
        (LONG.replace("A,0,12\n", "").replace("B,0,12\n", "") + "A,0,12\nB,0,12\n", {}),
        (LONG.replace("mm", "thickness") + "A,3,not read\n", {}),
        (LONG + "A,3,93\n", {}),
        (LONG.replace("asset", "rohr"), {}),
        (LONG, {"limit": f"{500 / 12}%"}),
        ("asset,years,mm\nA,0,0\nA,1,.8\nA,2,1.9\nA,4,3.6\nB,0,0\nB,1,.5\nB,2,.9\n", {"limit": 7}),
    ],
    ids=[
        "per unit",
        "per time",
        "german",
        "shuffled",
        "stated start",
        "zero last",
        "gap",
        "slip",
        "unknown heading",
        "per cent",
        "rising",
    ],
)
def test_every_layout_gives_the_same_lives(tables, text, model):
    assert list(tables(text, **model)["assets"]["remaining_p50"]) == pytest.approx(
        list(tables(LONG)["assets"]["remaining_p50"])
    )


def test_dates_become_ages_and_a_part_ages_from_its_last_reading_to_today(tables):
    dated = "asset,date,mm\nA,2020-01-04,11.2\nA,2021-01-04,10.1\nA,2023-01-04,8.4\n"
    found = tables(dated, assets="asset,installed,nominal\nA,2019-01-04,12\n")["assets"].loc["A"]
    by_age = tables(LONG, assets="asset,age\nA,8\n")["assets"].loc["A"]
    lasting = stats.betaprime.cdf(3.4 / (0.3**-2 / 20 + 3.6), 20 * 4, 0.3**-2 + 80)
    assert (found["age"], found["reliability"], by_age["reliability"]) == pytest.approx((8, lasting, lasting), rel=0.02)


def test_with_no_reading_at_age_zero_the_start_is_traced_back_and_said(tables):
    found = tables("asset,years,mm\nA,2,10\nA,3,9\nA,5,7\n", limit="50%")
    assert found["wear"].loc["A", "limit"] == pytest.approx(6, abs=0.05)
    assert "start_assumed" in found["codes"]


def test_a_units_own_limit_wins(tables):
    found = tables(LONG, assets="asset,limit\nA,8\nB,\n")
    assert list(found["wear"]["limit"]) == [8, 5]


def test_a_unit_with_no_readings_gets_the_forecast_of_parts_in_general(tables):
    found = tables(LONG, assets="asset,age\nNew,0\n")
    median = found["assets"].loc["New", "remaining_p50"]
    assert stats.betaprime.cdf(7 * 20 * 0.3**2, 20 * median, 0.3**-2) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("rule", ["reliability", "cost"])
@pytest.mark.parametrize(
    "model", [{}, {"process": "wiener", "parameters": {"drift": 1, "diffusion": 0.2, "noise": 0.3}}]
)
def test_a_unit_past_its_limit_is_due_now(tables, rule, model):
    found = tables(LONG, {"rule": rule, "planned_cost": 1, "failure_cost": 10}, limit=8.5, **model)
    assert (found["assets"].loc["A", "due_date"].date(), found["assets"].loc["A", "risk"]) == (MONDAY, 1)
    assert "past_limit" in found["codes"]


def test_a_unit_last_read_an_age_ago_is_due_now_with_no_life_left(tables):
    row = tables(LONG, assets="asset,age\nA,400\n", parameters={"alpha": 20, "beta": 20})["assets"].loc["A"]
    assert (row["due_date"].date(), row["risk"], row["remaining_p95"]) == (MONDAY, 1, pytest.approx(0, abs=1e-6))


def test_under_the_cost_rule_a_fast_unit_falls_due_before_a_slow_one_with_the_same_age_and_wear(tables):
    text = "asset,years,mm\nFast,2,11.9\nFast,4,9\nSlow,2,9.9\nSlow,4,9\nWorn,2,9.9\nWorn,4,7\n"
    due = tables(
        text, {"rule": "cost", "planned_cost": 1, "failure_cost": 10}, assets="asset,start\nFast,\nSlow,\nWorn,\n"
    )["assets"]["due_age"]
    assert due["Worn"] < due["Fast"] < due["Slow"]


def test_the_next_reading_keeps_the_chance_of_an_unseen_crossing_at_the_chosen_level(tables):
    row = tables(LONG, {"unseen_risk": 0.01}, assets="asset,age\nA,5\n", parameters={"alpha": 20, "beta": 20})[
        "wear"
    ].loc["A"]
    assert stats.gamma.sf(3.4, 20 * (row["next_reading_age"] - 4), scale=1 / 20) == pytest.approx(0.01, rel=1e-3)
    assert (row["next_reading_date"].date() - MONDAY).days == int((row["next_reading_age"] - 5) * 365.25)


def test_a_what_if_on_the_limit_equals_a_study_with_that_limit(tables):
    tried = tables(LONG, {"loads": [{"values": {"limit": 7}}]})
    pd.testing.assert_frame_equal(tried["schedule"], tables(LONG, limit=7)["schedule"])
    assert tried["assets"].loc["A", "due_age"] < tables(LONG)["assets"].loc["A", "due_age"]


def test_a_jump_back_to_new_is_offered_and_not_assumed(tables):
    offered, taken = tables(SAWTOOTH), tables((SAWTOOTH, {"replaced": ["A"]}))
    assert ("possible_replacement" in offered["codes"], offered["wear"].loc["A", "reading"]) == (True, 6.2)
    assert ("possible_replacement" in taken["codes"], taken["wear"].loc["A", "reading"]) == (False, 10)
    assert taken["assets"].loc["A", "age"] == pytest.approx(2, abs=0.1)


def test_an_unconfirmed_jump_still_lets_the_part_age_to_its_latest_reading(tables):
    assert tables(SAWTOOTH)["assets"].loc["A", "age"] == 9


@pytest.mark.parametrize(
    "given",
    [
        {"readings": SAWTOOTH, "history": "asset,years,reason\nA,7,planned\n"},
        {"readings": SAWTOOTH.replace("A,8,", "A,1,").replace("A,9,", "A,2,")},
    ],
    ids=["on the meter", "age starts again"],
)
def test_a_recorded_replacement_needs_no_question(tables, given):
    found = tables(**given)
    assert (found["assets"].loc["A", "age"], "possible_replacement" in found["codes"]) == (2, False)


def test_a_part_marked_as_replaced_forgets_its_readings(tables):
    event = {"asset": "A", "date": MONDAY - dt.timedelta(days=73), "what": "replaced"}
    found = tables(LONG, top={"events": [event]})
    assert (found["assets"].loc["A", "age"], found["wear"]["reading"].isna()["A"]) == (
        pytest.approx(0.2, abs=1e-3),
        True,
    )


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ({"limit": 14}, "wrong side of the readings: mm falls from 12"),
        ({"limit": ""}, "No limit is given"),
        ({"limit": "half"}, "is not a limit"),
        ({"parameters": {"alpha": 1}}, "give beta"),
        ({"parameters": {"alfa": 1}}, 'Did you mean "alpha"'),
        ({"estimator": "bayes", "priors": "paper", "parameters": {}}, "takes its priors from wear tests"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(tables, model, said):
    with pytest.raises(engine.InputError, match=said):
        tables(LONG, **model)


@given(st.lists(st.integers(0, 12), min_size=2, max_size=12), st.booleans())
def test_merging_leaves_a_rising_path_over_the_whole_time(values, exact):
    life = Life(
        "A", np.arange(len(values), dtype=float), np.array(values, dtype=float), np.arange(len(values)), exact=exact
    )
    steps = Steps.of([life], Gauge(1), True, 40)
    assert (np.diff(steps.wear)[steps.real] > 0).all()
    assert (steps.age[0, 0], steps.age[0, -1]) == (0, len(values) - 1)


def test_merging_the_dips_of_a_coarse_gauge_keeps_the_pace(wear_study):
    rng = np.random.default_rng(1)
    table = Wear(spread=0.05).fleet(40, 12, 10, rng)[0]
    table["wear"] = np.round(table["wear"] + rng.normal(0, 0.2, len(table)) * (table["years"] > 0), 1)
    fit = engine.fit(wear_study({"readings": table}, limit=10, parameters={"c": 1}))
    assert fit.estimate("alpha").estimate / fit.estimate("beta").estimate == pytest.approx(1, abs=0.07)
    assert "not_monotone" in {note.code for note in fit.notes}


def test_added_readings_move_the_dates_with_no_new_fit(wear_study):
    study = wear_study({"readings": LONG}, limit=5)
    (study.folder / "new.csv").write_text("asset,years,mm\nB,2,11.1\nB,3,8\n")
    later = study.with_table("readings", added=[Addition(file="new.csv")])
    assert ranking_key(later, read(later)) == ranking_key(study, read(study))
    assert engine.run(later)["moved"].set_index("asset").loc["B", "days"] < -365


def test_field_readings_like_the_tests_raise_no_conflict_and_faster_ones_do(analysed):
    table = Wear().fleet(20, 6, 10, np.random.default_rng(6))[0]
    tests, field = table[:90], table[90:]
    for speed, conflicts in ((1, False), (3, True)):
        results = analysed({"tests": tests, "readings": field.assign(years=field["years"] / speed)}, limit=10)
        assert any(note.code == "prior_conflict" for note in results.forecast.notes) == conflicts


def test_conditions_in_the_table_of_assets_set_the_pace_of_a_new_part(analysed):
    table = Wear(spread=0.1).fleet(20, 6, 10, np.random.default_rng(7))[0]
    is_wet = table["asset"].str[-1].astype(int) % 2 == 0
    assets = pd.DataFrame({"asset": table["asset"], "medium": np.where(is_wet, "wet", "dry")}).drop_duplicates()
    readings = table.assign(wear=table["wear"] * np.where(is_wet, 2, 1))
    results = analysed(
        {"readings": readings, "assets": assets}, limit=20, stresses={"medium": {"law": "category", "use": "dry"}}
    )
    assert results.choice.fit.estimate("medium[wet]").estimate == pytest.approx(np.log(2), abs=0.2)
    wet, dry = results.part_plan.cache.new.remaining(0.5)[:2]
    assert dry / wet == pytest.approx(2, rel=0.2)


def test_a_long_table_with_numbered_units_is_not_read_as_a_column_per_unit(wear_study):
    rows = [(0.1 * unit * age, unit, 80 + 50 * (unit > 2), age) for unit in (1, 2, 3, 4) for age in (1, 2, 3)]
    frame = pd.DataFrame(rows, columns=["percent", "resistor", "celsius", "hours"])
    table = read(wear_study({"tests": frame}, unit="hours", limit=5)).tables["tests"]
    assert (set(table.texts("asset")), list(table.others)) == ({"1", "2", "3", "4"}, ["celsius"])
    assert list(table.floats("value")) == pytest.approx(list(frame["percent"]))


def test_units_under_an_unknown_heading_are_told_from_who_read_them(wear_study):
    text = "pipe,years,mm,by\nA,1,11,JS\nB,1.5,8,JS\nA,2,10.5,KL\nB,2.5,7.4,KL\nA,3,10,JS\nB,3.5,7,JS\n"
    assert list(read(wear_study({"readings": text})).tables["readings"].texts("asset")) == list("ABABAB")


def test_calendar_years_are_no_ages(tables):
    row = tables("asset,year,mm\nA,2019,12\nA,2021,10.1\nA,2023,8.4\n")["assets"].loc["A"]
    assert row["age"] == pytest.approx(7.5, abs=0.02)


@pytest.mark.parametrize("text", [LONG + "A,5,0.74\n", LONG.replace("A,0,12", "A,0,120")], ids=["last", "first"])
def test_a_slip_at_either_end_of_a_path_is_pointed_out(tables, text):
    assert "sudden_change" in tables(text + "C,0,12\nC,2,10\nC,3,9\n")["codes"] - tables(LONG)["codes"]


def test_a_start_traced_far_back_is_a_warning(tables):
    notes = tables("asset,years,mm\nA,20,12\nA,21,11\nA,22,10\n", start="")["notes"]
    assert notes[notes["code"] == "start_assumed"].iloc[0].str.contains("the parts' own").any()


@pytest.mark.parametrize(("c", "warned"), [(1, False), (1.6, True)])
def test_wear_that_speeds_up_beyond_what_was_seen_is_a_warning(analysed, c, warned):
    table = Wear(c=c, spread=0.1).fleet(10, 6, 10, np.random.default_rng(1))[0]
    notes = analysed({"readings": table}, limit=12).forecast.notes
    assert any(note.code == "speeding_up" for note in notes) == warned


def test_a_column_named_after_the_studys_unit_is_the_age(wear_study):
    study = wear_study({"readings": LONG.replace("years", "megacycles")}, unit="megacycles")
    assert list(read(study).tables["readings"].floats("time")) == [0, 1, 2, 4, 0, 1, 2]


@pytest.mark.parametrize(("age", "level"), [(3, "info"), (5, "warning")])
def test_a_latest_reading_that_is_no_number_is_a_warning(wear_study, age, level):
    notes = read(wear_study({"readings": LONG.replace("mm", "thickness") + f"A,{age},too thin\n"})).notes
    assert [note.level for note in notes if note.code == "rows_set_aside"] == [level]


def test_a_column_whose_heading_is_nearly_an_age_is_not_dropped_in_silence(wear_study):
    (note,) = read(wear_study({"readings": "asset,0,2,about 4\nA,12,11,10\nB,12,10,9\n"})).notes
    assert (note.level, '"about 4"' in note.text) == ("warning", True)
