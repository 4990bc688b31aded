"""Dates as people write them. Day and month are settled once per column, from the whole column."""

import datetime as dt
import re

import pandas as pd

from engine.core import wording
from engine.core.errors import InputError, Question
from engine.core.units import words_of
from engine.reading.layout import Cells
from engine.reading.numbers import BLANKS

_MONTH_NAMES = (
    "jan january januar janner",
    "feb february februar",
    "mar march mrz marz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_MONTHS = {name: index + 1 for index, names in enumerate(_MONTH_NAMES) for name in names.split()}
_CLOCK = re.compile(
    r"[T,\s]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([AP]M)?\s*(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$", re.IGNORECASE
)
_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)


def parse(cell: str, day_first: bool) -> dt.datetime | None:
    """A cell's date and time as the clock showed it; None if it holds none."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell):
        return _SPREADSHEET_EPOCH + dt.timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    hour = minute = second = 0
    if clock := _CLOCK.search(cell):
        cell, hour, minute, second = cell[: clock.start()], int(clock[1]), int(clock[2]), int(clock[3] or 0)
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4].upper() == "PM")
    if (found := _year_month_day(cell, day_first)) is None:
        return None
    year, month, day = found
    if year < 100:
        year += 2000 if year <= dt.date.today().year % 100 + 10 else 1900
    try:
        return dt.datetime(year, month, day, hour, minute, second) if year >= 1800 else None
    except (ValueError, OverflowError):
        return None


def _year_month_day(cell: str, day_first: bool) -> tuple[int, int, int] | None:
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", cell):
        return int(packed[1]), int(packed[2]), int(packed[3])
    digits = re.findall(r"\d+", cell)
    words = words_of(re.sub(r"\d+(?:st|nd|rd|th)?", " ", cell))
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    if len(months) == 1 and len(digits) == 2:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return int(year), months[0], int(day)
    if words or len(digits) != 3:
        return None
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return first, second, third
    return (third, second, first) if day_first else (third, first, second)


def date_column(cells: Cells, heading: str, order: str | None) -> pd.Series:
    """A column's dates, NaT where a cell is empty or holds no date."""
    text = cells.columns[heading]
    distinct = [cell for cell in pd.unique(text) if cell.casefold() not in BLANKS]
    by_day, by_month = ({cell: parse(cell, first) for cell in distinct} for first in (True, False))
    if order is None:
        days, months = (sum(date is not None for date in each.values()) for each in (by_day, by_month))
        differing = [cell for cell in distinct if by_day[cell] and by_month[cell] and by_day[cell] != by_month[cell]]
        # Dates written with points are day first wherever they are used.
        if days == months and (doubtful := [cell for cell in differing if not re.match(r"\d+\.\s?\d+\.", cell)]):
            raise _ask(cells, heading, doubtful[0])
        order = "day_first" if days >= months else "month_first"
    dates = by_day if order == "day_first" else by_month
    return pd.Series([dates.get(cell) for cell in text], dtype="datetime64[s]")


def _ask(cells: Cells, heading: str, cell: str) -> InputError:
    readings = {"day_first": parse(cell, True), "month_first": parse(cell, False)}
    meanings = {order: wording.day(date) for order, date in readings.items() if date}
    line = cells.lines[cells.columns[heading] == cell][0]
    return InputError(
        f'{cells.file}, line {line}, column "{heading}": "{cell}" could be {" or ".join(meanings.values())}. '
        'Say which with the table\'s key `date_order = "day_first"` or `date_order = "month_first"`.',
        question=Question("date_order", f'In the column "{heading}", which date is {cell}?', meanings),
    )
