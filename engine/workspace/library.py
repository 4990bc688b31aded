"""Starting a study in the workspace: from a sample, from an uploaded file, or empty."""

import contextlib
import datetime as dt
import threading
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from engine.core.data.tables import Dataset, TableSpec
from engine.core.data.units import UNKNOWN_UNIT, unit_named
from engine.core.errors import InputError
from engine.core.people import NOBODY
from engine.core.progress import Cancelled
from engine.core.study.plan import MONDAY_TO_FRIDAY, Plan
from engine.core.study.section import moment
from engine.core.study.source import Addition, TableSource
from engine.core.study.study import Study
from engine.methods import METHODS
from engine.reading.headings import guess_roles
from engine.reading.tables import read_cells, read_table
from engine.records.history.table import HISTORY
from engine.records.orders.table import WORK_ORDERS
from engine.storage.files import dashboard_folder, home
from engine.storage.study_file import STUDY_FILE
from engine.workflow.studies import content_of, dated, load, read, source_of, table_of
from engine.workspace.carrying import Carried, carried
from engine.workspace.drafting.draft import extended
from engine.workspace.drafting.guesses import unit_of_pace
from engine.workspace.drafting.period import ORDER_TABLES, looks_back, with_period
from engine.workspace.drafting.sheets import Place
from engine.workspace.guarded import GuardedWorkspace


@dataclass(frozen=True)
class Sample:
    """A study that ships with Wearcast."""

    folder: Path
    name: str
    about: str
    method: str
    is_raw: bool
    """Whether it starts from a raw export of work orders."""


def _nobody() -> str:
    return NOBODY


_asking: Callable[[], str] = _nobody
_THIS_THREAD = threading.local()


def identify_by(person: Callable[[], str]) -> None:
    """Say how to tell who is asking. `person` raises for one who may not come in."""
    global _asking
    _asking = person


def workspace() -> GuardedWorkspace:
    """The studies of whoever is asking."""
    return getattr(_THIS_THREAD, "workspace", None) or GuardedWorkspace(home(), METHODS, person=_asking())


@contextlib.contextmanager
def asked_once(answer: GuardedWorkspace | None = None) -> Iterator[None]:
    """For the drawing of one page, which needs the workspace dozens of times. Grants are still read at each use.

    Work that a page starts in another thread brings the page's `answer` with it.
    """
    before, _THIS_THREAD.workspace = getattr(_THIS_THREAD, "workspace", None), answer or workspace()
    try:
        yield
    finally:
        _THIS_THREAD.workspace = before


def samples() -> list[Sample]:
    """Raw exports first, then in the order of the methods, each with the first paragraph of its origin note."""
    listed = []
    for path in sorted((dashboard_folder() / "sample_data").glob(f"*/{STUDY_FILE}")):
        about = " ".join((path.parent / "README.md").read_text("utf-8").split("\n\n")[1].split())
        keys = tomllib.loads(path.read_text("utf-8"))
        listed.append(
            Sample(path.parent, keys["name"], about, keys.get("method", ""), WORK_ORDERS.name in keys.get("tables", ()))
        )
    return sorted(listed, key=lambda sample: (not sample.is_raw, [*METHODS, ""].index(sample.method)))


def open_sample(sample: Sample) -> str:
    """A copy in the workspace, to change at will."""
    study = load(sample.folder)
    study = study.with_plan(as_of=dated(study, read(study)).plan.as_of or dt.date.today())
    return workspace().add_whole(study, lambda path: (sample.folder / path).read_bytes())


@dataclass(frozen=True)
class Start:
    """A kind of records that a new study can start from."""

    title: str
    method: str
    spec: TableSpec


def starts() -> list[Start]:
    """Each method's main table, and any other that will do in its place."""
    return [
        Start(spec.label if index else method.title, name, spec)
        for name, method in METHODS.items()
        for index, spec in enumerate(method.tables)
        if spec.starts or not index
    ]


def start_study(method: str, file: str = "", content: bytes | None = None, table: str = "") -> str:
    """A new study whose ages are as of today. The file is the named table, or else the one that it looks like."""
    name, specs = PurePath(file).stem.replace("_", " ").strip()[:200] or "New study", METHODS[method].tables
    unit = UNKNOWN_UNIT if any(spec.has_ages for spec in specs) else "demands"
    study = Study(
        name=name,
        method=method,
        unit=unit,
        model=METHODS[method].suggested(Dataset(unit)),
        plan=Plan(as_of=dt.date.today(), work_days=MONDAY_TO_FRIDAY),
    )
    study_id = workspace().add(study, {})
    if content is not None:
        offered = [start.spec for start in starts() if start.method == method]
        named = next((spec for spec in offered[1:] if spec.name == table), None)
        try:
            upload_table(study_id, named or _likeliest(offered, file, content), file, content)
        except Cancelled:
            workspace().delete(study_id)
            workspace().erase(study_id)
            raise
    return study_id


def _likeliest(specs: list[TableSpec], file: str, content: bytes) -> TableSpec:
    """The first, unless it cannot be read as that, and is plainly a dated table of another kind."""
    source = TableSource(file=file)
    for spec in sorted(specs, key=lambda spec: spec is WORK_ORDERS) if len(specs) > 1 else ():
        try:
            if read_table(content, spec, source, UNKNOWN_UNIT).is_dated or spec is specs[0]:
                return spec
        except InputError as error:
            if error.question and error.question.key == "date_order":
                return spec
    return specs[0]


