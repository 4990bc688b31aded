"""Dates as people write them. Day and month are settled once per column, from the whole column."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Flags
from engine.core.data.columns import Words
from engine.core.data.units import words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.reading.layout import Cells
from engine.reading.months import USUAL_MONTHS, other_months
from engine.reading.numbers import BLANKS

_CLOCK = r"[T,\s]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?\s*([AaPp][Mm])?\s*(?:Z|UTC|[-+][0-9:]{2,5})?$"
_BEFORE_CLOCK = r"^.*?([T,\s]+[0-9]{1,2}:)"
_TIME_OF_DAY = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?\s*(?:[AaPp][Mm])?"
_YEAR_ONE, _JANUARY = "(?:1601|1753|1800|1900)", "(?:0?[01]|jan[a-z]*|ene[a-z]*|gen[a-z]*)"
_UNKNOWN = (
    rf"(?:(?:{_YEAR_ONE}|0001)[-./]?{_JANUARY}[-./]?0?[01]|{_JANUARY}[-./, ]+{_JANUARY}[-./, ]+(?:{_YEAR_ONE}|0001)"
    r"|1899-?12-?3[01]|(?:3[01][-./ ]+(?:12|de[cz][a-z]*)|(?:12|dec[a-z]*)[-./ ]+3[01])[-./, ]+1899)(?:[ T].*)?"
    rf"|{_YEAR_ONE}|1111-?11-?11|11[./]11[./]1111|0|nat|unknown|unbekannt|\?+"
)
"""The first day of some system's calendar, which it writes where it has no date."""
_OPEN = (
    r"(?:(?:\w{1,9}[-./, ]+){2})?(?:9999|2999|2099)(?:[-./ T].*)?|99991231|2958465|0+[-./]0+[-./]0+(?: .*)?|0{8}|#"
    rf"|{_UNKNOWN}"
    r"|open|offen|running|in service|in betrieb"
)
"""What maintenance systems write for a date that has not come, or is not known."""
_POINTED_CLOCK = r"^([0-9]+-\w+-[0-9]+)[- ]([0-9]{2})\.([0-9]{2})\.([0-9]{2})"
"""A timestamp with points in its time of day, as Db2 and Oracle write it."""
_RESPELLINGS = (
    (_POINTED_CLOCK, r"\1 \2:\3:\4"),
    ("[\u00a0\u202f]", " "),
    (r"^([12][0-9]{7})T?([0-2][0-9])([0-5][0-9])([0-5][0-9])$", r"\1 \2:\3:\4"),
    (r"([A-Za-z][0-9]{2,4}):([0-9]{2}:)", r"\1 \2"),
    (r" ([0-9]{2}:[0-9]{2}:[0-9]{2})(?: [A-Z]{3,4})? ([0-9]{4})$", r" \2 \1"),
    (r"([0-9]) (?:-|à|às|at|um|a las) ([0-9]{1,2} ?[:h])", r"\1 \2"),
    (r"([-/.][0-9]{2,4}) ([0-2]?[0-9])\.([0-5][0-9])(?:\.[0-5][0-9])?$", r"\1 \2:\3"),
    (r"(?:下午|오후) ?([0-9:]+)$", r"\1 PM"),
    (r"(?:上午|오전) ?([0-9:]+)$", r"\1 AM"),
    (r"([0-9]) ?([AaPp])\.? ?[Mm]\.?$", r"\1 \2M"),
    (r" ([0-9]{1,2}) ?h ?([0-9]{2})$", r" \1:\2"),
    (r"(:[0-9]{2}) ?(?:Uhr|h|hrs|GMT|CES?T|BST|[ECMP][SD]T)$", r"\1"),
    ("[年月년월] ?", "-"),
    ("[日일]", ""),
)
"""Patterns, and the plainer spelling of each."""
_ORDERS = ("day_first", "month_first")
_MOST_DIGITS = 20
_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)


def _seconds(clock: str) -> float:
    """The time of day as the clock showed it; NaN if there is no such time."""
    if not (match := re.match(_CLOCK, clock)):
        return 0.0
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4]:
        hour = hour % 12 + 12 * (match[4].upper() == "PM")
    return 3600 * hour + 60 * minute + second if hour <= 24 and minute < 60 and second <= 60 else np.nan


