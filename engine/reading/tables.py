"""From a file to a checked table: the one way in for every method's data."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Column, Words
from engine.core.data.tables import AsFound, Fault, Role, Table, TableSpec, not_numbers
from engine.core.data.units import words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.core.progress import checkpoint
from engine.core.study.source import TableSource
from engine.reading.dates import date_columns, date_notes, no_date, time_of_day
from engine.reading.doubts import lesser_doubts, raise_doubts, settle_roles
from engine.reading.edits import edited
from engine.reading.formats import chosen_grid, grids_of
from engine.reading.headings import clock_column, is_exported, is_named, match
from engine.reading.layout import Cells, find_table
from engine.reading.limits import check_bytes
from engine.reading.notation import as_plain_numbers, converted
from engine.reading.numbers import number_columns
from engine.reading.rows.filling import filled_down
from engine.reading.sites import qualified
from engine.reading.stacking import EVERY_SHEET, alike_sheets, named_for_assets, stacked
from engine.reading.stated_units import heading_notes, unit_column_notes
from engine.reading.statuses import status_column, unavoidable_column
from engine.reading.uses import NO_USES, Uses

_ERROR_VALUE = r"#[A-ZÜ¡¿][A-ZÜ/0]{2,10}[!?]|#{3,}|Err:[0-9]{3}"
_BROKEN = (
    "is what a spreadsheet shows for a formula that is broken or was never worked out. Open the file, mend the cell "
    "and save it again. An empty cell would say that there is no value."
)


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

    file = Path(source.file).name
    grids = grids_of(file, content, source.encoding)
    if source.sheet in (None, EVERY_SHEET) and len(grids) > 1 and len(sheets := alike_sheets(grids, is_known)) > 1:
        first, roles = next(iter(sheets.values())), {role.name: role for role in spec.roles}
        is_unnamed = "asset" in roles and not any(match(roles["asset"], heading) for heading in first.columns)
        is_unnamed &= source.columns.get("asset") not in first.columns
        is_log = "time" in roles and roles["time"].kind != "age"
        if source.sheet or (is_unnamed and is_log and len(sheets) == len(grids) and named_for_assets(sheets)):
            return stacked(sheets, grids, is_unnamed and (("asset",) in spec.needs or named_for_assets(sheets)))
        raise InputError(
            f"{file} has several sheets: {wording.listing(grids, 25)}. To read those with the same headings as one "
            'table, set the table\'s key `sheet = "*"`. To read just one, and leave out the others, give its name.',
            question=Question(
                "sheet",
                "Which sheet holds this table?",
                {EVERY_SHEET: f"{wording.listing(sheets)} together", **{name: f"Only {name}" for name in grids}},
            ),
        )
    cells = find_table(chosen_grid(file, grids, None if source.sheet == EVERY_SHEET else source.sheet), is_known)
    return filled_down(cells, spec, source)


def read_table(content: bytes, spec: TableSpec, source: TableSource, unit: str, uses: Uses = NO_USES) -> Table:
    """The table typed and checked."""
    as_written = edited(read_cells(content, spec, source), source, spec)
    headings = settle_roles(as_written, spec, source, unit, uses)
    checkpoint(0.0, f"Checking the columns of {as_written.file}")
    raise_doubts(as_written, spec, source, headings, unit, uses)
    roles = {headings[role.name]: role for role in spec.roles if role.name in headings}
    roles |= {heading: replace(role, shared=True) for heading, role in roles.items() if role.daily and heading in uses}
    cells, beyond = as_plain_numbers(as_written, roles, unit, source.decimal)
    table = _typed(cells, roles, source, unit)
    doubts = (*lesser_doubts(as_written, spec, source, headings, uses), *unit_column_notes(cells, roles, unit))
    in_use = tuple(heading for heading in cells.columns if heading in uses)
    as_found = AsFound(tuple(cells.columns), len(table), cells.around, in_use)
    table = replace(table, notes=(*table.notes, *doubts), as_found=as_found)
    if beyond.any():
        table = replace(table, frame=table.frame.assign(beyond=beyond))
    for heading, role in roles.items():
        if role.qualifies:
            table = qualified(table, role, cells.columns[heading])
        elif role.kind == "number":
            table = converted(table, role, cells.columns[heading])
    return spec.check(table)


def _typed(cells: Cells, roles: dict[str, Role], source: TableSource, unit: str) -> Table:
    numeric = [
        heading
        for heading in cells.columns
        if heading not in roles or roles[heading].shared or roles[heading].kind not in ("text", "status", "date")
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
    for done, (heading, role) in enumerate(roles.items()):
        checkpoint(done / len(roles), f"Checking the columns of {cells.file}")
        text = cells.columns[heading]
        if role.kind == "text":
            frame[role.name] = pd.Series(pd.Categorical.from_codes(text.codes, text.distinct))
            faults += [] if role.name == "text" else [_not_values(role.name, text)]
            faults += [_rounded_names(text)] if role.name == "asset" else []
        elif role.kind == "status":
            meanings, status_notes = status_column(cells, heading, source)
            frame[role.name] = pd.Series(meanings, dtype=object)
            notes += status_notes
            if source.unavoidable:
                flags, flag_notes = unavoidable_column(cells, heading, source)
                frame["unavoidable"] = pd.Series(flags, dtype=bool)
                notes += flag_notes
        elif heading in dates:
            frame[role.name] = dates[heading]
            faults.append(_not_dates(role.name, text, dates[heading]))
            notes += date_notes(cells, heading, dates[heading])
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
            if role.name == "count":  # An empty count is 1, which a failed look-up is not.
                faults.append(_not_values(role.name, text, "#N/A"))
        if role.kind != "status" and role.name not in source.columns and not is_named(role, heading):
            guess = f'{cells.file}: going by its cells, the column "{heading}" is taken as the {role.label.lower()}.'
            notes.append(Note("column_guessed", "info", guess))
        if role.kind in ("age", "moment"):
            notes += heading_notes(cells.file, heading, unit)

    others = {heading: column for heading, column in numbers.items() if heading not in roles or roles[heading].shared}
    columns, headings = pd.DataFrame(frame), {role.name: heading for heading, role in roles.items()}
    table = Table(cells.file, unit, source, cells.lines, columns, headings, others, tuple(notes), cells.left_out)
    table.refuse(*faults)
    return table


def _holds_dates(heading: str, column: Column, role: Role) -> bool:
    """Timestamps, or a spreadsheet's day numbers under a heading that says so; else running time."""
    if not column.is_numeric:
        return True
    says_date = {"date", "datetime", "timestamp", "datum", "zeitstempel"} & set(words_of(heading))
    return bool(says_date or is_exported(role, heading)) and bool(np.nanmin(column.numbers) > 10_000)


def _not_dates(role: str, text: Words, dates: pd.Series) -> Fault:
    bad = dates.isna().to_numpy() & ~no_date(text)
    otherwise = "is not a date like the others. Write it as year-month-day."
    return bad, role, lambda row: f'"{text[row]}" {_BROKEN if re.fullmatch(_ERROR_VALUE, text[row]) else otherwise}'


def _not_values(role: str, text: Words, pattern: str = _ERROR_VALUE) -> Fault:
    return text.spread(text.distinct.str.fullmatch(pattern)), role, lambda row: f'"{text[row]}" {_BROKEN}'


def _rounded_names(text: Words) -> Fault:
    """A spreadsheet that saves 100000004711 as 1E+11 makes one asset of many."""
    return (
        text.spread(text.distinct.str.fullmatch(r"[1-9](?:[.,][0-9]{1,5})?E\+[1-9][0-9]")),
        "asset",
        lambda row: (
            f'"{text[row]}" is a long number whose last digits a spreadsheet has dropped. Export the file again, and '
            "do not save it from a spreadsheet as CSV."
        ),
    )
