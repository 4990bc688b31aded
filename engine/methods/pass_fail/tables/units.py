"""The tables of units with known states, and of assets in service."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Role, Table, TableSpec
from engine.methods.pass_fail.tables.results import STATES
from engine.methods.pass_fail.tables.trials import COMPONENT, tidied
from engine.records.assets import ASSET, ASSETS, COUNT, USAGE

_ROUNDING = 0.011


def _check_states(table: Table) -> Table:
    """A row may be in per cent. One value left out is the rest; with only `safe`, the rest has failed."""
    table = tidied(table)
    names, given = table.texts("component"), np.array([table.floats(state) for state in STATES])
    stated, missing = np.nansum(given, axis=0), np.isnan(given)
    whole = np.where(np.abs(stated / 100 - 1) <= _ROUNDING, 100.0, 1.0)
    missing[1] &= missing.sum(axis=0) == 1
    values = np.where(missing, np.maximum(1 - stated / whole, 0), np.nan_to_num(given) / whole)
    table.refuse(
        (names == "", "component", lambda row: "the unit has no name. Name it."),
        (
            pd.Series(names).duplicated().to_numpy() & (names != ""),
            "component",
            lambda row: f'"{names[row]}" is already on line {table.lines[names == names[row]][0]}. Keep one row.',
        ),
        *(
            ((share < 0) | (share > 1), state, lambda row: "the chance is outside 0 to 1. Write it like 0.85 or 85%.")
            for state, share in zip(STATES, values, strict=True)
        ),
        (missing.sum(axis=0) > 1, "safe", lambda row: "the chance of being safe is missing. Give it."),
        (
            (np.abs(values.sum(axis=0) - 1) > _ROUNDING) & (missing.sum(axis=0) < 2) & (values <= 1).all(axis=0),
            "safe",
            lambda row: f"the three chances add up to {wording.number(stated[row], 4)}. Make them add up to 1.",
        ),
    )
    shares = dict(zip(STATES, values / values.sum(axis=0), strict=True))
    return replace(table, frame=pd.DataFrame({"component": names, **shares}))


KNOWN_STATES = TableSpec(
    name="states",
    label="Units with known states",
    help="For units without trials: the chance that each is safe, in potential failure (working, with a fault on its "
    "way) or failed.",
    roles=(
        replace(COMPONENT, help="The unit's name."),
        Role("safe", "Safe", "share", "A chance from 0 to 1.", "safe, sound, safety, reliability"),
        Role(
            "potential",
            "Potential failure",
            "share",
            "A chance from 0 to 1.",
            "potential, potential failure, degraded",
        ),
        Role("failed", "Failed", "share", "A chance from 0 to 1.", "failed, failure, functional failure"),
    ),
    needs=(("component",), ("safe", "failed")),
    template="component,safe,potential,failed\nPower supply,0.99,0,0.01\nControl circuit,0.9,0.095,0.005\n",
    check=_check_states,
    typed=True,
)


def _check_assets(table: Table) -> Table:
    yearly, daily = table.floats("demands_per_year"), table.floats("usage_per_day")
    table.refuse((yearly < 0, "demands_per_year", lambda row: "the demands are below zero. Give 0 or more."))
    frame = tidied(table).frame.assign(usage_per_day=np.where(np.isnan(daily), yearly / 365, daily))
    return ASSETS.check(replace(table, frame=frame))


IN_SERVICE = replace(
    ASSETS,
    help="How many of each component are installed, and how often each is called on. Without it, the plan is for the "
    "assets that the trials name, or else one of each.",
    roles=(
        replace(COMPONENT, help="Its name in the trials.", headings="component, type, model, module, part", by_word=()),
        ASSET,
        COUNT,
        Role(
            "demands_per_year",
            "Demands per year",
            "number",
            "Tests included.",
            "demands per year, tests per year, starts per year, proof tests per year, operations per year",
        ),
        replace(USAGE, label="Demands per day", help="Instead of the demands per year."),
        *(role for role in ASSETS.roles if role.name in ("failure_cost", "threshold")),
    ),
    needs=(("asset", "component", "count"),),
    template="asset,component,count,demands_per_year\nPSV,Relief valve,12,1\nFP-1,Fire pump,1,52\n",
    check=_check_assets,
    typed=True,
)
