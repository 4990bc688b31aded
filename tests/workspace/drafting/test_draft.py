"""What a draft makes of files: their kinds, their columns, the join and the dates."""

import datetime as dt
from pathlib import Path

import pandas as pd
import pytest

import engine
from engine.methods import METHODS
from engine.storage.study_file import parse_study, study_bytes
from engine.workflow.studies import read
from engine.workspace.drafting import summary
from engine.workspace.drafting.draft import draft, extended
from engine.workspace.drafting.sheets import SPECS, Place
from tests.helpers import SAMPLES
from tests.workspace.drafting.files import TODAY, drafted, orders, register

PUBLIC = Path(__file__).parents[4] / "shared" / "data" / "public"
METERS = "Equipment,Date,Running hours\nP-101,2020-01-13,100\nP-101,2021-01-13,5000\nP-102,2020-01-13,7\n"


@pytest.mark.parametrize(
    "name", ["work_orders", "lives", "history", "readings", "tests", "inspections", "overhauls", "trials", "assets"]
)
def test_a_template_is_taken_for_what_it_is(name, tmp_path):
    assert list(drafted(tmp_path, table=SPECS[name].template).study.tables) == [name]


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder",
    sorted(set(SAMPLES.glob("*/")) - {SAMPLES / "whole_plant", SAMPLES / "__pycache__"}),
    ids=lambda path: path.name,
)
def test_a_samples_files_give_its_method_and_tables(folder):
    sample, found = engine.load(folder), draft(sorted(path.name for path in folder.glob("*.csv")), folder)
    files = [{name: each.file for name, each in study.tables.items()} for study in (sample, found.study)]
    assert (found.study.method, found.study.unit, files[1], found.unused) == (sample.method, sample.unit, files[0], ())
    assert summary.open_questions(found.study) == []
    parse_study(study_bytes(found.study), "study.toml", METHODS)


def test_columns_under_headings_of_no_help_are_found_by_their_cells(tmp_path):
    table = orders(40).assign(kind=["PM01", "PM02"] * 20, cost=[f"{row}.25" for row in range(40)], by="Ann Smith")
    study = drafted(tmp_path, export=table.set_axis([f"F{n}" for n in range(7)], axis=1)).study
    assert study.tables["work_orders"].columns == {
        "asset": "F1",
        "time": "F2",
        "text": "F3",
        "type": "F4",
        "cost": "F5",
    }
    assert (study.method, study.unit, study.by) == ("life", "days", "part")


def test_the_assets_own_description_and_a_rows_own_id_are_passed_over(tmp_path):
    table = orders(12).rename(columns={"Order": "ID", "Description": "Job", "Equipment": "Plant item"})
    table.insert(1, "Description", "Slurry transfer pump " + table["Plant item"])
    columns = drafted(tmp_path, export=table).study.tables["work_orders"].columns
    assert (columns["asset"], columns["text"]) == ("Plant item", "Job")


def test_a_written_study_takes_no_span_of_hours_for_its_date(study):
    table = (
        "asset,HOUR_IMPACTED,INCIDENT_DATE,reason\nA,12-16 hours,2020/01/15,failure\nA,4-8 hours,2021/03/17,failure\n"
    )
    history = read(study({"history": table}, unit="days")).tables["history"]
    assert history.headings["time"] == "INCIDENT_DATE"
    assert "column_guessed" in [note.code for note in history.notes]


def test_files_join_by_the_columns_whose_cells_overlap(tmp_path):
    listed = register().rename(columns={"Equipment": "Kennung"}).assign(ID=range(5), Description="Pump")
    study = drafted(tmp_path, listed=listed, export=orders()).study
    assert study.tables["assets"].columns["asset"] == "Kennung"
    assert "4 of the 4 assets" in summary.understood(study)[1].lines[0]


def test_exports_with_the_same_headings_go_in_order_of_their_dates(tmp_path):
    study = drafted(tmp_path, a=orders(first_number=5000), b=orders(last=TODAY - dt.timedelta(400))).study
    source = study.tables["work_orders"]
    assert (source.files, source.added[0].as_of, study.plan.as_of) == (
        ("b.csv", "a.csv"),
        TODAY - dt.timedelta(20),
        TODAY,
    )


@pytest.mark.parametrize("coded", [False, True])
def test_old_records_are_planned_from_their_last_order_that_is_not_in_the_future(coded, tmp_path):
    table = orders(last=dt.date(2012, 5, 14))
    table.loc[0, "Date"] = TODAY + dt.timedelta(30)
    study = drafted(tmp_path, export=table.assign(Description="failure") if coded else table).study
    assert study.plan.as_of == study.tables["history" if coded else "work_orders"].as_of == dt.date(2012, 5, 14)


def test_coded_orders_get_their_reasons_statuses_and_parts(tmp_path):
    table = orders(12).drop(columns="Description")
    table = table.assign(
        kind=["failure", "planned", "inspection"] * 4, comp=["a", "b"] * 6, Status=["CAN"] + ["COMP"] * 11
    )
    study = drafted(tmp_path, events=table).study
    source = study.tables["history"]
    assert (source.failed, source.removed, source.ignore) == (("failure",), ("planned",), ("inspection",))
    assert (source.cancelled, study.by, study.unit) == ({"Status": ("CAN",)}, "comp", "days")


