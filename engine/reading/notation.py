"""Numbers with something added: a unit, minutes after a colon, a sign for "more than", or a rate in the heading."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.columns import Words
from engine.core.data.tables import Role, Table
from engine.core.data.units import UNKNOWN_UNIT, around_the_clock, unit_named, words_of
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.reading.layout import Cells

_UNFAILED = r"\(?(?:S|C|[Rr]unning|[Ss]usp(?:ended)?|[Cc]ensored)\)?"
_BEYOND = (
    rf"^(?:(?:[>≥]=?|\+) ?([0-9].*)|([0-9][0-9.,:' ]*?(?: ?[A-Za-z][a-z.]*)??) ?(?:\+( ?[A-Za-z]+)?|{_UNFAILED}))$"
)
_FAILED_AT = r"^([0-9][0-9.,' ]*?) ?\(?(?:F|[Ff]ailed)\)?$"
_WITH_UNIT = r"^([-+]?[0-9](?:[0-9.,' ]*[0-9])?) ?(°?[A-Za-zµμ]{1,16}(?:/[A-Za-z]{1,4})?)\.?$"
_HOURS_AND_MINUTES = r"[0-9]{1,7}(?::[0-5][0-9](?::[0-5][0-9])?| ?h ?[0-5]?[0-9](?: ?m(?:in)?)?)"
_GROUPED = r"[1-9][0-9]{0,2}(?:[.,][0-9]{3})+"
_MULTIPLIERS = ("k", "K", "M", "T", "Mio", "e", "E", "x")
_PERCENTAGE = re.compile(
    r"%|\b(?:percent(?:age)?|per (?:cent|10+)|pct|prozent|rate|ratio|share|fraction|quote)\b", re.I
)
_DAYS_IN = {
    "week": ("week weekly wk woche semaine semana semanales wochen", 7.0),
    "month": ("month monthly monat mois mes mensuales monats", 365.25 / 12),
    "quarter": ("quarter", 365.25 / 4),
    "year": ("year yearly annual yr annum jahr an ano anuales jahres", 365.25),
}


def bare(cell: str) -> str:
    """A cell without what may be added to its number."""
    cell = re.sub(_FAILED_AT, r"\1", re.sub(_BEYOND, r"\1\2\3", cell))
    if (parts := re.match(_WITH_UNIT, cell)) and unit_named(parts[2]):
        return parts[1]
    hours = re.findall("[0-9]+", cell)[0] if re.fullmatch(_HOURS_AND_MINUTES, cell) else "0"
    return hours if int(hours) > 24 else cell


def is_percentage(heading: str, words: Words) -> bool:
    """Whether a column holds shares, and so counts nothing."""
    return bool(_PERCENTAGE.search(heading) or words.distinct.str.endswith("%").any())


def as_plain_numbers(cells: Cells, roles: Mapping[str, Role], unit: str, decimal: str | None) -> tuple[Cells, Flags]:
    """The cells with plain numbers under the headings in `roles`, and the rows in which one said "more than"."""
    columns, typed, said = dict(cells.columns), dict(cells.typed), []
    beyond = np.zeros(len(cells.lines), dtype=bool)
    for heading, role in roles.items():
        if role.kind not in ("age", "moment", "number", "reading"):
            continue
        words, was_typed = columns[heading], typed.get(heading, np.zeros(len(beyond), dtype=bool))
        text, is_age = words.distinct, role.kind in ("age", "moment")
        if role.open_ended and (marked := _marked_as_survivors(text)).any():
            said.append(f'"{text[marked].iloc[0]}" under "{heading}" is a part that had not failed by that age')
            text, beyond = text.str.replace(_BEYOND, r"\1\2\3", regex=True), beyond | words.spread(marked)
            text = text.str.replace(_FAILED_AT, r"\1", regex=True)
        if (with_unit := _units_to_drop(cells, heading, text, unit if is_age else None)).any():
            said.append(f'the unit in cells such as "{text[with_unit].iloc[0]}" under "{heading}" is left off')
            text = text.mask(with_unit, text.str.replace(_WITH_UNIT, r"\1", regex=True))
        if is_age and (timed := _hours_and_minutes(text, role, unit)).any():
            said.append(f'"{text[timed].iloc[0]}" under "{heading}" is hours and minutes')
            text, typed[heading] = text.mask(timed, text[timed].map(_hours)), was_typed | words.spread(timed)
        if role.whole and not decimal and not is_percentage(heading, words) and not was_typed.any():
            text = _without_thousands_marks(text)
        columns[heading] = Words(words.codes, text)
    notes = tuple(Note("cells_converted", "info", f"{cells.file}: {sentence}.") for sentence in said)
    return replace(cells, columns=columns, typed=typed, notes=cells.notes + notes), beyond


def _marked_as_survivors(text: pd.Series) -> pd.Series:
    """A plus sign in front of every number, or an S behind every one, is a sign or a unit."""
    return text.str.match(_BEYOND) & (not text[text != ""].str.fullmatch(r"\+.*|.*[SC]").all())


def _units_to_drop(cells: Cells, heading: str, text: pd.Series, unit: str | None) -> pd.Series:
    """An age's unit must be the study's. Any other quantity may have any unit, if it keeps to one."""
    if not (worded := text.str.match(_WITH_UNIT)).any():
        return worded
    written = text[worded].str.replace(_WITH_UNIT, r"\2", regex=True)
    if unit is None:
        is_usual = written.str.lower().nunique() == 1 and written.iloc[0] not in _MULTIPLIERS
        return worded & bool(is_usual and worded.sum() > (text != "").sum() / 2)
    meant = {word: unit_named(word) or (unit if words_of(word) == words_of(unit) else None) for word in set(written)}
    named = written.map(meant).dropna()
    wanted = next(iter(named), None) if unit == UNKNOWN_UNIT else unit_named(unit) or unit
    if len(other := named[named != wanted]):
        row = int(np.argmax(cells.columns[heading].codes == other.index[0]))
        remedy = f"Convert each age to {wanted}" + (", or change the study's unit" if len(other) == len(named) else "")
        raise InputError(
            f'{cells.file}, line {cells.lines[row]}, column "{heading}": "{text[other.index[0]]}" is in '
            f"{other.iloc[0]}, and not in {wanted}. {remedy}."
        )
    return pd.Series(text.index.isin(named.index))


def _hours_and_minutes(text: pd.Series, role: Role, unit: str) -> pd.Series:
    """In a log, cells that all could be times of day are left as they are."""
    timed = text.str.fullmatch(_HOURS_AND_MINUTES) & (unit_named(unit) == "hours" or unit == UNKNOWN_UNIT)
    return timed & bool(role.kind == "age" or text[timed].str.match(r"[0-9]{3}|2[5-9]|[3-9][0-9]").any())


def _hours(cell: str) -> str:
    return repr(sum(int(part) / 60**place for place, part in enumerate(re.findall("[0-9]+", cell))))


def _without_thousands_marks(text: pd.Series) -> pd.Series:
    """A count is whole, so 1,250 is over a thousand. Only a column of such as 2.000 may have three decimals."""
    grouped = text.str.fullmatch(_GROUPED)
    has_decimals = text[text != ""].str.fullmatch(r"[0-9]+[.,]000").all()
    return text.mask(grouped & (not has_decimals), text.str.replace(r"[.,]", "", regex=True))


def converted(table: Table, role: Role, words: Words) -> Table:
    """With a use per week as one per day, and a percentage as a count."""
    heading, values = table.headings[role.name], table.floats(role.name)
    title = {re.sub(r"(?:betriebs|lauf)?stunden$", "", word) for word in words_of(heading)}
    period = next((name for name, (said, _) in _DAYS_IN.items() if set(said.split()) & title), None)
    if role.daily and ("%" in heading or words.distinct.str.endswith("%").any()):
        if (whole_day := around_the_clock(table.unit)) is None or np.nanmax(values, initial=0) <= 1:
            raise InputError(f'{table.file}: "{heading}" holds shares. Give the use in {table.unit} per day.')
        values, text = values / 100 * whole_day, "is the share of each day that the asset runs"
    elif role.daily and period and not {"day", "daily", "tag"} & title:
        values, text = values / _DAYS_IN[period][1], f"is the use in a {period}, and is spread evenly over its days"
    elif role.whole and is_percentage(heading, words):
        values, text = _counts(table, role, words), f'is a share of "{table.headings.get(role.out_of)}", and no count'
    else:
        return table
    note = Note("cells_converted", "info", f'{table.file}: "{heading}" {text}.')
    return replace(table, frame=table.frame.assign(**{role.name: values}), notes=(*table.notes, note))


def _counts(table: Table, role: Role, words: Words) -> Floats:
    """A spreadsheet keeps 2% as 0.02, so shares up to 1 are read in the one way that gives whole counts."""
    heading, shares, totals = table.headings[role.name], table.floats(role.name), table.floats(role.out_of)
    places = words.spread(words.distinct.str.replace(r"^[^.,]*[.,]?| ?%$", "", regex=True).str.len())
    is_per_cent = words.distinct.str.endswith("%").any() or (shares > 1).any()
    fits: list[Floats] = []
    per = re.search(r"(?i)\bper (10+)\b", heading)
    for whole in (int(per[1]),) if per else (100,) if is_per_cent else (100, 1):
        counts, rounding = shares * totals / whole, np.minimum(0.5 * 10.0**-places * totals / whole, 0.5)
        is_off = (np.abs(counts - np.round(counts)) > rounding + 1e-9) | (shares > whole)
        if not is_off.any() and not any(np.array_equal(np.round(counts), other, equal_nan=True) for other in fits):
            fits.append(np.round(counts))
    if role.out_of not in table.frame or len(fits) != 1:
        raise InputError(
            f'{table.file}: "{heading}" holds shares, from which the counts do not follow in just one way. Add a '
            f'column with the counts themselves, and choose that as the column of "{wording.capital(role.label)}".'
        )
    return fits[0]
