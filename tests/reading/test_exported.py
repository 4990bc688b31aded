"""Other programs' headings, rows that the user corrects or sets aside, and the limits on a file."""

import datetime as dt
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from engine import InputError
from engine.methods.life.lives import LIVES
from engine.reading import limits
from engine.reading.tables import read_file
from engine.records.history.table import HISTORY
from engine.records.meters import METERS
from engine.records.sensors.table import SENSORS
from tests.reading.test_forms import read

ORDERS = {
    "SAP notifications": "Notification,Description,Notif.date,Malfunct. start,Functional Loc.,Description,Damage Code,"
    "System status\n10,Drips,15.03.2026,14.03.2026,P-1,Feed pump,LEAK,NOCO\n",
    "SAP orders": "Order,Order Type,Bas. start date,Actual Finish,Equipment,Total act.costs\n"
    "10,LEAK,3/1/2026,3/14/2026,P-1,80\n",
    "SAP Meldungen": "Meldung;Störungsbeginn;Technischer Platz;Schadensbild\n10;14.03.2026;P-1;LEAK\n",
    "SAP Aufträge": "Auftrag;Auftragsart;Techn. Platz;Kurztext;Eckstarttermin\n10;LEAK;P-1;Tropft;46095\n",
    "Maximo": "WONUM,ASSETNUM,LOCATION,WORKTYPE,STATUS,REPORTDATE,FAILDATE,ACTFINISH,PROBLEMCODE,INSTALLDATE\n"
    "10,P-1,BR300,LEAK,CLOSE,2026-03-13,,2026-03-14,,2020-01-01\n",
}


@pytest.mark.parametrize("system", ORDERS)
def test_a_maintenance_systems_headings_are_recognised(system):
    row = read(ORDERS[system], HISTORY).frame.iloc[0]
    assert list(row[["order", "asset", "reason", "time"]]) == ["10", "P-1", "LEAK", dt.datetime(2026, 3, 14)]


def test_one_column_of_dates_settles_the_order_of_another():
    table = read("asset,installed,removed\nA,3/4/2025,3/25/2026\n", HISTORY)
    assert table.frame["installed"][0] == dt.datetime(2025, 3, 4)


@pytest.mark.parametrize("end", ["31.12.9999", "9999-12-31 00:00", "12/31/2099", "00.00.0000", "2958465", "offen", ""])
def test_an_open_date_means_still_running(end):
    assert list(read(f"asset;installed;removed\nA;04.03.2025;{end}\n", HISTORY).texts("action")) == ["running"]


def test_a_serial_number_whose_time_of_day_ends_in_9999_is_a_date():
    assert read("asset,date\nA,46095.9999\n", HISTORY).frame["time"][0].date() == dt.date(2026, 3, 14)


def test_minitabs_censor_column_gets_a_question():
    with pytest.raises(InputError, match="failed = "):
        read("Time,Censor\n10,1\n20,0\n")
    assert list(read("Time,Censor\n10,1\n20,0\n", failed=[1]).floats("end")) == [10, np.inf]


def test_weibull_plus_plus_headings():
    table = read("Number in State,Last Inspected,State F or S,State End Time,Subset ID\n3,10,F,20,a\n5,40,S,40,a\n")
    assert table.frame[["count", "start", "end"]].to_numpy().tolist() == [[3, 10, 20], [5, 40, np.inf]]


LOGS = {
    "long": "DateTime,TagName,TagVal,TagQuality\n"
    "2026-03-01 06:00,P-1.Pressure,6.1,192\n2026-03-01 07:00,P-1.Pressure,0,24\n"
    "2026-03-01 06:00,P-2.Pressure,9,192\n2026-03-01 07:00,P-2.Pressure,8,192\n",
    "tag and value": "Timestamp,Tag,Value\n"
    "2026-03-01 06:00,P-1_Pressure.PV,6.1\n2026-03-01 07:00,P-1_Pressure.PV,I/O Timeout\n"
    "2026-03-01 06:00,P-2_Pressure.PV,9\n2026-03-01 07:00,P-2_Pressure.PV,8\n",
    "wide": "Timestamp,P-1.Pressure (N/mm2),P-2.Pressure (N/mm2)\n"
    "2026-03-01 06:00,6.1,9\n2026-03-01 07:00,Bad Input,8\n",
    "date and time apart": "asset,Date,Time,Pressure\nP-1,1.3.2026,06:00,6.1\nP-1,1.3.2026,07:00,#VALUE!\n"
    "P-2,1.3.2026,06:00,9\nP-2,1.3.2026,07:00,8\n",
}


