"""A study drafted from files alone. The command and the dashboard both come here, so they agree."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from engine.core.data.tables import Dataset
from engine.core.data.units import UNKNOWN_UNIT
from engine.core.errors import InputError
from engine.core.progress import Progress, silent
from engine.core.study.plan import MONDAY_TO_FRIDAY
from engine.core.study.source import Addition
from engine.core.study.study import Study
from engine.methods import METHODS
from engine.records.orders.table import BY_PART
from engine.workflow.orders import drafted_plan, ended, order_book
from engine.workflow.studies import method_of, read, specs_of, table_of
from engine.workspace.drafting import placing
from engine.workspace.drafting.columns import part_column, without_doubts
from engine.workspace.drafting.guesses import with_meanings, with_unit
from engine.workspace.drafting.joins import joined
from engine.workspace.drafting.kinds import Kinds, kinds_of
from engine.workspace.drafting.period import ORDER_TABLES, with_every_asset, with_period
from engine.workspace.drafting.sheets import Place, Sheet, Unused, read_sheet, sheets_in
from engine.workspace.preview import preview


@dataclass(frozen=True)
class Draft:
    """A study, and the files that have no place in it."""

    study: Study
    unused: tuple[Unused, ...]


@dataclass(frozen=True)
class _Recognised:
    """What each readable sheet could be, and why the others cannot be read."""

    kinds: dict[Sheet, Kinds]
    unread: tuple[Unused, ...]


def draft(files: Sequence[str], folder: Path, progress: Progress = silent) -> Draft:
    """The study that some files suggest. They are named relative to `folder`. Raises if none of them is of use."""
    return _from_nothing([Place(file) for file in files], folder, {}, progress)


def extended(study: Study, files: Sequence[Place], kind: str = "", progress: Progress = silent) -> Draft:
    """A study with more files: a register, meters, or a later export. `kind` overrules what they look like."""
    return _filled(study, _recognised(files, study.folder, dict.fromkeys(files, kind) if kind else {}), progress)


def reread_as(study: Study, files: Sequence[Place], kind: str) -> Draft:
    """With some files taken as another kind of table. If the study rested on them, or now does, it is drafted anew."""
    kept = {name: source for name, source in study.tables.items() if Place(source.file, source.sheet) not in files}
    leading = {kind, *(study.tables.keys() - kept.keys())} & set(placing.LEADING)
    if not leading and kind in placing.tables_beside(study.method, tuple(kept)):
        old = kept.pop(kind, None)
        displaced = [Place(file, old.sheet) for file in old.files] if old else []
        found = extended(study.changed(tables=kept), files, kind)
        gone = (Unused(each, f"{each.title} has given way to {files[0].title}.") for each in displaced)
        return Draft(found.study, (*found.unused, *gone))
    others = [Place(file, source.sheet) for source in kept.values() for file in source.files]
    found = _from_nothing([*files, *others], study.folder, dict.fromkeys(files, kind), silent)
    return Draft(found.study.changed(name=study.name, labels=study.labels, export=study.export), found.unused)


def _recognised(places: Sequence[Place], folder: Path, stated: Mapping[Place, str]) -> _Recognised:
    found = list(sheets_in(places, folder))
    sheets = [each for each in found if isinstance(each, Sheet)]
    kinds = {each: (stated[each.place],) if each.place in stated else kinds_of(each) for each in sheets}
    return _Recognised(kinds, tuple(each for each in found if isinstance(each, Unused)))


def _from_nothing(places: Sequence[Place], folder: Path, stated: Mapping[Place, str], progress: Progress) -> Draft:
    progress(0.0, "Working out what each file holds")
    files = _recognised(places, folder, stated)
    if not any(files.kinds.values()):
        raise InputError(*(each.why for each in files.unread), *map(placing.fits_nothing, files.kinds))
    method = placing.method_for(files.kinds, tuple(stated.values()))
    model = METHODS[method].suggested(Dataset(UNKNOWN_UNIT))
    empty = Study(method=method, unit=UNKNOWN_UNIT, model=model).located(folder)
    found = _filled(empty, files, progress, first=tuple(stated))
    name = PurePath(next(iter(found.study.tables.values())).file).stem.replace("_", " ").strip()[:200]
    return Draft(found.study.changed(name=name or "New study").with_plan(work_days=MONDAY_TO_FRIDAY), found.unused)


def _filled(before: Study, files: _Recognised, progress: Progress, first: Sequence[Place] = ()) -> Draft:
    """`before` with every sheet that has a place in it. Those at the places `first` have the first pick."""
    study, unused = before, list(files.unread)
    sheets = {name: read_sheet(Place(each.file, each.sheet), study.folder) for name, each in study.tables.items()}
    for sheet in sorted(placing.in_order(files.kinds), key=lambda sheet: sheet.place not in first):
        outcome = placing.placed(study, sheets, sheet, files.kinds[sheet])
        if isinstance(outcome, Unused):
            unused.append(outcome)
        else:
            study = outcome
    if new := study.tables.keys() - before.tables.keys():
        study = _with_guesses(_fitted_together(study, before, sheets), new, progress)
        if "tests" in study.tables or "readings" in study.tables:
            study = _with_suggested_model(study)
    has_grown = any(study.tables[name].files != source.files for name, source in before.tables.items())
    has_newer_rows = has_grown or new & {*ORDER_TABLES, "sensors"} or not before.tables
    if has_newer_rows and not _in_doubt(study).keys() & ORDER_TABLES:
        study = with_period(study)
    elif "assets" in new:
        study = with_every_asset(study)
    return Draft(study, tuple(unused))


def _with_suggested_model(study: Study) -> Study:
    """A model that the user has not touched gives way to the one that the records call for."""
    method = method_of(study)
    if study.model == method.settings() and not study.candidates:
        with contextlib.suppress(InputError):  # A table that cannot be read says so where it is shown.
            return study.changed(model=method.suggested(read(study)))
    return study


def _fitted_together(study: Study, before: Study, sheets: Mapping[str, Sheet]) -> Study:
    """With the join, the unit and the split by part that its new tables call for."""
    for spec in specs_of(before):
        stated = before.tables[spec.name].columns
        guessed = {role: each for role, each in sheets[spec.name].roles(spec).items() if each not in stated.values()}
        study = study.with_table(spec.name, columns=without_doubts(sheets[spec.name], spec, guessed) | stated)
    study = joined(study, sheets)
    if before.unit == UNKNOWN_UNIT or (before.unit == "days" and study.tables.keys() & ORDER_TABLES):
        study = with_unit(study, sheets)
    if "work_orders" in study.tables:
        return study.changed(by=BY_PART)
    starting = (spec.name for index, spec in enumerate(method_of(study).tables) if spec.starts or not index)
    main = next((name for name in starting if name in ("lives", "history") and name in study.tables), None)
    return study.changed(by=part_column(sheets[main])) if main and not before.tables else study


def _in_doubt(study: Study) -> dict[str, str]:
    """The tables whose dates or numbers can be read in two ways, each with the key that says which."""
    found = {}
    for spec in specs_of(study):
        try:
            table_of(study, spec)
        except InputError as error:
            if error.question and error.question.key in ("date_order", "decimal"):
                found[spec.name] = error.question.key
    return found


def _with_guesses(study: Study, new: set[str], progress: Progress) -> Study:
    """With what the new tables' words mean, and the rule. While a reading is in doubt, either will do for this."""
    stated = {name: source.columns for name, source in study.tables.items()}
    study = _without_questions_of_columns(study)
    doubts, start = _in_doubt(study), study.plan.as_of
    for name, key in doubts.items():
        study = study.with_table(name, **{key: "day_first" if key == "date_order" else "."})
    for spec in specs_of(study):
        study = with_meanings(study, spec) if spec.name in new else study
    if "work_orders" in new:
        with contextlib.suppress(InputError):  # A table that cannot be read says so where it is shown.
            order_book(ended(study), progress)
            study = drafted_plan(study)
    for name, key in doubts.items():
        study = study.with_table(name, **{key: None})
        if name in new:
            undated = [Addition(file=each.file) for each in study.tables[name].added]
            study = study.with_table(name, as_of=None, added=undated).with_plan(as_of=start)
    for name, columns in stated.items():
        study = study.with_table(name, columns=columns)
    return study


def _without_questions_of_columns(study: Study) -> Study:
    """As if each column that the user will be asked about had no role."""
    for spec in specs_of(study):
        while (error := preview(study, spec).error) and error.question and "" in error.question.options:
            columns = study.tables[spec.name].columns
            if not error.question.role or error.question.role in columns:
                break
            study = study.with_table(spec.name, columns={**columns, error.question.role: ""})
    return study
