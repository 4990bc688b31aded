"""Tables of counts: a life table, and a warranty (Nevada) chart."""

import contextlib
import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Fault, Role, Table
from engine.core.data.units import around_the_clock, unit_named, words_of
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.life.layouts.roles import FAILURES, SURVIVORS, rearranged
from engine.reading.dates import middle_of
from engine.reading.doubts import column_question

_OTHER_COUNTS = rf"risk|tested|inspected|sample|total|population|remaining|entering|{SURVIVORS.by_pattern}"
_DAYS_IN_A_MONTH = 365.25 / 12


def _not_counts(name: str, counts: Floats) -> Fault:
    bad = (counts < 0) | (counts != np.round(counts))
    return bad, name, lambda row: f"{wording.exact(counts[row])} is not a number of units. Give a whole number."


def from_life_table(table: Table) -> Table:
    """A row for each age's failures, and one for its survivors."""
    if not (roles := [role for role in ("failures", "survivors") if role in table.frame]):
        _ask_about_counts(table, FAILURES)
        return table
    failures, survivors = table.floats("failures", 0), table.floats("survivors", 0)
    table.refuse(_not_counts("failures", failures), _not_counts("survivors", survivors))
    _refuse_other_counts(table, roles)
    _ask_about_counts(table, SURVIVORS if "failures" in roles else FAILURES)
    heading = table.headings.get("survivors", "")
    if re.search(r"\b[ck]um", table.headings.get("failures", "").lower()) and (np.diff(failures) >= 0).all():
        failures = np.diff(failures, prepend=0)
    falls = -np.diff(survivors)
    if len(table) > 2 and failures[:-1].any() and (falls == failures[:-1]).all() and (falls != failures[1:]).any():
        survivors = np.r_[np.zeros(len(table) - 1), max(survivors[-1] - failures[-1], 0)]  # Those at risk.
    elif len(table) > 2 and failures[1:].any() and (np.diff(survivors) == -failures[1:]).all():
        survivors = np.r_[np.zeros(len(table) - 1), survivors[-1]]  # Those left at each age are the same units.
    elif len(table) > 3 and re.search(r"surviv", heading.lower()) and (-np.diff(survivors) >= failures[1:]).all():
        survivors = np.r_[-np.diff(survivors) - failures[1:], survivors[-1]]
    elif len(table) > 3 and failures.any() and (falls >= np.maximum(failures[:-1], 1)).all():
        text = (
            f'{table.file}: "{heading}" falls from row to row, and each number is taken as further units. If it counts '
            "the same units again at each age, give only those that were last seen working at that age."
        )
        table = replace(table, notes=(*table.notes, Note("layout_read", "warning", text)))
    rows, unfailed = np.nonzero(np.column_stack([failures, survivors]))
    table, ending = table.keeping(rows), "removed" if re.search(r"remov|withdr", heading.lower()) else "running"
    frame = table.frame.assign(
        count=np.where(unfailed, survivors[rows], failures[rows]), status=np.where(unfailed, ending, "failed")
    )
    if {"start", "end"} <= set(frame):
        frame["start"] = frame["start"].mask((unfailed == 1) & frame["end"].notna(), frame["end"])
    text = (
        f"it is read as a life table of {wording.count(failures.sum(), 'failure')}, and "
        f"{wording.count(survivors.sum(), 'unit')} that had not failed when last seen."
    )
    return rearranged(table, frame, text, *roles)


def _ask_about_counts(table: Table, role: Role) -> None:
    """Ages at even steps, with no names and no status, are those of a life table, whatever heads its counts."""
    steps = np.diff(table.floats("time"))
    is_bare = set(table.frame) <= {"time", "failures", "survivors"} and len(steps) > 1 and steps[0] > 0
    if is_bare and np.allclose(steps, steps[0]) and role.name not in (*table.frame, *table.source.columns):
        for heading, column in table.unused.items():
            counts = column.numbers[column.words.filled]
            if len(set(np.diff(counts))) > 1 and not _not_counts(heading, counts)[0].any():
                raise column_question(table.file, role, heading)


