"""A plant as plain studies: one for each included study, part type or failure mode."""

import datetime as dt
import difflib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import PurePath
from typing import Any

from engine.core import wording
from engine.core.data.stresses import level_key
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.core.study.included import CALENDAR, filled_in
from engine.core.study.study import Part, Study
from engine.records.orders.histories import PartRecords
from engine.workflow.memory import Recent, key_of
from engine.workflow.parts.inheriting import Mentions, under
from engine.workflow.parts.splitting import split
from engine.workflow.studies import derived, gathered, gathered_tables, load, read, specs_of, table_key

WHOLE = "(all)"
"""The name under which result tables hold the plant as a whole."""
_A_SLIP = 0.8
_DATA = Recent[Dataset](2048)


@dataclass(frozen=True)
class Member:
    """One analysis. It has either its data or an error."""

    name: str
    part: str
    """What is planned: the member itself, or the part whose failure mode it is."""
    source: Study
    """The study as saved, that it came from."""
    study: Study
    data: Dataset | None = None
    error: InputError | None = None
    suggested: tuple[str, ...] = ()
    """The keys of its plan that come from its work orders, since the study gives none."""
    needs_proven_wear: bool = False
    """Whether a threshold plans jobs for it only where its records settle that it wears out."""


@dataclass(frozen=True)
class Roster:
    """A plant's members, and its study with the start of the plan settled."""

    study: Study
    members: tuple[Member, ...]
    notes: tuple[Note, ...]


def sources(plant: Study) -> dict[str, Study]:
    """The plant's own tables under an empty name, and each study that it includes under that study's."""
    studies, files = {"": plant} if plant.method else {}, dict[PurePath, Study]()
    for path in dict.fromkeys((plant.folder / included).resolve() for included in plant.include):
        try:
            study = load(path)
        except InputError as error:
            raise InputError(*(f"An included study cannot be opened. {text}" for text in error.problems)) from None
        if study.include:
            raise InputError(f'"{study.name}" itself includes other studies. Include those directly.')
        files[path] = study
    for study in filled_in(plant, files):
        studies[wording.unused(study.name, {*studies, WHOLE})] = study
    if not studies:
        raise InputError("The plant includes no study yet. Choose the studies to plan together.")
    return studies


def identity(plant: Study) -> str:
    """Changes with the plant, with any study that it includes, and with any of their files."""
    every = sources(plant).values()
    return key_of(
        plant, plant.plan.now, [(source, [table_key(source, spec) for spec in specs_of(source)]) for source in every]
    )


def members_of(plant: Study, progress: Progress, without_latest_files: bool = False) -> Roster:
    """A member whose tables cannot be used keeps its error, and does not stop the rest."""
    progress(0.0, "Reading the tables")
    plant = plant if plant.is_plant or not plant.parts else plant.changed(parts={})  # Kept for a later split.
    every, notes = sources(plant), list[Note]()
    if without_latest_files:
        every = {prefix: _without_latest_files(source) for prefix, source in every.items()}
        plant = every.get("", plant)
    tables = {prefix: dict(_tables(prefix, source, plant, notes, progress)) for prefix, source in every.items()}
    own_starts = {prefix: _start(source, tables[prefix], plant) for prefix, source in every.items()}
    plant = plant.with_plan(
        as_of=plant.plan.as_of or max(own_starts.values(), key=lambda when: (when.toordinal(), str(when)))
    )
    members, count = list[Member](), sum(map(len, tables.values()))
    mentions = {
        (prefix, value): Mentions.of(part_tables)
        for prefix, entry in tables.items()
        for value, part_tables in entry.items()
        if count > 1 and not isinstance(part_tables, InputError)
    }
    anywhere = Mentions.joined(mentions.values())
    for prefix, source in every.items():
        base = under(plant, source.with_plan(as_of=own_starts[prefix]), notes) if prefix else plant
        if base.has_parts or base.parts:
            base = base.changed(by=None, competing=False, pooling=False, include=(), parts={})
        is_split = source.by and not _all_failed(tables[prefix])
        from_orders = split(source).from_orders if is_split else {}
        key = cache(partial(_key_of_records, source))
        for value, part_tables in tables[prefix].items():
            progress(len(members) / count, f"Reading part {len(members) + 1} of {count}")
            name = ": ".join(filter(None, [prefix, value])) or source.name
            part = (prefix or "All modes") if source.competing else name
            study = mentions.get((prefix, value), anywhere).concerning(base, anywhere)
            for entry in (
                source.parts.get(value) if prefix else None,
                *map(plant.parts.get, dict.fromkeys([part, name])),
            ):
                study = _with(study, entry, name, notes) if entry else study
            member = Member(name, part, source, study)
            member = _from_orders(member, from_orders[value], plant.parts.get(name, Part())) if from_orders else member
            members.append(_member(member, part_tables, key, value))
    known = {name for member in members for name in (member.name, member.part)}
    for name in plant.parts.keys() - known:
        text = f'The plant has settings for "{name}", which is none of its parts. {suggestion(name, sorted(known))}'
        notes.append(Note("unknown_part", "warning", text))
    return Roster(plant, tuple(_on_shelves(members)), (*notes, *_on_suggestions(members), *_on_machine_dates(members)))


type _Tables = Mapping[str, Table] | InputError


def _without_latest_files(study: Study) -> Study:
    return study.changed(
        tables={name: source.changed(added=source.added[:-1]) for name, source in study.tables.items()}
    )


