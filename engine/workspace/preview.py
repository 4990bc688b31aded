"""A table as the upload page shows it, whether or not it can be used yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core.arrays import Ints
from engine.core.data.tables import Table, TableSpec
from engine.core.data.units import UNKNOWN_UNIT, unit_named
from engine.core.errors import InputError
from engine.core.study.source import TableSource
from engine.core.study.study import Study
from engine.reading.edits import edited
from engine.reading.formats import sheet_names, spellings
from engine.reading.headings import guess_roles
from engine.reading.layout import Cells
from engine.reading.statuses import status_words
from engine.reading.tables import read_cells
from engine.reading.uses import uses_of
from engine.workflow.memory import Recent, key_of
from engine.workflow.studies import content_of, source_of, sources_of, table_key, table_of

_ROWS_SHOWN = 500


@dataclass(frozen=True)
class Preview:
    """As much as could be made of a file."""

    sheets: list[str]
    cells: pd.DataFrame
    """The first rows as text, indexed by line."""
    rows: int
    roles: dict[str, str]
    statuses: dict[str, str | None]
    error: InputError | None
    table: Table | None = None
    """Where it could be read, even if it raises a question."""
    spellings: dict[str, str] = field(default_factory=dict)
    """For a text file that is not in Unicode: some of its words under each code page."""


_PREVIEWS, _CELLS, _FOUND = Recent[Preview](16), Recent[Cells](3), Recent[pd.DataFrame](16)


def cells_of(study: Study, spec: TableSpec, file: str) -> Cells:
    """One of a table's files as text, as it was uploaded."""
    source = source_of(study, spec, file)
    source = TableSource(file=file, sheet=source.sheet, encoding=source.encoding, columns=source.columns)
    key = table_key(study.changed(tables={spec.name: source}), spec)
    return _CELLS.get(key, lambda: read_cells(content_of(study, file), spec, source))


def rows_found(study: Study, spec: TableSpec, file: str, wanted: str, first: Sequence[int] = ()) -> pd.DataFrame:
    """Some rows as they are read, by line: those that hold a text or are on a line, with the lines `first` on top."""
    key = key_of(table_key(study, spec), file, wanted, first)
    return _FOUND.get(key, lambda: _rows_found(study, spec, file, wanted, first))


def _rows_found(study: Study, spec: TableSpec, file: str, wanted: str, first: Sequence[int]) -> pd.DataFrame:
    source = next(of_file for of_file in sources_of(study.tables[spec.name]) if of_file.file == file)
    cells = edited(cells_of(study, spec, file), source, spec)
    matching = np.ones(len(cells.lines), dtype=bool)
    if wanted:
        holding = (w.spread(w.distinct.str.contains(wanted, case=False, regex=False)) for w in cells.columns.values())
        matching = np.logical_or.reduce(list(holding))
    on_top = np.isin(cells.lines, [int(wanted)] if wanted.isdecimal() and len(wanted) < 10 else [] if wanted else first)
    return _as_frame(cells, np.r_[np.flatnonzero(on_top), np.flatnonzero(matching & ~on_top)][:_ROWS_SHOWN])


def _as_frame(cells: Cells, rows: Ints) -> pd.DataFrame:
    columns = {name: words.distinct.iloc[words.codes[rows]].tolist() for name, words in cells.columns.items()}
    return pd.DataFrame(columns, index=pd.Index(cells.lines[rows], name="Line"))


def preview(study: Study, spec: TableSpec) -> Preview:
    """Never raises: what went wrong is in the result."""
    try:
        return _PREVIEWS.get(table_key(study, spec), lambda: _preview(study, spec))
    except InputError as error:
        return Preview([], pd.DataFrame(), 0, {}, {}, error)


def with_unit_shown(study: Study, spec: TableSpec) -> Study:
    """A study with no unit takes that of its age column, which an answer about the file may have just brought out."""
    if study.unit != UNKNOWN_UNIT:
        return study
    roles = preview(study, spec).roles
    units = {unit_named(roles.get(role.name, "")) for role in spec.roles if role.kind == "age"} - {None}
    return study.changed(unit=units.pop()) if len(units) == 1 else study


def _preview(study: Study, spec: TableSpec) -> Preview:
    source = study.tables[spec.name]
    content = content_of(study, source.file)
    sheets: list[str] = []
    frame, rows, roles, statuses = pd.DataFrame(), 0, {}, {}
    try:
        sheets = sheet_names(source.file.rpartition("/")[2], content)
        cells = cells_of(study, spec, source.file)
        frame, rows = _as_frame(cells, np.arange(min(len(cells.lines), _ROWS_SHOWN))), len(cells.lines)
        cells = edited(cells, source, spec)
        guesses = guess_roles(cells, spec, source, study.unit, uses_of(study, spec))
        roles = {role: fits[0] for role, fits in guesses.items() if len(fits) == 1}
        for role in spec.roles:
            if role.kind == "status" and role.name in roles:
                statuses = status_words(cells, roles[role.name], source)
        table = table_of(study, spec)
    except InputError as error:
        return Preview(sheets, frame, rows, roles, statuses, error, spellings=spellings(content))
    return Preview(sheets, frame, rows, roles, statuses, table.unsettled, table, spellings(content))
