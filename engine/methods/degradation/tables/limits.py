"""Each asset's value when new, and the limit that it wears towards."""

from collections.abc import Mapping

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.study.plan import Plan
from engine.methods.degradation.settings import share_of_start
from engine.methods.degradation.tables.lives import WearPaths, asset_values

WHAT_IF = "limit"
"""The name under which a load of the plan tries another limit."""


def own_limits(data: Dataset) -> dict[str | None, float | str]:
    """The limit of each asset that has its own. The table of assets overrides the readings."""
    tables = data.tables.get("readings"), data.tables.get("assets")
    return {name: limit for table in tables for name, limit in asset_values(table, "limit").items()}


def known_starts(names: Texts, records: WearPaths | None, data: Dataset, start: float | str) -> Floats:
    """Each asset's value when new: stated, or read at age zero; NaN where neither."""
    read = {life.asset: life.start for life in (records.lives if records else ()) if not np.isnan(life.start)}
    stated = asset_values(data.tables.get("readings"), "start") | asset_values(data.tables.get("assets"), "start")
    usual = np.nan if isinstance(start, str) else start
    return np.array([read.get(name, stated.get(name, usual)) for name in names], dtype=float)


def tried(plan: Plan) -> dict[str | None, float | str]:
    """The plan's what-ifs, by asset; under None, that for every asset with no limit of its own."""
    for load in plan.loads:
        value = load.values.get(WHAT_IF, "")
        is_later = load.start is not None and load.start > plan.today
        if set(load.values) != {WHAT_IF} or is_later or (isinstance(value, str) and share_of_start(value) is None):
            raise InputError(
                f'With wear readings, a plan can change only the "{WHAT_IF}", to a number or a percentage, and from '
                "its first day. Remove the other change. Give an asset's conditions in the table of assets."
            )
    return {load.asset: load.values[WHAT_IF] for load in plan.loads}


def limits_of(names: Texts, starts: Floats, usual: float | str, by_asset: Mapping[str | None, float | str]) -> Floats:
    """Each asset's limit, in the units of the readings. NaN with none, or for a share of an unknown start."""

    def value(limit: float | str, start: float) -> float:
        if not isinstance(limit, str):
            return limit
        if (share := share_of_start(limit)) is not None and start == 0:
            raise InputError(f"The limit is {limit} of the value when new, which is 0. Give the limit as a number.")
        return np.nan if share is None else share * start

    usual = by_asset.get(None, usual)
    return np.array([value(by_asset.get(name, usual), start) for name, start in zip(names, starts, strict=True)])


def refuse_wrong_side(names: Texts, limits: Floats, starts: Floats, sign: int, label: str) -> None:
    """A new part must be short of its limit."""
    missing: Flags = np.isnan(limits)
    if missing.any():
        who = "" if missing.all() else f" for {wording.listing(names[missing])}"
        raise InputError(
            f"No limit is given{who}. Give the reading at which a part is worn out (in a study file: `limit`)."
        )
    if len(wrong := np.flatnonzero(sign * (limits - starts) <= 0)):
        at, who = wrong[0], "" if len(wrong) == len(names) else f" for {wording.listing(names[wrong])}"
        raise InputError(
            f"The limit, {wording.number(limits[at], 6)}, is on the wrong side of the readings{who}: {label} "
            f"{'rises' if sign > 0 else 'falls'} from {wording.number(starts[at], 4)} as a part wears. Give the "
            f"reading at which it is worn out, {'above' if sign > 0 else 'below'} that value, and not the amount of "
            "wear."
        )
