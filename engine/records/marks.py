"""Failures that were marked since the last export, added to the records as the next export will have them.

The parts that did not fail count until the last marked failure too, or the fit would see only the bad news.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Column
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.core.study.source import Addition
from engine.core.study.study import Event
from engine.records.fleet import list_fleet, with_pace
from engine.records.history.renewals import ages_today, read_day
from engine.records.history.spells import has_spans

SAME_JOB_DAYS = 7
"""A marked job and a work order on its asset are one job if they are at most so many days apart."""
_MARKS_FILE = "Marked on the timeline"


def with_marks(data: Dataset, plan: Plan, stresses: Collection[str]) -> Dataset:
    """The dataset with marked failures among its lives, or else its history. The models need the `stresses` columns."""
    last = max((mark.date for mark in data.events if mark.what == "failed" and mark.date <= plan.today), default=None)
    name = next((name for name in ("lives", "history") if name in data.tables), None)
    if last is None or name is None:
        return data
    marks = sorted((mark for mark in data.events if mark.date <= last), key=lambda mark: mark.date)
    table = data.tables[name]
    try:
        marked = _lives_with(data, marks, plan, stresses) if name == "lives" else _history_with(data, marks)
    except InputError as error:
        text = f"Failures marked on the timeline renew their parts, but are not in the fit. {error.problems[0]}"
        marked = replace(table, notes=(*table.notes, Note("marks_unfitted", "warning", text)))
    return replace(data, tables={**data.tables, name: marked})


def as_exported(history: Table) -> Table:
    """A history without the rows that `with_marks` gave it."""
    source = history.source
    if not source.added or source.added[-1].file != _MARKS_FILE:
        return history
    exported = history.keeping(history.floats("file", 0) < len(source.added))
    return replace(exported, source=source.changed(added=source.added[:-1]))


def _counted(marks: Sequence[Event]) -> tuple[Note, ...]:
    if not (failed := [mark.asset for mark in marks if mark.what == "failed"]):
        return ()
    text = (
        f"The fit counts {wording.count(len(failed), 'failure')} marked on the timeline "
        f"({wording.listing(dict.fromkeys(failed), 4)}). One that a later export holds too counts once."
    )
    return (Note("marks_fitted", "info", text),)


def _not_exported(history: Table, marks: Sequence[Event]) -> list[Event]:
    """The marks that no order stands for. An order stands for one mark at most: the nearest."""
    frame = history.frame[history.frame["action"].isin(("failure", "removal"))].dropna(subset="time")
    frame = frame[frame["asset"].isin({mark.asset for mark in marks})]
    orders = set(zip(frame["asset"], frame["time"].dt.date, strict=True))
    pairs = sorted(
        (abs((day - mark.date).days), place, day)
        for place, mark in enumerate(marks)
        for asset, day in orders
        if asset == mark.asset and abs((day - mark.date).days) <= SAME_JOB_DAYS
    )
    news = dict(enumerate(marks))
    for _, place, day in pairs:
        if place in news and (marks[place].asset, day) in orders:
            orders.remove((news.pop(place).asset, day))
    return list(news.values())


def _history_with(data: Dataset, marks: Sequence[Event]) -> Table:
    """The marks come in as a later file would, with the conditions of their assets' last orders."""
    history = data.tables["history"]
    if not history.is_dated:
        raise InputError(f"{history.file} has meter readings and no dates. Add the failures to it, with theirs.")
    known = {name for table in data.tables.values() for name in table.texts("asset")}
    marks = _not_exported(history, [mark for mark in marks if mark.asset in known])
    if not (notes := _counted(marks)):
        return history
    frame = history.frame.assign(file=history.floats("file", 0))
    last_rows = {name: row for row, name in enumerate(history.texts("asset"))}
    for mark in marks:
        when, action = pd.Timestamp(mark.date), "failure" if mark.what == "failed" else "removal"
        row = {"asset": mark.asset, "time": when, "action": action, "reason": f"Marked as {mark.what}", "share": 1.0}
        if has_spans(history):  # A row is a part: the mark ends the one that is in, and the next starts running.
            ended = (frame["asset"] == mark.asset) & (frame["action"] == "running") & (frame["installed"] < when)
            frame.loc[ended, ["time", "action"]] = when, action
            row |= {"installed": when, "time": pd.NaT, "action": "running"}
        row["file"] = len(history.source.files)
        frame = pd.concat([frame, pd.DataFrame([{key: row[key] for key in frame if key in row}])], ignore_index=True)
    texts = {role: frame[role].fillna("").astype("category") for role in history.frame.select_dtypes("category")}
    rows = np.r_[np.arange(len(history)), [last_rows.get(mark.asset, -1) for mark in marks]]
    exported = history.read_on(dt.datetime.max)
    read_on = None if exported == dt.datetime.max else max(exported, moment(marks[-1].date))
    return replace(
        history,
        source=history.source.changed(added=(*history.source.added, Addition(file=_MARKS_FILE, as_of=read_on))),
        lines=np.r_[history.lines, 1 + np.arange(len(marks))],
        frame=frame.assign(**texts),
        others={heading: column.at(rows) for heading, column in history.others.items()},
        notes=history.notes + notes,
    )


