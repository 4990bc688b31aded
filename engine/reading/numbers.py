"""Numbers as people write them: either decimal mark, and any usual thousands mark."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.data.columns import Column, Words
from engine.core.errors import InputError, Question
from engine.reading.layout import Cells

BLANKS = ("", "*", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity")
_FEW_WORDS = 100
_OTHER_MARK = {".": ",", ",": "."}
_FORMS = {
    mark: rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}{lakhs}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    r"(?:[eE](?:-[0-9]{1,3}|[+]?[0-9]{1,2}))?"
    for mark, other, lakhs in ((".", ",", "(?:,[0-9]{2})*"), (",", ".", ""))
}


def parse(cell: str, mark: str) -> float:
    """A cell's number under one decimal mark; NaN if it holds none."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if len(cell) > 60 or not re.fullmatch(_FORMS[mark], cell):
        return np.nan
    return float(re.sub(f"[{_OTHER_MARK[mark]} '’]", "", cell).replace(",", "."))


def _parse_words(words: pd.Series, mark: str) -> Floats:
    """`parse` for many words at once."""
    if len(words) <= _FEW_WORDS:
        return np.array([parse(word, mark) for word in words.tolist()], dtype=float)
    values = np.full(len(words), np.nan)
    plain = (words.str.fullmatch(_FORMS[mark]) & (words.str.len() <= 60)).to_numpy()
    bare = words[plain]
    for old, new in ((_OTHER_MARK[mark], ""), (" ", ""), ("'", ""), ("’", ""), (",", ".")):
        bare = bare.str.replace(old, new, regex=False)
    values[plain] = bare.astype("float64[pyarrow]").to_numpy(dtype=float)
    foreign = np.flatnonzero(~plain & ~words.str.isascii().to_numpy())
    values[foreign] = [parse(word, mark) for word in words.iloc[foreign]]
    return values


def _readings(cells: Cells, heading: str) -> dict[str, Floats]:
    words = cells.columns[heading]
    bare = words.distinct.str.replace(r"^[€$£] ?| ?[€$£%]$", "", regex=True)
    both = {mark: words.spread(_parse_words(bare, mark)) for mark in _OTHER_MARK}
    if heading in cells.typed:
        both[","] = np.where(cells.typed[heading], both["."], both[","])
    return both


def number_columns(cells: Cells, headings: Iterable[str], decimal: str | None) -> dict[str, Column]:
    """Read columns as numbers. A column settles its own decimal mark, or else takes the one that the others show."""
    readings = {name: _readings(cells, name) for name in headings}
    shown = {name: _mark_shown(both) for name, both in readings.items()}
    elsewhere = {mark for name, mark in shown.items() if mark and np.isfinite(readings[name][mark]).mean() > 0.5}
    columns = {}
    for name, both in readings.items():
        words, unsettled = cells.columns[name], None
        mark = decimal or shown[name] or (next(iter(elsewhere)) if len(elsewhere) == 1 else None)
        doubtful = np.flatnonzero(np.isfinite(both["."]) & (both["."] != both[","])) if mark is None else np.empty(0)
        # Where commas part the cells, a point is a decimal point: nobody pairs them the other way round.
        if len(doubtful) and (cells.separator != "," or words.distinct.str.contains(",").any()):
            unsettled = _ask(cells, name, int(doubtful[0]))
        column = Column(words, both[mark or "."], unsettled)
        blank = words.distinct.str.lower().isin(BLANKS)
        if np.isfinite(column.numbers).sum() >= (~words.spread(blank)).sum() / 2:
            column = replace(column, words=Words(words.codes, words.distinct.mask(blank, "")))
        columns[name] = column
    return columns


def _mark_shown(readings: dict[str, Floats]) -> str | None:
    points, commas = (int(np.isfinite(readings[mark]).sum()) for mark in ".,")
    return None if points == commas else "." if points > commas else ","


def _ask(cells: Cells, heading: str, row: int) -> InputError:
    cell = cells.columns[heading][row]
    small, large = sorted(_OTHER_MARK, key=lambda mark: abs(parse(cell, mark)))
    meanings = {
        large: f"{parse(cell, large):.0f} (a thousands mark)",
        small: f"a little over {int(parse(cell, small))} (a decimal mark)",
    }
    return InputError(
        f'{cells.file}, line {cells.lines[row]}, column "{heading}": "{cell}" could be {meanings[large]} or '
        f'{meanings[small]}. Say which with the table\'s key `decimal = "{large}"` or `decimal = "{small}"`.',
        question=Question("decimal", f'In the column "{heading}", how much is {cell}?', meanings),
    )
