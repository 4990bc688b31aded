"""The schedule as an iCalendar file (RFC 5545), which Outlook and other calendars import."""

import datetime as dt
import uuid

import pandas as pd

from engine.core import wording


def calendar_bytes(schedule: pd.DataFrame, name: str) -> bytes:
    """An all-day event for each dated job of a `schedule` result table.

    An event is known by the study's name, the part, the asset and its place among that asset's jobs. So a calendar
    that imports a later plan can move its events, and need not double them.
    """
    import icalendar  # Only a download needs it.

    calendar, written = icalendar.Calendar(), dt.datetime.now(dt.UTC).replace(microsecond=0)
    calendar.add("prodid", "-//Wearcast//Maintenance schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", icalendar.vText(_text(name)))
    jobs = schedule.assign(part=schedule.get("part", "")).dropna(subset="date").sort_values("date", kind="stable")
    for job in jobs.assign(number=jobs.groupby(["part", "asset"]).cumcount()).to_dict("records"):
        event, day = icalendar.Event(), job["date"].date()
        event.add("uid", uuid.uuid5(uuid.NAMESPACE_OID, repr((name, job["part"], job["asset"], job["number"]))))
        event.add("dtstamp", written)
        event.add("dtstart", day)
        event.add("dtend", day + dt.timedelta(1))
        what = f"{job['asset']} ({job['part']})" if job["part"] else job["asset"]
        event.add("summary", _text(f"{wording.capital(job['action'])}: {what}"))
        event.add("description", _text(". ".join(filter(None, [job["reason"], job["flag"]]))))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _text(text: str) -> str:
    r"""On one line. The library would write the "\N" of "Site\North" as a line break, so a word joiner parts it."""
    return wording.printable(text).replace("\\N", "\\\u2060N")
