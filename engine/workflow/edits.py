"""Setting a table's rows aside and correcting its cells. Both are kept in the study, and the file stays as it is."""

from engine.core.errors import BadRows
from engine.core.study import Correction, Study
from engine.core.tables import TableSpec
from engine.reading.edits import row_at
from engine.workflow.preview import cells_of


def set_aside(study: Study, spec: TableSpec, rows: BadRows) -> Study:
    """The study without some rows of a table."""
    cells = cells_of(study, spec, rows.file)
    return study.with_table(
        spec.name, set_aside=[*study.tables[spec.name].set_aside, *(row_at(cells, line) for line in rows.lines)]
    )


def correct(study: Study, spec: TableSpec, file: str, line: int, column: str, value: str) -> Study:
    """The study with another value in one cell, in place of any earlier correction of it."""
    row = row_at(cells_of(study, spec, file), line)
    others = [each for each in study.tables[spec.name].corrections if (each.row, each.column) != (row.row, column)]
    return study.with_table(spec.name, corrections=[*others, Correction(**dict(row), column=column, value=value)])


def describe_edits(study: Study, table: str) -> dict[str, list[str]]:
    """A sentence for each entry of `set_aside` and `corrections`."""
    source = study.tables[table]
    return {
        "set_aside": [
            f"Line {each.line} is set aside. {' | '.join(each.row or ())[:120]}" for each in source.set_aside
        ],
        "corrections": [f'Line {each.line}: "{each.column}" is read as "{each.value}".' for each in source.corrections],
    }


def undo_edit(study: Study, table: str, kind: str, sentence: str) -> Study:
    """The study without the edit that a sentence describes."""
    entries = zip(getattr(study.tables[table], kind), describe_edits(study, table)[kind], strict=True)
    return study.with_table(table, **{kind: [entry for entry, said in entries if said != sentence]})
