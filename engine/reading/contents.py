"""What a column holds, judged by its cells: dates, numbers, free text, or the names of assets."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from engine.core.data.columns import Words
from engine.core.data.units import words_of
from engine.reading import dates, notation, numbers
from engine.reading.layout import Cells

_SAMPLED_ROWS = 120
_MOST_CELLS = 0.8
"""The share of a column's filled cells that decides what it holds. Real exports have stray ones."""
_VARIED, _VARIED_SENTENCES, _WORDS_IN_A_SENTENCE = 25, 8, 3.5
"""From so many different texts, a column is no list of codes, however often they repeat. Long texts need fewer."""
_SAYS_DATE = re.compile(r"date|datum|termin|stamp|stempel")
_OF_THE_EVENT = re.compile(
    r"fail|incident|event|break|malf|stor|occur|finish|complet|done|work|start|beginn|report|notif|meld|creat|rais"
)
_OF_SOMETHING_ELSE = re.compile(r"status|change|modif|updat|export|due|target|next|warrant|instal|einbau|remov|ausbau")
_SAYS_ASSET = re.compile(
    r"asset|equip|equi\b|machine|maschine|anlage|\bunit\b|vehicle|truck|pump|\btag|floc|funct|platz"
)
_NO_ASSET = re.compile(
    r"type|typ\b|art\b|status|prio|cost|kosten|reason|cause|crew|\bby\b|year|size|count\b|hours|cycles|pressure|temp"
    r"|celsius|volt|load\b|stress|speed"
)
_NO_TEXT = re.compile(
    r"street|strasse|address|adresse|\bby\b|name\b|vendor|supplier|manufact|hersteller|location|label"
)


def sample(words: Words) -> list[str]:
    """Filled cells from all over a column, without those that only say that there is no value."""
    rows = np.flatnonzero(words.filled)
    picked = words.distinct.iloc[words.codes[rows[:: max(1, len(rows) // _SAMPLED_ROWS)]]]
    return [cell for cell in picked.tolist() if cell.lower() not in numbers.BLANKS]


def mostly(cells: Sequence[str], pattern: str) -> bool:
    """Whether there are cells, and most of them match a pattern in full, in any letter case."""
    return _most(cells, re.compile(pattern, re.IGNORECASE).fullmatch)


def _most(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    misses = 0
    for cell, rows in Counter(cells).most_common():
        misses += 0 if test(cell) else rows
        if misses > (1 - _MOST_CELLS) * len(cells):
            return False
    return bool(cells)


def _is_number(cell: str) -> bool:
    return any(np.isfinite(numbers.parse(notation.bare(cell.strip("€$£% ")), mark)) for mark in ".,")


def holds_numbers(words: Words) -> bool:
    """Whether most filled cells are numbers, with either decimal mark."""
    return _most(sample(words), _is_number)


def holds_whole_numbers(words: Words) -> bool:
    """Whether every filled cell could be a count."""
    cells = sample(words)
    return bool(cells) and all(re.fullmatch(r"\d+(?:[., ']\d{3})*(?:[.,]0+)?", cell) for cell in cells)


def holds_dates(words: Words, heading: str) -> bool:
    """Whether most filled cells are dates. A bare number, such as 45123, is one only under a heading that says so."""
    cells = [cell for cell in sample(words) if not dates.is_open(cell)]
    if not _SAYS_DATE.search(_title(heading)) and _most(cells, _is_number):
        return False
    return _most(cells, dates.is_date)


def variety(words: Words) -> int:
    """How many different values a column holds."""
    return int((words.distinct != "").sum())


def is_unique(words: Words) -> bool:
    """Whether a column is filled, and hardly a value is there twice."""
    return variety(words) >= 0.98 * len(words)


def is_free_text(words: Words, fewest_words: float) -> bool:
    """Whether most rows hold a phrase, and the phrases vary as typed ones do and codes do not."""
    cells, filled = set(sample(words)), int(words.filled.sum())
    if not cells or filled < len(words) / 2:
        return False
    length = np.mean([sum(bool(re.search(r"[^\W\d_]{2}", word)) for word in cell.split()) for cell in cells])
    enough = _VARIED_SENTENCES if length >= _WORDS_IN_A_SENTENCE else _VARIED
    return bool(length >= fewest_words and variety(words) >= min(enough, filled / 2))


def describes(words: Words, assets: Words) -> bool:
    """Whether a column tells of the asset, not of the row: assets repeat, and each keeps to one value."""
    pairs = len(pd.unique(words.codes.astype(np.int64) * len(assets.distinct) + assets.codes))
    return len(assets.distinct) < 0.75 * len(assets) and pairs <= 1.1 * len(assets.distinct)


def parts_names(words: Words, names: Words) -> bool:
    """Whether some name comes with two of a column's values."""
    pairs = pd.DataFrame({"name": names.codes, "value": words.codes})[words.filled & names.filled]
    return bool(pairs.drop_duplicates()["name"].duplicated().any())


def _title(heading: str) -> str:
    return " ".join(words_of(heading))


def date_columns(cells: Cells, among: Sequence[str]) -> list[str]:
    """The headings whose cells are dates, the likeliest date of an event first."""

    def merit(heading: str) -> tuple[bool, float, bool]:
        title, filled = _title(heading), float(cells.columns[heading].filled.mean())
        return not _OF_SOMETHING_ELSE.search(title), round(filled, 1), bool(_OF_THE_EVENT.search(title))

    return sorted((name for name in among if holds_dates(cells.columns[name], name)), key=merit, reverse=True)


def text_columns(cells: Cells, among: Sequence[str]) -> list[str]:
    """The headings whose cells are free text, the most varied first. People's names, at two words, are too short."""
    texts = [name for name in among if not _NO_TEXT.search(_title(name)) and is_free_text(cells.columns[name], 2.2)]
    return sorted(texts, key=lambda heading: -variety(cells.columns[heading]))


def name_columns(cells: Cells, among: Sequence[str]) -> list[str]:
    """The headings whose cells could name assets: short, filled, and neither dates nor measurements."""

    def could(heading: str) -> bool:
        words = cells.columns[heading]
        if words.filled.mean() < 0.5 or holds_dates(words, heading) or dates.holds_clocks(words):
            return False
        shown = sample(words)
        measured = sum(bool(re.fullmatch(r"[-€$£ ]*[\d.,]*[.,]\d+[ €$£%]*", cell)) for cell in shown)
        return measured <= len(shown) / 5 and mostly(shown, r"\S+(?: \S+){0,2}")

    return list(filter(could, among))


def asset_columns(cells: Cells, among: Sequence[str]) -> list[str]:
    """The headings that could name the asset in a log, in which assets repeat. The likeliest is first."""

    def merit(heading: str) -> tuple[bool, bool, bool, int]:
        words, title = cells.columns[heading], _title(heading)
        is_other = bool(_NO_ASSET.search(title)) or holds_order_types(words)
        return not is_other, bool(_SAYS_ASSET.search(title)), not holds_numbers(words), variety(words)

    repeating = [name for name in name_columns(cells, among) if not is_unique(cells.columns[name])]
    return sorted((name for name in repeating if merit(name)[0]), key=merit, reverse=True)


def holds_order_types(words: Words) -> bool:
    """Whether a column holds the usual codes or words for corrective and preventive work."""
    usual = r"[zy]?pm\d\d|cm|pm|em|bd|pdm|(?:corrective|preventa?t?ive|breakdown|emergency|(?:un)?planned|inspection).*"
    return variety(words) < _VARIED and mostly(sample(words), usual)