def test_meters_give_the_unit_and_a_registers_age_in_years_is_not_read_as_days(tmp_path):
    assert drafted(tmp_path, export=orders(), meters=METERS).study.unit == "hours"
    study = drafted(tmp_path, export=orders(), listed=register().assign(**{"Age (years)": 16})).study
    assert (study.unit, study.tables["assets"].columns["age"]) == ("days", "")


def test_each_sheet_of_a_workbook_is_a_table_and_one_that_fits_nothing_is_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "site.xlsx") as book:
        for name, table in {
            "Notes": pd.DataFrame({"Who": ["Ann"], "Note": ["Hello"]}),
            "Pumps": register(),
            "Jobs": orders(),
        }.items():
            table.to_excel(book, sheet_name=name, index=False)
    found = draft(["site.xlsx"], tmp_path)
    assert {name: each.sheet for name, each in found.study.tables.items()} == {"work_orders": "Jobs", "assets": "Pumps"}
    assert [each.why.split(" looks")[0] for each in found.unused] == ['site.xlsx, sheet "Notes"']


def test_no_file_is_dropped_in_silence(tmp_path):
    found = drafted(tmp_path, export=orders(), again=orders(), wear=SPECS["readings"].template, empty="")
    assert sorted(each.why.split()[0] for each in found.unused) == ["again.csv", "empty.csv", "wear.csv"]
    with pytest.raises(engine.InputError, match=r"menu\.csv looks like no table"):
        drafted(tmp_path, menu="dish,colour\nsoup,red\nsalad,green\n")


@pytest.mark.skipif(not PUBLIC.exists(), reason="needs the public data sets")
def test_real_breaks_join_their_mains():
    tables = draft(["kitchener_mains.csv", "kitchener_breaks.csv"], PUBLIC).study.tables
    assert (tables["history"].columns["asset"], tables["history"].columns["time"]) == ("ASSETID", "INCIDENT_DATE")
    assert tables["assets"].columns == {"asset": "WATMAINID", "installed": "INSTALLATION_DATE"}


@pytest.mark.parametrize(
    "more", [{}, {"Description": [f"Slurry feed pump {n}" for n in range(5)], "Created on": "2020-02-13"}]
)
def test_a_list_of_the_orders_assets_is_their_register(more, tmp_path):
    listed = pd.DataFrame({"Equipment" if more else "Nr": register()["Equipment"], "Medium": "water", **more})
    tables = drafted(tmp_path, a=listed, b=orders()).study.tables
    assert {name: each.file for name, each in tables.items()} == {"work_orders": "b.csv", "assets": "a.csv"}


def test_hours_beside_a_date_are_ages_only_with_a_status(tmp_path):
    coded = orders().drop(columns="Description").assign(Reason="failure", **{"Labour hours": 3})
    assert list(drafted(tmp_path, coded=coded).study.tables) == ["history"]
    lives = orders().drop(columns="Order").assign(hours=range(1000, 1010), status="failed")
    assert list(drafted(tmp_path, lives=lives).study.tables) == ["lives"]


def test_a_ruled_line_is_not_taken_for_the_headings(tmp_path):
    listed = "| |Equipment|Date|Reason|\n|-|---|---|---|\n" + "".join(
        f"|X|P-1|202{n}-01-15|failure|\n" for n in range(4)
    )
    columns = drafted(tmp_path, listed=listed).study.tables["history"].columns
    assert columns == {"asset": "Equipment", "reason": "Reason", "time": "Date"}


def test_a_use_per_day_sets_the_unit_and_the_summary_says_so(tmp_path):
    register = "Equipment,Hours per day\nP-101,8\nP-102,20\nP-103,12\n"
    study = drafted(tmp_path, export=orders(), register=register).study
    assert 'Ages are in hours: each day counts at the asset\'s "Hours per day".' in summary.understood(study)[1].guesses


def test_a_register_may_have_a_row_for_each_part_of_an_asset(tmp_path):
    rows = [f"P-10{number},{part},2019-0{number}-15" for number in (1, 2, 3) for part in ("Seal", "Bearing")]
    found = drafted(tmp_path, register="\n".join(["Equipment,Part,Installed", *rows]))
    assert (list(found.study.tables), found.unused) == (["assets"], ())


@pytest.mark.parametrize("is_coded", [False, True])
def test_a_register_that_is_newer_than_old_orders_moves_the_start_of_the_plan(tmp_path, is_coded):
    export, assets = orders(40, last=dt.date(2022, 1, 10)), register()
    assets.loc[4, "Install date"] = "2022-05-01"
    if is_coded:
        export = export.drop(columns="Description").assign(Reason="failure")
    alone = drafted(tmp_path, export=export).study
    study = drafted(tmp_path, export=export, register=assets).study
    assert (alone.plan.today, extended(alone, [Place("register.csv")]).study.plan) == (dt.date(2022, 1, 10), study.plan)
    assert study.plan.today == dt.date(2022, 5, 1)
    assert study.tables["history" if is_coded else "work_orders"].as_of == dt.date(2022, 1, 10)
