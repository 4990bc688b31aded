"""Changes to a study in the workspace. Rows set aside and cells corrected are kept in it, and no file is changed."""

from collections.abc import Callable

from engine.core.data.tables import TableSpec
from engine.core.errors import BadRows
from engine.core.study.source import Correction
from engine.core.study.study import Study
from engine.reading.edits import row_at
from engine.workspace.library import workspace
from engine.workspace.preview import cells_of
from engine.workspace.requests import refit_if_fitted


def edit_study(study_id: str, change: Callable[[Study], Study]) -> None:
    """Save a change. Where it alters the lives by what has happened since, a fitted study is fitted again."""
    before, after = workspace().open(study_id), workspace().edit(study_id, change)
    if _since_the_records(before) != _since_the_records(after):
        refit_if_fitted(study_id, before)


def _since_the_records(study: Study) -> tuple[object, ...]:
    later_files = [addition for source in study.tables.values() for addition in source.added]
    return study.plan.as_of, study.plan.usage_per_day, study.events, later_files


def set_aside(study: Study, spec: TableSpec, rows: BadRows) -> Study:
    """The study without some rows of a table."""
    cells = cells_of(study, spec, rows.file)
    return study.with_table(
        spec.name, set_aside=[*study.tables[spec.name].set_aside, *(row_at(cells, line) for line in rows.lines)]
    )


def correct(study: Study, spec: TableSpec, file: str, line: int, column: str, value: str) -> Study:
    """The study with another value in one cell, in place of any earlier correction of it."""
    row = row_at(cells_of(study, spec, file), line)
    others = [edit for edit in study.tables[spec.name].corrections if (edit.row, edit.column) != (row.row, column)]
    return study.with_table(spec.name, corrections=[*others, Correction(**dict(row), column=column, value=value)])


def describe_edits(study: Study, table: str) -> dict[str, list[str]]:
    """A sentence for each entry of `set_aside` and `corrections`."""
    source = study.tables[table]
    return {
        "set_aside": [
            f"Line {edit.line} is set aside. {' | '.join(edit.row or ())[:120]}" for edit in source.set_aside
        ],
        "corrections": [f'Line {edit.line}: "{edit.column}" is read as "{edit.value}".' for edit in source.corrections],
    }


def undo_edit(study: Study, table: str, kind: str, sentence: str) -> Study:
    """The study without the edit that a sentence describes."""
    entries = zip(getattr(study.tables[table], kind), describe_edits(study, table)[kind], strict=True)
    return study.with_table(table, **{kind: [entry for entry, description in entries if description != sentence]})
