"""Each kind of misreading, under headings and in layouts that no word list would hold."""

import io

import numpy as np
import pytest
import xlwt

from engine import InputError
from engine.methods.life.lives import LIVES, Lives
from engine.records.assets import ASSETS
from engine.records.history.table import HISTORY
from engine.records.names import name_key
from tests.reading.test_forms import read

FAILURES = "Asset,Hours\nP-1,1200\nP-1,3400\nP-1,2100\n{}P-2,5600\nP-2,4300\nP-2,800\n{}"


@pytest.mark.parametrize(
    ("middle", "end"),
    [
        (",6700\n", ",10700\n"),
        ("Total for pump P-1,6700\n", "* P-2,10700\n"),
        ("", "All pumps,17400\n"),
        ("", ",2900\n"),
        ("", "Weibull beta,1.8\nWeibull eta,3300\n"),
        ("---,---\n", "(6 rows)\n"),
    ],
)
def test_summaries_are_no_lives(middle, end):
    assert list(read(FAILURES.format(middle, end)).floats("end")) == [1200, 3400, 2100, 5600, 4300, 800]


@pytest.mark.parametrize("rows", ["Alpha,100\nGamma,300\nBeta,400\n", "A1,100\nA2,200\n,300\nA3,50\nA4,70\n,90\n"])
def test_a_record_that_happens_to_be_a_sum_stays(rows):
    assert len(read("Asset,Hours\n" + rows)) == rows.count("\n")


@pytest.mark.parametrize(
    ("rows", "role"),
    [
        ("Hours,Status,Fans\n100,F,1\n150,S,12\n400,F,1\n450,S,7\n", "count"),
        ("Eintrittsalter,Alter,Status\n10,100,F\n0,150,S\n", "entry"),
        ("Engine hours,Bearing life\n9100,100\n9700,150\n", "time"),
        ("Hours,Remarks\n100,seized\n150,still OK at audit\n", "status"),
        ("Hours,Fecha de avería\n100,2024-03-01\n150,\n", "failed_on"),
        ("Hours,Still going\n100,300\n150,\n170,\n", "status"),
        ("Hours,Others\n100,300\n150,\n170,\n", "survived"),
        ("Hours,r,c\n100,2,3\n200,5,0\n300,4,9\n", "failures"),
    ],
)
def test_a_column_that_may_matter_gets_a_question(rows, role):
    with pytest.raises(InputError) as refusal:
        read(rows)
    assert refusal.value.question.role == role


@pytest.mark.parametrize(
    ("rows", "keys", "units", "failures"),
    [
        ("Hours,d,c\n100,2,3\n200,5,0\n300,4,9\n", {"columns": {"failures": "d", "survivors": "c"}}, 23, 11),
        ("Hours,Cum. failed\n100,2\n200,7\n300,11\n", {"columns": {"failures": "Cum. failed"}}, 11, 11),
        ("Hours,In service,Failures\n100,20,2\n200,18,5\n300,13,4\n", {}, 20, 11),
        ("Asset,Hours\nA,100 F\nB,150 S\nC,+170\n", {}, 3, 1),
        ("Hours,Failure date\n100,2024-03-01\n150,not yet\n170,unknown\n190,0\n", {}, 4, 2),
        ("Asset,Failure time,Suspension time\nA,100,0\nB,0,150\n", {}, 2, 1),
    ],
)
def test_survivors_written_another_way(rows, keys, units, failures):
    lives = Lives.of(read(rows, **keys))
    assert (lives.count.sum(), lives.failures) == (units, failures)


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("Hours,Censored (1=failed)\n100,1\n150,0\n", "failed or running"),
        ("Age,UoM\n100,h\n15,days\n", "days and hours"),
        ("Hours,Count\n100,3\n150,#N/A\n", "#N/A"),
        ("Asset,Hours\n1E+11,100\n1E+11,150\n", "last digits"),
        ("Hours\n100\n-150\n", r"1200\+"),
    ],
)
def test_what_cannot_be_known_is_refused(rows, says):
    with pytest.raises(InputError, match=says):
        read(rows)


@pytest.mark.parametrize(
    "rows",
    [
        "A,2021-01-17\n,2021-05-17\nB,2021-02-17\n,2021-08-17\n",
        "A,\n,17Jan2021:15:45:00\n,20210517154500\nB,\n,17/02/2021 à 15h45\n,17/08/2021 15.45\n",
    ],
)
def test_an_asset_named_once_stands_for_its_block(rows):
    table = read("Asset,Date\n" + rows, HISTORY)
    assert list(zip(table.texts("asset"), table.frame["time"].dt.month, strict=True)) == list(
        zip("AABB", (1, 5, 2, 8), strict=True)
    )


def test_a_stray_empty_name_is_not_filled_in():
    with pytest.raises(InputError, match="line 4"):
        read("Asset,Date\nA,2021-01-17\nA,2021-05-17\n,2021-02-17\nB,2021-08-17\n", HISTORY)


def test_spellings_of_one_name():
    assert (
        len(set(map(name_key, ["P-1", "p 1", "P_01", "P-001"])))
        == len(set(map(name_key, ["47", '="047"', "'47"])))
        == 1
    )
    assert len(set(map(name_key, ["P-1-11", "P-11-1", "P-111", "P-10", "P-1", "P-0"]))) == 6


@pytest.mark.parametrize(
    ("heading", "use"),
    [("Std/Woche", 42), ("Operating time per week", 42), ("Usage (%)", 25), ("Jahresbetriebsstunden", 2191.5)],
)
def test_use_over_any_period(heading, use):
    assert read(f"Asset,Age,{heading}\nA,100,{use}\n", ASSETS).floats("usage_per_day") == pytest.approx([6])


def test_a_year_is_no_age():
    table = read("Asset,Install yr\nA,1998\nB,2003\n", ASSETS)
    assert np.isnan(table.floats("age")).all() and list(table.frame["installed"].dt.year) == [1998, 2003]


def test_an_old_workbook_shows_its_error_cells_and_hidden_rows():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Lives")
    for line, row in enumerate([("Hours", "Count"), (100, 2), (150,), (170, 3)]):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell)
    sheet.row(2).set_cell_error(1, "#REF!")
    sheet.row(1).hidden = True
    book.save(buffer)
    with pytest.raises(InputError, match="#REF!"):
        read(buffer.getvalue(), LIVES)
    assert "hidden_rows" in [note.code for note in read(buffer.getvalue(), columns={"count": ""}).notes]
