"""The `overhauls` table: a row per overhaul, with the number of parts that it rejected."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Fault, Role, Table, TableSpec
from engine.core.errors import InputError
from engine.records.assets import AGE_HEADINGS, ASSET, SITE, negative

MOST_OVERHAULS = 100
_ONLY_ASSEMBLY = "Assembly"


@dataclass(frozen=True)
class Assembly:
    """One assembly's overhauls, in order. It was new, with every part new, at age 0."""

    name: str
    fitted: int
    times: Floats
    rejected: Floats
    """NaN for an overhaul whose count is not known."""


def _not_whole(table: Table, role: str, least: int) -> Fault:
    values = table.floats(role)
    bad = (values < least) | (values % 1 > 0) | (values > 1e6)
    remedy = f"Give a whole number from {least}."
    return bad, role, lambda row: f"{wording.exact(values[row])} is not a number of parts. {remedy}"


def _too_many(table: Table, fitted: Floats) -> Fault:
    rejected = table.floats("rejected")
    return (
        rejected > fitted,
        "rejected",
        lambda row: (
            f"{wording.exact(rejected[row])} parts were rejected, but only {wording.exact(fitted[row])} are "
            "fitted. Correct one of the two."
        ),
    )


def _check(table: Table) -> Table:
    names = table.texts("asset") if "asset" in table.frame else np.full(len(table), _ONLY_ASSEMBLY, dtype=object)
    rows = pd.DataFrame({"time": table.floats("time"), "fitted": table.floats("fitted"), "line": table.lines}).groupby(
        names
    )
    time, before, fitted = table.floats("time"), rows.shift(), rows["fitted"].transform("first").to_numpy(dtype=float)
    several = "" if "asset" in table.frame else " If these are several assemblies, choose the column that names them."
    table.refuse(
        (names == "", "asset", lambda row: "the cell is empty. Name the assembly."),
        negative(table, "time"),
        (
            np.isnan(time) | (time == 0),
            "time",
            lambda row: "the age is empty or 0. Give the assembly's age at the overhaul.",
        ),
        (np.isnan(table.floats("rejected")), "rejected", lambda row: "the cell is empty. Give the count, or 0."),
        _not_whole(table, "rejected", 0),
        _not_whole(table, "fitted", 1),
        (
            time <= before["time"].to_numpy(),
            "time",
            lambda row: (
                f"{wording.exact(time[row])} {table.unit} is not after the overhaul on line "
                f"{before['line'][row]:.0f}, at {wording.exact(before['time'][row])}. Give the assembly's total age "
                "at each overhaul, not the time since the last, and list its overhauls in order." + several
            ),
        ),
        (
            np.abs(table.floats("fitted") - fitted) > 0,
            "fitted",
            lambda row: f'"{names[row]}" holds {wording.exact(fitted[row])} parts on an earlier line. Give one size.',
        ),
        _too_many(table, fitted),
        (
            rows.cumcount().to_numpy() == MOST_OVERHAULS,
            "time",
            lambda row: f"an assembly may have {MOST_OVERHAULS} overhauls. Check which column names the assembly.",
        ),
    )
    return replace(table, frame=table.frame.assign(asset=names, fitted=fitted))


def assemblies(table: Table, usual_size: int) -> list[Assembly]:
    """The assemblies of a table of overhauls, in the order in which they first appear."""
    fitted = table.floats("fitted", usual_size)
    if not fitted.all():
        raise InputError(
            f"{table.file}, line {table.lines[fitted == 0][0]}: nothing says how many parts the assembly holds. Add a "
            "column of the parts fitted, or give the number in the model (in a study file: `fitted`)."
        )
    table.refuse(_too_many(table, fitted))
    return [
        Assembly(name, int(rows["fitted"].iloc[0]), rows["time"].to_numpy(), rows["rejected"].to_numpy())
        for name, rows in table.frame.assign(fitted=fitted).groupby("asset", sort=False)
    ]


FITTED = Role(
    "fitted",
    "Parts fitted",
    "number",
    "How many parts the assembly holds.",
    "fitted, parts fitted, parts, size",
    by_word=("fitted",),
)
OVERHAULS = TableSpec(
    name="overhauls",
    label="Overhaul records",
    help="A row per overhaul since the assembly was new: its total age then, and how many parts were rejected.",
    roles=(
        replace(ASSET, label="Assembly", headings=f"assembly, system, engine, turbine, {ASSET.headings}"),
        Role("time", "Age at the overhaul", "age", "The assembly's total age since new.", AGE_HEADINGS, by_unit=True),
        Role(
            "rejected",
            "Parts rejected",
            "number",
            "How many parts were scrapped and replaced.",
            "rejected, parts rejected, rejections, rejects, scrapped, scrap, replaced, ausschuss",
            by_word=("rejected", "scrapped"),
        ),
        FITTED,
        SITE,
    ),
    needs=(("time",), ("rejected",)),
    template="assembly,cycles,rejected,fitted\nE-1,1200,3,40\nE-1,2300,11,40\nE-2,1000,2,36\nE-2,2100,9,36\n",
    check=_check,
)
