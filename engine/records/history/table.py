"""The `history` table: when each asset's part failed, was replaced or was repaired."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Column
from engine.core.data.tables import Fault, Role, Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.section import moment
from engine.records.assets import ASSET, INSTALLED, METER, SITE
from engine.records.history.reasons import cancelled, cancelling_notes, meanings, suggestions, unsettled
from engine.records.history.spells import LIVED, has_spans

TIME = Role(
    "time",
    "Time",
    "moment",
    "A date and time, or the reading of an hour meter that is never reset.",
    "time, timestamp, date, datetime, date time, datum, zeit, zeitstempel, meter",
    by_unit=True,
)


def unplaced(table: Table) -> tuple[Fault, Fault]:
    """Rows of a log with no asset or no time."""
    return (
        (
            (table.frame["asset"] == "").to_numpy(),
            "asset",
            lambda row: "the cell is empty. Name the asset, or choose another column for it.",
        ),
        (
            table.frame["time"].isna().to_numpy(),
            "time",
            lambda row: "the time is empty. Fill it in, or set the row aside if nothing happened.",
        ),
    )


def _one_time(table: Table) -> Table:
    """The table with the date removed as `time`. A lone date, or a lone meter reading, is the time of a renewal."""
    frame, headings = table.frame, dict(table.headings)
    if role := next((role for role in ("removed", "time", "installed", "meter") if role in frame), None):
        frame = frame.drop(columns=[] if role == "time" else ["time"], errors="ignore").rename(columns={role: "time"})
        headings["time"] = headings[role]
    table = replace(table, frame=frame, headings=headings)
    says_failed = table.is_dated and re.search(r"fail|ausfall", headings["time"].lower())
    if says_failed and "reason" not in frame and "reason" not in table.source.columns and table.source.failed is None:
        text = f'{table.file} gives no reasons, so each row with a "{headings["time"]}" is taken as a failure.'
        frame = frame.assign(reason=pd.Categorical(np.where(frame["time"].notna(), "failure", "")))
        table = replace(table, frame=frame, notes=(*table.notes, Note("layout_read", "info", text)))
    if "installed" not in frame or not table.is_dated:
        return replace(table, frame=frame.drop(columns="installed", errors="ignore"))
    # A row for each part, with no date of failure for those that are still in.
    lists_parts = says_failed and "order" not in frame and frame["time"].isna().any() and frame["asset"].is_unique
    if role == "removed" or lists_parts or frame.groupby("asset")["installed"].nunique().max() > 1:
        return table
    # One date for all of an asset's orders was joined in from the register: it is when its first part was fitted.
    return replace(table, frame=frame.rename(columns={"installed": "since"}))


def _check(table: Table) -> Table:
    """Adds `action`, and `share`: how much of the damage the event removes. Each row is judged by itself."""
    table = _one_time(table)
    reasons, frame = pd.Series(table.texts("reason"), dtype="str"), table.frame
    meant = meanings(table)
    action = reasons.map({reason: meaning.action for reason, meaning in meant.items()}).to_numpy(dtype=object)
    undated = frame["time"].isna().to_numpy()
    if has_spans(table):
        still_in = undated & frame["installed"].notna().to_numpy()
        action = np.where(still_in & ((action == "removal") | (reasons == "")), "running", action)
        undated = undated & ~still_in
    action = np.select([cancelled(table), undated & (action != "ignored")], ["cancelled", "undated"], action)
    share = reasons.map({reason: meaning.share for reason, meaning in meant.items()}).astype(float)
    table = replace(table, frame=frame.assign(action=action, share=share))
    if asked := unsettled(table):
        return replace(table, unsettled=asked)
    table.refuse(*_faults(table))
    return replace(table, notes=(*table.notes, *_notes(table)))


def _faults(table: Table) -> Iterator[Fault]:
    action, time = table.texts("action"), table.frame["time"]
    counted = ~np.isin(action, ("ignored", "cancelled", "undated"))
    nameless, timeless = unplaced(table)
    yield nameless[0] & counted, *nameless[1:]
    yield (action == "undated") & ~counted.any(), *timeless[1:]
    if has_spans(table):
        installed = table.frame["installed"]
        yield (
            counted & (time < installed).to_numpy(),
            "time",
            lambda row: (
                f"the part was removed on {wording.day(time[row])}, before it was installed on "
                f"{wording.day(installed[row])}. Check whether the two dates are swapped."
            ),
        )
        yield (
            counted & (action != "running") & time.isna().to_numpy(),
            "time",
            lambda row: (
                f'the reason is "{table.texts("reason")[row]}", but there is no date. Fill it in, or set the row aside.'
            ),
        )


def _notes(table: Table) -> Iterator[Note]:
    action, source = table.texts("action"), table.source
    reasons = [word or "(no reason)" for word in dict.fromkeys(table.texts("reason")[action == "removal"])]
    if reasons:
        text = f"{table.file}: rows with the reason {wording.quoted(reasons)} are taken as a new part, with no failure."
        yield Note("removals", "info", text)
    suggested = {} if source.failed is not None else suggestions(table)
    for kinds, doubt in (
        (("repair", "ignored"), "counts as a new part. If the part stayed in, say what it means."),
        (("failure",), "counts as a removal, and not as a failure. If the part failed, say so."),
    ):
        if unsure := [word for word in reasons if word in suggested and suggested[word].action in kinds]:
            yield Note("removals", "warning", f"{table.file}: {wording.quoted(unsure)} {doubt}")
    if ignored := int(np.isin(action, ("ignored", "cancelled")).sum()):
        text = f"{table.file}: as you chose, {wording.count(ignored, 'row')} renewed nothing."
        yield Note("rows_set_aside", "info", text)
    if (action == "undated").any():
        where = wording.lines(table.lines[action == "undated"])
        text = f"{table.file}: an order with no date is taken as not yet done ({where}). If it was done, give its date."
        yield Note("rows_set_aside", "warning", text)
    if source.as_of and table.is_dated and not source.added:
        later = np.isin(action, LIVED) & (table.frame["time"].dt.normalize() > moment(source.as_of)).to_numpy()
        if later.any():
            text = (
                f"{table.file}: the records end on {wording.day(source.as_of)}, but some orders are dated later "
                f"({wording.lines(table.lines[later])}). Set aside any that are only planned, or correct the end."
            )
            yield Note("records_end", "warning", text)
    yield from cancelling_notes(table)


def _join(tables: list[Table]) -> Table:
    """Exports may overlap. An order that a later one lists again counts as that one has it."""
    first = tables[0]
    for table in tables[1:]:
        if table.is_dated != first.is_dated or set(table.frame) != set(first.frame):
            raise InputError(f"{table.file} is not laid out as {first.file} is. Export the same columns in both.")
    frame = pd.concat([table.frame.assign(file=index) for index, table in enumerate(tables)], ignore_index=True)
    if "order" in frame:
        order = frame["order"].astype("str").str.lstrip("0")
        frame.loc[(order != "") & (frame["file"] < frame["file"].groupby(order).transform("max")), "action"] = "updated"
    columns = {heading: [table.find(heading) for table in tables] for heading in first.others}
    joined = replace(
        first,
        lines=np.concatenate([table.lines for table in tables]),
        frame=frame,
        others={heading: Column.joined(list(filter(None, parts))) for heading, parts in columns.items() if all(parts)},
        notes=sum((table.notes for table in tables), ()),
        left_out=sum((table.left_out for table in tables), ()),
    )
    return replace(joined, unsettled=unsettled(joined))


HISTORY = TableSpec(
    name="history",
    label="Replacements and repairs",
    help="When each asset's part failed, was replaced or was repaired. It tells how worn each part is today.",
    roles=(
        ASSET,
        Role(
            "reason",
            "Reason",
            "text",
            "What was done, or why.",
            "reason, event, action, kind, type, work type, grund",
            exported="removal reason, reason for removal, reason code, ausbaugrund, damage code, damage, damage text, "
            "schadensbild, schadenscode, problem code, failure code, failure mode, cause, cause code, ursache, "
            "order type, auftragsart, notification type, notifictn type, meldungsart, short text, kurztext, "
            "description, beschreibung, auart, qmart, motivo, motif, causa",
        ),
        replace(
            TIME,
            label="Date of the work",
            help="For a row per order: its date, or the reading of an hour meter that is never reset.",
            headings=TIME.headings.removesuffix(", meter"),
            exported="fail date, failure date, malfunct start, malfunction start, storungsbeginn, stoerungsbeginn, "
            "actual finish, act finish, actual finish date, istende, ist ende, date completed, completion date, "
            "event date, work date, actual start, act start, iststart, notif date, notification date, meldungsdatum, "
            "report date, reported date, bas start date, basic start date, eckstarttermin, eckstart, basic fin date, "
            "eckendtermin, getri, gstri, ausvn, qmdat, gstrp, gltrp, created on, angelegt am, erdat, fecha",
            when_done="actual finish, act finish, actual finish date, istende, date completed, completion date, getri",
        ),
        replace(INSTALLED, help="For a row per part: when it was fitted."),
        Role(
            "removed",
            "Date removed",
            "date",
            "For a row per part: when it came out. Empty while it is still in.",
            exported="removed, removal date, date removed, removed on, remove date, ausbaudatum, ausbau, ausgebaut am",
        ),
        Role(
            "order",
            "Order number",
            "text",
            "Tells which orders a later export lists again.",
            exported="order, order no, order number, work order, work order no, wo, wonum, aufnr, auftrag, "
            "auftragsnummer, notification, meldung, qmnum",
        ),
        replace(METER, help="The asset's hour meter or counter on that date."),
        SITE,
    ),
    needs=(("asset",), ("time", "removed", "installed", "meter")),
    template="asset,date,reason\nP-101,2024-03-14,planned\nP-101,2026-02-17,failure\nP-102,2025-01-20,failure\n"
    "P-102,2026-05-30,failure\n",
    check=_check,
    keys=("removed", "ignore", "repairs", "cancelled", "new_reasons", "records_from", "unknown_start", "added"),
    join=_join,
    failures=lambda table: table.texts("action") == "failure",
    censor=lambda table, rows: replace(
        table, frame=table.frame.assign(action=table.frame["action"].mask(rows, "removal"))
    ),
    adding="a later export",
)
