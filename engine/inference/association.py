"""Columns that a model leaves out, though they go with how fast its parts wear."""

from collections.abc import Collection, Iterator

import pandas as pd
import scipy

from engine.core import wording
from engine.core.arrays import Floats, Ints, evenly
from engine.core.data.columns import Column
from engine.core.data.tables import Table
from engine.core.notes import Note

_FALSE_ALARMS, _LEAST_SHARE = 0.01, 0.04
"""The chance of a warning where no column matters; and the share of the ranks' variance that is worth one."""
_FEWEST_PARTS, _MOST_PARTS, _MOST_LEVELS = 6, 5000, 12


def on_unused_conditions(table: Table, rows: Ints, pace: Floats | Ints, used: Collection[str]) -> Iterator[Note]:
    """A warning on spare columns that explain `pace`, which is any measure of the wear of the part in each row."""
    some, taken = evenly(len(rows), _MOST_PARTS), {id(table.find(name)) for name in used}
    spare = {name: column for name, column in table.others.items() if id(column) not in taken}
    chances = {name: _by_chance(column, rows[some], pace[some]) for name, column in spare.items()}
    if names := sorted((name for name in spare if chances[name] < _FALSE_ALARMS / len(spare)), key=chances.__getitem__):
        text = (
            f"How fast parts wear goes with {wording.quoted(names)}, which the model leaves out, so its figures are "
            "for a mix of conditions. If that is a cause of wear, add it as a condition on the fitting page."
        )
        yield Note("condition_unused", "warning", text)


def _by_chance(column: Column, rows: Ints, pace: Floats | Ints) -> float:
    """The p-value of an F-test on ranks, against a straight line or, for words, their groups. 1 if it is slight."""
    cells = (column.numbers if column.is_numeric else column.text)[rows]
    frame = pd.DataFrame({"cell": cells, "pace": pace})[column.words.filled[rows]].dropna()
    ranks, levels = frame["pace"].rank(), frame["cell"].nunique()
    if len(frame) < _FEWEST_PARTS or levels < 2 or ranks.nunique() < 2:
        return 1.0
    if column.is_numeric:
        share, terms = ranks.corr(frame["cell"].rank()) ** 2, 1
    elif levels <= min(_MOST_LEVELS, len(frame) / 2):
        share, terms = ranks.groupby(frame["cell"]).transform("mean").var() / ranks.var(), levels - 1
    else:
        return 1.0
    if share < _LEAST_SHARE:
        return 1.0
    return float(scipy.special.betaincc(terms / 2, (len(frame) - terms - 1) / 2, min(share, 1.0)))
