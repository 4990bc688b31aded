"""Columns and rows that change a table's meaning are read, or asked about. Each remedy is followed to its answer."""

import datetime as dt
import io

import numpy as np
import pytest
import xlsxwriter

from engine import InputError
from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES, Lives
from engine.methods.pass_fail.tables.trials import TRIALS
from engine.reading.tables import read_table
from engine.records.assets import ASSETS
from engine.records.history.table import HISTORY
from engine.records.meters import METERS
from engine.records.names import matched_tables
from tests.reading.saving import xlsx


def read(content, spec=LIVES, unit="hours", **keys):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, spec, TableSource(file="kept.csv", **keys), unit)


def lives(table):
    """Each row's age, whether it failed, and its count."""
    found = Lives.of(table)
    return list(zip(found.start.tolist(), found.failed.tolist(), found.count.tolist(), strict=True))


def asked(content, spec=LIVES, unit="hours", **keys):
    with pytest.raises(InputError) as error:
        read(content, spec, unit, **keys)
    assert error.value.question, error.value
    return error.value.question


def codes(table):
    return {note.code for note in table.notes}


TWO = [(100, True, 1), (300, False, 1)]


@pytest.mark.parametrize(
    "content",
    [
        "Hours\n100\n>300\n",
        "Hours,Censored\n100,\n300,x\n",
        "Failure time,Hours,Status\n14:30,100,F\n09:15,300,S\n",
        "Asset,Running,Part\nNo.,time,status\nA,100,failed\nB,300,running\n",
        "Asset,Running,Status\n,hours,\nA,100,failed\nB,300,running\n",
        "Asset,Life,\n,Hours,Status\nA,100,failed\nB,300,running\n",
        "Hours,Labour hours,Status\n100,4,F\n300,6,S\n",
        "Asset,Hours,Status\nA,100,F\nTotal A,100,\nB,300,S\nB Total,300,\nMedian,200,\n",
        "Hours,Status\n100,F\n400,Total\n300,S\n",
        "Start,Hours,Status\n2021-01-15,100,F\n2021-02-15,300,S\n",
        "Asset,Hours,Status\nA very long name of an asset that has a stray\x00,100,F\nB,300,S\n",
        "Asset,Hours,Status\nMax,100,F\nMin,300,S\n",
    ],
)
def test_read_without_a_question(content):
    assert lives(read(content)) == TWO


@pytest.mark.parametrize(
    ("content", "role", "heading"),
    [
        ("Total hours,TSO,Status\n9100,100,F\n9300,300,S\n", "time", "TSO"),
        ("Duration,Operating hours,Status\n4,100,F\n6,300,S\n", "time", "Operating hours"),
        ("Hours,Remark\n100,leak\n300,still running\n", "status", "Remark"),
        ("Hours,Cause\n100,leak\n300,\n", "failed_on", "Cause"),
        ("Life,Lasted\n100,\n,300\n", "survived", "Lasted"),
        ("Life,Meter at install,Status\n5100,5000,F\n7300,7000,S\n", "fitted_at", "Meter at install"),
    ],
)
def test_a_doubtful_column_gets_a_question_whose_answer_gives_the_lives(content, role, heading):
    question = asked(content)
    assert (question.role, heading in question.options) == (role, True)
    assert lives(read(content, columns={role: heading}, failed=["leak"] if role == "status" else None)) == TWO


def test_a_doubt_can_be_answered_either_way():
    content = "Hours,Status,N\n100,F,5\n300,S,2\n"
    assert lives(read(content, columns={asked(content).role: ""})) == TWO
    assert lives(read(content, columns={"count": "N"})) == [(100, True, 5), (300, False, 2)]


def test_a_start_beside_a_survivors_end_is_asked_about_and_beside_a_stop_is_its_entry():
    content = "start,end,status\n50,100,F\n80,300,S\n"
    assert asked(content).role == "entry"
    for table in (read(content, columns={"entry": "start"}), read(content.replace("end", "stop"))):
        assert (lives(table), list(table.floats("entry"))) == (TWO, [50, 80])


def test_two_lists_side_by_side_but_never_two_ages_for_one_part():
    assert lives(read("Failure time,Suspension time\n100,300\n200,\n")) == [*TWO, (200, True, 1)]
    with pytest.raises(InputError, match=r"filled in too"):
        read("Asset,Failure time,Censoring time\nA,100,300\nB,,300\n")


def test_those_left_at_each_age_of_a_life_table_are_counted_once():
    found = Lives.of(read("Hours,Failed,Surviving\n100,1,9\n200,3,6\n300,2,4\n"))
    assert (found.failures, found.count.sum()) == (6, 10)


def test_failures_beside_the_number_tested_are_no_life_table():
    content = "Hours,Number tested,Number failed\n100,20,1\n200,30,4\n"
    with pytest.raises(InputError, match=r"Number tested.*tells of units too"):
        read(content, columns={asked(content).role: "Number failed"})


def test_a_warranty_chart_keeps_every_unit_shipped():
    table = read("Month,Sold,2025-02,2025-03\n2025-01,400,1,3\n2025-02,450,,2\n", unit="months")
    rows = np.round(table.frame[["start", "end", "count"]].to_numpy(), 9).tolist()
    assert rows == [[0.5, 1.5, 1], [1.5, 2.5, 3], [2.5, np.inf, 396], [0.5, 1.5, 2], [1.5, np.inf, 448]]


@pytest.mark.parametrize("days", [("44200", "44300", "44500"), ("2021-01-04", "2021-04-14", "2021-10-31")])
def test_a_start_and_an_end_that_are_dates(days):
    content = "Start,End,Status\n{0},{1},F\n{0},{2},S\n".format(*days)
    assert lives(read(content, unit="days")) == TWO
    with pytest.raises(InputError, match=r"tables.history"):
        read(content)


