"""Opening a study and reading its tables."""

import contextlib
import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from engine.core import wording
from engine.core.data.tables import Dataset, Table, TableSpec
from engine.core.errors import InputError
from engine.core.method import Method
from engine.core.study.source import TableSource
from engine.core.study.study import Settings, Study
from engine.methods import METHODS
from engine.planning.part_plan import PartPlan
from engine.planning.strategies import rule_titles, strategy_for
from engine.reading.formats import sheet_names
from engine.reading.stacking import EVERY_SHEET
from engine.reading.tables import read_cells, read_file, read_table
from engine.reading.uses import uses_of
from engine.records.marks import with_marks
from engine.records.names import matched_events, matched_tables
from engine.records.orders.table import WORK_ORDERS
from engine.records.parts import told_apart
from engine.storage.study_file import STUDY_FILE, parse_study
from engine.workflow.memory import Recent, key_of

_TABLES = Recent[Table].by_rows(16, len)
_GATHERED, _DERIVED = (Recent[Dataset].by_rows(8, lambda data: sum(map(len, data.tables.values()))) for _ in range(2))
_HASHED_UP_TO = 2_000_000


def load(path: str | os.PathLike[str]) -> Study:
    """Read a study file, or the `study.toml` in a folder."""
    file = Path(path).absolute()
    file = file / STUDY_FILE if file.is_dir() else file
    study = parse_study(read_file(file), file.name, METHODS).located(file.parent)
    strategy_for(study.plan.rule)  # Refuses a rule that no strategy has.
    return study


def is_study(path: Path) -> bool:
    """Whether a path is of a study or its folder, and not of records. Under another name, its `method` key tells."""
    if path.is_dir() or path.suffix.lower() == ".toml":
        return True
    with contextlib.suppress(OSError, ValueError), path.open("rb") as file:
        return bool(re.search(rb"(?m)^(?:method|include) *= *[\"'\[]", file.read(10_000)))
    return False


def method_of(study: Study) -> Method[Any]:
    """The method that a study names."""
    return METHODS[study.method]


def strategy_of(study: Study, settings: Settings) -> type[PartPlan]:
    """The planning strategy of a study under one of its models. This is the one place where it is chosen."""
    return strategy_for(study.plan.rule, method_of(study).strategy(settings) if study.method else "replacement")


def rules_offered(study: Study) -> dict[str, str]:
    """The rules that a study's records allow, and the one that it has, with their titles."""
    has_signs = bool(study.method) and method_of(study).has_signs(study.model)
    titles = rule_titles().items()
    return {
        rule: title for rule, title in titles if rule == study.plan.rule or strategy_for(rule).is_offered(has_signs)
    }


def content_of(study: Study, file: str) -> bytes:
    """The bytes of one of a study's files."""
    return read_file(study.folder / file)


def table_key(study: Study, spec: TableSpec) -> str:
    """Everything that reading a table depends on."""
    source = study.tables[spec.name]
    return key_of(
        study.method,
        spec.name,
        study.unit,
        study.by,
        study.competing,
        uses_of(study, spec).conditions,
        source,
        [_digest(study.folder / file) for file in source.files],
    )


def _digest(path: Path) -> object:
    """What identifies a file: a hash if it is small, else its size and time, so that a page need not read it again."""
    with contextlib.suppress(OSError, ValueError):
        if (about := path.stat()).st_size > _HASHED_UP_TO:
            return path, about.st_size, about.st_mtime_ns
    return hashlib.sha256(read_file(path)).digest()


def sources_of(source: TableSource) -> list[TableSource]:
    """A source for each of a table's files. A row that is named by its line alone is in the first."""
    found_again = {
        key: tuple(edit for edit in getattr(source, key) if edit.row is not None)
        for key in ("set_aside", "corrections")
    }
    return [source, *(source.changed(file=addition.file, **found_again) for addition in source.added)]


def sheet_like(study: Study, spec: TableSpec, content: bytes, file: str) -> str | None:
    """In a later workbook, the table's sheet: the one of the same name, or else the one with the likest headings."""
    source = study.tables[spec.name]
    if source.sheet == EVERY_SHEET or (
        source.sheet is None and len(sheet_names(source.file, content_of(study, source.file))) > 1
    ):
        return EVERY_SHEET
    if len(names := sheet_names(file, content)) < 2 or source.sheet in names:
        return source.sheet if source.sheet in names else None
    wanted, shared = read_cells(content_of(study, source.file), spec, source).columns.keys(), {}
    for name in names:
        with contextlib.suppress(InputError):
            shared[name] = len(wanted & read_cells(content, spec, source.changed(file=file, sheet=name)).columns.keys())
    best = [name for name, count in shared.items() if count == max(shared.values()) > 0]
    if len(best) > 1:
        raise InputError(
            f"{PurePath(file).name}: the sheets {wording.quoted(best)} all look like this table. Save the one that is "
            "meant as a file of its own, and add that."
        )
    return best[0] if best else source.sheet


