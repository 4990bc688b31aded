"""The jobs that have been done, from the marks on the timeline and from the exports, each counted once."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from engine.core import wording
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.core.study.study import Event
from engine.records.marks import SAME_JOB_DAYS, as_exported
from engine.records.names import name_key
from engine.workflow.parts.members import Member
from engine.workflow.studies import strategy_of

_BOOKED_WITHIN_DAYS = 60
"""How far from the day of a job its work order may be dated."""

type _Exported = dict[str, dict[dt.date, tuple[str, bool]]]
"""By `name_key` and day, the asset's name and whether it had failed. The rows of one day are one job."""


@dataclass(frozen=True)
class DoneJob:
    """A part that was renewed, as marked or as an export has it."""

    part: str
    asset: str
    date: dt.date
    what: Literal["replaced", "failed"]
    parts: int
    is_marked: bool


def done_jobs(member: Member, after: dt.date) -> list[DoneJob]:
    """A part's jobs up to the start of the plan: all that are marked, and the export's others that follow a day."""
    study, plan = member.study, member.study.plan
    # An overhaul uses as many parts as it finds wanting, which only the user can say.
    usual = plan.parts_per_job if strategy_of(study, study.model).parts_fail else 0
    marks = _marks(member)
    _, exported = _unmatched(marks, _exported(member, after - dt.timedelta(2 * SAME_JOB_DAYS)))
    jobs = [
        DoneJob(member.part, mark.asset, mark.date, mark.what, usual if mark.parts is None else mark.parts, True)
        for mark in marks.values()
    ]
    jobs += [
        DoneJob(member.part, name, date, "failed" if failed else "replaced", usual, False)
        for days in exported.values()
        for date, (name, failed) in days.items()
        if after < date <= plan.today
    ]
    return sorted(jobs, key=lambda job: job.date)


def counted_twice(member: Member, named: bool) -> Iterator[Note]:
    """Marks that the exports should hold by now and do not, where an order that no mark stands for is much like one.

    It is on the same asset some weeks off, or within days on another position of the machine. `named` says the part.
    """
    if not (marks := _marks(member)) or not (history := _history(member)):
        return
    since = min(date for _, date in marks) - dt.timedelta(_BOOKED_WITHIN_DAYS)
    (lone, exported), listed = _unmatched(marks, _exported(member, since)), _listed_machines(member)
    read_on = history.read_on(dt.datetime.min).date()
    doubts = [
        f"{mark.asset} is marked on {wording.day(mark.date)}, and {name} has an order on {wording.day(day)}"
        for mark in lone
        for asset, days in exported.items()
        if _machine(listed, asset) == _machine(listed, name_key(mark.asset))
        for day, (name, _) in days.items()
        if mark.date <= max(day, read_on)
        and abs((day - mark.date).days) <= (_BOOKED_WITHIN_DAYS if asset == name_key(mark.asset) else SAME_JOB_DAYS)
    ]
    if doubts:
        more = f" There {'is' if len(doubts) == 4 else 'are'} {len(doubts) - 3:,} more." if len(doubts) > 3 else ""
        text = (
            f"{f'{member.part}: ' if named else ''}{'; '.join(doubts[:3])}.{more} Such a pair counts as two jobs, in "
            "the ages, the fit and the shelf. If it was one, undo the mark, or correct the order."
        )
        yield Note("mark_unmatched", "warning", text)


def misplaced(member: Member, named: bool) -> Iterator[Note]:
    """Marks on a machine whose positions have since got other names, so that they renew none of them."""
    if not (marks := _marks(member)) or not (listed := _listed_machines(member)):
        return
    machines = set(listed.values())
    lost = [mark.asset for (key, _), mark in marks.items() if key not in listed and _machine(listed, key) in machines]
    if lost:
        text = (
            f"{f'{member.part}: ' if named else ''}A job is marked on {wording.quoted(dict.fromkeys(lost))}, but the "
            "records now name that machine's positions otherwise, so it renews none. Undo it, and unless an export "
            "holds the job, mark it again."
        )
        yield Note("unknown_asset", "warning", text)


def _marks(member: Member) -> dict[tuple[str, dt.date], Event]:
    study = member.study
    return {(name_key(event.asset), event.date): event for event in study.events if event.date <= study.plan.today}


def _history(member: Member) -> Table | None:
    table = member.data.tables.get("history") if member.data else None
    return as_exported(table) if table and table.is_dated else None


def _exported(member: Member, since: dt.date) -> _Exported:
    jobs: _Exported = defaultdict(dict)
    if table := _history(member):
        frame = table.frame
        rows = frame[frame["action"].isin(("failure", "removal")) & (frame["time"] >= pd.Timestamp(since))]
        rows = rows.sort_values("action", ascending=False)  # A failure comes last, and so stands.
        for asset, time, action in zip(rows["asset"], rows["time"], rows["action"], strict=True):
            jobs[name_key(asset)][time.date()] = asset, action == "failure"
    return jobs


def _unmatched(marks: dict[tuple[str, dt.date], Event], exported: _Exported) -> tuple[list[Event], _Exported]:
    """The marks and the orders that are left once those of one job are paired: the nearest first, as in the fit."""
    marks, exported = dict(marks), {asset: dict(days) for asset, days in exported.items()}
    pairs = [(abs((day - date).days), asset, date, day) for asset, date in marks for day in exported.get(asset, ())]
    for days_apart, asset, date, day in sorted(pairs):
        if days_apart <= SAME_JOB_DAYS and (asset, date) in marks and day in exported[asset]:
            del marks[asset, date], exported[asset][day]
    return list(marks.values()), exported


def _listed_machines(member: Member) -> dict[str, str]:
    """Each asset's machine, both by `name_key`, where the register gives one."""
    register = member.data.tables.get("assets") if member.data else None
    if not register or not (column := register.find("machine")):
        return {}
    pairs = zip(register.texts("asset"), column.text, strict=True)
    return {name_key(asset): name_key(machine or asset) for asset, machine in pairs}


def _machine(listed: dict[str, str], asset: str) -> str:
    """A newer export can bring a part's positions to light, or blur them. "D" and "D left" are both on machine D."""
    return listed.get(asset) or max(filter(asset.startswith, listed.values()), key=len, default=asset)
