"""The `lives` table: a row per life, brought to one form whatever way it was censored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.tables import Fault, Role, Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.life.layouts import as_lives, roles
from engine.methods.life.recurrent.totals import as_gaps
from engine.records.assets import AGE_HEADINGS, ASSET, COUNT, OWN_AGE, SITE, USAGE, bad_counts, bad_usage, negative


@dataclass(frozen=True)
class Lives:
    """Each life ended between `start` and `end`: equal for a known failure, with no end while it had not failed."""

    start: Floats
    end: Floats
    entry: Floats
    count: Floats
    status: Texts

    @classmethod
    def of(cls, table: Table) -> "Lives":
        """The lives in a checked table."""
        start, end, entry, count = (table.floats(role) for role in ("start", "end", "entry", "count"))
        return cls(start, end, entry, count, table.texts("status"))

    @cached_property
    def failed(self) -> Flags:
        """Rows that failed, whether or not the exact age is known."""
        return np.isfinite(self.end)

    @cached_property
    def failures(self) -> int:
        """How many units failed."""
        return int(self.count[self.failed].sum())

    @cached_property
    def telling(self) -> Flags:
        """Rows that say something about life: all but the survivors that were never watched."""
        return self.failed | (self.start > self.entry)

    @cached_property
    def typical_age(self) -> Floats:
        """One age to stand for each row."""
        return np.where(self.failed, (self.start + self.end) / 2, self.start)

    def units(self, *statuses: str) -> int:
        """How many units have one of these statuses."""
        return int(self.count[np.isin(self.status, statuses)].sum())


def _check(table: Table) -> Table:
    table = as_lives(table)
    time, lower, upper = (table.floats(role) for role in ("time", "start", "end"))
    # Beside a single age, a start could as well be the age at which the records begin, unless its heading says.
    inspected = "time" in table.frame and "inspected" in table.headings.get("start", "").casefold()
    ranged = "start" in table.frame and ("end" in table.frame or inspected)
    if "time" not in table.frame and "end" not in table.frame:
        raise InputError(
            f'{table.file} has a start, "{table.headings["start"]}", but no end. Choose the column of ages.'
        )
    if "start" in table.frame and not ranged:
        raise InputError(
            f'{table.file}: "{table.headings["start"]}" is taken as the age last seen working, but no column gives the '
            "age found failed. Choose that column; or, if these are the ages at which the records begin, give the "
            'column that role (in a study file: `columns = { entry = "..." }`).'
        )
    age_role = "time" if "time" in table.frame else "end"
    upper = np.where(np.isnan(upper), time, upper)
    if not ranged:
        lower = np.full(len(table), np.nan)
    status = table.texts("status") if "status" in table.frame else _implied_status(lower, upper, time, ranged)
    unfailed = np.isin(status, ("running", "removed"))

    # With both ends, a failure lies between them and a survivor is known to have lasted to the first.
    status = np.where((status == "failed") & (lower < upper), np.where(lower > 0, "interval", "left"), status)
    either = np.where(np.isnan(upper), lower, upper)
    last_working = np.where(np.isnan(lower) | ((lower == 0) & (upper > 0)), upper, lower)
    start = np.select([status == "left", status == "interval", unfailed], [0.0, lower, last_working], either)
    end = np.where(unfailed, np.inf, np.where(status == "interval", upper, either))
    entry = table.floats("entry", 0.0)
    last = np.where(unfailed, start, end)

    def ages(values: Floats, row: int) -> str:
        return f"{wording.exact(values[row])} {table.unit}"

    table.refuse(
        negative(table, "time") if "status" in table.frame or ranged else _minus_signs(table),
        *(negative(table, role) for role in ("start", "end", "entry")),
        (status == "", "status", lambda row: "the status is empty. Say whether the part failed or is running."),
        (
            np.isnan(last),
            age_role,
            lambda row: "the age is empty. Fill it in: for a part that still runs, its age today.",
        ),
        (
            (status == "interval") & np.isnan(start) & ~np.isnan(last),
            "status",
            lambda row: "a failure within an interval needs both of its ends. Give a start and an end.",
        ),
        (
            (lower > upper) & (upper >= 0) & ~unfailed,
            "end",
            lambda row: f"the end, {ages(upper, row)}, is before the start, {ages(lower, row)}. Swap them.",
        ),
        (
            ((entry > last) | ((entry == last) & (start < end) & ~unfailed & (entry > 0))) & (last >= 0),
            "entry",
            lambda row: (
                f"the records begin at {ages(entry, row)}, but the life had ended by {ages(last, row)}. "
                "Correct one of the two."
            ),
        ),
        bad_counts(table),
        bad_usage(table),
    )
    status = np.where(start == end, "failed", status)
    frame = table.frame.drop(columns="time", errors="ignore").assign(
        start=np.maximum(start, entry), end=end, entry=entry, count=table.floats("count", 1)
    )
    frame["status"] = pd.Series(status.astype(object), dtype=object)
    checked = replace(table, frame=frame[sorted(frame)], notes=table.notes + _notes(table, end == 0, ranged))
    checked = checked.keeping((end > 0) & (frame["count"].to_numpy() > 0))
    if not len(checked):
        raise InputError(f"{table.file} has no row with an age and a count above zero. Add the records.")
    return as_gaps(checked) if table.source.cumulative else checked


def _minus_signs(table: Table) -> Fault:
    """Some programs mark survivors so, and dropping the sign would make failures of them."""
    bad, role, say = negative(table, "time")
    return bad, role, lambda row: f"{say(row)} If the sign marks a part that still runs, write it as in 1200+."


def _implied_status(lower: Floats, upper: Floats, time: Floats, ranged: bool) -> Texts:
    """With no status column, an open end is a survivor and everything else is a failure."""
    found_failed = ranged & np.isnan(lower) & np.isnan(time)
    return np.select([ranged & np.isnan(upper), found_failed], ["running", "left"], "failed").astype(object)


def _notes(table: Table, dead_on_arrival: Flags, ranged: bool) -> tuple[Note, ...]:
    notes = []
    if dead_on_arrival.any():
        lines = wording.listing(map(str, table.lines[dead_on_arrival]))
        text = (
            f"{table.file}: a failure at age 0 says nothing about wear and was left out (line {lines}). "
            "If the part did run, give its age."
        )
        notes.append(Note("rows_set_aside", "warning", text))
    if "status" not in table.frame and not ranged:
        text = f"{table.file} has no status column, so every row is taken as a failure."
        suspects = [
            heading
            for heading, column in table.others.items()
            if len(set(column.text)) == 2 and (not column.is_numeric or set(column.text) <= {"0", "1", "2"})
        ]
        if suspects:
            text += f" If {wording.quoted(suspects)} says which parts are still running, choose it as the status."
        notes.append(Note("all_failed", "warning" if suspects else "info", text))
    return tuple(notes)


def _censor(table: Table, rows: Flags) -> Table:
    end, status = np.where(rows, np.inf, table.floats("end")), np.where(rows, "removed", table.texts("status"))
    return replace(table, frame=table.frame.assign(end=end, status=pd.Series(status, dtype=object)))


LIVES = TableSpec(
    name="lives",
    label="Failure records",
    help="A row per part: its age, and whether it failed or is still running. "
    "Further columns, such as pressure or medium, can explain why lives differ.",
    roles=(
        replace(ASSET, exported=ASSET.exported.removesuffix(", location, maschine, pumpe")),
        Role(
            "time",
            "Age",
            "age",
            "The age at failure, or today's age of a part that still runs.",
            AGE_HEADINGS
            + ", failure time, age at failure, state end time, laufzeit, standzeit, lebensdauer, duration, "
            "time between failures, tbf, failure times, failure age, stop, tstop, stop time, exit, exit time, "
            "exit age",
            by_unit=True,
            doubts=OWN_AGE,
            open_ended=True,
        ),
        Role(
            "status",
            "Status",
            "status",
            "Failed, running or removed. With no such column, every row is a failure.",
            "status, state, event, failed, is failed, has failed, failure, censored, is censored, censor, censoring, "
            "suspended, running, still running, survived, outcome, state f or s, zustand, ausfall, ausgefallen, "
            "cnsr, estado, etat, statut, stato, zensiert, censurado, fallo, defaillant",
            doubts=r"\b(?:cens|status|surviv|susp|flag|indicator|delta|alive|dead|died|result|broke|f s\b|s f\b)"
            r"|^(?:still \w+|(?:is )?(?:in use|active)|d|situacion|situacao)$"
            r"|^(?!number|no |n |count|qty).*\b(?:failed|failure|event|removed|replaced)"
            r"(?: ind| code| y n| yes no| 1 0| 0 1)?$",
        ),
        COUNT,
        Role(
            "start",
            "Age last seen working",
            "moment",
            "For failures found at an inspection: the age at the inspection before.",
            "start, lower, start time, last inspected, interval start",
        ),
        Role(
            "end",
            "Age found failed",
            "moment",
            "For failures found at an inspection: the age at that inspection.",
            "end, upper, end time, interval end",
        ),
        roles.FITTED_AT,
        roles.ENTRY,
        Role("group", "Site, lot or test cell", "text", "Gives each source its own level of life."),
        USAGE,
        roles.SURVIVED,
        roles.FAILED_ON,
        roles.FAILURES,
        roles.SURVIVORS,
        roles.SHIPPED,
        replace(SITE, doubts=""),  # Specimens are often numbered anew at each site, and their names matter little.
    ),
    needs=(("time", "end", "start", "shipped"),),
    template="asset,age,status,pressure\nP-101,8200,failed,6.0\nP-101,5200,running,6.0\nP-102,4100,failed,9.5\n"
    "P-102,6000,removed,9.5\nP-102,800,running,9.5\nP-103,11400,failed,4.0\nP-103,300,running,4.0\n",
    check=_check,
    keys=("removed", "unavoidable", "cumulative"),
    failures=lambda table: Lives.of(table).failed,
    censor=_censor,
)