@pytest.mark.parametrize("layout", LOGS)
def test_a_historians_export_gives_assets_variables_and_gaps(layout):
    table = read(LOGS[layout], SENSORS)
    assert list(table.texts("asset")) == ["P-1", "P-1", "P-2", "P-2"]
    assert list(table.frame["time"].dt.hour) == [6, 7, 6, 7]
    assert len(table.others) == 1
    np.testing.assert_array_equal(table.column("Pressure").numbers, [6.1, np.nan, 9, 8])


def test_a_log_that_names_no_asset_is_refused():
    with pytest.raises(InputError, match="no column was recognised as the asset"):
        read("Timestamp,Pressure\n2026-03-01 06:00,6.1\n", SENSORS)


def test_maximos_meters_get_a_question_on_which_meter_and_on_totals_or_deltas():
    content = "ASSETNUM,METERNAME,READINGDATE,READING\nA,TEMP,2026-01-01,70\n" + "".join(
        f"A,RUNHOURS,2026-0{month}-01,{hours}\n" for month, hours in enumerate([500, 300, 400, 200, 100], 1)
    )
    for keys, asked in (({}, "meter"), ({"meter": "RUNHOURS"}, "counts")):
        with pytest.raises(InputError, match=asked) as error:
            read(content, METERS, **keys)
        assert error.value.question.key == asked
    assert list(read(content, METERS, meter="RUNHOURS", counts="deltas").floats("value")) == [
        500,
        800,
        1200,
        1400,
        1500,
    ]


BAD = "asset,hours\nA,10\nB,-240\nC,about 30\n"
EDITS = {
    "set_aside": [{"line": 3, "row": ["B", "-240"]}],
    "corrections": [{"line": 4, "row": ["C", "about 30"], "column": "hours", "value": 30}],
}


@pytest.mark.parametrize("content", [BAD, "Next month\n\n" + BAD])
def test_an_edit_follows_its_row_to_another_line(content):
    table = read(content, **EDITS)
    assert table.fingerprint == read("asset,hours\nA,10\nC,30\n").fingerprint
    assert [each.why for each in table.left_out] == ["You set it aside"]


def test_an_edit_never_lands_on_another_row():
    table = read("asset,hours\nA,10\nD,20\nE,40\n", **EDITS)
    assert list(table.floats("end")) == [10, 20, 40]
    assert [note.level for note in table.notes if note.code == "edit_unused"] == ["warning"]


def test_an_error_names_the_rows_to_set_aside():
    with pytest.raises(InputError) as error:
        read("hours\n5\n-1\n7\n-2\n")
    assert list(
        read("hours\n5\n-1\n7\n-2\n", set_aside=[{"line": n} for n in error.value.rows.lines]).floats("end")
    ) == [5, 7]


def test_the_limits_leave_room_for_a_log_of_ten_million_rows():
    limits.check_bytes("log.csv", 10_000_001 * 80)
    limits.check_shape("log.csv", 10_000_001, 12)
    with pytest.raises(InputError, match="20,000,000"):
        read(b"hours\n" + b"1\n" * limits.MOST_ROWS)


def test_a_file_that_is_too_large_is_refused_unread(tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_bytes(b"x" * 2_000_000)
    monkeypatch.setattr(limits, "MOST_BYTES", 1_000_000)
    monkeypatch.setattr("pathlib.Path.read_bytes", None)
    with pytest.raises(InputError, match="is 2 MB, and a file may be 1 MB"):
        read_file(tmp_path / "log.csv")


def test_too_many_columns_and_too_many_rows_of_parquet(monkeypatch):
    with pytest.raises(InputError, match="5,001 columns"):
        read("hours" + ",x" * 5000 + "\n1" + ",1" * 5000)
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    with pytest.raises(InputError, match="11 rows"):
        read(pd.DataFrame({"hours": range(1, 12)}).to_parquet(), LIVES)


def test_a_workbook_that_would_fill_the_memory_is_refused_unopened(monkeypatch):
    monkeypatch.setattr("engine.reading.formats.CalamineWorkbook", None)
    stray, packed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(stray) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "hours")
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        read(stray.getvalue())
    with zipfile.ZipFile(sparse := io.BytesIO(), "w") as book:
        gaps = '<table:table-row table:number-rows-repeated="999998"/><table:table-row><table:table-cell '
        gaps += 'table:number-columns-repeated="90"/><table:table-cell office:value-type="float" office:value="1"/>'
        book.writestr("content.xml", gaps)
    with pytest.raises(InputError, match="row 1,000,000 and column 91"):
        read(sparse.getvalue())
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("content.xml", b" " * 3_000_000)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        read(packed.getvalue())
