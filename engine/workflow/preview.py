"""A table as the upload page shows it, whether or not it can be used yet."""

from dataclasses import dataclass

import pandas as pd

from engine.core.errors import InputError
from engine.core.study import Study
from engine.core.tables import TableSpec
from engine.reading.formats import sheet_names
from engine.reading.headings import guess_roles
from engine.reading.statuses import status_words
from engine.reading.tables import read_cells
from engine.workflow.memory import Recent
from engine.workflow.studies import content_of, table_key, table_of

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


_PREVIEWS = Recent[Preview](16)


def preview(study: Study, spec: TableSpec) -> Preview:
    """Never raises: what went wrong is in the result."""
    try:
        return _PREVIEWS.get(table_key(study, spec), lambda: _preview(study, spec))
    except InputError as error:
        return Preview([], pd.DataFrame(), 0, {}, {}, error)


def _preview(study: Study, spec: TableSpec) -> Preview:
    source = study.tables[spec.name]
    content = content_of(study, source.file)
    sheets: list[str] = []
    frame, rows, roles, statuses = pd.DataFrame(), 0, {}, {}
    try:
        sheets = sheet_names(source.file.rpartition("/")[2], content)
        cells = read_cells(content, spec, source)
        first = {name: words.distinct.iloc[words.codes[:_ROWS_SHOWN]].tolist() for name, words in cells.columns.items()}
        frame, rows = pd.DataFrame(first, index=pd.Index(cells.lines[:_ROWS_SHOWN], name="Line")), len(cells.lines)
        roles = {role: fits[0] for role, fits in guess_roles(cells, spec, source, study.unit).items() if len(fits) == 1}
        for role in spec.roles:
            if role.kind == "status" and role.name in roles:
                statuses = status_words(cells, roles[role.name], source)
        table_of(study, spec)
    except InputError as error:
        return Preview(sheets, frame, rows, roles, statuses, error)
    return Preview(sheets, frame, rows, roles, statuses, None)
