"""What became of every column and every line of a study's files."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from engine.core import wording
from engine.core.data.tables import Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.study import Study
from engine.reading.uses import conditions_of
from engine.workflow.studies import specs_of, table_of

_MOST_NAMED = 60


@dataclass(frozen=True)
class Account:
    """Of one table, in sentences."""

    roles: str
    """The columns that have a role."""
    rest: tuple[str, ...]
    """The other columns, and the lines."""


def account_of(study: Study, spec: TableSpec) -> Account:
    """For a table that can be read."""
    table, labels = table_of(study, spec), {role.name: role.label.lower() for role in spec.roles}
    by_heading: dict[str, str] = {}
    for role, heading in table.headings.items():
        by_heading.setdefault(heading, labels.get(role, role))
    roles = ", ".join(f"{wording.quoted([heading])} ({label})" for heading, label in by_heading.items())
    return Account(f"Columns read: {roles}.", (*_of_columns(study, table), *_of_lines(table)))


def account_notes(study: Study) -> Iterator[Note]:
    """A note for each table that can be read. A plant goes on without a part whose table cannot."""
    for spec in specs_of(study):
        try:
            account = account_of(study, spec)
        except InputError:
            continue
        yield Note("table_read", "info", " ".join([f"{table_of(study, spec).file}:", account.roles, *account.rest]))


def _of_columns(study: Study, table: Table) -> Iterator[str]:
    marks = [*table.source.cancelled, *(table.source.ignore if isinstance(table.source.ignore, dict) else ())]
    uses = {
        "Read as a condition in the model": conditions_of(study),
        "Read to tell the parts apart": [study.by] if study.by else [],
        "Read to tell which orders were cancelled": marks,
    }
    left = {heading: column for heading, column in table.others.items() if heading not in table.headings.values()}
    if spread := [each for each in table.as_found.headings if each not in (*table.others, *table.headings.values())]:
        yield f"Read as values, each cell a record: {_named(spread)}."
    for use, names in uses.items():
        if used := [heading for heading, column in left.items() if any(table.find(name) is column for name in names)]:
            yield f"{use}: {_named(used)}."
            left = {heading: column for heading, column in left.items() if heading not in used}
    if empty := [heading for heading, column in left.items() if not column.words.filled.any()]:
        yield f"Empty: {_named(empty)}."
    if unused := [heading for heading in left if heading not in empty]:
        yield f"With no role, so not used unless the model takes them in: {_named(unused)}."


def _named(headings: list[str]) -> str:
    return wording.listing((wording.quoted([heading]) for heading in headings), _MOST_NAMED)


def _of_lines(table: Table) -> Iterator[str]:
    yield f"{wording.count(table.as_found.rows, 'row')} of records{' in the first file' * bool(table.source.added)}."
    lines = defaultdict[str, list[int]](list)
    for row in (*table.as_found.around, *table.left_out):
        lines[row.why].append(row.line)
    for why, numbers in lines.items():
        yield f"{why}: {wording.lines(numbers)}."
