"""The rows of a table that belong to each part type or failure mode."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Ints, Texts
from engine.core.data.columns import Words
from engine.core.data.stresses import one_spelling
from engine.core.data.tables import Table
from engine.core.data.units import words_of

UNNAMED_MODE = "(no mode given)"

_NO_NAME = re.compile(
    r"|n ?a|nan|null|nil|none|unknown|not (applicable|available|known|specified)|unspecified|undefined|blank|empty"
    r"|tb[acd]|k a|keine( angabe)?|unbekannt|entfallt"
)


def is_no_name(cell: str) -> bool:
    """Whether a cell is empty, or only says so: "NA", "#N/A", "-", "unknown"."""
    return bool(_NO_NAME.fullmatch(" ".join(words_of(cell))))


def parts_in(table: Table, by: str) -> Texts | None:
    """Each row's value in that column, if the table has it. It is empty where the cell names no part."""
    if column := table.find(by):
        return _names(column.text)
    for role, heading in table.headings.items():
        if words_of(heading) == words_of(by) and isinstance(table.frame.dtypes.get(role), pd.CategoricalDtype):
            return _names(table.texts(role))
    return None


def _names(cells: Texts) -> Texts:
    words = Words.of(one_spelling(cells))
    return words.spread(np.array(["" if is_no_name(word) else word for word in words.distinct], dtype=object))


def only_rows(table: Table, rows: Ints) -> Table:
    """Some rows of a table, with no trace of the names in the others."""
    table = table.keeping(rows)
    named = table.frame.select_dtypes("category")
    return replace(
        table, frame=table.frame.assign(**{role: named[role].cat.remove_unused_categories() for role in named})
    )


def told_apart(table: Table, by: str) -> Table:
    """The table with each asset named for its part too, so that it passes the checks that each part's rows do."""
    parts, names = parts_in(table, by), table.texts("asset")
    if parts is None or "asset" not in table.frame:
        return table
    both = np.where((names != "") & (parts != ""), names + " " + parts, names)
    return replace(table, frame=table.frame.assign(asset=pd.Categorical(both)))
