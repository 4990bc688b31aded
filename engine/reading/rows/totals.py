"""Rows below the headings that are not records: totals, subtotals, statistics and remarks."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.data.units import unit_named
from engine.reading.files.grid import Grid
from engine.reading.rows.sums import summaries

SEARCHED_ROWS = 60
_NUMERIC = r"[-+−]?[0-9.,' /:T-]*[0-9][0-9.,' /:-]*(?:[eE][-+]?[0-9]+)?"
_DATED = r"\d+[-/.]\w+[-/.]\d{2,4}\b.*"
_RULED = r"[-=_+:─━═┌┬┐├┼┤└┴┘ ]{2,}"
_ROW_COUNT = r"\(?[0-9]+ rows?\b.*"
_SUMS = (
    r"(?:grand |sub[ -]?|sous-|zwischen|gesamt)?(?:totals?|totale|totaal|sum|suma|somme|summe|ergebnis)"
    r"(?: g[eé]n[eé]rale?| geral)?|gesamt|average|mean|mittelwert|moyenne|promedio"
)
_TOTAL = rf"(?:{_SUMS}|mt[bt]f)\s*(?:[:(=].*)?"
_OF_A_GROUP = rf"(.+?)[ :-]+(?:{_SUMS}|count|anzahl|min|max)|(?:{_SUMS})(?: for| f[uü]r| de)?[ :-]+(.+)"
_STATISTIC = (
    rf"(?:(?:{_SUMS}|mt[bt][fr]|avg|median|min(?:imum)?|max(?:imum)?|count|anzahl|varian[cz]e?|sd|sigma|b10"
    r"|st(?:an)?d(?:ard)?[. ]*(?:dev|abw|err)\w*|stabw|[eé]cart[ -]type|failure rate|(?:number|no\.?) of)"
    r"(?:[ .:=(]\D*)?|n ?[=:])"
)
_STATISTIC_AMONG_TAGS = (
    r"(?:(?:fleet|overall|weibull|sample|est\w*\.?) )?(?:beta|eta|shape|scale|slope|[βηøσμ]|l10|m[eé]dia(?:n[ae])?"
    r"|mt[bt]f|average|mean|char\w*\.? life|desvia\w+|desvio|mittlere|durchschnitt\w*|lambda|range|overall)(?:\W\D*)?"
)
"""These could be names too, but hardly among others that all have digits."""


def _holds_tags(names: Words) -> bool:
    is_named = names.filled & ~names.spread(names.matching(f"{_STATISTIC_AMONG_TAGS}|{_STATISTIC}"))
    return bool(is_named.any() and names.spread(names.matching(r".*\d.*"))[is_named].all())


def filled_cells(row: list[str]) -> list[str]:
    """A row without its empty cells."""
    return [cell for cell in row if cell]


def has_number(row: list[str]) -> bool:
    """Whether any cell is a number, a date or a time."""
    return any(re.fullmatch(_NUMERIC, cell[:80]) for cell in row)


def not_records(grid: Grid, body: Flags, filled: Ints, has_footer: bool) -> list[int]:
    """Their places in the grid. `filled` is how many cells each row has."""
    grid = replace(grid, columns=[column for column in grid.columns if column.filled.any()], typed=None)
    comments = np.flatnonzero(body & (filled == 1) & _anywhere(grid, rf"(?:# |---|```).*|{_ROW_COUNT}"))
    ruled = np.logical_and.reduce([column.spread(column.matching(f"|{_RULED}")) for column in grid.columns])
    found, rest = [*comments, *np.flatnonzero(body & ruled), *_totals(grid, body)], body.copy()
    rest[found] = False
    if has_footer:
        found += (closing := _closing(grid, rest))
        rest[closing] = False
    found += summaries(grid, rest, body & ~rest, rf"(?:.*\W)?(?:{_SUMS}|mt[bt]f|avg)(?:\W.*)?")
    return sorted(set(map(int, found)))


def _anywhere(grid: Grid, pattern: str) -> Flags:
    return np.logical_or.reduce([c.spread(c.matching(pattern)) for c in grid.columns])


def _label(row: list[str]) -> str:
    """The one word in a row of numbers and their units. After a number, "average" may be a grade or a vote."""
    cells = filled_cells(row)
    words = [cell for cell in cells if not has_number([cell]) and (not unit_named(cell) or " " in cell)]
    if len(words) != 1 or (words[0] != cells[0] and re.fullmatch(r"average|min\w*|max\w*", words[0], re.IGNORECASE)):
        return ""
    return words[0]


def _totals(grid: Grid, body: Flags) -> list[int]:
    """Rows headed "Total", or "P-101 Total" where P-101 is a cell of the table."""
    named = np.flatnonzero(body & _anywhere(grid, f"{_TOTAL}|{_OF_A_GROUP}"))
    if len(named) > max(body.sum() / 2 + 1, 3):
        named = np.flatnonzero(body & _anywhere(grid, _TOTAL))
    totals: list[int] = []
    for at, row in zip(named, grid.rows(named), strict=True):
        if re.fullmatch(_TOTAL, label := _label(row), re.IGNORECASE):
            totals.append(int(at))
        elif group := re.fullmatch(_OF_A_GROUP, label, re.IGNORECASE):
            is_dated = any(re.fullmatch(_DATED, cell) for cell in row)
            if not is_dated and (grid.columns[row.index(label)].distinct == (group[1] or group[2])).any():
                totals.append(int(at))
    return totals


def _closing(grid: Grid, body: Flags) -> list[int]:
    """Last lines that are one phrase, or statistics whose names no record above has."""
    last, closing = np.flatnonzero(body)[::-1][:SEARCHED_ROWS], []
    for at, row in zip(last, grid.rows(last), strict=True):
        cells, label = filled_cells(row), _label(row)
        is_phrase = len(cells) == 1 and len(re.findall(r"[^\W\d_]{2,}", cells[0])) > 1
        if not is_phrase:
            if not label or any(re.fullmatch(_DATED, cell) for cell in row):
                break
            column = grid.columns[row.index(label)]
            is_statistic = re.fullmatch(_STATISTIC, label, re.IGNORECASE) or (
                re.fullmatch(_STATISTIC_AMONG_TAGS, label, re.IGNORECASE) and _holds_tags(column.keeping(body))
            )
            if not is_statistic or (column.codes[body] == column.codes[at]).sum() > 1:
                break
        closing.append(at)
    return closing