def source_of(study: Study, spec: TableSpec, file: str) -> TableSource:
    """The source for one of a table's files."""
    first, *later = sources_of(study.tables[spec.name])
    source = next((source for source in later if source.file == file), None)
    return source.changed(sheet=sheet_like(study, spec, content_of(study, file), file)) if source else first


def unchecked(study: Study, spec: TableSpec) -> list[Table]:
    """Each of a table's files, typed, before the rules that span columns and rows."""
    raw, source = replace(spec, check=lambda table: table), study.tables[spec.name]
    files = [source, *(source_of(study, spec, addition.file) for addition in source.added)]
    return [read_table(content_of(study, file.file), raw, file, study.unit, uses_of(study, spec)) for file in files]


def checked(spec: TableSpec, files: Sequence[Table]) -> Table:
    """A table's typed files, checked and joined into one."""
    parts = [spec.check(file) for file in files]
    return spec.join(parts) if spec.join and len(parts) > 1 else parts[0]


def table_of(study: Study, spec: TableSpec) -> Table:
    """One table, checked, with any later files joined to it. In a study that is split, it holds every part."""

    def make() -> Table:
        files, by = unchecked(study, spec), None if study.competing and spec.censor else study.by
        by = None if WORK_ORDERS.name in study.tables else by  # The parts are in the texts, and not in a column.
        return checked(spec, [told_apart(file, by) for file in files] if by else files)

    return _TABLES.get(table_key(study, spec), make)


def specs_of(study: Study) -> list[TableSpec]:
    """The specs of the tables that a study has."""
    return [spec for spec in (method_of(study).tables if study.method else ()) if spec.name in study.tables]


def gathered(study: Study, tables: Mapping[str, Table]) -> Dataset:
    """Some tables as a dataset, with one spelling for each asset. Raises any question about them that is open."""
    for table in tables.values():
        if asked := table.unsettled:
            raise InputError(*asked.problems, question=asked.question)
    tables = matched_tables(tables)
    return Dataset(study.unit, tables, matched_events(study.events, tables))


def derived(study: Study, data: Dataset) -> Dataset:
    """A gathered dataset with any marked failures among its records, and the tables that follow from its others."""
    events, plan, models = data.events, dated(study, data).plan, list(study.models.values()) or [study.model]
    if _learns_from_marks(study):
        data = with_marks(data, plan, {name for model in models for name in getattr(model, "stresses", ())})
    for spec in specs_of(study):
        if spec.derive and spec.name in data.tables:
            data = spec.derive(data, plan, models)
    return replace(data, events=events)


def _learns_from_marks(study: Study) -> bool:
    """A mark does not say which of several competing modes it was."""
    is_marked = any(event.what == "failed" for event in study.events)
    learns = any(spec.name == "lives" or (spec.name == "history" and spec.derive) for spec in specs_of(study))
    is_given = all(getattr(model, "estimator", "") == "given" for model in study.models.values() or [study.model])
    return is_marked and learns and not (is_given or study.competing)


def gathered_tables(study: Study) -> Dataset:
    """Every table, checked, without those that follow from them."""
    return _gathered_tables(study, [table_key(study, spec) for spec in specs_of(study)])


def _gathered_tables(study: Study, table_keys: list[str]) -> Dataset:
    return _GATHERED.get(
        key_of(study.unit, table_keys, study.events),
        lambda: gathered(study, {spec.name: table_of(study, spec) for spec in specs_of(study)}),
    )


def read(study: Study) -> Dataset:
    """Every table, checked, and those that follow from them. A split study's follow part by part, so not here."""
    specs = specs_of(study)
    table_keys = [table_key(study, spec) for spec in specs]
    data = _gathered_tables(study, table_keys)
    marks = study.events if _learns_from_marks(study) else ()
    if study.by or not (marks or any(spec.derive for spec in specs)):
        return data
    plan, models = dated(study, data).plan, (study.models, study.model)
    key = key_of(table_keys, plan.now, plan.usage_per_day, models, marks)
    return replace(_DERIVED.get(key, partial(derived, study, data)), events=data.events)


def dated(study: Study, data: Dataset) -> Study:
    """The study with the start of its plan settled: as stated, else at the end of the records, else today."""
    return study if study.plan.as_of or not data.ends else study.with_plan(as_of=data.ends)