def _all_failed(tables: Mapping[str, _Tables]) -> bool:
    return all(isinstance(of_part, InputError) for of_part in tables.values())


def _tables(
    prefix: str, source: Study, plant: Study, notes: list[Note], progress: Progress
) -> Iterator[tuple[str, _Tables]]:
    try:
        if source.by:
            parts = split(source, lambda share, text: progress(0.5 * share, text))
            notes += parts.notes
            yield from parts.parts.items()
        else:
            yield "", gathered_tables(source).tables
    except InputError as error:
        if not plant.include:
            raise
        yield "", error


def _start(source: Study, tables: Mapping[str, _Tables], plant: Study) -> dt.date:
    ends = [Dataset("", of_part).ends for of_part in tables.values() if not isinstance(of_part, InputError)]
    return source.plan.as_of or max(filter(None, ends), default=plant.plan.as_of or dt.date.today())


def _on_machine_dates(members: list[Member]) -> Iterator[Note]:
    """Only a short-lived part can show that a register's dates are the machines'. It then holds for the others too."""
    told = [(member, {note.code for note in member.data.notes}) for member in members if member.data]
    shown = {id(member.source) for member, codes in told if "machine_dates" in codes}
    if others := [member.name for member, codes in told if id(member.source) in shown and "late_entry" in codes]:
        text = (
            f"The dates installed seem to be those of the machines, yet for {wording.listing(others)} they are taken "
            "as the part's own. If such parts were changed before the records begin, give that column no role."
        )
        yield Note("machine_dates", "warning", text)


def _on_shelves(members: list[Member]) -> Iterator[Member]:
    """A stock number is spelt as it was first met. A part that is named by one, and states none, is that stock."""
    stated = [number for other in members if (number := other.study.plan.stock_number.strip())]
    spelling = {level_key(number): number for number in reversed(stated)}
    for member in members:
        typed = member.study.plan.stock_number
        number = spelling.get(level_key(typed.strip() or member.part), "")
        yield member if number == typed else replace(member, study=member.study.with_plan(stock_number=number))


def _with(study: Study, overrides: Part, name: str, notes: list[Note]) -> Study:
    place = f'parts."{name}"'
    if taken := [key for key in overrides.plan if key in (*CALENDAR, "as_of")]:
        raise InputError(f'{place}.plan: "{taken[0]}" is the same for the whole plant. Set it in [plan].')
    changes: dict[str, Any] = {
        "plan": study.plan.checked({**dict(study.plan), **overrides.plan}, f"{place}.plan"),
        "model": study.model.checked({**dict(study.model), **overrides.model}, f"{place}.model"),
        "events": (*study.events, *overrides.events),
    }
    if (chosen := overrides.chosen) and chosen not in study.models:
        cause = f'{place}: chosen is "{chosen}", which is not a candidate. {suggestion(chosen, study.models)}'
        if difflib.get_close_matches(chosen.casefold(), list(map(str.casefold, study.models)), cutoff=_A_SLIP):
            raise InputError(cause)
        # The candidates were replaced after the choice was made.
        notes.append(Note("choice_lapsed", "warning", f"{cause} Until then, its best-ranked model plans."))
    return study.changed(**changes, chosen=overrides.chosen if overrides.chosen in study.models else study.chosen)


def _from_orders(member: Member, records: PartRecords, overrides: Part) -> Member:
    """With the tables that were made for the part, and what its orders suggest where the study is silent."""
    study = member.study.changed(tables={name: table.source for name, table in records.tables.items()})
    suggested = {key: value for key, value in records.suggested.items() if getattr(study.plan, key) is None}
    study = study.with_plan(**suggested)
    unpriced = study.plan.rule == "cost" and None in (study.plan.planned_cost, study.plan.failure_cost)
    if unpriced or not (records.can_be_scheduled or "rule" in overrides.plan):
        study = study.with_plan(rule="run_to_failure")
    return replace(
        member,
        study=study,
        suggested=tuple(suggested),
        needs_proven_wear=not overrides.plan.keys() & {"rule", "threshold"},
    )


def _on_suggestions(members: list[Member]) -> Iterator[Note]:
    if names := [member.name for member in members if member.suggested]:
        text = (
            f"The costs of {wording.listing(names, 4)} are suggested from their own orders, which leave out lost "
            "production. If a failure costs you more than its order, give that cost for the part."
        )
        yield Note(
            "costs_suggested",
            "warning" if any(member.study.plan.rule == "cost" for member in members) else "info",
            text,
        )


def _key_of_records(source: Study) -> str:
    return key_of([table_key(source, spec) for spec in specs_of(source)], source.labels)


def _member(member: Member, tables: _Tables, records: Callable[[], str], value: str) -> Member:
    study, plan = member.study, member.study.plan
    try:
        if isinstance(tables, InputError):
            raise tables
        if not member.source.by and study.tables == member.source.tables:
            return replace(member, data=read(study))
        models = study.model, study.candidates
        key = key_of(records(), value, plan.now, plan.usage_per_day, study.tables, models, study.events)
        dated = {
            name: replace(table, source=table.source.changed(as_of=study.tables[name].as_of))
            for name, table in tables.items()
        }
        return replace(member, data=_DATA.get(key, lambda: derived(study, gathered(study, dated))))
    except InputError as error:
        if error.question:
            raise
        return replace(member, error=error)