def _refuse_other_counts(table: Table, roles: list[str]) -> None:
    """Beside both counts, the number at risk adds nothing. Any other count holds units that would be missed."""
    pattern = SURVIVORS.by_pattern if len(roles) == 2 else _OTHER_COUNTS
    counted = (name for name, column in table.others.items() if column.is_numeric)
    others = [name for name in counted if re.search(pattern, " ".join(words_of(name)))]
    if others := others + [table.headings[role] for role in ("count", "status") if role in table.frame]:
        raise InputError(
            f'{table.file}: beside "{table.headings[roles[0]]}", {wording.quoted(others)} tells of units too. Give '
            'each unit once: in a column "Number failed" at the age at which it failed, or else in a column "Number '
            'censored" at the age at which it was last seen working.'
        )


def _month(cell: str) -> float:
    """Months since the year 0; NaN for a cell that names none."""
    cell = re.sub(r"^([^\W\d]{3,9})\.?[- ']+(\d\d)$", r"\1 20\2", cell)  # Jan-25, as a spreadsheet shows it.
    with contextlib.suppress(ValueError):
        date = None if cell.isdecimal() else middle_of(cell) or dt.datetime.fromisoformat(cell)
        return 12.0 * date.year + date.month if date else np.nan
    return np.nan


def from_warranty_chart(table: Table) -> Table:
    """A unit is taken as shipped in the middle of its month, and as failed within the month of its return."""
    if "shipped" not in table.frame:
        return table
    returns = {name: month for name in table.others if np.isfinite(month := _month(name))}
    months = {
        name: column.words.spread(list(map(_month, column.words.distinct)))
        for name, column in table.others.items()
        if name not in returns
    }
    batch = next((name for name, each in months.items() if np.isfinite(each).all()), None)
    per_day = around_the_clock(table.unit) if unit_named(table.unit) in ("days", "weeks", "months", "years") else None
    if batch is None or len(returns) < 2 or per_day is None or (np.diff(list(returns.values())) != 1).any():
        raise InputError(
            f"{table.file} looks like a chart of warranty returns. It needs a column of the months of shipment, a "
            "column for each month of returns in turn, both written like 2025-01, and a study whose unit is months."
        )
    counts = np.nan_to_num(np.column_stack([table.numbers(name) for name in returns]))
    ages, shipped = np.array(list(returns.values())) - months[batch][:, None], table.floats("shipped", 0)
    left = shipped - counts.sum(axis=1)
    table.refuse(
        _not_counts("shipped", shipped),
        *(_not_counts(name, counts[:, at]) for at, name in enumerate(returns)),
        (left < 0, "shipped", lambda row: "more came back than were shipped. Give each month's returns, not totals."),
        (((ages < 0) & (counts > 0)).any(axis=1), batch, lambda row: "units came back before this. Check the months."),
    )
    seen_to = np.maximum(ages[:, -1:] + 0.5, 0)
    rows, columns = np.nonzero(units := np.column_stack([counts, left]))
    month = per_day * _DAYS_IN_A_MONTH
    table = table.keeping(rows)
    frame = table.frame.assign(
        start=month * np.hstack([np.maximum(ages - 0.5, 0), seen_to])[rows, columns],
        end=month * np.hstack([ages + 0.5, np.full_like(seen_to, np.nan)])[rows, columns],
        count=units[rows, columns],
        status=pd.Series(np.where(columns == len(returns), "running", "failed"), dtype=object),
    )
    text = (
        f"it is read as a chart of warranty returns: {wording.count(counts.sum(), 'failure')} among "
        f"{wording.count(shipped.sum(), 'unit')}. Those that did not come back are taken as still running."
    )
    others = {name: column for name, column in table.others.items() if name not in returns}
    headings = {**table.headings, "month of shipment": batch}
    return replace(rearranged(table, frame, text, "shipped"), others=others, headings=headings)
