"""The assets in service, and the `assets` table that lists them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study import Plan
from engine.core.tables import Fault, Role, Table, TableSpec
from engine.core.units import around_the_clock

MOST_ASSETS = 200_000

ASSET = Role(
    "asset",
    "Asset",
    "text",
    "The name or tag number.",
    "asset, asset id, asset no, asset name, assetnum, unit, unit id, id, tag, tag no, equipment, equipment id, "
    "equipment no, machine, machine id, pump, pump id, serial, serial no, serial number, name, anlage, "
    "functional loc, functional location, techn platz, technischer platz",
)
COUNT = Role(
    "count",
    "Number of units",
    "number",
    "How many identical units the row stands for.",
    "count, frequency, freq, quantity, qty, number in state, number of units, anzahl",
)
USAGE = Role(
    "usage_per_day",
    "Use per day",
    "number",
    "How much the asset runs in a day, in the unit of age.",
    "usage per day, use per day, usage, daily usage, hours per day, hours day, h day, h d, running hours per day, "
    "cycles per day, km per day, miles per day, starts per day, demands per day, stunden pro tag",
)
AGE_HEADINGS = "time, age, life, lifetime, ttf, time to failure, runtime, run time, running time, operating time, alter"


@dataclass(frozen=True)
class Fleet:
    """One entry per asset."""

    names: Texts
    age: Floats
    usage_per_day: Floats
    """NaN where unknown: such an asset gets ages and no dates."""
    rows: Ints
    """Each asset's row in the table that it came from."""
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.names)


NO_FLEET = Fleet(np.empty(0, dtype=object), np.empty(0), np.empty(0), np.empty(0, dtype=int))


def fleet_of(table: Table, age: Floats, plan: Plan) -> Fleet:
    """The assets that a table's rows stand for. Where `age` is NaN, it follows from the date installed."""
    counts = table.floats("count", 1)
    if counts.sum() > MOST_ASSETS:
        raise InputError(
            f"{table.file} has {counts.sum():,.0f} units in service, and a plan holds at most {MOST_ASSETS:,}. "
            "Check the counts, or list the assets to plan for in a table of assets."
        )
    table.refuse(_named_twice(table))
    usage, notes = _usage(table, counts, plan)
    if "installed" in table.frame:
        age = np.where(np.isnan(age), _age_since_installed(table, np.isnan(age), usage, plan), age)
    rows = np.repeat(np.arange(len(table)), counts.astype(int))
    names = [
        (name or f"Line {line}") + (f" #{index + 1}" if many > 1 else "")
        for name, line, many in zip(table.texts("asset"), table.lines, counts.astype(int), strict=True)
        for index in range(many)
    ]
    return Fleet(np.array(names, dtype=object), age[rows], usage[rows], rows, notes)


def _usage(table: Table, counts: Floats, plan: Plan) -> tuple[Floats, tuple[Note, ...]]:
    usage, clock = table.floats("usage_per_day", plan.usage_per_day or np.nan), around_the_clock(table.unit)
    unknown = np.isnan(usage)
    who = wording.count(counts[unknown].sum(), "asset")
    if unknown.any() and clock:
        text = f"No use per day is given for {who}, so the dates assume running around the clock."
        return np.where(unknown, clock, usage), (Note("around_the_clock", "info", text),)
    if unknown.any():
        text = (
            f"No use per day is given for {who}, so they have due ages but no dates, and are left out of the "
            f"demand for spares. Give the {table.unit} per day in the plan or in the table."
        )
        return usage, (Note("no_usage", "warning", text),)
    if clock and (usage > clock * 1.001).any():
        text = (
            f"A use of {wording.exact(usage.max())} {table.unit} per day is more than a day holds "
            f"({wording.number(clock)}). Check the use per day, and that ages are in {table.unit}."
        )
        return usage, (Note("impossible_usage", "warning", text),)
    return usage, ()


def _age_since_installed(table: Table, needed: Flags, usage: Floats, plan: Plan) -> Floats:
    installed = table.frame["installed"]
    days = ((plan.now - installed) / pd.Timedelta(days=1)).to_numpy(dtype=float)
    table.refuse(
        (
            needed & (days <= -1),
            "installed",
            lambda row: (
                f"{wording.day(installed[row])} is after the plan starts, on {wording.day(plan.today)}. "
                "Correct the date, or start the plan later."
            ),
        ),
        (
            needed & np.isnan(usage),
            "installed",
            lambda row: f"a date cannot be turned into {table.unit} without a use per day. Give one, or the age.",
        ),
    )
    return np.maximum(days, 0) * usage


def _named_twice(table: Table) -> Fault:
    names = table.texts("asset")
    return (
        pd.Series(names).duplicated().to_numpy() & (names != ""),
        "asset",
        lambda row: (
            f'"{names[row]}" is already in service on line {table.lines[names == names[row]][0]}. Keep one '
            'row in service for each asset; in failure records, give its earlier parts the status "removed".'
        ),
    )


def negative(table: Table, role: str) -> Fault:
    """Ages below zero."""
    ages = table.floats(role)
    return (
        ages < 0,
        role,
        lambda row: f"the age is {wording.exact(ages[row])} {table.unit}. Check whether its two dates are swapped.",
    )


def bad_counts(table: Table) -> Fault:
    """Counts that are not whole numbers."""
    counts = table.floats("count", 1)
    return (
        (counts < 0) | (counts != np.round(counts)) | (counts > 1e12),
        "count",
        lambda row: f"{wording.exact(counts[row])} is not a number of units. Give a whole number, 0 or more.",
    )


def bad_usage(table: Table) -> Fault:
    """Use per day below zero."""
    usage = table.floats("usage_per_day")
    return usage < 0, "usage_per_day", lambda row: f"the use per day is {wording.exact(usage[row])}. Give 0 or more."


def _check_assets(table: Table) -> Table:
    ageless = np.isnan(table.floats("age"))
    if "installed" in table.frame:
        ageless &= table.frame["installed"].isna().to_numpy()
    table.refuse(
        negative(table, "age"),
        (
            ageless,
            "age" if "age" in table.frame else "installed",
            lambda row: "the cell is empty. Give the part's age (0 if it is new) or the date it was installed.",
        ),
        bad_counts(table),
        bad_usage(table),
        _named_twice(table),
    )
    return replace(table, frame=table.frame.assign(age=table.floats("age"), count=table.floats("count", 1)))


ASSETS = TableSpec(
    name="assets",
    label="Assets in service",
    help="Optional. The assets to plan for, with the age of the part in each. "
    "Without it, the units still running in the records are the fleet.",
    roles=(
        ASSET,
        Role("age", "Age", "age", "How long the present part has run.", AGE_HEADINGS, by_unit=True),
        Role(
            "installed",
            "Date installed",
            "date",
            "When the present part was fitted. Used where no age is given.",
            "installed, install date, installdate, installation date, date installed, installed on, einbaudatum",
        ),
        USAGE,
        COUNT,
    ),
    needs=(("age", "installed"),),
    template="asset,age,usage_per_day\nP-101,5200,24\nP-102,800,16\nP-103,0,8\n",
    check=_check_assets,
)