def _unit_shown(spec: TableSpec, source: TableSource, content: bytes) -> str | None:
    try:
        headings = guess_roles(read_cells(content, spec, source), spec, source, "")
    except InputError:
        return None
    if headings.get("date") and not headings.get("time") and any(role.kind == "reading" for role in spec.roles):
        return "years"  # Dated readings hold no ages to ask about.
    units = {
        unit_named(heading)
        for role in spec.roles
        if role.kind in ("age", "moment")
        for heading in headings.get(role.name, ())
    }
    # "Hours per day" says what the ages are in, too.
    units = units - {None} or set(map(unit_of_pace, headings.get("usage_per_day", ())))
    return units.pop() if len(units) == 1 else None


def _caught_up(study: Study, spec: TableSpec) -> Study:
    """New records bring the start of the plan up to today, and to their own last timestamp, unless orders set it."""
    if WORK_ORDERS.name in study.tables or looks_back(study):
        return with_period(study) if spec.name in ORDER_TABLES else study
    latest: dt.date = dt.date.today()
    with contextlib.suppress(InputError):
        data = read(study)
        # A work order with a date still to come is planned, not done.
        ends = data.only(*data.tables.keys() - {HISTORY.name}).ends
        latest = ends if ends and ends.date() >= latest else latest
    return study.starting(latest) if moment(latest) > study.plan.now else study


def upload_table(study_id: str, spec: TableSpec, file: str, content: bytes) -> list[str]:
    """Add or replace a table. Corrections and choices that fit the new file stay; the rest are returned in words."""
    path, lost = workspace().keep_file(study_id, file, content), list[str]()

    def change(study: Study) -> Study:
        source = TableSource(file=path, as_of=dt.date.today())
        source = source.changed(new_reasons="ask" if "new_reasons" in spec.keys else None)
        kept = carried(study, spec, path, content) if spec.name in study.tables else Carried({}, [], False)
        lost[:] = kept.lost
        if kept.is_alike:
            source = source.changed(new_reasons=study.tables[spec.name].new_reasons)
        elif drafted := _drafted_in(study, spec, path):
            columns = drafted.tables[spec.name].columns | kept.keys.get("columns", {})
            return drafted.with_table(spec.name, **kept.keys | {"columns": columns})
        source = source.changed(**kept.keys)
        unit = _unit_shown(spec, source, content) if study.unit == UNKNOWN_UNIT else None
        return _caught_up(study.changed(tables={**study.tables, spec.name: source}, unit=unit or study.unit), spec)

    workspace().edit(study_id, change)
    return lost


def _drafted_in(study: Study, spec: TableSpec, path: str) -> Study | None:
    """The study with raw orders, or the register or meters of any orders, found by their cells. None for others."""
    if spec is not WORK_ORDERS and not (spec.name in ("assets", "meters") and study.tables.keys() & ORDER_TABLES):
        return None
    others = {name: source for name, source in study.tables.items() if name != spec.name}
    drafted = extended(study.changed(tables=others), [Place(path)], spec.name).study
    if spec.name not in drafted.tables or drafted.tables[spec.name].sheet:
        return None
    if old := study.tables.get(spec.name):
        drafted = drafted.with_table(spec.name, in_service=old.in_service, retired=old.retired)
        return drafted.with_plan(rule=study.plan.rule)
    return drafted


def _same_headings(study: Study, spec: TableSpec, later: str) -> bool:
    sources = study.tables[spec.name], source_of(study, spec, later)
    try:
        old, new = (read_cells(content_of(study, source.file), spec, source) for source in sources)
    except InputError:
        return False
    return set(old.columns) == set(new.columns)


def add_to_table(study_id: str, spec: TableSpec, file: str, content: bytes) -> None:
    """Add newer rows to a table that grows. A file that it has already, or that cannot be joined, changes nothing."""
    addition = Addition(file=workspace().keep_file(study_id, file, content), as_of=dt.date.today())

    def change(before: Study) -> Study:
        if addition.file in before.tables[spec.name].files:  # A busy page may hand over one drop twice.
            return before
        study = before.with_table(spec.name, added=(*before.tables[spec.name].added, addition))
        if not _same_headings(study, spec, addition.file):
            raise InputError(
                f"{file} does not have the same headings as the first file. Give it those, and add it again."
            )
        try:
            table_of(study, spec)
        except InputError as error:
            if not (error.rows or error.question):  # Those the page can settle.
                raise
        return still_readable(before, _caught_up(study, spec))

    workspace().edit(study_id, change)


def still_readable(before: Study, after: Study) -> Study:
    """`after`, unless its newer files break tables that could be read, in a way that no answer on the page mends."""
    if (error := _unreadable(after)) and not (error.rows or error.question) and not _unreadable(before):
        raise InputError("That file was not added, because the study could no longer be read.", *error.problems)
    return after


def _unreadable(study: Study) -> InputError | None:
    try:
        read(study)
    except InputError as error:
        return error
    return None
