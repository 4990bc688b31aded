"""What the user said of a table's old file, carried over to the file that replaces it."""

import contextlib
from dataclasses import dataclass
from typing import Any

from engine.core import wording
from engine.core.data.tables import TableSpec
from engine.core.errors import InputError
from engine.core.study.source import RowAt, TableSource
from engine.core.study.study import Study
from engine.reading.edits import holds, row_at
from engine.reading.layout import Cells
from engine.reading.tables import read_cells
from engine.workflow.studies import content_of, sheet_like

_EDITS = {"set_aside": "setting aside", "corrections": "correction of"}
_WORD_LISTS = ("failed", "removed", "unavoidable", "ignore", "repairs", "in_service", "retired")
_OF_THE_FILE = {"file", "sheet", "as_of", "added", "decimal", "date_order", "encoding", "new_reasons"}
"""Keys that say how one file was saved. A file that is laid out otherwise is asked about afresh."""


@dataclass(frozen=True)
class Carried:
    """The keys of a table's source that still fit, and a sentence for each choice that does not."""

    keys: dict[str, Any]
    lost: list[str]
    is_alike: bool
    """Whether the two files have the same headings."""


def carried(study: Study, spec: TableSpec, path: str, content: bytes) -> Carried:
    """`path` and `content` are those of the new file."""
    old = study.tables[spec.name]
    try:
        before = read_cells(content_of(study, old.file), spec, old)
        source = old.changed(file=path, sheet=sheet_like(study, spec, content, path), encoding=None)
        after = read_cells(content, spec, source)
    except InputError:
        said = [key for key in _choices(old) if key != "columns"]
        return Carried({}, ["Your corrections and choices could not be checked against it."] if said else [], False)

    keys: dict[str, Any] = {"sheet": source.sheet}
    lost = []
    is_alike = before.columns.keys() == after.columns.keys()
    for key, what in _EDITS.items():
        edits = [_with_its_cells(edit, before) for edit in getattr(old, key)]
        keys[key] = [edit for edit in edits if edit.row and holds(after, edit, spec, source)]
        gone = [edit for edit in edits if edit not in keys[key]]
        lost += [f"The {what} line {edit.line} ({' | '.join(edit.row or ())[:80]})." for edit in gone]
    choices = {key: value for key, value in _choices(old).items() if key not in _EDITS}
    if is_alike:
        return Carried(choices | {"decimal": old.decimal, "date_order": old.date_order} | keys, lost, True)

    is_related = 2 * len(before.columns.keys() & after.columns.keys()) >= len(before.columns)
    words = {word.casefold() for column in after.columns.values() for word in column.distinct}
    fitting: Any
    for key, value in choices.items():
        if key == "columns":
            fitting = {role: name for role, name in value.items() if name in after.columns or (is_related and not name)}
            lost += [f'The use of the column "{name}".' for role, name in value.items() if name and role not in fitting]
        elif key == "cancelled":
            fitting = {heading: marks for heading, marks in value.items() if heading in after.columns}
            lost += [f'Which orders "{heading}" marks as cancelled.' for heading in value if heading not in fitting]
        elif key in _WORD_LISTS:
            fitting = value if any(word.casefold() in words for word in value) else None
            lost += [f"What {wording.quoted(value)} means."] if value and fitting is None else []
        else:
            fitting = value if is_related else None
            lost += [] if is_related else [f"The setting `{key}`."]
        keys |= {} if fitting is None else {key: fitting}
    return Carried(keys, lost, False)


def _choices(source: TableSource) -> dict[str, Any]:
    blank = TableSource(file=source.file)
    return {key: value for key, value in source if key not in _OF_THE_FILE and value != getattr(blank, key)}


def _with_its_cells[Edit: RowAt](edit: Edit, cells: Cells) -> Edit:
    """A row that is named by its line alone can be found in another file only by its cells."""
    with contextlib.suppress(InputError):
        return edit if edit.row else edit.changed(row=row_at(cells, edit.line).row)
    return edit
