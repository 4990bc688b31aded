"""Starting a study in the workspace: from a sample, from an uploaded file, or empty."""

import contextlib
import datetime as dt
import tomllib
from dataclasses import dataclass
from pathlib import Path, PurePath

from engine.core.errors import InputError
from engine.core.plan import Plan
from engine.core.section import moment
from engine.core.study import Addition, Study, TableSource
from engine.core.tables import TableSpec
from engine.core.units import UNKNOWN_UNIT, unit_named
from engine.methods import METHODS
from engine.reading.headings import guess_roles
from engine.reading.tables import read_cells
from engine.storage.files import dashboard_folder, home
from engine.storage.study_file import STUDY_FILE
from engine.storage.workspace import Workspace, contents_of
from engine.workflow.studies import content_of, dated, load, method_of, read, table_of


@dataclass(frozen=True)
class Sample:
    """A study that ships with Wearcast."""

    folder: Path
    name: str
    about: str
    method: str


def workspace() -> Workspace:
    """The user's studies."""
    return Workspace(home(), METHODS)


def samples() -> list[Sample]:
    """In the order of the methods, each with the first paragraph of its origin note."""
    found = []
    for path in sorted((dashboard_folder() / "sample_data").glob(f"*/{STUDY_FILE}")):
        about = " ".join((path.parent / "README.md").read_text("utf-8").split("\n\n")[1].split())
        keys = tomllib.loads(path.read_text("utf-8"))
        found.append(Sample(path.parent, keys["name"], about, keys["method"]))
    return sorted(found, key=lambda sample: list(METHODS).index(sample.method))


def open_sample(sample: Sample) -> str:
    """A copy in the workspace, to change at will."""
    study = load(sample.folder)
    return workspace().add(
        study.with_plan(as_of=dated(study, read(study)).plan.as_of or dt.date.today()), contents_of(study)
    )


def method_titles() -> dict[str, str]:
    """The kinds of data that a study can start from."""
    return {name: method.title for name, method in METHODS.items()}


def main_table(method: str) -> TableSpec:
    """The table that a new study starts from."""
    return METHODS[method].tables[0]


def start_study(method: str, file: str = "", content: bytes | None = None) -> str:
    """A new study whose ages are as of today, with the file as its main table."""
    name = PurePath(file).stem.replace("_", " ").strip()[:200] or "New study"
    study = Study(
        name=name, method=method, unit=UNKNOWN_UNIT, model=METHODS[method].settings(), plan=Plan(as_of=dt.date.today())
    )
    study_id = workspace().add(study, {})
    if content is not None:
        upload_table(study_id, main_table(method), file, content)
    return study_id


def _unit_shown(spec: TableSpec, source: TableSource, content: bytes) -> str | None:
    try:
        found = guess_roles(read_cells(content, spec, source), spec, source, "")
    except InputError:
        return None
    units = {
        unit_named(heading)
        for role in spec.roles
        if role.kind in ("age", "moment")
        for heading in found.get(role.name, ())
    }
    return units.pop() if len(units) == 1 else None


def _caught_up(study: Study) -> Study:
    """New records bring the start of the plan up to today, and to their own last timestamp."""
    latest: dt.date = dt.date.today()
    with contextlib.suppress(InputError):
        latest = ends if (ends := read(study).ends) and ends.date() >= latest else latest
    return study.starting(latest) if moment(latest) > study.plan.now else study


def upload_table(study_id: str, spec: TableSpec, file: str, content: bytes) -> None:
    """Add or replace a table. A new file with the same headings keeps the answers given for the old one."""
    path = workspace().keep_file(study_id, file, content)

    def change(study: Study) -> Study:
        source, old = TableSource(file=path, as_of=dt.date.today()), study.tables.get(spec.name)
        if old and _same_headings(study, spec, content):
            source = old.changed(file=path, as_of=source.as_of, added=())
        elif old and spec is method_of(study).tables[0]:
            study = study.changed(candidates=(), chosen=None)
        unit = _unit_shown(spec, source, content) if study.unit == UNKNOWN_UNIT else None
        return _caught_up(study.changed(tables={**study.tables, spec.name: source}, unit=unit or study.unit))

    workspace().edit(study_id, change)


def _same_headings(study: Study, spec: TableSpec, content: bytes) -> bool:
    source = study.tables[spec.name]
    try:
        old, new = (read_cells(each, spec, source) for each in (content_of(study, source.file), content))
    except InputError:
        return False
    return set(old.columns) == set(new.columns)


def add_to_table(study_id: str, spec: TableSpec, file: str, content: bytes) -> None:
    """Add newer rows to a table that grows. A file that cannot be joined to it changes nothing."""
    addition = Addition(file=workspace().keep_file(study_id, file, content), as_of=dt.date.today())

    def change(study: Study) -> Study:
        study = study.with_table(spec.name, added=(*study.tables[spec.name].added, addition))
        if not _same_headings(study, spec, content):
            raise InputError(
                f"{file} does not have the same headings as the first file. Give it those, and add it again."
            )
        table_of(study, spec)
        return _caught_up(study)

    workspace().edit(study_id, change)
