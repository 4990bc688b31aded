"""One sheet of any kind of workbook, and its grid."""

import datetime as dt
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.progress import checkpoint
from engine.reading.files.grid import Grid, trimmed
from engine.reading.limits import check_extent

type Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a merged range, each as row and column from 0."""
_ROWS_PER_CHECKPOINT = 20_000


@dataclass(frozen=True)
class Sheet:
    """Cells as the workbook typed them."""

    rows: list[list[object]]
    merges: list[Merge]
    hidden: list[int] = field(default_factory=list)
    """The lines of hidden rows."""

    @property
    def height(self) -> int:
        """How many rows hold anything."""
        return sum(any(cell != "" for cell in row) for row in self.rows)

    def grid(self, file: str) -> Grid:
        """A cell that is merged down several rows belongs to each of them."""
        width = max(map(len, self.rows), default=0)
        check_extent(file, len(self.rows), width)
        rows = [[*row, *[""] * (width - len(row))] for row in self.rows]
        for (top, left), (bottom, _) in self.merges:
            for row in rows[top + 1 : bottom + 1] if left < width else ():
                if row[left] != "":
                    break
                if any(cell != "" for cell in row):
                    row[left] = rows[top][left]
        texts: list[list[str]] = []
        for start in range(0, len(rows), _ROWS_PER_CHECKPOINT):
            checkpoint(start / len(rows), f"Reading {file}")
            texts += ([_cell_text(cell) for cell in row] for row in rows[start : start + _ROWS_PER_CHECKPOINT])
        grid = Grid.of(file, texts, list(range(1, len(rows) + 1)))
        typed = np.array([[not isinstance(cell, str) for cell in row] for row in rows], dtype=bool)
        return replace(grid, typed=typed, hidden=tuple(self.hidden))


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return trimmed(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, dt.timedelta):
        return f"{cell.total_seconds() / 3600:.15g}"
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.date):
        return cell.isoformat()
    return trimmed(str(cell))
