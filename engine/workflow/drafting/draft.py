"""A study drafted from files alone. The command and the dashboard both come here, so they agree."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from engine.core.errors import InputError
from engine.core.study import Addition, Study
from engine.core.units import UNKNOWN_UNIT
from engine.methods import METHODS
from engine.records.orders.table import BY_PART
from engine.workflow.drafting import placing
from engine.workflow.drafting.columns import part_column
from engine.workflow.drafting.guesses import with_meanings, with_unit
from engine.workflow.drafting.joins import joined
from engine.workflow.drafting.kinds import Kinds, kinds_of
from engine.workflow.drafting.period import ORDER_TABLES, looks_back, with_period
from engine.workflow.drafting.sheets import Place, Sheet, Unused, read_sheet, sheets_in
from engine.workflow.orders import drafted_plan
from engine.workflow.preview import preview
from engine.workflow.studies import specs_of


@dataclass(frozen=True)
class Draft:
    """A study, and the files that have no place in it."""

    study: Study
    unused: tuple[Unused, ...]


def draft(files: Sequence[str], folder: Path) -> Draft:
    """The study that some files suggest. They are named relative to `folder`. Raises if none of them is of use."""
    return _drafted([Place(file) for file in files], folder, {})


def _sorted_out(
    places: Sequence[Place], folder: Path, stated: Mapping[Place, str]
) -> tuple[dict[Sheet, Kinds], list[Unused]]:
    found = list(sheets_in(places, folder))
    kinds = {
        each: (stated[each.place],) if each.place in stated else kinds_of(each)
        for each in found
        if isinstance(each, Sheet)
    }
    return kinds, [each for each in found if isinstance(each, Unused)]


def _drafted(places: Sequence[Place], folder: Path, stated: Mapping[Place, str]) -> Draft:
    kinds, unread = _sorted_out(places, folder, stated)
    if not any(kinds.values()):
        raise InputError(*(each.why for each in unread), *map(placing.fits_nothing, kinds))
    method = placing.method_for({each: kinds[each] for each in kinds if each.place in stated} or kinds)
    empty = Study(method=method, unit=UNKNOWN_UNIT, model=METHODS[method].settings()).located(folder)
    found = _filled(empty, kinds, unread)
    first = PurePath(next(iter(found.study.tables.values())).file)
    return Draft(found.study.changed(name=first.stem.replace("_", " ").strip()[:200] or "New study"), found.unused)


def extended(study: Study, files: Sequence[Place], kind: str = "") -> Draft:
    """A study with more files: a register, meters, or a later export. `kind` overrules what they look like."""
    return _filled(study, *_sorted_out(files, study.folder, dict.fromkeys(files, kind) if kind else {}))


def reread_as(study: Study, files: Sequence[Place], kind: str) -> Draft:
    """With some files taken as another kind of table. If the study rested on them, or now does, it is drafted anew."""
    kept = {name: source for name, source in study.tables.items() if Place(source.file, source.sheet) not in files}
    displaced = [Place(file, kept[kind].sheet) for file in kept[kind].files] if kind in kept else []
    leading = {kind, *(study.tables.keys() - kept.keys())} & set(placing.LEADING)
    if not leading and kind in placing.tables_beside(study.method, tuple(kept)):
        found = extended(study.changed(tables={name: kept[name] for name in kept if name != kind}), files, kind)
        gone = (Unused(each, f"{each.title} has given way to {files[0].title}.") for each in displaced)
        return Draft(found.study, (*found.unused, *gone))
    others = [Place(file, source.sheet) for source in kept.values() for file in source.files]
    found = _drafted([*files, *others], study.folder, dict.fromkeys(files, kind))
    return Draft(found.study.changed(name=study.name, labels=study.labels, export=study.export), found.unused)


def _filled(study: Study, kinds: Mapping[Sheet, Kinds], unread: Sequence[Unused]) -> Draft:
    before, unused = study, list(unread)
    sheets = {name: read_sheet(Place(each.file, each.sheet), study.folder) for name, each in study.tables.items()}
    for sheet in placing.in_order(kinds):
        outcome = placing.placed(study, sheets, sheet, kinds[sheet])
        if isinstance(outcome, Unused):
            unused.append(outcome)
        else:
            study = outcome
    if study.tables.keys() != before.tables.keys():
        study = _with_new_tables(study, before, sheets)
    orders = [[each.tables[name].files for name in ORDER_TABLES if name in each.tables] for each in (before, study)]
    has_grown = any(study.tables[name].files != source.files for name, source in before.tables.items())
    if not any(_asks_date_order(study, name) for name in study.tables) and (
        not before.tables or has_grown or orders[0] != orders[1]
    ):
        study = with_period(study)
    return Draft(study, tuple(unused))


def _with_new_tables(study: Study, before: Study, sheets: Mapping[str, Sheet]) -> Study:
    new = study.tables.keys() - before.tables.keys()
    for spec in specs_of(before):
        study = study.with_table(spec.name, columns=preview(before, spec).roles | before.tables[spec.name].columns)
    study = joined(study, sheets)
    if before.unit == UNKNOWN_UNIT or (before.unit == "days" and study.tables.keys() & ORDER_TABLES):
        study = with_unit(study, sheets)
    if "work_orders" in new:
        study = study.changed(by=BY_PART)
    elif main := next((name for name in ("history", "lives") if name in new and not before.tables), None):
        study = study.changed(by=part_column(sheets[main]) if study.method == "life" else None)
    doubtful = [spec.name for spec in specs_of(study) if spec.name in new and _asks_date_order(study, spec.name)]
    study = _with_date_order(study, doubtful, "day_first")
    for spec in (spec for spec in specs_of(study) if spec.name in new):
        study = with_meanings(study, spec)
    if "work_orders" in new:
        with contextlib.suppress(InputError):  # A table that cannot be read says so where it is shown.
            study = drafted_plan(study)
    if not doubtful:
        return study
    study = _with_date_order(study, doubtful, None)
    for name in set(doubtful) & set(ORDER_TABLES):
        study = study.with_table(
            name, as_of=None, added=[Addition(file=each.file) for each in study.tables[name].added]
        )
    return study.with_plan(as_of=before.plan.as_of)


def redated(before: Study, after: Study) -> Study:
    """`after`, dated again if the change between the two reads the dates of its orders otherwise."""
    for name in after.tables.keys() & before.tables.keys() & set(ORDER_TABLES):
        old, new = before.tables[name], after.tables[name]
        if (old.date_order, old.columns.get("time")) != (new.date_order, new.columns.get("time")):
            return with_period(after) if name == "work_orders" or not old.as_of or looks_back(before) else after
    return after


def _asks_date_order(study: Study, table: str) -> bool:
    error = preview(study, next(spec for spec in specs_of(study) if spec.name == table)).error
    return bool(error and error.question and error.question.key == "date_order")


def _with_date_order(study: Study, tables: Sequence[str], order: str | None) -> Study:
    """What a table's words mean can be guessed with either order, while the question of which is still open."""
    for name in tables:
        study = study.with_table(name, date_order=order)
    return study
