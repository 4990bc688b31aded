"""Opening a study and reading its tables."""

import contextlib
import hashlib
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from engine.core.method import Method
from engine.core.study import Study, TableSource
from engine.core.tables import Dataset, Table, TableSpec
from engine.methods import METHODS
from engine.reading.tables import read_file, read_table
from engine.storage.study_file import STUDY_FILE, parse_study
from engine.workflow.memory import Recent, key_of

_TABLES = Recent[Table](16)
_DERIVED = Recent[Dataset](8)
_HASHED_UP_TO = 2_000_000


def load(path: str | os.PathLike[str]) -> Study:
    """Read a study file, or the `study.toml` in a folder."""
    file = Path(path).absolute()
    file = file / STUDY_FILE if file.is_dir() else file
    return parse_study(read_file(file), file.name, METHODS).located(file.parent)


def method_of(study: Study) -> Method[Any]:
    """The method that a study names."""
    return METHODS[study.method]


def content_of(study: Study, file: str) -> bytes:
    """The bytes of one of a study's files."""
    return read_file(study.folder / file)


def table_key(study: Study, spec: TableSpec) -> str:
    """Everything that reading a table depends on."""
    source = study.tables[spec.name]
    return key_of(study.method, spec.name, study.unit, source, [_digest(study.folder / file) for file in source.files])


def _digest(path: Path) -> object:
    """Of a small file's content; a large one is told by its size and time, so that a page need not read it again."""
    with contextlib.suppress(OSError, ValueError):
        if (about := path.stat()).st_size > _HASHED_UP_TO:
            return path, about.st_size, about.st_mtime_ns
    return hashlib.sha256(read_file(path)).digest()


def sources_of(source: TableSource) -> list[TableSource]:
    """A source for each of a table's files. A row that is named by its line alone is in the first."""
    found_again = {
        key: tuple(each for each in getattr(source, key) if each.row is not None)
        for key in ("set_aside", "corrections")
    }
    return [source, *(source.changed(file=each.file, **found_again) for each in source.added)]


def table_of(study: Study, spec: TableSpec) -> Table:
    """One table, checked, with any later files joined to it."""
    source = study.tables[spec.name]

    def make() -> Table:
        parts = [read_table(content_of(study, each.file), spec, each, study.unit) for each in sources_of(source)]
        return spec.join(parts) if spec.join and len(parts) > 1 else parts[0]

    return _TABLES.get(table_key(study, spec), make)


def read(study: Study) -> Dataset:
    """Every table, checked, and those that follow from them."""
    specs = [spec for spec in method_of(study).tables if spec.name in study.tables]
    data = Dataset(study.unit, {spec.name: table_of(study, spec) for spec in specs}, study.events)
    for table in data.tables.values():
        if asked := table.unsettled:
            raise InputError(*asked.problems, question=asked.question)
    for derive in (spec.derive for spec in specs if spec.derive):
        plan, models = dated(study, data).plan, list(study.models.values()) or [study.model]
        key = key_of(
            [table_key(study, spec) for spec in specs], list(data.tables), plan.now, plan.usage_per_day, models
        )
        data = replace(_DERIVED.get(key, partial(derive, data, plan, models)), events=study.events)
    return data


def dated(study: Study, data: Dataset) -> Study:
    """With the start of its plan settled: as stated, else at the end of the records, else today."""
    return study if study.plan.as_of or not data.ends else study.with_plan(as_of=data.ends)
