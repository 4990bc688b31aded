"""Every cell of a file as text, before anything is known of its layout."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.notes import Note
from engine.reading.limits import check_shape


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or sheet as trimmed text."""

    file: str
    columns: list[Words]
    lines: Ints
    """The line on which each row starts."""
    widths: Ints
    """How many cells each row had, before short rows were filled out."""
    separator: str = ""
    typed: Flags | None = None
    """For a workbook, per row and column: whether the cell held a number."""
    hidden: tuple[int, ...] = ()
    """The lines that a filter hides."""
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, file: str, rows: list[list[str]], lines: list[int], separator: str = "") -> "Grid":
        """A grid from rows of any length."""
        widths = np.array([len(row) for row in rows], dtype=int)
        check_shape(file, len(rows), int(widths.max(initial=0)))
        blank = Words.of([""] * len(rows))  # A spreadsheet may save thousands of empty columns.
        columns = [Words.of(cells) if any(cells) else blank for cells in itertools.zip_longest(*rows, fillvalue="")]
        return cls(file, columns, np.array(lines, dtype=int), widths, separator)

    def rows(self, at: Ints) -> list[list[str]]:
        """Some rows' cells."""
        picked = (column.distinct.iloc[column.codes[at]].tolist() for column in self.columns)
        return [list(row) for row in zip(*picked, strict=True)]


def trimmed(cell: str) -> str:
    """Without the spaces and invisible marks around it."""
    return cell.strip().strip("\ufeff\u200b\x1a").strip()
