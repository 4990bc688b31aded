"""What the dashboard changes in a plant: its split, its studies, and one part's own settings."""

import contextlib
import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.progress import silent
from engine.core.study.plan import WEEKDAYS, Plan, Receipt, StockCount
from engine.core.study.study import Event, Part, Settings, Study
from engine.planning.spares.pools import SHELF_KEYS
from engine.workflow.memory import Recent
from engine.workflow.parts.members import Member, members_of
from engine.workflow.parts.splitting import MOST_PARTS, split
from engine.workflow.planning import Plant
from engine.workflow.shelf import LEDGER_KEYS, Ledger, ledgers_of
from engine.workflow.studies import derived, gathered, specs_of, table_key, unchecked
from engine.workspace.changes import log
from engine.workspace.decisions import done_in_scenarios
from engine.workspace.edits import edit_study
from engine.workspace.library import workspace
from engine.workspace.stock import count_on, with_count_dated
from engine.workspace.store import Listing, include_path

_COLUMNS = Recent[list[str]](16)
_ADDED_TO = (*LEDGER_KEYS, "forced", "barred")


def columns_to_split(study: Study) -> list[str]:
    """The columns of its first table whose few values each come several times, as names of parts or modes do."""

    def find() -> list[str]:
        table = unchecked(study, specs[0])[0]
        counts = {
            name: len(column.words.distinct)
            for name, column in table.others.items()
            if not (column.is_numeric and (column.numbers % 1 > 0).any())
        }
        named = table.frame.drop(columns="asset", errors="ignore").select_dtypes("category")
        counts |= {table.headings[role]: named[role].nunique() for role in named}
        return [name for name, count in counts.items() if 1 < count <= min(MOST_PARTS, len(table) / 2)]

    specs = specs_of(study)
    try:
        columns = _COLUMNS.get(table_key(study, specs[0]), find) if specs else []
    except InputError:
        columns = []
    return list(dict.fromkeys([*columns, *filter(None, [study.by])]))


def split_by(study: Study, column: str) -> Study:
    """With no column, as one part again. What was said of each part is kept, in case the split comes back."""
    return study.changed(by=column) if column else study.changed(by=None, competing=False, pooling=False)


def largest_part(study: Study) -> Dataset:
    """The records by which the settings of all are asked for."""
    usable = [tables for tables in split(study).parts.values() if not isinstance(tables, InputError)]
    if not usable:
        raise InputError("No part's records can be used yet. See the data page.")
    largest = max(usable, key=lambda tables: sum(map(len, tables.values())))
    study = study.changed(tables={name: table.source for name, table in largest.items()})
    return derived(study, gathered(study, largest))


def includable(plant_id: str) -> list[Listing]:
    """Every other study that includes none itself."""
    return [listing for listing in workspace().listings() if listing.id != plant_id and listing.can_be_included]


def included(study: Study) -> list[str]:
    """The ids of the studies that a plant in the workspace includes."""
    return [PurePosixPath(path).parent.name for path in study.include]


def unshared_members(plant_id: str) -> dict[str, str]:
    """The names, by id, of the studies in a plant that someone whom it is shared with cannot see."""
    space, names = workspace(), {}
    with contextlib.suppress(InputError):  # A plant that cannot be read has no results to share.
        for member_id in included(space.open(plant_id)):
            with contextlib.suppress(InputError):
                if not all(map(space.grants(member_id).admit, space.grants(plant_id).others)):
                    names[member_id] = space.open(member_id).name
    return names


def ticking(study_id: str, plant: Study, ticked: bool) -> Study:
    """The plant with a study taken in, or out."""
    others = [member_id for member_id in included(plant) if member_id != study_id]
    return plant.changed(include=[include_path(member_id) for member_id in others + ([study_id] if ticked else [])])


def plant_of(study_ids: Sequence[str]) -> Study:
    """It starts with every study's shutdowns and crew, and the longest horizon."""
    plans = [workspace().open(item).plan for item in study_ids]
    limits = [item.jobs_per_day for item in plans if item.jobs_per_day]
    plan = Plan.checked(
        {
            "as_of": max([dt.date.today(), *(item.today for item in plans)]),
            "horizon_days": max(item.horizon_days for item in plans),
            "currency": next((item.currency for item in plans if item.currency), ""),
            "work_days": [day for day in WEEKDAYS if all(day in item.work_days for item in plans)] or WEEKDAYS[:5],
            "days_off": sorted({day for item in plans for day in item.days_off}),
            "jobs_per_day": sum(limits) if len(limits) == len(plans) else None,
            "shutdowns": sorted(
                {item.date: item for plan in plans for item in plan.shutdowns}.values(), key=lambda item: item.date
            ),
        }
    )
    return Study(name="Plant", method="", model=Settings(), include=tuple(map(include_path, study_ids)), plan=plan)


def shelf_of(study: Study) -> Ledger:
    """The shelf of a study of one part. It needs no fit."""
    return next(iter(ledgers_of(members_of(study, silent).members).values()))


