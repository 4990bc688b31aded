"""The schedule as a calendar file."""

import datetime as dt

import icalendar
import pandas as pd

from engine.storage.ics import calendar_bytes


def events(assets, dates, **columns):
    table = pd.DataFrame({"asset": assets, "date": pd.to_datetime(dates), **columns})
    content = calendar_bytes(table.assign(action="replace", reason="Due", flag=""), "Pumps\r\nX-BAD:1")
    assert max(map(len, content.split(b"\r\n"))) <= 75
    assert b"\nX-BAD" not in content
    return icalendar.Calendar.from_ical(content).walk("VEVENT")


def test_each_dated_job_is_a_whole_day():
    (event,) = events(["P-1", "P-2"], ["2027-12-31", None], part="seal")
    assert (event.start, event.end) == (dt.date(2027, 12, 31), dt.date(2028, 1, 1))
    assert event["summary"] == "Replace: P-1 (seal)"
    assert events([], []) == []


def test_names_stay_text():
    names = ["a;b,c", "Site\\North", "x\r\nEND:VEVENT", "Pümpe " * 30 + "1"]
    read = [str(event["summary"]).replace("\u2060", "") for event in events(names, ["2027-01-04"] * 4)]
    assert read == [f"Replace: {name}".replace("\r\n", "  ") for name in names]


def test_a_job_that_moves_keeps_its_identity():
    before = events(["A", "A", "B"], ["2027-01-04", "2027-06-01", "2027-07-01"])
    after = events(["A", "A", "B"], ["2027-01-05", "2027-06-02", "2027-07-01"])
    assert [event["uid"] for event in before] == [event["uid"] for event in after]
    assert len({event["uid"] for event in before}) == 3
