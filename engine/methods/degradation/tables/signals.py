"""A table of readings with many signals: which columns they are, and any that says how each part ended."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.tables import Table
from engine.core.data.units import words_of
from engine.core.notes import Note
from engine.reading.layout import Cells
from engine.reading.statuses import status_words

_STATUS_HEADINGS = {"status", "failed", "failure", "is failed", "has failed", "censored", "ausgefallen", "ausfall"}


def status_heading(table: Table) -> str | None:
    """The column that says how each part ended, if there is one."""
    return next((heading for heading in table.others if " ".join(words_of(heading)) in _STATUS_HEADINGS), None)


def endings(table: Table) -> Texts | None:
    """Per row "failed", "removed", "running" or nothing; None where no column holds plain words for that."""
    if (heading := status_heading(table)) is None:
        return None
    words = table.others[heading].words
    meanings = status_words(Cells(table.file, {heading: words}, {}, table.lines, "", (), ()), heading, table.source)
    if None in meanings.values():
        return None
    return words.spread(np.array([meanings.get(cell, "") for cell in words.distinct], dtype=object))


def value_heading(table: Table) -> list[str]:
    """The heading of the one column of readings, if the table has such a column."""
    return [table.headings.get("value") or "value"] if "value" in table.frame else []


def signal_names(table: Table) -> list[str]:
    """The reading's own column, and every other column of numbers."""
    status = status_heading(table)
    others = [heading for heading, column in table.others.items() if column.is_numeric and heading != status]
    return [*value_heading(table), *others]


def has_signal(table: Table, name: str) -> bool:
    """Whether a column has this heading, whatever its case and punctuation."""
    return table.find(name) is not None or words_of(name) in map(words_of, value_heading(table))


def values_of(table: Table, signals: Sequence[str]) -> Floats:
    """A column per signal, with NaN for a cell that is no number, and all through for a signal that is absent."""

    def numbers(name: str) -> Floats:
        if (column := table.find(name)) is None:
            return table.floats("value") if has_signal(table, name) else np.full(len(table), np.nan)
        if column.unsettled:
            raise column.unsettled
        return column.numbers

    return np.column_stack([numbers(name) for name in signals])


def changing(table: Table) -> list[str]:
    """The signals that change within a unit, as a test's stresses do not."""
    if not (names := signal_names(table)):
        return []
    numbers = [table.others[name].numbers if name in table.others else table.floats("value") for name in names]
    by_unit = pd.DataFrame(dict(enumerate(numbers))).groupby(table.texts("asset"))
    return [name for name, moves in zip(names, (by_unit.max() > by_unit.min()).any(), strict=True) if moves]


def on_gaps(table: Table, gaps: Flags) -> tuple[Note, ...]:
    """The note on rows that are left out for want of a reading. It warns where they are an asset's latest."""
    if not gaps.any():
        return ()
    lines = wording.listing(map(str, table.lines[gaps]))
    text = f"{table.file}: {wording.count(gaps.sum(), 'row')} with no number as the reading left out (line {lines})."
    times = table.frame["time"]
    latest = times.where(~gaps).groupby(table.texts("asset")).transform("max")
    if len(stale := table.texts("asset")[gaps & (times > latest).to_numpy()]):
        text += f" So {wording.listing(dict.fromkeys(stale))} is forecast from an older reading."
    return (Note("rows_set_aside", "warning" if len(stale) else "info", text),)
