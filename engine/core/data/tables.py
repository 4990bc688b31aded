"""What a method asks of a table, and the checked table that it gets."""

import datetime as dt
import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.data.columns import Column
from engine.core.data.units import words_of
from engine.core.display.form import Form
from engine.core.errors import MOST_BAD_ROWS, MOST_PROBLEMS, BadRows, InputError, suggestion
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.core.study.source import TableSource
from engine.core.study.study import Event, Settings

type Fault = tuple[Flags, str, Callable[[int], str]]
"""Which rows are bad, the role or heading at fault, and what to say of a row given its position."""


@dataclass(frozen=True)
class Role:
    """What one column means."""

    name: str
    label: str
    kind: Literal["age", "number", "text", "status", "date", "moment", "reading", "share"]
    """A moment is a timestamp or a number. A reading is a number, or a word that marks a gap. A share is
    a number that a per cent sign divides by 100."""
    help: str
    headings: str = ""
    """Comma-separated headings that name this role. With none, it is never guessed."""
    by_unit: bool = False
    """Whether a heading that names a unit of age has this role."""
    by_word: tuple[str, ...] = ()
    """Words that give a heading this role, wherever in it they stand."""
    by_answers: tuple[str, ...] = ()
    """Headings that name this role only where their cells hold words, such as yes and no, and no numbers."""
    exported: str = ""
    """Headings that maintenance systems give it, the best first. Of several, the best filled is taken."""
    when_done: str = ""
    """The exported headings that are rightly empty on an order that is still open."""
    unique: bool = False
    """Whether an exported heading has this role only where no cell is there twice."""
    beside: str = ""
    """A role without which this one is never guessed."""
    by_pattern: str = ""
    """A pattern that gives a column this role, if it is found in the heading's words and the cells suit the role."""
    doubts: str = ""
    """A pattern for the heading of an unused column that may have this role. The user is asked about it."""
    hints: str = ""
    """A looser pattern than `doubts`. Such a column gets a warning, and a question only if its cells agree."""
    whole: bool = False
    """Whether it counts things, so that 1,250 is no fraction."""
    out_of: str = ""
    """The role of which it may be given as a percentage."""
    unless: str = ""
    """A role beside which neither `by_pattern` nor `doubts` holds."""
    daily: bool = False
    """Whether it is an amount per day, which a heading may give per week, month or year."""
    open_ended: bool = False
    """Whether a cell may say "more than", as 1200+ does. Such rows are flagged in the column `beyond`."""
    sparse: bool = False
    """Whether it speaks by which of its cells are empty, so that a full column is never taken for it."""
    qualifies: str = ""
    """The role whose names it tells apart. It is guessed only where one name comes with two of its values."""
    shared: bool = False
    """Whether its column is among the others too, so that a model may name it."""


@dataclass(frozen=True)
class LeftOut:
    """A line of a file that is not among its table's rows."""

    file: str
    line: int
    why: str


@dataclass(frozen=True)
class AsFound:
    """A table's first file, before any check left a row out or made several rows of one."""

    headings: tuple[str, ...] = ()
    rows: int = 0
    around: tuple[LeftOut, ...] = ()
    """The lines with titles and headings."""
    in_use: tuple[str, ...] = ()
    """The headings that the model names, or that the study is split by."""


