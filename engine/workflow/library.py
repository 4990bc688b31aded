"""Starting a study in the workspace: from a sample, from an uploaded file, or empty."""

import datetime as dt
import tomllib
from dataclasses import dataclass
from pathlib import Path, PurePath

from engine.core.errors import InputError
from engine.core.study import Plan, Study, TableSource
from engine.core.tables import TableSpec
from engine.core.units import unit_named
from engine.methods import METHODS
from engine.reading.headings import guess_roles
from engine.reading.tables import read_cells
from engine.storage.files import dashboard_folder, home
from engine.storage.study_file import STUDY_FILE
from engine.storage.workspace import Workspace
from engine.workflow.studies import content_of, load, method_of


@dataclass(frozen=True)
class Sample:
    """A study that ships with Wearcast."""

    folder: Path
    name: str
    about: str


def workspace() -> Workspace:
    """The user's studies."""
    return Workspace(home(), METHODS)


def samples() -> list[Sample]:
    """Each with the first paragraph of its origin note."""
    found = []
    for path in sorted((dashboard_folder() / "sample_data").glob(f"*/{STUDY_FILE}")):
        about = " ".join((path.parent / "README.md").read_text("utf-8").split("\n\n")[1].split())
        found.append(Sample(path.parent, tomllib.loads(path.read_text("utf-8"))["name"], about))
    return found


def open_sample(sample: Sample) -> str:
    """A copy in the workspace, to change at will."""
    study = load(sample.folder)
    return workspace().add(
        study.with_plan(as_of=study.plan.today), {name: content_of(study, name) for name in study.tables}
    )


def method_titles() -> dict[str, str]:
    """The kinds of data that a study can start from."""
    return {name: method.title for name, method in METHODS.items()}


def main_table(method: str) -> TableSpec:
    """The table that a new study starts from."""
    return METHODS[method].tables[0]


def start_study(method: str, file: str = "", content: bytes | None = None) -> str:
    """A new study whose ages are as of today, with the file as its main table and its unit read off the headings."""
    name = PurePath(file).stem.replace("_", " ").strip()[:200] or "New study"
    study = Study(name=name, method=method, model=METHODS[method].settings(), plan=Plan(as_of=dt.date.today()))
    if content is None:
        return workspace().add(study, {})
    spec, source = main_table(method), TableSource(file=file)
    study = study.changed(tables={spec.name: source}, unit=_unit_shown(spec, source, content) or study.unit)
    return workspace().add(study, {spec.name: content})


def _unit_shown(spec: TableSpec, source: TableSource, content: bytes) -> str | None:
    try:
        found = guess_roles(read_cells(content, spec, source), spec, source, "")
    except InputError:
        return None
    units = {unit_named(heading) for role in spec.roles if role.kind == "age" for heading in found.get(role.name, ())}
    return units.pop() if len(units) == 1 else None


def upload_table(study_id: str, spec: TableSpec, file: str, content: bytes) -> None:
    """Add or replace a table. A new file with the same headings keeps the answers given for the old one."""
    study = workspace().open(study_id)
    same = False
    if source := study.tables.get(spec.name):
        try:
            old, new = (read_cells(each, spec, source) for each in (content_of(study, spec.name), content))
            same = list(old.columns) == list(new.columns)
        except InputError:
            same = False
    workspace().put_table(study_id, spec.name, file, content, keep_answers=same)
    if source and not same and spec is method_of(study).tables[0]:
        workspace().edit(study_id, lambda now: now.changed(candidates=(), chosen=None))