def test_an_age_in_another_unit_is_refused():
    with pytest.raises(InputError, match=r'line 3.*"30 days" is in days, and not in hours'):
        read("Age\n100 h\n30 days\n")


def test_a_misspelt_word_for_failed_is_named():
    content = "Hours,Status\n100,Leaking\n300,running\n"
    assert lives(read(content, failed=[next(iter(asked(content, failed=["Leaked"]).options))])) == TWO


def test_a_sum_with_no_label_is_no_life():
    table = read("Asset,Hours\nA,100\nB,250\nC,300\n,650\n")
    assert (len(table), [row.line for row in table.left_out]) == (3, [5])


@pytest.mark.parametrize(("heading", "cell"), [("Hours per week", 42), ("Annual hours", 2191.5), ("h/month", 182.625)])
def test_use_in_any_period_becomes_use_per_day(heading, cell):
    assert read(f"Asset,Age,{heading}\nA,5,{cell}\n", ASSETS).floats("usage_per_day") == pytest.approx([6])


def test_a_pace_in_another_unit_stays_a_condition():
    assert "Starts per week" in read("Asset,Age,Starts per week\nA,5,42\n", ASSETS).others


@pytest.mark.parametrize("shares", [("2", "1.5"), ("2%", "1.5%"), ("0.02", "0.015")])
def test_a_share_of_the_trials_becomes_a_count(shares):
    table = read("Component,Tests,% failed\nA,200,{}\nB,400,{}\n".format(*shares), TRIALS)
    assert list(table.floats("failed")) == [4, 6]


@pytest.mark.parametrize("cell", ["1800-01-01", "01-JAN-1900", "30.12.1899", "1/1/1753 12:00 AM", "0001-01-01"])
def test_the_first_day_of_a_calendar_is_no_date(cell):
    table = read(f"Asset,Installed\nA,{cell}\nB,1998\nC,Mar 2004\n", ASSETS)
    assert list(table.frame["installed"].dropna()) == [dt.datetime(1998, 7, 1), dt.datetime(2004, 3, 15)]
    assert "dates_assumed" in codes(table)


def test_a_row_for_each_part_with_a_date_of_failure_or_none():
    table = read("Asset,Installed,Failure date\nA,2020-01-15,2021-03-14\nB,2020-02-15,\n", HISTORY)
    assert list(table.texts("action")) == ["failure", "running"]


def test_one_number_at_two_sites_is_two_assets_in_every_table():
    orders = "{},ASSETNUM,Date\nN,11,2021-02-15\nS,11,2021-03-15\nS,12,2021-04-15\n"
    assert asked(orders.format("Plant"), HISTORY).role == "site"
    history, register = read(orders.format("SITEID"), HISTORY), "ASSETNUM,SITEID\n11,S\n12.0,S\n"
    matched = matched_tables({"history": history, "assets": read(register, ASSETS)})
    assert list(matched["history"].texts("asset")) == ["11 (N)", "11 (S)", "12.0"]
    assert list(matched["assets"].texts("asset")) == ["11 (S)", "12.0"]
    with pytest.raises(InputError, match=r"does not say which"):
        matched_tables({"history": history, "assets": read("ASSETNUM\n11\n", ASSETS)})


def test_sheets_are_put_together_unasked_only_if_named_for_assets():
    sheet = [["Date", "Reading"], ["2021-02-15", "10"], ["2021-03-15", "20"]]
    assert list(read(xlsx(**{"P-101": sheet, "P-102": sheet}), METERS).texts("asset")) == ["P-101"] * 2 + ["P-102"] * 2
    years = xlsx(**{"2024": [["Hours", "Status"], ["100", "F"]], "2025": [["Status", "Hours"], ["S", "300"]]})
    table = read(years, sheet=next(iter(asked(years).options)))
    assert (lives(table), len(set(table.lines))) == (TWO, 2)


def workbook(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["Asset", "Hours", "Status"], ["A", 100, "F"], ["B", 300, "S"]]):
            sheet.write_row(index, 0, row)
        fill(sheet)
    return buffer.getvalue()


def test_hidden_rows_count_with_a_warning():
    table = read(workbook(lambda sheet: sheet.set_row(2, options={"hidden": True})))
    assert (lives(table), codes(table)) == (TWO, {"hidden_rows"})


@pytest.mark.parametrize("value", ["#REF!", ""])
def test_a_formula_with_no_value_is_no_empty_cell(value):
    with pytest.raises(InputError, match=r'line 3, column "Asset".*formula'):
        read(workbook(lambda sheet: sheet.write_formula(2, 0, "=Z9", value=value)))


@pytest.mark.parametrize(("name", "page"), [("Převodovka č", "cp1250"), ("Двигатель", "cp1251"), ("ポンプ", "cp932")])
def test_another_code_page_is_read_as_typed_or_asked_about(name, page):
    content = f"Asset;Hours\n{name};100\n".encode(page)
    try:
        table = read(content)
    except InputError as error:
        assert name.split()[0] in error.question.options[page]
        table = read(content, encoding=page)
    assert list(table.texts("asset")) == [name]


@pytest.mark.parametrize("content", ["x" * 50_000 + ",y\n1,2\n", "Hours\n1\n\x1b[2Jtwo\x07\n"], ids=["long", "control"])
def test_a_refusal_is_short_and_safe_to_print(content):
    with pytest.raises(InputError) as error:
        read(content)
    assert len(str(error.value)) < 500 and str(error.value).isprintable()
