"""A `[tables.*]` section: where a table is, and what the user has said of it."""

from typing import Annotated, Literal

from pydantic import Field

from engine.core.study.section import Moment, Section, Word


class Addition(Section):
    """A later file of the same table."""

    file: Annotated[str, Field(min_length=1)]
    as_of: Moment | None = None


class RowAt(Section):
    """A row of a table's file."""

    line: Annotated[int, Field(ge=1, le=10**9)]
    row: tuple[Word, ...] | None = None
    """Its cells, by which it is found again on another line or in a later export."""


class Correction(RowAt):
    """Another value for one cell. The file stays as it is."""

    column: Word
    value: Word


COMMON_KEYS = (
    *("file", "sheet", "encoding", "columns", "failed"),
    *("decimal", "date_order", "as_of", "set_aside", "corrections"),
)
"""The keys that every table takes. Any other applies only where the table's spec lists it."""


class TableSource(Section):
    """Where a table is, and the answers to whatever its file leaves open."""

    file: Annotated[str, Field(min_length=1)]
    sheet: Word | None = None
    """A sheet's name, or `*` for all the sheets that share their headings."""
    encoding: Word | None = None
    """Of a text file that is not in Unicode: its code page, such as `cp1250`."""
    columns: dict[str, Word] = Field(default_factory=dict)
    """Role to heading. Roles left out are guessed; an empty heading means that no column has the role."""
    failed: tuple[Word, ...] | None = None
    removed: tuple[Word, ...] = ()
    unavoidable: tuple[Word, ...] = ()
    """The removals that go on under any plan, and use spares."""
    cumulative: bool = False
    """Of lives: whether each age is the asset's running total."""
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    as_of: Moment | None = None
    """When its ages were read. By default, when the plan starts."""
    added: tuple[Addition, ...] = ()
    standby: dict[str, float | str] = Field(default_factory=dict)
    recent: Annotated[float, Field(gt=0)] | None = None
    ignore: tuple[Word, ...] | dict[str, Word] = ()
    repairs: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    cancelled: dict[str, tuple[Word, ...]] = Field(default_factory=dict)
    """Heading to the words that mark an order which was never carried out."""
    new_reasons: Literal["ask"] | None = None
    """Without it, a reason that no key lists is a removal."""
    records_from: Moment | None = None
    unknown_start: Literal["leave_out", "new"] | None = None
    counts: Literal["totals", "deltas"] | None = None
    meter: Word | None = None
    set_aside: tuple[RowAt, ...] = ()
    corrections: tuple[Correction, ...] = ()
    replaced: bool | tuple[Word, ...] = ()
    """Of wear readings: the assets whose jumps back to new are replacements, or true for all."""
    states: dict[Literal["sound", "degraded", "failed"], tuple[Word, ...]] = Field(default_factory=dict)
    """The grades that each state stands for."""
    in_service: tuple[Word, ...] = ()
    retired: tuple[Word, ...] = ()
    """Of work orders: the assets that are still in service, and those that are not, whatever their orders suggest."""

    @property
    def files(self) -> tuple[str, ...]:
        """The first file, and each later one."""
        return self.file, *(addition.file for addition in self.added)