def _lives_with(data: Dataset, marks: Sequence[Event], plan: Plan, stresses: Collection[str]) -> Table:
    """Each mark ends a life. One from before the ages were read is taken to be in the table already."""
    lives, register = data.tables["lives"], data.tables.get("assets")
    running = lives.texts("status") == "running"
    listing = register or lives.keeping(running)
    fleet = with_pace(list_fleet(listing, "age" if register else "start", plan), data.unit)
    read = read_day(listing, plan)
    marks = [mark for mark in marks if mark.asset in fleet.places]
    marks = [mark for mark in marks if not listing.source.as_of or plan.day_of(mark.date) > read - 1]
    wanted = np.isin(fleet.names, [mark.asset for mark in marks])
    if "sensors" in data.tables or np.isnan(fleet.usage_per_day[wanted]).any():
        raise InputError(f"Their ages at failure do not follow from the dates. Add them to {lives.file}.")
    if lacking := [name for name in stresses if lives.find(name) and not listing.find(name)]:
        raise InputError(f'{listing.file} gives no "{lacking[0]}" for them. Add them to {lives.file}.')

    # By place in the fleet: the age that the part in the asset would have at the start of the plan.
    age, usage = ages_today(fleet, listing, {}, plan, wanted)[0], np.nan_to_num(fleet.usage_per_day)
    ended, news = defaultdict(list), []
    for mark in marks:
        place, day = fleet.places[mark.asset], plan.day_of(mark.date)
        # A part that was new within days of the mark was fitted by that very job.
        if (life := age[place] + day * usage[place]) > (0 if place in ended else SAME_JOB_DAYS * usage[place]):
            ended[place].append((life, mark.what))
            age[place] = -day * usage[place]
            news.append(mark)
    if not (notes := _counted(news)):
        return lives

    frame, source = lives.frame.copy(), lives.source
    if register:
        kept = ~(running & np.isin(lives.texts("asset"), fleet.names[list(ended)]))
    else:
        kept, until = np.ones(len(lives), dtype=bool), max(read, plan.day_of(news[-1].date))
        rows = np.flatnonzero(running)[fleet.rows]
        if (lives.floats("count")[rows[list(ended)]] > 1).any():
            raise InputError(f"{lives.file} counts their assets in one row with others. Give each its own row.")
        frame.loc[rows, "start"] = age + until * usage
        frame.loc[rows[list(ended)], "entry"] = 0.0
        source = source.changed(as_of=source.as_of and plan.now + dt.timedelta(until))
    places = [place for place, stays in ended.items() for _ in stays]
    ages, whats = zip(*(stay for stays in ended.values() for stay in stays), strict=True)
    failed, like = np.array(whats) == "failed", fleet.rows[places]
    cells = {role: listing.frame[role].to_numpy()[like] for role in frame if role in listing.frame}
    cells |= {"asset": fleet.names[places], "start": ages, "end": np.where(failed, ages, np.inf), "count": 1.0}
    is_first = ~pd.Index(places).duplicated()
    cells |= {"entry": np.minimum(is_first * listing.floats("entry", 0)[like], ages)}
    cells |= {"status": np.where(failed, "failed", "removed")}
    joined = pd.concat([frame[kept], pd.DataFrame({role: cells[role] for role in frame if role in cells})])
    texts = {role: joined[role].fillna("").astype("category") for role in frame.select_dtypes("category")}
    blank = Column.of_numbers(np.full(len(listing), np.nan))
    return replace(
        lives,
        source=source,
        lines=np.r_[lives.lines[kept], np.zeros(len(places), dtype=int)],
        frame=joined.assign(**texts).astype({"status": object}).reset_index(drop=True),
        others={
            heading: Column.joined([column.keeping(kept), (listing.find(heading) or blank).keeping(like)])
            for heading, column in lives.others.items()
        },
        notes=lives.notes + notes,
    )
