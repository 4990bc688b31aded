"""From a file to a checked table: the one way in for every method's data."""

from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.data.columns import Column, Words
from engine.core.data.tables import Fault, Role, Table, TableSpec, not_numbers
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.reading.dates import date_columns, no_date, time_of_day
from engine.reading.edits import edited
from engine.reading.formats import read_grid
from engine.reading.headings import clock_column, is_exported, is_named, match, settle_roles
from engine.reading.layout import Cells, find_table
from engine.reading.limits import check_bytes
from engine.reading.numbers import number_columns
from engine.reading.statuses import status_column


def read_file(path: Path) -> bytes:
    """A file's bytes, or an error that says why not."""
    try:
        check_bytes(path.name, path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path.name} was not found in {path.parent}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({cause}). Check its name, and close it in other programs.") from None


def read_cells(content: bytes, spec: TableSpec, source: TableSource) -> Cells:
    """The table as text, before any column has a role."""

    def is_known(heading: str) -> bool:
        if not heading or heading[0].isdigit():
            return False
        return heading in source.columns.values() or any(match(role, heading) for role in spec.roles)

    return find_table(read_grid(Path(source.file).name, content, source.sheet, source.encoding), is_known)


def read_table(content: bytes, spec: TableSpec, source: TableSource, unit: str) -> Table:
    """The table typed and checked."""
    cells = edited(read_cells(content, spec, source), source, spec)
    headings = settle_roles(cells, spec, source, unit)
    roles = {headings[role.name]: role for role in spec.roles if role.name in headings}
    numeric = [
        heading
        for heading in cells.columns
        if heading not in roles or roles[heading].kind not in ("text", "status", "date")
    ]
    numbers = number_columns(cells, numeric, source.decimal)

    dated = [
        heading
        for heading, role in roles.items()
        if role.kind == "date" or (role.kind == "moment" and _holds_dates(heading, numbers[heading], role))
    ]
    dates = date_columns(cells, dated, source.date_order)

    frame, notes = {}, list(cells.notes)
    faults: list[Fault] = []
    for heading, role in roles.items():
        text = cells.columns[heading]
        if role.kind == "text":
            frame[role.name] = pd.Series(pd.Categorical.from_codes(text.codes, text.distinct))
        elif role.kind == "status":
            meanings, status_notes = status_column(cells, heading, source)
            frame[role.name] = pd.Series(meanings, dtype=object)
            notes += status_notes
        elif heading in dates:
            frame[role.name] = dates[heading]
            faults.append(_not_dates(role.name, text, dates[heading]))
            if role.name not in source.columns and (clock := clock_column(cells, role)) in numbers.keys() - {heading}:
                frame[role.name] = dates[heading].dt.normalize() + time_of_day(numbers.pop(clock).words)
        else:
            if unsettled := numbers[heading].unsettled:
                raise unsettled
            frame[role.name] = pd.Series(numbers[heading].numbers)
            if role.kind == "share":
                frame[role.name] /= np.where(text.spread(text.distinct.str.endswith("%")), 100, 1)
            if role.kind != "reading":
                faults.append(not_numbers(role.name, numbers[heading]))
        if role.kind != "status" and role.name not in source.columns and not is_named(role, heading):
            guess = f'{cells.file}: going by its cells, the column "{heading}" is taken as the {role.label.lower()}.'
            notes.append(Note("column_guessed", "info", guess))
        if role.kind in ("age", "moment"):
            notes += _unit_notes(cells.file, heading, unit)

    others = {heading: column for heading, column in numbers.items() if heading not in roles}
    columns = pd.DataFrame(frame)
    table = Table(cells.file, unit, source, cells.lines, columns, headings, others, tuple(notes), cells.left_out)
    table.refuse(*faults)
    return spec.check(table)


def _holds_dates(heading: str, column: Column, role: Role) -> bool:
    """Timestamps, or a spreadsheet's day numbers under a heading that says so; else running time."""
    if not column.is_numeric:
        return True
    says_date = {"date", "datetime", "timestamp", "datum", "zeitstempel"} & set(words_of(heading))
    return bool(says_date or is_exported(role, heading)) and bool(np.nanmin(column.numbers) > 10_000)


def _not_dates(role: str, text: Words, dates: pd.Series) -> Fault:
    bad = dates.isna().to_numpy() & ~no_date(text)
    return bad, role, lambda row: f'"{text[row]}" is not a date like the others. Write it as year-month-day.'


def _unit_notes(file: str, heading: str, unit: str) -> list[Note]:
    named, stated = unit_named(heading), unit_named(unit)
    if named and stated and named != stated:
        text = (
            f'{file}: the column "{heading}" seems to be in {named}, but the study is in {unit}, and its numbers '
            f"are taken as {unit}. If that is wrong, change the study's unit of age."
        )
        return [Note("unit_mismatch", "warning", text)]
    return []
