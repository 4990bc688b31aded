"""Readings as people lay them out, long or wide, brought to a row per reading."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.columns import Column
from engine.core.data.tables import Table, not_numbers
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.methods.degradation.tables.signals import status_heading

ONLY_UNIT = "Unit"
_AGE_HEADING = re.compile(r"(?:t\s*=?\s*)?(\d{1,3}(?:[ ,]\d{3})+|\d+(?:[.,]\d+)?)\s*([^\W\d]*)", re.IGNORECASE)
_SUMMARY = re.compile(r"average|avg\.?|mean|median|min(?:imum)?|max(?:imum)?|total|mittelwert|std ?dev", re.IGNORECASE)
_DATE_HEADING = re.compile(r"\d{4}-\d\d(-\d\d)?( 00:00:00)?|\d\d?[./]\d\d?[./]\d{4}|(\d\d?[ -])?[A-Za-z]{3,9}[ -]\d{4}")


def long_form(table: Table) -> Table:
    """The table with a row per reading, and the roles `asset`, `time` and, unless it has many signals, `value`."""
    table = _with_units(_with_time(table))
    if "time" not in table.frame and "date" in table.frame:
        headings = {**table.headings, "time": table.headings["date"]}
        table = replace(table, frame=table.frame.rename(columns={"date": "time"}), headings=headings)
    if "time" not in table.frame:
        table = _from_column_per_time(table)
    elif "asset" not in table.frame and "value" not in table.frame and len(_measured(table)) > 1:
        table = _from_column_per_unit(table)
    elif "value" not in table.frame:
        table = _with_the_only_reading(table)
    if "asset" not in table.frame:
        table = replace(table, frame=table.frame.assign(asset=ONLY_UNIT))
    return table


def _taking(table: Table, heading: str, role: str, values: ArrayLike) -> Table:
    """With a spare column in a role."""
    return replace(
        table,
        frame=table.frame.assign(**{role: np.asarray(values)}),
        headings={**table.headings, role: heading},
        others={name: column for name, column in table.others.items() if name != heading},
    )


def _are_years(numbers: Floats, unit: str) -> bool:
    return bool(len(numbers) and numbers.min() >= 1950 and numbers.max() <= 2100) and unit_named(unit) in (
        "years",
        None,
    )


def _with_time(table: Table) -> Table:
    """A column named after the study's own unit is the age. One of calendar years stands for the middle of each."""
    if "time" not in table.frame and "date" not in table.frame:
        for heading in _measured(table):
            if words_of(heading) in (words_of(table.unit), ["year"], ["jahr"]):
                table = _taking(table, heading, "time", table.numbers(heading))
                break
    if "time" not in table.frame or table.is_dated:
        return table
    years, heading = table.floats("time"), table.headings.get("time", "")
    says_years = unit_named(table.unit) == "years" or {"year", "years", "jahr"} & set(words_of(heading))
    if not says_years or not _are_years(years[~np.isnan(years)], "years"):
        return table
    days = (years - 1970 + 0.5 * (years % 1 == 0)) * 365.25
    # A reading of this year cannot be later than today.
    dates = pd.Series(pd.to_datetime(np.floor(days), unit="D"))
    read = pd.Timestamp(table.read_on(dt.datetime.combine(dt.date.today(), dt.time())))
    dates = dates.mask((dates > read) & (dates.dt.year == read.year), read)
    note = Note("calendar_years", "info", f'{table.file}: "{heading}" is read as the calendar year of each reading.')
    return replace(table, frame=table.frame.assign(time=dates), notes=(*table.notes, note))


def _with_units(table: Table) -> Table:
    """With no column known as the asset, look for one that parts the rows into paths: else all would be one unit's."""
    when = table.frame.get("time", table.frame.get("date"))
    if "asset" in table.frame or when is None:
        return table
    order = np.argsort(when.to_numpy(), kind="stable")
    values = [table.floats("value")] if "value" in table.frame else [table.others[h].numbers for h in _measured(table)]

    def parts_paths(column: Column) -> bool:
        names = pd.Series(column.text)
        if not column.words.filled.all() or not 2 <= names.nunique() <= len(table) / 2:
            return False
        if when.duplicated().mean() > 0.3:
            return pd.DataFrame({"name": names, "when": when}).duplicated().mean() < 0.05
        if column.is_numeric or len(values) != 1:
            return False
        path = pd.Series(values[0][order])
        return path.groupby(column.text[order]).diff().abs().sum() < 0.7 * path.diff().abs().sum()

    fits = [heading for heading, column in table.others.items() if parts_paths(column)]
    if table.source.columns.get("asset") == "":
        return table
    if not fits:
        if len(values) == 1:
            _ask_about_names(table)
        return table
    if len(fits) > 1:
        raise InputError(
            f"{table.file}: the units could be named in {wording.quoted(fits)}. Choose the asset's column (in a study "
            'file: `columns = { asset = "..." }`).'
        )
    note = Note("asset_column", "info", f'{table.file}: "{fits[0]}" is read as the name of each unit.')
    return replace(_taking(table, fits[0], "asset", table.others[fits[0]].text), notes=(*table.notes, note))


