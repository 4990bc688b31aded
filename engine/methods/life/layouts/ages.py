"""Ages that follow from two columns: two dates, two readings of a meter, or a start and a stop."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.data.tables import Table
from engine.core.data.units import UNKNOWN_UNIT, around_the_clock, unit_named, words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.methods.life.layouts.roles import ENTRY, rearranged
from engine.reading.doubts import column_question

_EPOCH = pd.Timestamp(1899, 12, 30)
_DAY_OF_1970, _DAY_OF_2005 = 25569, 38353
_CALENDAR = ("days", "weeks", "months", "years")
_AS_HISTORY = 'read the file as "Replacements and repairs" (in a study file: `[tables.history]`)'


def from_dates(table: Table) -> Table:
    """A start and an end that are dates, or a spreadsheet's day numbers, give the time between them."""
    ends = [role for role in ("start", "end") if role in table.frame]
    dated = [role for role in ends if table.frame[role].dtype.kind == "M"]
    frame = table.frame.assign(**{role: (table.frame[role] - _EPOCH) / pd.Timedelta(days=1) for role in dated})
    table, unit = replace(table, frame=frame), "days" if table.unit == UNKNOWN_UNIT else table.unit
    is_calendar = unit_named(unit) in _CALENDAR
    has_dates = any(frame[role].notna().any() for role in dated)
    if not has_dates and (len(ends) < 2 or not _could_be_days(frame, _DAY_OF_1970 if is_calendar else _DAY_OF_2005)):
        return table
    named = " and ".join(f'"{table.headings[role]}"' for role in ends)
    if "time" in frame and has_dates:
        text = f'the dates in {named} are not used, since "{table.headings["time"]}" is the age.'
        return rearranged(table, frame, text, *ends)
    if not has_dates and not is_calendar:
        return _in_doubt(table, named)
    pace = around_the_clock(unit) if is_calendar else table.floats("usage_per_day")
    days = table.floats("end") - table.floats("start")
    if pace is None or np.isnan(days * pace).any():
        raise InputError(
            f"{table.file}: {named} hold dates, and not every row's age in {table.unit} follows from them. To count "
            f"up to the end of the records, at each asset's use per day, {_AS_HISTORY}."
        )
    text = f"{named} are read as dates, and each age as the time between them."
    table = rearranged(table, frame.assign(time=days * pace), text, *ends)
    return replace(table, headings={**table.headings, "time": table.headings["end"]})


def _could_be_days(frame: pd.DataFrame, earliest: int) -> bool:
    days = frame[["start", "end"]].stack().dropna()
    latest = (pd.Timestamp(dt.date.today()) - _EPOCH).days + 3660
    return "time" not in frame and len(days) > 1 and bool(days.between(earliest, latest).all())


def _in_doubt(table: Table, named: str) -> Table:
    doubt = f"{table.file}: {named} may be dates that have lost their format, such as 44200 for 4 January 2021."
    if "start" in table.source.columns:
        note = Note("dates_assumed", "warning", f"{doubt} They are taken as ages. If they are dates, {_AS_HISTORY}.")
        return replace(table, notes=(*table.notes, note))
    heading = table.headings["start"]
    raise InputError(
        f'{doubt} If so, {_AS_HISTORY}. If they are ages, say so (`columns = {{ start = "{heading}" }}`).',
        question=Question(
            "columns",
            f'Are {named} ages? If they are dates, read the file as "Replacements and repairs" instead.',
            {heading: f"Yes, they are ages in {table.unit}"},
            role="start",
        ),
    )


def from_meter(table: Table) -> Table:
    """A machine's meter, less its reading when the part was fitted."""
    if "fitted_at" not in table.frame:
        return table
    fitted = table.floats("fitted_at")
    table.refuse((np.isnan(fitted), "fitted_at", lambda row: "the reading is empty. Give 0 for a part that came new."))
    ages = {role: table.floats(role) - fitted for role in ("time", "start", "end", "survived") if role in table.frame}
    text = f'each age is the meter\'s reading less "{table.headings["fitted_at"]}".'
    return rearranged(table, table.frame.assign(**ages), text, "fitted_at")


def with_entry(table: Table) -> Table:
    """Beside a stop, a start is the age from which the part was watched."""
    if "start" not in table.frame or "entry" in table.frame or "entry" in table.source.columns:
        return table
    heading = table.headings["start"]
    if "end" not in table.frame and re.search(r"stop|exit", " ".join(words_of(table.headings.get("time", "")))):
        text = f'each part is taken as watched from the age "{heading}" to the age "{table.headings["time"]}".'
        table = rearranged(table, table.frame.rename(columns={"start": "entry"}), text)
        return replace(table, headings={("entry" if r == "start" else r): h for r, h in table.headings.items()})
    # A survivor has no interval in which it failed, so one with both ends was more likely watched between them.
    start, end, unfailed = (
        table.floats("start"),
        table.floats("end"),
        np.isin(table.texts("status"), ("running", "removed")),
    )
    if (unfailed & (start > 0) & (start < end)).any() and not re.search(r"inspect|lower|interval", heading.lower()):
        raise column_question(table.file, ENTRY, heading)
    return table