def parse(cell: str, day_first: bool) -> dt.datetime | None:
    """The date in a cell that holds no time of day; None if it holds none."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell):
        return _SPREADSHEET_EPOCH + dt.timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    if (parts := _year_month_day(cell, day_first)) is None:
        return None
    year, month, day = parts
    if year < 100:
        year += 2000 if year <= dt.date.today().year % 100 + 10 else 1900
    try:
        return dt.datetime(year, month, day) if 1800 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def _year_month_day(cell: str, day_first: bool) -> tuple[int, int, int] | None:
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", cell):
        return int(packed[1]), int(packed[2]), int(packed[3])
    digits = re.findall(r"\d+", cell)
    if any(len(run) > _MOST_DIGITS for run in digits):
        return None
    words = words_of(re.sub(r"\d+(?:st|nd|rd|th)?", " ", cell))
    months = [USUAL_MONTHS[word] for word in words if word in USUAL_MONTHS]
    # Other languages put the day first. So LED-1-12 is no day of the Czech January.
    if len(digits) == 2 and 0 < len(words) <= 6 and (named := re.search(r"\d(\D+)\d", cell)):
        between = [USUAL_MONTHS.get(word) or other_months().get(word) for word in words_of(named[1])]
        is_bare = cell[0].isdigit() or len(digits[1]) == 4
        months = list(filter(None, between)) if any(between) and (is_bare or months) else months
    if not months and (first_word := re.fullmatch(r"([^\W\d]+)\.? \d\d?, \d{4}", cell)):
        months = list(filter(None, [other_months().get("".join(words_of(first_word[1])))]))
    if len(months) == 1 and len(digits) == 2:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return int(year), months[0], int(day)
    if words or len(digits) != 3:
        return None
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return first, second, third
    return (third, second, first) if day_first else (third, first, second)


def _respelt(cell: str) -> str:
    for pattern, plainer in _RESPELLINGS:
        cell = re.sub(pattern, plainer, cell)
    return cell


def middle_of(cell: str) -> dt.datetime | None:
    """For a cell that names only a year or a month: its middle, or today if that is earlier."""
    if not (parts := re.fullmatch(r"(?:(\w{1,10})[-./ ]+)?((?:18|19|20)\d\d)(?:[-/](\d\d)|[.,]0)?", cell)):
        return None
    name = next(iter(words_of(parts[1] or parts[3] or "")), "")
    month = int(name) if name.isdecimal() else USUAL_MONTHS.get(name) or other_months().get(name, 0)
    if (name and not 1 <= month <= 12) or (parts[1] and parts[3]):
        return None
    year, today = int(parts[2]), dt.datetime.combine(dt.date.today(), dt.time())
    middle = dt.datetime(year, month, 15) if name else dt.datetime(year, 7, 1)
    return min(middle, today) if dt.datetime(year, month or 1, 1) <= today else middle


def holds_periods(words: Words) -> bool:
    """Whether most of a column's values are years or months."""
    cells = [cell for cell in words.distinct[:100] if cell]
    return sum(middle_of(cell) is not None for cell in cells) > len(cells) / 2


def is_date(cell: str) -> bool:
    """Whether a cell holds a date, day first or month first, with or without a time of day."""
    day = re.sub(_CLOCK, "", _respelt(cell[:60]))
    return bool(parse(day, True) or parse(day, False))


def is_open(cell: str) -> bool:
    """Whether a cell stands for a date that has not come, as 31.12.9999 does."""
    return bool(re.fullmatch(_OPEN, cell, re.IGNORECASE))


def holds_clocks(words: Words) -> bool:
    """Whether a column holds nothing but times of day."""
    words = _plainer(words) if words.distinct.str.match(r"[0-9]{1,2}:").any() else words
    return bool((words.distinct.str.fullmatch(_TIME_OF_DAY) | (words.distinct == "")).all() and words.filled.any())


def time_of_day(words: Words) -> NDArray[np.timedelta64]:
    """The time since midnight, for a column that holds only times of day."""
    return words.spread(pd.to_timedelta([_seconds(f" {_respelt(c)}") for c in words.distinct], unit="s").as_unit("s"))


def no_date(words: Words) -> Flags:
    """The cells that are empty, or say that there is no date yet."""
    return words.spread(words.distinct.str.lower().isin(BLANKS) | words.matching(_OPEN))


def _plainer(words: Words) -> Words:
    text = words.distinct
    if text.str.fullmatch(r"[0-9]{0,8}(?:[ :/-][0-9T:/-]*(?: [0-9:]+)?)?|[0-9.]{6,10}(?: [0-9:]+)?").all():
        return words
    for pattern, plainer in _RESPELLINGS:
        text = text.str.replace(pattern, plainer, regex=True)
    return Words(words.codes, text)


