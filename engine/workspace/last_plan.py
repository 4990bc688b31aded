"""The plan that the user last worked from, and what has happened since: jobs, failures and deliveries."""

import contextlib
import datetime as dt
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from engine.core.errors import InputError
from engine.core.study.section import Section
from engine.records.names import name_key
from engine.storage.files import write_whole
from engine.workflow.done_jobs import done_jobs
from engine.workflow.planning import Plant
from engine.workflow.shelf import distinct
from engine.workspace.library import workspace

_FILE = "last-plan.json"
_LOOK_BACK = dt.timedelta(92)
"""A newer export may bring jobs from before the plan started, since the one before it ended earlier."""


@dataclass(frozen=True)
class Happening:
    """A job, a failure or a delivery."""

    date: dt.date
    part: str
    asset: str
    what: Literal["replaced", "failed", "received"]
    parts: int
    is_exported: bool = False

    @property
    def key(self) -> str:
        """What stays the same of it when it is read again."""
        return f"{self.part}|{self.date}|{name_key(self.asset) if self.asset else f'+{self.parts}'}"


class Snapshot(Section):
    """A plan in a few figures, and what it already knew of."""

    format: Literal[1] = 1
    start: dt.date
    parts: tuple[str, ...]
    files: tuple[str, ...]
    known: tuple[str, ...]
    figures: dict[str, int]


@dataclass(frozen=True)
class Since:
    """What has happened between two plans."""

    then: Snapshot
    now: Snapshot
    happenings: tuple[Happening, ...]

    @property
    def figures(self) -> pd.DataFrame:
        """Each figure then and now."""
        rows = [(name, self.then.figures.get(name), value) for name, value in self.now.figures.items()]
        return pd.DataFrame(rows, columns=["figure", "then", "now"])


def _happenings(plant: Plant, start: dt.date) -> list[Happening]:
    happenings = []
    for shelf in distinct(plant.ledgers.values()):
        happenings += [Happening(lot.date, shelf.name, "", "received", lot.quantity) for lot in shelf.plan.receipts]
        jobs = (job for member in shelf.members for job in done_jobs(member, start - _LOOK_BACK))
        happenings += [Happening(job.date, job.part, job.asset, job.what, job.parts, not job.is_marked) for job in jobs]
    return sorted(happenings, key=lambda happening: happening.date)


def _snapshot(plant: Plant) -> Snapshot:
    shelves, start = distinct(plant.ledgers.values()), plant.study.plan.today
    tables = (source for member in plant.fitted.members.values() for source in member.source.tables.values())
    return Snapshot(
        start=start,
        parts=tuple(sorted({*plant.ledgers, *(shelf.name for shelf in shelves)})),
        files=tuple(sorted({file for source in tables for file in source.files})),
        known=tuple(happening.key for happening in _happenings(plant, start)),
        figures={
            "Overdue": sum(part.overdue for part in plant.parts.values()),
            "Planned jobs": sum(len(part.jobs) for part in plant.parts.values()),
            "Parts on hand": sum(shelf.on_hand for shelf in shelves),
            "Parts on order": sum(shelf.on_order for shelf in shelves),
        },
    )


def take_as_the_plan(study_id: str, plant: Plant) -> None:
    """Count what happens from this plan on."""
    write_whole(workspace().to_change(study_id) / _FILE, _snapshot(plant).model_dump_json().encode())


def since_the_last_plan(study_id: str, plant: Plant) -> Since | None:
    """None where nothing has happened. This plan is then the last one, and is remembered as that."""
    then, now = None, _snapshot(plant)
    with contextlib.suppress(OSError, ValueError):
        then = Snapshot.model_validate_json((workspace().open(study_id).folder / _FILE).read_bytes())
    if then and (news := _news(plant, then, now)):
        return Since(then, now, news)
    if then != now:
        with contextlib.suppress(InputError):  # A full disk is no reason to withhold the plan.
            take_as_the_plan(study_id, plant)
    return None


def _news(plant: Plant, then: Snapshot, now: Snapshot) -> tuple[Happening, ...]:
    """Records that are merely read in another way, or split in another way, are not news."""
    known, news = Counter(then.known), []
    for happening in _happenings(plant, then.start):
        is_comparable = happening.part in then.parts or len(then.parts) == len(now.parts) == 1
        key = happening.key if happening.part in then.parts else then.parts[0] + happening.key[len(happening.part) :]
        if known[key]:
            known[key] -= 1
        elif is_comparable and (then.files != now.files or not happening.is_exported):
            news.append(happening)
    return tuple(news)
