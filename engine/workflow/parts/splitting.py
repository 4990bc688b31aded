"""One study's tables, split by a column into those of each part type or failure mode."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Ints
from engine.core.data.stresses import level_key
from engine.core.data.tables import Table, TableSpec
from engine.core.data.units import words_of
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.core.study.study import Study
from engine.records.orders.histories import PartRecords
from engine.records.parts import UNNAMED_MODE, only_rows, parts_in
from engine.workflow.memory import Recent, key_of
from engine.workflow.orders import has_orders, order_book, parts_of
from engine.workflow.studies import checked, read, specs_of, table_key, table_of, unchecked

MOST_PARTS = 2000


@dataclass(frozen=True)
class Split:
    """Each part's tables, or why it has none."""

    parts: Mapping[str, Mapping[str, Table] | InputError]
    notes: tuple[Note, ...]
    from_orders: Mapping[str, PartRecords] = field(default_factory=dict)
    """Where the parts were read from the texts of work orders."""

    @property
    def rows(self) -> int:
        """Of all the parts' tables."""
        usable = (tables for tables in self.parts.values() if not isinstance(tables, InputError))
        return sum(len(table) for tables in usable for table in tables.values())


_SPLITS = Recent[Split].by_rows(4, lambda split: split.rows)


def split(study: Study, progress: Progress = silent) -> Split:
    """A table without the column holds for every part."""
    if has_orders(study):
        parts, book = parts_of(study, progress), order_book(study)
        return Split(
            {name: records.tables for name, records in parts.items()}, (*read(study).notes, *book.notes), parts
        )
    return _SPLITS.get(key_of([table_key(study, spec) for spec in specs_of(study)]), lambda: _split(study))


def _split(study: Study) -> Split:
    by, specs, notes = study.by or "", specs_of(study), list[Note]()
    files = {spec.name: unchecked(study, spec) for spec in specs}
    having = [spec for spec in specs if all(parts_in(file, by) is not None for file in files[spec.name])]
    if not having:
        headings = [name for file in files.values() for name in (*file[0].others, *file[0].headings.values())]
        raise InputError(f'The study is split by "{by}", and no table has such a column. {suggestion(by, headings)}')
    spelling: dict[str, str] = {}
    shared = {spec.name: table_of(study, spec) for spec in specs if spec not in having}
    if study.competing and all(spec.censor for spec in having):
        wholes = {spec: table_of(study, spec) for spec in having}
        modes = {spec.name: _failures_by_mode(spec, table, by, spelling, notes) for spec, table in wholes.items()}
        _refuse_odd_count(spelling, by)
        of_modes = {
            name: {spec.name: _one_mode(spec, table, modes[spec.name], name) for spec, table in wholes.items()}
            for name in sorted(spelling.values())
        }
        return Split({name: shared | tables for name, tables in of_modes.items()}, tuple(notes))
    rows = {spec.name: [_rows_by_part(file, by, spelling, notes) for file in files[spec.name]] for spec in having}
    _refuse_odd_count(spelling, by)
    if not study.competing and any(
        words_of(files[spec.name][0].headings.get("reason", "")) == words_of(by) for spec in having
    ):
        text = (
            f'"{by}" says why a part was changed, yet each of its values is planned as a separate part, which the '
            "others "
            "do not renew. If they are ways in which one part fails, say so (in a study file: `competing = true`)."
        )
        notes.append(Note("split_by_reason", "warning", text))
    if "assets" in shared and not study.competing:
        text = f'{shared["assets"].file} has no column "{by}", so every asset in it is taken to have every part.'
        notes.append(Note("shared_register", "info", text))
    parts: dict[str, Mapping[str, Table] | InputError] = {}
    for name in sorted(spelling.values()):
        try:
            tables = {}
            for spec in having:
                pairs = zip(files[spec.name], rows[spec.name], strict=True)
                if mine := [only_rows(table, rows_of[name]) for table, rows_of in pairs if name in rows_of]:
                    tables[spec.name] = checked(spec, mine)
            parts[name] = shared | tables
        except InputError as error:
            parts[name] = error
    return Split(parts, tuple(notes))


def _refuse_odd_count(spelling: Mapping[str, str], by: str) -> None:
    if not 0 < len(spelling) <= MOST_PARTS:
        raise InputError(
            f'The column "{by}" has {len(spelling):,} different values, and a plant may have from 1 to {MOST_PARTS:,} '
            "parts. Split by the column that names the kind of part."
        )


def _grouped(values: np.ndarray, rows: Ints, spelling: dict[str, str]) -> dict[str, Ints]:
    """A name is spelt as it was first met, in any table."""
    groups = pd.Series(rows).groupby(values[rows]).indices
    return {spelling.setdefault(level_key(str(name)), str(name)): rows[at] for name, at in groups.items()}


def _rows_by_part(table: Table, by: str, spelling: dict[str, str], notes: list[Note]) -> dict[str, Ints]:
    values = parts_in(table, by)
    assert values is not None
    if (blank := values == "").any():
        text = (
            f'{table.file}: rows with nothing under "{by}" belong to no part, and are left out '
            f"({wording.lines(table.lines[blank])})."
        )
        notes.append(Note("rows_set_aside", "warning", text))
    return _grouped(values, np.flatnonzero(~blank), spelling)


def _failures_by_mode(
    spec: TableSpec, table: Table, by: str, spelling: dict[str, str], notes: list[Note]
) -> dict[str, Ints]:
    values = parts_in(table, by)
    assert values is not None and spec.failures
    failed = spec.failures(table)
    if (blank := failed & (values == "")).any():
        text = (
            f'{table.file}: failures with nothing under "{by}" count as a mode of their own '
            f"({wording.lines(table.lines[blank])})."
        )
        notes.append(Note("unnamed_mode", "info", text))
    return _grouped(np.where(blank, UNNAMED_MODE, values), np.flatnonzero(failed), spelling)


def _one_mode(spec: TableSpec, table: Table, modes: Mapping[str, Ints], name: str) -> Table:
    """To one mode, a part that failed by another was merely taken out."""
    assert spec.failures and spec.censor
    others = spec.failures(table).copy()
    others[modes.get(name, [])] = False
    return spec.censor(table, others)