def date_notes(cells: Cells, heading: str, dates: pd.Series) -> list[Note]:
    """Which of a column's cells were taken for no date, or for the middle of a period."""
    words, said = cells.columns[heading], []
    if (unknown := words.spread(words.matching(_UNKNOWN))).any():
        said.append(("info", unknown, "is taken to mean that the date is not known"))
    short = words.distinct.str.fullmatch(r"(?:[^-./ ]+[-./ ]+)?[0-9]{4}(?:[-/.,][0-9]{1,2})?")
    if (vague := words.spread(short) & dates.notna().to_numpy()).any():
        said.append(("info", vague, "gives no day, so the middle of the year or month is taken"))
    # The zeros of computers' clocks are real days too, so only those far before all others are in doubt.
    for epoch, others_from in ((dates == "1970-01-01", "1985"), (dates < "1905", "1960")):
        if epoch.any() and dates[~epoch].min() > pd.Timestamp(others_from):
            said.append(
                ("warning", epoch.to_numpy(), "counts as a date, but may stand for none. If so, empty the cell")
            )
    return [
        Note(
            "dates_assumed",
            "warning" if level == "warning" else "info",
            f'{cells.file}, column "{heading}" ({wording.lines(cells.lines[rows])}): '
            f"{wording.quoted([words[int(rows.argmax())]])} {what}.",
        )
        for level, rows, what in said
    ]


def _refuse_year_first(cells: Cells, heading: str, calendar: Words, dates: list[dt.datetime | None]) -> None:
    """24-03-14 may be in 2024. Read day first, such a column has only days from 13 on, in years far apart."""
    filled = calendar.distinct[calendar.distinct != ""]
    if not filled.str.fullmatch(r"(?:1[3-9]|2[0-9])[-/][0-9]{2}[-/](?:[0-2][0-9]|3[01])").all():
        return
    days, years = [date.day for date in dates if date], [date.year for date in dates if date]
    if days and max(years) - min(years) > max(max(days) - min(days), 5):
        raise InputError(
            f'{cells.file}, column "{heading}": dates such as "{filled.iloc[0]}" seem to begin with the year. If so, '
            "save them with all four of its digits. If not, say that the day comes first (in a study file: "
            '`date_order = "day_first"`).'
        )


def _readings(words: Words) -> tuple[Words, dict[str, list[dt.datetime | None]]]:
    """The distinct cells without their time of day, and the dates of those in each order."""
    dated = words.distinct.mask(words.matching(_OPEN), "")
    calendar = Words.of(dated.str.replace(_CLOCK, "", regex=True))
    return calendar, {
        order: [parse(cell, order == "day_first") or middle_of(cell) for cell in calendar.distinct] for order in _ORDERS
    }


def _order_shown(calendar: Words, readings: dict[str, list[dt.datetime | None]]) -> str | None:
    days, months = (sum(date is not None for date in readings[order]) for order in _ORDERS)
    return None if days == months else _ORDERS[days < months]


def date_columns(cells: Cells, headings: Sequence[str], order: str | None) -> dict[str, pd.Series]:
    """Dates, NaT where a cell holds none. A column settles its own order, or else takes that of the others."""
    texts = {heading: _plainer(cells.columns[heading]) for heading in headings}
    read = {heading: _readings(words) for heading, words in texts.items()}
    shown = {heading: _order_shown(*reading) for heading, reading in read.items()}
    elsewhere, columns = set(filter(None, shown.values())), {}
    for heading, (calendar, readings) in read.items():
        settled = order or shown[heading] or (next(iter(elsewhere)) if len(elsewhere) == 1 else None)
        for cell, first, second in zip(calendar.distinct, *readings.values(), strict=True) if settled is None else ():
            # Dates written with points are day first wherever they are used.
            if first and second and first != second and not re.match(r"\d+\.\s?\d+\.", cell):
                raise _ask(cells, heading, cell)
        if order is None:
            _refuse_year_first(cells, heading, calendar, readings["day_first"])
        words = texts[heading]
        timed = words.distinct.str.contains(re.sub(r"\((?!\?)", "(?:", _CLOCK))
        clocks = Words.of(words.distinct.str.replace(_BEFORE_CLOCK, r"\1", regex=True).where(timed, ""))
        midnight = calendar.spread(np.array(readings[settled or "day_first"], dtype="datetime64[s]"))
        seconds = clocks.spread(pd.to_timedelta([_seconds(clock) for clock in clocks.distinct], unit="s").as_unit("s"))
        columns[heading] = pd.Series(words.spread(midnight + seconds))
    return columns


def _ask(cells: Cells, heading: str, cell: str) -> InputError:
    readings = {"day_first": parse(cell, True), "month_first": parse(cell, False)}
    meanings = {order: wording.day(date) for order, date in readings.items() if date}
    words = cells.columns[heading]
    line = cells.lines[words.spread(_plainer(words).distinct.str.startswith(cell)).argmax()]
    return InputError(
        f'{cells.file}, line {line}, column "{heading}": "{cell}" could be {" or ".join(meanings.values())}. '
        'Say which with the table\'s key `date_order = "day_first"` or `date_order = "month_first"`.',
        question=Question("date_order", f'In the column "{heading}", which date is {cell}?', meanings),
    )
