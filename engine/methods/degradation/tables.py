"""The `readings` and `tests` tables, long or wide, brought to a row per reading."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.assets import AGE_HEADINGS, ASSET, ASSETS, negative
from engine.core.columns import Column
from engine.core.errors import InputError
from engine.core.history import unplaced
from engine.core.notes import Note
from engine.core.tables import Role, Table, TableSpec, not_numbers
from engine.core.units import unit_named, words_of

ONLY_UNIT = "Unit"
_LIMIT = Role(
    "limit",
    "Own limit",
    "number",
    "The reading at which this unit is worn out, if it differs from the study's.",
    "limit, wear limit, retirement limit, retirement thickness, minimum thickness, min thickness, tmin, grenzwert",
)
_START = Role(
    "start",
    "Value when new",
    "number",
    "For a unit with no reading at age zero.",
    "start, start value, initial, initial value, nominal, nominal thickness, value when new, nennwert",
)
_ROLES = (
    replace(ASSET, headings=f"{ASSET.headings}, specimen, sample, cml, tml, measuring point, messstelle"),
    Role(
        "time", "Age", "moment", "How long the part had run when it was read.", AGE_HEADINGS + ", meter", by_unit=True
    ),
    Role(
        "value",
        "Reading",
        "reading",
        "What was measured. Leave it out if there is a column for each unit, or for each time.",
        "value, reading, measurement, measured, wear, thickness, wall thickness, crack, crack length, vibration, "
        "degradation, messwert, wanddicke",
    ),
    Role(
        "date",
        "Date read",
        "date",
        "Tells how long ago the reading was taken. With no age, the dates give the age too.",
        "date, reading date, readingdate, inspection date, date read, datetime, timestamp, datum, zeitstempel",
    ),
    _LIMIT,
    _START,
)
_AGE_HEADING = re.compile(r"(?:t\s*=?\s*)?(\d{1,3}(?:[ ,]\d{3})+|\d+(?:[.,]\d+)?)\s*([^\W\d]*)", re.IGNORECASE)
_DATE_HEADING = re.compile(r"\d{4}-\d\d(-\d\d)?( 00:00:00)?|\d\d?[./]\d\d?[./]\d{4}|(\d\d?[ -])?[A-Za-z]{3,9}[ -]\d{4}")


def _check(table: Table) -> Table:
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
    gaps, notes = np.isnan(table.floats("value")), table.notes
    if gaps.all():
        raise InputError(f"{table.file} holds no readings. Check which column has them, and that they are numbers.")
    if gaps.any():
        lines = wording.listing(map(str, table.lines[gaps]))
        text = (
            f"{table.file}: {wording.count(gaps.sum(), 'row')} with no number as the reading left out (line {lines})."
        )
        notes += (Note("rows_set_aside", "info", text),)
    table = table.keeping(~gaps)
    table.refuse(*unplaced(table), *[negative(table, "time")] if not table.is_dated else [])
    confirmed, names = table.source.replaced, table.texts("asset")
    frame = table.frame.assign(
        asset=names, replaced=confirmed if isinstance(confirmed, bool) else np.isin(names, confirmed), batch=0
    )
    return replace(table, frame=frame, notes=notes)


def _measured(table: Table) -> list[str]:
    return [heading for heading, column in table.others.items() if column.is_numeric]


def _with_the_only_reading(table: Table) -> Table:
    """A stress stays the same within a unit, so the one column that does not is the reading."""
    units = table.texts("asset")
    fits = _measured(table)
    fits = [h for h in fits if pd.Series(table.others[h].numbers).groupby(units).nunique().max() > 1] or fits
    if len(fits) != 1:
        raise InputError(
            f"{table.file}: the readings could be in {wording.quoted(fits or table.others) or 'no column'}. Choose "
            'their column (in a study file: `columns = { value = "..." }`).'
        )
    if unsettled := table.others[fits[0]].unsettled:
        raise unsettled
    return replace(
        table,
        frame=table.frame.assign(value=table.others[fits[0]].numbers),
        headings={**table.headings, "value": fits[0]},
        others={heading: column for heading, column in table.others.items() if heading != fits[0]},
    )


def _stacked(table: Table, columns: list[str], role: str, labels: pd.Index) -> Table:
    """A row for each filled cell of the columns, with its column's label as `role`."""
    values = np.column_stack([table.numbers(heading) for heading in columns])
    row, column = np.nonzero(~np.isnan(values))
    long = table.keeping(row)
    others = {heading: each for heading, each in long.others.items() if heading not in columns}
    return replace(long, frame=long.frame.assign(value=values[row, column], **{role: labels[column]}), others=others)


def _from_column_per_unit(table: Table) -> Table:
    units = _measured(table)
    text = f"{table.file}: each of {wording.quoted(units)} is read as one unit. If not, choose the reading's column."
    table = replace(table, notes=(*table.notes, Note("wide_table", "info", text)))
    return _stacked(table, units, "asset", pd.Index(units, dtype=object))