def decide(plant_id: str, planned: Plant, part: str, change: Callable[[Study], Study]) -> None:
    """Save a change to one part's plan or events, and to the shelf of every part that shares its stock number.

    An included study of one part takes it itself, so that it says the same when opened alone. Only forced and barred
    jobs stay with the plant, whose shutdowns they may need. `planned` is the plant that the user was looking at.
    """
    plant = workspace().open(plant_id)
    shelf = ledgers_of(members_of(plant, silent).members).get(part)
    if shelf is None or part not in planned.ledgers:
        raise InputError(f'"{part}" is no longer a part of this plant. Choose another.')
    member = next(member for member in shelf.members if member.part == part)
    before = member.study.with_plan(**{key: getattr(shelf.plan, key) for key in LEDGER_KEYS})
    before, after = _on_the_shelf(before, change(before), shelf, member)
    changed = [
        key for key in Plan.model_fields if key != "as_of" and getattr(after.plan, key) != getattr(before.plan, key)
    ]
    if after.plan.counted and (after.plan.counted != shelf.plan.counted or {"on_hand", "receipts"} & set(changed)):
        changed += ["on_hand", "counted"]  # A count is nothing without its date.
    with log.as_one((plant_id, *included(plant))):
        with log.preparing():  # What the part has so far inherited becomes its own, and stays if this is undone.
            _save_for(plant_id, member, shelf, before, [key for key in changed if key in _ADDED_TO], False)
        _save_for(plant_id, member, shelf, after, changed, after.events != before.events)
        marked = {(event.asset, event.date) for event in before.events}
        for event in after.events if plant.scenarios else ():
            if (event.asset, event.date) not in marked:
                workspace().edit(plant_id, partial(done_in_scenarios, part=part, event=event))
        if after.plan.now > before.plan.now:
            workspace().edit(plant_id, lambda plant: plant.starting(after.plan.today))


def _on_the_shelf(before: Study, after: Study, shelf: Ledger, member: Member) -> tuple[Study, Study]:
    """A count follows the jobs of every part on its shelf. An undated one is as old as its own study's start."""
    start = min(before.plan.today, member.source.plan.today) if member.source.plan.as_of else before.plan.today
    after = with_count_dated(before, after, start)
    # By identity, since counting again on one day can give an equal date and yet follow more jobs.
    if after.plan.counted is None or after.plan.counted is before.plan.counted:
        return before, after
    events = [event for other in shelf.members for event in other.study.events]
    return (
        before.with_plan(counted=before.plan.counted or count_on(start, events)),
        after.with_plan(counted=count_on(after.plan.counted.date, events)),
    )


def _save_for(plant_id: str, member: Member, shelf: Ledger, study: Study, keys: list[str], is_marked: bool) -> None:
    """Some keys of a part's plan. Those of its shelf go to every part that shares it."""
    values = study.plan.model_dump(exclude_none=True)
    _save(plant_id, member, {key: values.get(key) for key in keys}, study if is_marked else None)
    shared = {key: values.get(key) for key in keys if key in (*SHELF_KEYS, *LEDGER_KEYS)}
    for other in (other for other in shelf.members if other is not member):
        _save(plant_id, other, shared, None)


def _caught_up(before: Study, after: Study) -> Study:
    """An included study starts no earlier than what has just happened to it, or alone it would not know of that."""

    def facts(study: Study) -> set[Event | Receipt | StockCount]:
        return {*study.events, *study.plan.receipts, *filter(None, [study.plan.counted])}

    latest = max((fact.date for fact in facts(after) - facts(before)), default=after.plan.today)
    return after.starting(latest) if after.plan.as_of and latest > after.plan.today else after


def _save(plant_id: str, member: Member, keys: dict[str, Any], marked: Study | None) -> None:
    source = member.source
    is_own = all(map(workspace().may_change, (plant_id, source.folder.name)))
    if source.folder.name != plant_id and not source.by and is_own:
        for_the_study = {key: value for key, value in keys.items() if key not in ("forced", "barred")}
        events = {"events": marked.events} if marked else {}
        if for_the_study or events:
            edit_study(
                source.folder.name, lambda study: _caught_up(study, study.with_plan(**for_the_study).changed(**events))
            )
        # What the plant says of these keys would hide the new values.
        hiding = workspace().open(plant_id).parts.get(member.part, Part()).plan.keys() & for_the_study
        keys, marked = {key: keys[key] for key in keys if key not in for_the_study} | dict.fromkeys(hiding), None

    def change(plant: Study) -> Study:
        was = plant.parts.get(member.part, Part())
        plan = {key: value for key, value in (was.plan | keys).items() if value is not None}
        events = [event for event in marked.events if event not in source.events] if marked else was.events
        return plant.with_part(member.part, plan=plan, events=events)

    if keys or marked:
        workspace().edit(plant_id, change)
