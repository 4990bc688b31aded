"""Logs in which an asset is named once, beside or above all of its rows."""

from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.data.columns import Words
from engine.core.data.tables import LeftOut, TableSpec
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.reading.headings import match
from engine.reading.layout import Cells


def _asset_column(cells: Cells, spec: TableSpec, source: TableSource) -> str | None:
    """Only in a log. Elsewhere a row with no name is an asset of its own."""
    roles = {role.name: role for role in spec.roles}
    is_log = source.cumulative or ("time" in roles and roles["time"].kind != "age")
    if "asset" not in roles or not is_log:
        return None
    if "asset" in source.columns:
        return heading if (heading := source.columns["asset"]) in cells.columns else None
    named = [heading for heading in cells.columns if match(roles["asset"], heading)]
    return next((heading for heading in named if not cells.columns[heading].filled.all()), None)


def _heads_blocks(names: Words) -> bool:
    """A log that merely lacks some names has others on several rows, and few with a gap below them."""
    named = np.flatnonzero(names.filled)
    if not names.filled[0] or len(names) - len(named) < max(2, len(names) / 3):
        return False
    has_gap, codes = np.diff(named, append=len(names)) > 1, names.codes[named]
    is_once = len(np.unique(codes)) == len(codes)
    return bool(has_gap.mean() >= (0.5 if is_once else 0.95))


def filled_down(cells: Cells, spec: TableSpec, source: TableSource) -> Cells:
    """With each empty name read as the one above, where the whole table is laid out so."""
    if not (heading := _asset_column(cells, spec, source)) or not _heads_blocks(names := cells.columns[heading]):
        return cells
    above = np.maximum.accumulate(np.where(names.filled, np.arange(len(names)), 0))
    kept = np.logical_or.reduce([~names.filled, *(w.filled for w in cells.columns.values() if w is not names)])
    columns = cells.columns | {heading: names.keeping(above)}
    text = (
        f'{cells.file}: "{heading}" names each asset once, so an empty cell is read as the name above it '
        f"({wording.lines(cells.lines[~names.filled])})."
    )
    return replace(
        cells,
        columns={name: words.keeping(kept) for name, words in columns.items()},
        typed={name: flags[kept] for name, flags in cells.typed.items()},
        lines=cells.lines[kept],
        notes=(*cells.notes, Note("cells_converted", "info", text)),
        around=(*cells.around, *(LeftOut(cells.file, int(line), "Only a name") for line in cells.lines[~kept])),
    )
