"""An asset is the same asset in every table, whatever its leading zeros, spaces and letter case."""

import datetime as dt

import pandas as pd
import pytest

import engine
from engine.core.progress import silent
from engine.workflow.parts.members import members_of
from engine.workflow.studies import read
from tests.helpers import codes

PLAN = {"as_of": dt.date(2026, 6, 1), "usage_per_day": 24}
REGISTER = "asset,age\n000100,500\nP 2,500\n"
GIVEN = {"estimator": "given", "distribution": "weibull", "parameters": {"scale": 9000, "shape": 2.5}}
RECORDS = {
    "readings": ("degradation", {"limit": 5}, "asset,hours,wear\n{0},0,0\n{0},100,1\n{1},0,0\n{1},100,2\n"),
    "inspections": ("three_state", {}, "asset,hours,grade\n{0},100,sound\n{1},200,degraded\n"),
    "overhauls": ("overhaul", {}, "assembly,hours,rejected,fitted\n{0},100,1,9\n{0},200,2,9\n{1},100,1,9\n"),
    "history": ("life", GIVEN, "asset,date,reason\n{0},2026-05-01,failure\n{1},2026-05-02,failure\n"),
    "sensors": ("life", GIVEN, "asset,timestamp,load\n{0},2026-05-01,1\n{0},2026-05-02,2\n{1},2026-05-01,3\n"),
}


def names(data, table):
    return set(data.tables[table].texts("asset"))


@pytest.mark.parametrize("table", RECORDS)
def test_every_table_takes_the_registers_spelling(study, table):
    method, model, rows = RECORDS[table]
    exact, loose = (
        read(study({table: rows.format(*spelling), "assets": REGISTER}, model, PLAN, method=method))
        for spelling in (("000100", "P 2"), ("100", "p2"))
    )
    assert names(loose, table) == {"000100", "P 2"}
    assert loose.fingerprint == exact.fingerprint
    assert codes(loose) - codes(exact) == {"names_matched"}


def test_given_parameters_count_a_renewal_under_another_spelling(study):
    def schedule(*spelling):
        history = RECORDS["history"][2].format(*spelling)
        register = "asset,installed\n000100,2025-01-01\nP 2,2025-01-01\n"
        return engine.run(study({"history": history, "assets": register}, GIVEN, PLAN))["schedule"]

    pd.testing.assert_frame_equal(schedule("100", "p2"), schedule("000100", "P 2"))


def test_an_event_takes_the_tables_spelling_and_a_stranger_keeps_its_own(study):
    events = [{"asset": name, "date": dt.date(2026, 5, 1), "what": "replaced"} for name in ("100", "p2", "X9")]
    data = read(study({"assets": REGISTER}, GIVEN, PLAN, events=events))
    assert [event.asset for event in data.events] == ["000100", "P 2", "X9"]


def test_with_no_register_the_tables_agree_among_themselves(study):
    tables = {"history": RECORDS["history"][2].format("0100", "P2"), "sensors": RECORDS["sensors"][2].format(100, "p2")}
    data = read(study(tables, GIVEN, PLAN))
    assert names(data, "history") == names(data, "sensors")


def test_names_that_the_register_lists_apart_stay_apart(study):
    history = "asset,date,reason\n7,2026-05-01,failure\n007,2026-05-02,failure\n07,2026-05-03,failure\n"
    data = read(study({"history": history, "assets": "asset,age\n007,5\n7,5\n"}, GIVEN, PLAN))
    assert list(data.tables["history"].texts("asset")) == ["7", "007", "07"]
    assert names(data, "assets") == {"007", "7"}


def test_assemblies_that_were_checked_apart_are_not_joined(study):
    overhauls = RECORDS["overhauls"][2].format("E1", "e1")
    assert names(read(study({"overhauls": overhauls}, {}, PLAN, method="overhaul")), "overhauls") == {"E1", "e1"}


@pytest.mark.parametrize("confirmed", ["100", "000100"])
def test_a_replacement_is_confirmed_in_either_spelling(study, confirmed):
    method, model, rows = RECORDS["readings"]
    tables = {"readings": (rows.format("100", "p2"), {"replaced": [confirmed]}), "assets": REGISTER}
    readings = read(study(tables, model, PLAN, method=method)).tables["readings"].frame
    assert set(readings["asset"][readings["replaced"]]) == {"000100"}


def test_each_part_of_a_split_plant_takes_the_registers_spelling(study):
    readings = "asset,spot,hours,wear\n100,inlet,0,0\n100,inlet,100,1\np2,outlet,0,0\np2,outlet,100,2\n"
    plant = study({"readings": readings, "assets": REGISTER}, {"limit": 5}, PLAN, method="degradation", by="spot")
    parts = {member.name: names(member.data, "readings") for member in members_of(plant, silent).members}
    assert parts == {"inlet": {"000100"}, "outlet": {"P 2"}}
