"""Survivors that no status names: by a column of their own, by a plus sign, or by having no date of failure."""

import numpy as np

from engine.core import wording
from engine.core.data.columns import Words
from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.methods.life.layouts.roles import SURVIVED, rearranged
from engine.reading.doubts import column_question
from engine.reading.statuses import says_none


def from_two_columns(table: Table) -> Table:
    """With no names, the two columns may be lists that stand side by side."""
    failed_at, lasted = table.floats("time"), table.floats("survived")
    if "survived" not in table.frame:
        _ask_about_the_other_column(table)
        return table
    if "time" not in table.frame:
        raise InputError(f"{table.file}: no column gives the ages at failure. Choose it as the age.")
    first, second = table.headings["time"], table.headings["survived"]
    if ((failed_at == 0) != (lasted == 0)).all():  # A zero stands for the empty cell.
        failed_at, lasted = np.where(failed_at == 0, np.nan, failed_at), np.where(lasted == 0, np.nan, lasted)
    has_both = ~np.isnan(failed_at) & ~np.isnan(lasted)
    are_lists = list(table.frame) == ["time", "survived"] and not table.others and not has_both.all()
    table.refuse(
        (
            has_both & (not are_lists),
            "survived",
            lambda row: f'"{first}" is filled in too. Keep that if the part failed, and this age if it did not.',
        )
    )
    rows, unfailed = np.nonzero(np.column_stack([~np.isnan(failed_at) | np.isnan(lasted), ~np.isnan(lasted)]))
    table = table.keeping(rows)
    status = table.texts("status") if "status" in table.frame else np.where(unfailed, "running", "failed")
    frame = table.frame.assign(time=np.where(unfailed, lasted[rows], failed_at[rows]), status=status)
    text = f'"{first}" is read as the ages of failed parts, and "{second}" as those of parts that have not failed.'
    return rearranged(table, frame, text, "survived")


def _ask_about_the_other_column(table: Table) -> None:
    """A column that has numbers just where the age is empty, or a list of another length, holds the other ages."""
    empty, are_two = np.isnan(table.floats("time")), list(table.frame) == ["time"] and len(table.others) == 1
    if "time" in table.frame and "end" not in table.frame and "survived" not in table.source.columns:
        for heading, column in table.unused.items():
            filled = np.isfinite(column.numbers)
            are_lists = are_two and filled[0] and (filled == empty).any() and (np.diff(filled.astype(int)) <= 0).all()
            if are_lists or (empty.any() and (filled == empty).all()):
                raise column_question(table.file, SURVIVED, heading)


def from_marks(table: Table) -> Table:
    """A plus sign after the age, or an empty date of failure."""
    if "failed_on" in table.frame:
        unfailed, heading = says_none(Words.of(table.texts("failed_on"))), table.headings["failed_on"]
        status = table.texts("status") if "status" in table.frame else np.where(unfailed, "running", "failed")
        text = f'"{heading}" is empty on {wording.count(unfailed.sum(), "row")}, taken as parts that still run.'
        table = rearranged(table, table.frame.assign(status=status), text, "failed_on")
    if "beyond" not in table.frame:
        return table
    beyond, status = table.frame["beyond"].to_numpy(), table.texts("status")
    table.refuse(
        (
            beyond & ~np.isin(status, ("", "running", "removed")),
            "time",
            lambda row: "its sign says that the part lasted longer, but it failed. Correct one of the two.",
        )
    )
    status = np.where(status != "", status, np.where(beyond, "running", "" if "status" in table.frame else "failed"))
    text = f"{wording.count(beyond.sum(), 'age')} with such a sign, taken as parts that still run."
    return rearranged(table, table.frame.assign(status=status), text, "beyond")
