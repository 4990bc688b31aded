"""From the table that lists the assets in service to a `Fleet`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.data.units import around_the_clock
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.records.assets import OWN_NUMBERS, named_twice

MOST_ASSETS = 200_000


def list_fleet(table: Table | None, age_role: str, plan: Plan, others: Sequence[str] = ()) -> Fleet:
    """The assets that a table's rows stand for, and any `others`, with ages and use per day just as they are given."""
    counts = table.floats("count", 1).astype(int) if table else np.empty(0, dtype=int)
    names: list[str] = []
    if table:
        if counts.sum() > MOST_ASSETS:
            raise InputError(
                f"{table.file} has {counts.sum():,} units in service, and a plan holds at most {MOST_ASSETS:,}. "
                "Check the counts, or list the assets to plan for in a table of assets."
            )
        table.refuse(named_twice(table))
        for name, line, many in zip(table.texts("asset"), table.lines, counts, strict=True):
            names += [(name or f"Line {line}") + (f" #{index + 1}" if many > 1 else "") for index in range(many)]
    listed = set(names)
    names += [name for name in dict.fromkeys(others) if name not in listed]
    rows = np.r_[np.repeat(np.arange(len(counts)), counts), np.full(len(names) - counts.sum(), -1)]
    fleet = Fleet(np.array(names, dtype=object), np.empty(0), np.empty(0), rows)

    def column(role: str, otherwise: float = np.nan) -> Floats:
        return fleet.spread(table.floats(role, otherwise) if table else np.empty(0), otherwise)

    by_role: dict[str, NDArray[Any]] = {role: column(role) for role in OWN_NUMBERS}
    by_role["while_running"] = column("while_running", 0) > 0
    by_role["standby_for"] = fleet.spread(table.texts("standby_for") if table else np.empty(0, dtype=object), "")
    usage = column("usage_per_day", plan.usage_per_day or np.nan)
    return replace(fleet, age=column(age_role), usage_per_day=usage, own=by_role)


def with_pace(fleet: Fleet, unit: str) -> Fleet:
    """Where no use per day is known, plain time runs around the clock, and any other unit gives no dates."""
    usage, clock = fleet.usage_per_day, around_the_clock(unit)
    unknown = np.isnan(usage)
    who, notes = wording.count(unknown.sum(), "asset"), []
    if unknown.any() and clock:
        usage = np.where(unknown, clock, usage)
        text = f"No use per day is given for {who}, so the dates assume running around the clock."
        notes.append(Note("around_the_clock", "info", text))
    elif unknown.any():
        text = (
            f"No use per day is given for {who}, so there are due ages but no dates, and no demand for spares. "
            f"Give the {unit} per day."
        )
        notes.append(Note("no_usage", "warning", text))
    if clock and (usage > clock * 1.001).any():
        text = (
            f"A use of {wording.exact(usage.max())} {unit} per day is more than a day holds "
            f"({wording.number(clock)}). Check the use per day, and that ages are in {unit}."
        )
        notes.append(Note("impossible_usage", "warning", text))
    return replace(fleet, usage_per_day=usage, notes=(*fleet.notes, *notes))
