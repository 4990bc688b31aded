"""Opening a study and reading its tables."""

import hashlib
import os
from pathlib import Path
from typing import Any

from engine.core.method import Method
from engine.core.study import Study
from engine.core.tables import Dataset, Table, TableSpec
from engine.methods import METHODS
from engine.reading.tables import read_file, read_table
from engine.storage.study_file import STUDY_FILE, parse_study
from engine.workflow.memory import Recent, key_of

_TABLES = Recent[Table](32)


def load(path: str | os.PathLike[str]) -> Study:
    """Read a study file, or the `study.toml` in a folder."""
    file = Path(path).absolute()
    file = file / STUDY_FILE if file.is_dir() else file
    return parse_study(read_file(file), file.name, METHODS).located(file.parent)


def method_of(study: Study) -> Method[Any]:
    """The method that a study names."""
    return METHODS[study.method]


def content_of(study: Study, table: str) -> bytes:
    """The bytes of one table's file."""
    return read_file(study.folder / study.tables[table].file)


def table_key(study: Study, spec: TableSpec, content: bytes) -> str:
    """Everything that reading a table depends on."""
    return key_of(study.method, spec.name, study.unit, study.tables[spec.name], hashlib.sha256(content).digest())


def table_of(study: Study, spec: TableSpec) -> Table:
    """One table, checked."""
    source, content = study.tables[spec.name], content_of(study, spec.name)
    return _TABLES.get(table_key(study, spec, content), lambda: read_table(content, spec, source, study.unit))


def read(study: Study) -> Dataset:
    """Every table, checked."""
    specs = [spec for spec in method_of(study).tables if spec.name in study.tables]
    return Dataset(study.unit, {spec.name: table_of(study, spec) for spec in specs})
