"""An ordinary file, as people save it, reads the same as a clean one."""

import datetime as dt
import io

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError
from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES
from engine.reading.tables import read_cells, read_table
from engine.records.assets import ASSETS

CLEAN = "asset,hours,status,Öl\n007,1250.5,failed,3.5\n008,800,running,4\n009,12000,failed,5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, spec=LIVES, **keys):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, spec, TableSource(file="lives.csv", **keys), "hours")


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index + 2, 1, row)
    return buffer.getvalue()


ROWS = [["asset", "hours", "status", "Öl"], ["007", 1250.5, "F", 3.5], ["008", "800", "S", 4], ["009", 12000, "F", 5]]
FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "german": GERMAN,
    "german thousands": GERMAN.replace("1250,5", "1.250,5").replace("12000", "12.000"),
    "english thousands": CLEAN.replace("1250.5", '"1,250.5"').replace("12000", '"12,000"'),
    "spaced thousands": GERMAN.replace("12000", "12\u00a0000"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and empty rows": "Seal report, plant 1,,\n,,,\n\n" + CLEAN.replace("\n008", "\n,,,\n008"),
    "total and footer": CLEAN + "Total,14050.5,,\n\nExported from the system\n",
    "repeated headings": CLEAN.replace("\n009", "\nasset,hours,status,Öl\n009"),
    "spaces and case": CLEAN.replace(",", " , ").replace("failed", "FAILED").replace("hours", "Hours"),
    "unit in the heading": CLEAN.replace("hours", "Age (h)"),
    "row of units": CLEAN.replace("hours", "age").replace("\n007", "\n,h,,bar\n007"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "german words": GERMAN.replace("failed", "Ausfall").replace("running", "in Betrieb").replace("status", "Zustand"),
    "heading that says what 1 is": CLEAN.replace("failed", "0").replace("running", "1").replace("status", "censored"),
    "unknown status heading": CLEAN.replace("status", "How it ended"),
    "workbook": workbook(Lives=ROWS, Empty=[]),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_the_clean_file(form):
    table = read(FORMS[form])
    assert list(table.texts("asset")) == ["007", "008", "009"]
    assert list(table.floats("start")) == [1250.5, 800, 12000]
    assert table.fingerprint == read(CLEAN).fingerprint


@pytest.mark.parametrize(
    ("content", "key", "answer", "ages"),
    [
        ("hours;status\n1,250;F\n800;F\n", "decimal", ".", [1250, 800]),
        ("hours;status\n1.250;F\n800;F\n", "decimal", ",", [1250, 800]),
        ("hours\n1,250\n800\n", "decimal", ",", [1.25, 800]),
        ("hours,status\n10,1\n20,0\n", "failed", [1], [10, float("inf")]),
        ("hours,status\n10,leak\n20,ok\n", "failed", ["Leak"], [10, float("inf")]),
        (workbook(Old=[["hours"], [5]], New=[["hours"], [1.234]]), "sheet", "New", [1.234]),
    ],
    ids=["comma", "point", "one column", "0 or 1", "word", "sheet"],
)
def test_an_ambiguous_file_gets_a_question_that_one_key_settles(content, key, answer, ages):
    with pytest.raises(InputError, match=key) as asked:
        read(content)
    assert asked.value.question.key == key
    assert list(read(content, **{key: answer}).floats("end")) == ages


@pytest.mark.parametrize(
    "dates",
    [
        ("2026-03-04", "2026-03-25T00:00:00"),
        ("04.03.2026", "25.3.26"),
        ("3/4/2026", "3/25/2026 12:00 AM"),
        ("4/3/2026", "25/3/2026"),
        ("4 Mar 2026", '"March 25, 2026"'),
        ("46085", "20260325"),
    ],
)
def test_day_and_month_are_settled_from_the_whole_column(dates):
    table = read("asset,installed\nA,{}\nB,{}\n".format(*dates), ASSETS)
    assert list(table.frame["installed"]) == [dt.datetime(2026, 3, 4), dt.datetime(2026, 3, 25)]


def test_dates_that_fit_both_orders_get_a_question():
    with pytest.raises(InputError, match="3 Apr 2026 or 4 Mar 2026"):
        read("asset,installed\nA,3/4/2026\n", ASSETS)
    assert read("asset,installed\nA,3/4/2026\n", ASSETS, date_order="month_first").frame["installed"][0].month == 3


def test_open_ends_without_a_status():
    assert list(read("Start,End,Frequency\n*,5,1\n5,60,2\n60,60,1\n90,*,3\n").texts("status")) == [
        "left",
        "interval",
        "failed",
        "running",
    ]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Report\n\nhours,status\n10,F\n-240,F\n", r'lives.csv, line 5, column "hours": the age is -240 hours. If'),
        ("hours,status\n10,F\nabout 20,F\n", 'line 3.*"about 20" is not a number'),
        ("hours,status\n10,F\n,F\n", "line 3.*age is empty"),
        ("hours,status\n10,F\n20,\n", "line 3.*status is empty"),
        ("hours,count\n10,1.5\n", "line 2.*whole number"),
        ("start,end\n10,5\n", "line 2.*before the start"),
        ("hours,entry\n10,20\n", "line 2.*records begin at 20"),
        ("hours,status\n10,F\n1,250,F\n", "line 3.*3 cells"),
        ('hours,status\n10,"F\n20,F\n', "line 2.*never closed"),
        ("age,time\n1,2\n", "could be in"),
        ("alpha,beta\n1,2\n", "no column was recognised as the age"),
        ("10,F\n20,F\n", "no row of headings"),
        ("hours,status\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04 broken", "cannot be opened"),
    ],
)
def test_an_error_names_the_place_and_the_cause(content, said):
    with pytest.raises(InputError, match=said):
        read(content)


def test_twenty_bad_rows_are_listed_and_the_rest_counted():
    with pytest.raises(InputError) as error:
        read("hours\n" + "-1\n" * 25)
    assert len(error.value.problems) == 21
    assert "5 more" in error.value.problems[-1]


@pytest.mark.parametrize("spec", [LIVES, ASSETS], ids=lambda spec: spec.name)
def test_a_template_reads_without_a_note(spec):
    table = read(spec.template, spec)
    assert (len(table), table.notes) == (spec.template.count("\n") - 1, ())


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from([*',;"\n\t.-e0 \x00é*', ""])), max_size=6))
def test_a_damaged_table_gives_a_table_or_an_input_error(damage):
    text = CLEAN
    for place, piece in damage:
        text = text[:place] + piece + text[place + 1 :]
    try:
        table = read(text)
    except InputError as error:
        assert "lives.csv" in str(error)
    else:
        assert (table.floats("start") <= table.floats("end")).all()


@pytest.mark.parametrize("form", FORMS)
def test_the_bulk_reader_for_large_files_gives_the_same_table(form, monkeypatch):
    slow = read(FORMS[form])
    monkeypatch.setattr("engine.reading.files.text.LARGE_TEXT", 1)
    quick = read(FORMS[form])
    assert (quick.fingerprint, list(quick.lines), quick.notes) == (slow.fingerprint, list(slow.lines), slow.notes)


def test_years_head_a_wide_table_whatever_its_first_heading():
    source = TableSource(file="walls.csv")
    assert list(read_cells(b"Pipe,2019,2021\nA,12,11\nB,12,10\n", LIVES, source).columns) == ["Pipe", "2019", "2021"]
    with pytest.raises(InputError, match="no row of headings"):
        read_cells(b"A,11,12\nB,10,12\n", LIVES, source)