def _ask_about_names(table: Table) -> None:
    """A different short name on every row is a unit that was read once, or the number of one unit's report."""
    for heading, column in table.others.items():
        names = column.words.distinct
        is_name = names.str.fullmatch(r"[^\W\d]\S*(?: \S+)?").all() and not column.is_numeric
        if is_name and len(table) > 2 and len(names) > len(table) / 2:
            raise InputError(
                f'{table.file}: "{heading}" may name the units. If so, choose it as the asset (in a study file: '
                f'`columns = {{ asset = "{heading}" }}`). If all rows are of one unit, choose none (`asset = ""`).',
                question=Question(
                    "columns",
                    f'Does "{heading}" name the units that were read?',
                    {heading: "Yes, each name is another unit", "": "No, all rows are of one unit"},
                    role="asset",
                ),
            )


def _measured(table: Table) -> list[str]:
    return [heading for heading, column in table.others.items() if column.is_numeric]


def which_reading(table: Table) -> InputError:
    """The refusal of a table with no one column of readings, for what needs one."""
    fits = _measured(table)
    learn = ', or learn from them all (`signals = "all"`)' if fits else ""
    return InputError(
        f"{table.file}: the readings could be in {wording.quoted(fits or table.others) or 'no column'}. Choose "
        f'their column (in a study file: `columns = {{ value = "..." }}`){learn}.'
    )


def _with_the_only_reading(table: Table) -> Table:
    """A stress stays the same within a unit, so the one column that does not is the reading. Several are signals."""
    units = table.texts("asset")
    fits = [heading for heading in _measured(table) if heading != status_heading(table)]
    fits = [h for h in fits if pd.Series(table.others[h].numbers).groupby(units).nunique().max() > 1] or fits
    if len(fits) > 1:
        return table
    if not fits:
        raise which_reading(table)
    if unsettled := table.others[fits[0]].unsettled:
        raise unsettled
    return _taking(table, fits[0], "value", table.others[fits[0]].numbers)


def _stacked(table: Table, columns: list[str], role: str, labels: pd.Index) -> Table:
    """A row for each filled cell of the columns, with its column's label as `role`."""
    values = np.column_stack([table.numbers(heading) for heading in columns])
    row, column = np.nonzero(~np.isnan(values))
    long = table.keeping(row)
    others = {heading: column for heading, column in long.others.items() if heading not in columns}
    return replace(long, frame=long.frame.assign(value=values[row, column], **{role: labels[column]}), others=others)


def _from_column_per_unit(table: Table) -> Table:
    units = [heading for heading in _measured(table) if not _SUMMARY.fullmatch(heading)] or _measured(table)
    text = f"{table.file}: each of {wording.quoted(units)} is read as one unit. If not, choose the reading's column."
    others = {heading: column for heading, column in table.others.items() if heading in units or not column.is_numeric}
    table = replace(table, others=others, notes=(*table.notes, Note("wide_table", "info", text)))
    return _stacked(table, units, "asset", pd.Index(units, dtype=object))


def _from_column_per_time(table: Table) -> Table:
    dates = [heading for heading in table.others if _DATE_HEADING.fullmatch(heading)]
    age_headings = {heading: _AGE_HEADING.fullmatch(heading) for heading in table.others}
    ages = {
        heading: match[1] for heading, match in age_headings.items() if match and (not match[2] or unit_named(match[2]))
    }
    if len(dates) + len(ages) < 2 or (dates and ages):
        raise InputError(
            f"{table.file}: no column was recognised as the age or the date, and the headings are not all ages or all "
            'dates. Choose its column (in a study file: `columns = { time = "..." }`).'
        )
    table.refuse(*(not_numbers(heading, table.others[heading]) for heading in (*dates, *ages)))
    if odd := [column for column in _measured(table) if re.search(r"\d", column) and column not in (*dates, *ages)]:
        text = (
            f"{table.file}: {wording.quoted(odd)} is not read as an age or a date, so its column gives no readings. "
            "If it should, head it like the others."
        )
        table = replace(table, notes=(*table.notes, Note("wide_table", "warning", text)))
    if dates:
        return _stacked(table, dates, "time", _heading_dates(table, dates))
    numbers = pd.Index([float(re.sub(r"[ ,](?=\d{3}\b)", "", age).replace(",", ".")) for age in ages.values()])
    if _are_years(numbers.to_numpy(), table.unit):
        return _stacked(table, list(ages), "time", pd.to_datetime([f"{year:.0f}-07-01" for year in numbers]))
    return _stacked(table, list(ages), "time", numbers)


def _heading_dates(table: Table, headings: list[str]) -> pd.Index:
    def read(day_first: bool) -> pd.Index:
        order = "%d/%m/%Y" if day_first else "%m/%d/%Y"
        forms = [order if "/" in heading else "%d.%m.%Y" if "." in heading else "mixed" for heading in headings]
        return pd.DatetimeIndex(
            [
                pd.to_datetime(heading, format=form, errors="coerce")
                for heading, form in zip(headings, forms, strict=True)
            ]
        )

    orders = {"day_first": [True], "month_first": [False]}.get(table.source.date_order or "", [True, False])
    fits = [dates for dates in map(read, orders) if not dates.hasnans]
    if not fits or not fits[0].equals(fits[-1]):
        raise InputError(
            f"{table.file}: the headings {wording.quoted(headings)} cannot be read as dates in just one way. "
            "Write them as year-month-day."
        )
    return fits[0]