def _from_column_per_time(table: Table) -> Table:
    dates = [heading for heading in table.others if _DATE_HEADING.fullmatch(heading)]
    found = {heading: _AGE_HEADING.fullmatch(heading) for heading in table.others}
    ages = {heading: said[1] for heading, said in found.items() if said and (not said[2] or unit_named(said[2]))}
    if len(dates) + len(ages) < 2 or (dates and ages):
        raise InputError(
            f"{table.file}: no column was recognised as the age or the date, and the headings are not all ages or all "
            'dates. Choose its column (in a study file: `columns = { time = "..." }`).'
        )
    table.refuse(*(not_numbers(heading, table.others[heading]) for heading in (*dates, *ages)))
    if dates:
        return _stacked(table, dates, "time", _heading_dates(table, dates))
    numbers = pd.Index([float(re.sub(r"[ ,](?=\d{3}\b)", "", age).replace(",", ".")) for age in ages.values()])
    if numbers.min() >= 1950 and numbers.max() <= 2100 and unit_named(table.unit) in ("years", None):
        return _stacked(table, list(ages), "time", pd.to_datetime([f"{year:.0f}-07-01" for year in numbers]))
    return _stacked(table, list(ages), "time", numbers)


def _heading_dates(table: Table, headings: list[str]) -> pd.Index:
    def read(day_first: bool) -> pd.Index:
        order = "%d/%m/%Y" if day_first else "%m/%d/%Y"
        forms = [order if "/" in each else "%d.%m.%Y" if "." in each else "mixed" for each in headings]
        return pd.DatetimeIndex(
            [pd.to_datetime(each, format=form, errors="coerce") for each, form in zip(headings, forms, strict=True)]
        )

    orders = {"day_first": [True], "month_first": [False]}.get(table.source.date_order or "", [True, False])
    fits = [dates for dates in map(read, orders) if not dates.hasnans]
    if not fits or not fits[0].equals(fits[-1]):
        raise InputError(
            f"{table.file}: the headings {wording.quoted(headings)} cannot be read as dates in just one way. "
            "Write them as year-month-day."
        )
    return fits[0]


def _join(parts: list[Table]) -> Table:
    """Later files repeat some rows, and correct others; `batch` says which file a reading came with."""
    if len({part.is_dated for part in parts}) > 1:
        raise InputError(f"{parts[-1].file}: one file has dates and another has ages. Use the same in all.")
    frame = pd.concat([part.frame.assign(batch=index) for index, part in enumerate(parts)], ignore_index=True)
    same = ["asset", "time", *["date"] * ("date" in frame)]
    repeated = frame.groupby([*same, "value"], dropna=False)["batch"].transform("min") < frame["batch"]
    told = frame.assign(value=frame["value"].where(~repeated))
    newest = told["batch"].where(~repeated).groupby([frame[key] for key in same], dropna=False).transform("max")
    # Without dates, a second reading at one age may be of the next part, so it corrects nothing.
    corrected = (frame["batch"] < newest) & (parts[0].is_dated or "date" in frame)
    others = {
        heading: Column.joined([part.others[heading] for part in parts])
        for heading in parts[0].others
        if all(heading in part.others for part in parts)
    }
    whole = replace(
        parts[0],
        frame=frame,
        lines=np.concatenate([part.lines for part in parts]),
        others=others,
        notes=tuple(note for part in parts for note in part.notes),
        source=parts[-1].source,
    )
    return whole.keeping(~(repeated | corrected).to_numpy())


def signal(table: Table | None) -> str:
    """What the readings are called."""
    heading = table.headings.get("value", "") if table else ""
    return "Reading" if words_of(heading) in ([], ["value"]) else wording.capital(heading)


READINGS = TableSpec(
    name="readings",
    label="Wear readings",
    help="Thickness, vibration, crack length or any measure that drifts towards a limit: a row per reading, or a "
    "column per unit, or a column per time.",
    roles=_ROLES,
    needs=(("time", "date", "asset"),),
    template="asset,years,thickness\nL-1,0,12.0\nL-1,2,11.4\nL-1,4,10.9\nL-1,7,9.8\nL-2,0,12.0\nL-2,3,11.5\nL-2,6,10.9\n",
    check=_check,
    keys=("replaced",),
    join=_join,
)
TESTS = replace(
    READINGS,
    name="tests",
    label="Wear tests",
    help="Readings from a test lab, or of parts that have since been retired, with a column for each stress. "
    "The model then learns from these, and the field readings update it.",
    template="unit,hours,wear,celsius\nT-1,0,0,120\nT-1,100,0.9,120\nT-1,200,1.6,120\nT-2,0,0,150\nT-2,100,2.4,150\n"
    "T-2,200,4.1,150\n",
    join=None,
)
WATCHED = replace(
    ASSETS,
    help="Each asset's age today, use per day and limit. Not needed if the readings cover every asset.",
    roles=(*ASSETS.roles, _LIMIT, _START),
    template="asset,age,limit,start\nL-1,8,6.5,12\nL-2,6.5,7,12\nL-3,1,7,12\n",
)