@dataclass(frozen=True)
class Table:
    """Typed columns by role, the other columns by heading, and where each row came from."""

    file: str
    unit: str
    source: TableSource
    lines: Ints
    frame: pd.DataFrame
    headings: Mapping[str, str]
    others: Mapping[str, Column]
    notes: tuple[Note, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    unsettled: InputError | None = None
    """A question that its rows raise. The page can show the table, but nothing is worked out from it."""
    as_found: AsFound = field(default_factory=AsFound)

    def __len__(self) -> int:
        return len(self.lines)

    def floats(self, role: str, default: float = np.nan) -> Floats:
        """A role's numbers, with `default` where the cell is empty or the column absent."""
        if role not in self.frame:
            return np.full(len(self), default)
        if (values := self._floats.get(role)) is None:
            values = self._floats[role] = self.frame[role].to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isnan(values), default, values)

    @cached_property
    def _floats(self) -> dict[str, Floats]:
        """The roles read so far. Taking a column from the frame costs more than most of what is then done with it."""
        return {}

    def texts(self, role: str) -> Texts:
        """A role's cells, empty where the column is absent."""
        return self.frame[role].to_numpy(dtype=object) if role in self.frame else np.full(len(self), "", dtype=object)

    @cached_property
    def is_dated(self) -> bool:
        """Whether its `time` holds timestamps, and not numbers."""
        return "time" in self.frame and self.frame["time"].dtype.kind == "M"

    @property
    def ends(self) -> dt.datetime | None:
        """The last timestamp of a dated table. For work orders, their `as_of` if later; no cancelled one counts."""
        if not self.is_dated:
            return None
        frame = self.frame[self.frame["action"] != "cancelled"] if "action" in self.frame else self.frame
        last = [frame[role].max() for role in ("time", "installed") if role in frame]
        latest = max((stamp.to_pydatetime() for stamp in last if pd.notna(stamp)), default=None)
        return max(latest, self.read_on(latest)) if latest and "action" in frame else latest

    def read_on(self, otherwise: dt.datetime) -> dt.datetime:
        """When its latest ages were read."""
        when = self.source.added[-1].as_of if self.source.added else self.source.as_of
        return moment(when) if when else otherwise

    @property
    def unused(self) -> dict[str, Column]:
        """The other columns of which the study says nothing."""
        return {heading: column for heading, column in self.others.items() if heading not in self.as_found.in_use}

    def find(self, heading: str) -> Column | None:
        """The other column with this heading, whatever its case and punctuation, and any unit in brackets after it."""
        alike = [column for name, column in self.others.items() if words_of(name) == words_of(heading)]
        alike = alike or [
            column for name, column in self.others.items() if _bare(name) == _bare(heading) and "(" not in heading
        ]
        return self.others.get(heading, alike[0] if len(alike) == 1 else None)

    def column(self, heading: str) -> Column:
        """The other column with this heading, or an error that suggests the nearest."""
        if (column := self.find(heading)) is None:
            raise InputError(
                f'{self.file}: the model uses "{heading}", but no spare column has that heading. '
                f"{suggestion(heading, self.others)}"
            )
        return column

    def numbers(self, heading: str) -> Floats:
        """Another column as numbers, NaN where empty."""
        column = self.column(heading)
        if column.unsettled:
            raise InputError(*column.unsettled.problems, question=column.unsettled.question)
        self.refuse(not_numbers(heading, column))
        return column.numbers

    def refuse(self, *faults: Fault) -> None:
        """Raise one error that lists the bad rows in file order, if there are any."""
        bad_cells = [(int(row), role, say) for bad, role, say in faults for row in np.flatnonzero(bad)[:MOST_PROBLEMS]]
        if bad_cells:
            bad_cells.sort(key=lambda fault: fault[0])
            problems = (
                f'{self.file}, line {self.lines[row]}, column "{self.headings.get(role, role)}": {say(row)}'
                for row, role, say in bad_cells
            )
            lines = self.lines[np.logical_or.reduce([bad for bad, _, _ in faults])]
            rows = BadRows(self.source.file, tuple(map(int, lines))) if len(lines) <= MOST_BAD_ROWS else None
            raise InputError(*problems, total=sum(int(bad.sum()) for bad, _, _ in faults), rows=rows)

    def keeping(self, rows: Flags | Ints) -> Self:
        """A copy with only these rows."""
        others = {heading: column.keeping(rows) for heading, column in self.others.items()}
        return replace(self, lines=self.lines[rows], frame=self.frame.iloc[rows].reset_index(drop=True), others=others)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content: the same however the file was named or saved."""
        digest = hashlib.sha256(repr([list(self.frame), list(self.others)]).encode())
        digest.update(pd.util.hash_pandas_object(self.frame, index=False).to_numpy().tobytes())
        for column in self.others.values():
            digest.update(column.digest)
        return digest.hexdigest()


def _bare(heading: str) -> list[str]:
    return words_of(re.split(r"[(\[]", heading)[0])


def not_numbers(name: str, column: Column) -> Fault:
    """The cells that are filled with something other than a number."""
    bad = column.words.filled & np.isnan(column.numbers)
    return (
        bad,
        name,
        lambda row: (
            f"{wording.quoted([column.words[row]])} is not a number. Correct it. If a word or a sign in it has a "
            "meaning, such as a unit or a status, convert the number or give the meaning a column."
        ),
    )


@dataclass(frozen=True)
class TableSpec:
    """A kind of table that a method takes."""

    name: str
    label: str
    help: str
    roles: tuple[Role, ...]
    needs: tuple[tuple[str, ...], ...]
    """At least one role from each of these sets must have a column."""
    template: str
    """A small example, as CSV."""
    check: Callable[[Table], Table]
    """Applies the rules that span columns, and returns the table in its standard form."""
    keys: tuple[str, ...] = ()
    """The keys of the study file that only this kind of table takes."""
    edit: Callable[[Form, Table], dict[str, Any]] | None = None
    """Asks the user for this kind of table's own keys."""
    join: Callable[[list[Table]], Table] | None = None
    """For a table that grows: puts its files together, the latest last."""
    typed: bool = False
    """Whether it is small enough to be typed on the page."""
    adding: str = "newer readings"
    """What a later file of a table that grows is called."""
    starts: bool = False
    """Whether a new study can start from it, as it can from its method's first table."""
    goes_with: str = ""
    """The table that such a study should be given next."""
    derive: Callable[["Dataset", Plan, Sequence[Settings]], "Dataset"] | None = None
    """Adds the tables that follow from this one and the rest, for these models. Of the plan it may use only the
    start and the use per day."""
    failures: Callable[[Table], Flags] | None = None
    censor: Callable[[Table, Flags], Table] | None = None
    """For failure modes that compete: the rows that are failures, and the table with some taken as mere removals."""

    @property
    def has_ages(self) -> bool:
        """Whether any column is in the study's unit of age."""
        return any(role.kind in ("age", "moment") for role in self.roles)


@dataclass(frozen=True)
class Dataset:
    """A study's checked tables."""

    unit: str
    tables: Mapping[str, Table] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    obstacle: InputError | None = None
    """Why a table could not be derived. It matters only to a fit that needs that table."""

    @property
    def ends(self) -> dt.datetime | None:
        """The last timestamp in any table."""
        return max(filter(None, (table.ends for table in self.tables.values())), default=None)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What reading the tables had to assume or leave out."""
        return tuple(note for table in self.tables.values() for note in table.notes)

    @property
    def fingerprint(self) -> str:
        """A digest of every table's content."""
        parts = [self.unit, *(f"{name}:{self.tables[name].fingerprint}" for name in sorted(self.tables))]
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()

    def only(self, *names: str) -> "Dataset":
        """The named tables, where present."""
        kept = {name: table for name, table in self.tables.items() if name in names}
        return Dataset(self.unit, kept, obstacle=self.obstacle)
