"""Whether the work orders and the asset register speak of the same things."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.records.history.spells import LIVED
from engine.records.names import name_key

_FEWEST_ASSETS, _FEWEST_FAILURES = 5, 10
_TOO_UNLIKELY = 0.2
"""The parts found in service on any day have, on average, had about an even chance or better of lasting so long."""


def without_unlisted(data: Dataset, conditions: Collection[str]) -> Dataset:
    """Where the model takes a condition from the register, the orders of assets that it lacks are set aside."""
    history, register = data.tables["history"], data.tables.get("assets")
    if register is None or not (needed := sorted(name for name in conditions if register.find(name))):
        return data
    unlisted = ~np.isin(history.texts("asset"), register.texts("asset")) & history.frame["action"].isin(LIVED)
    if not unlisted.any() or unlisted.sum() == history.frame["action"].isin(LIVED).sum():
        return data
    text = (
        f"{register.file} does not list {wording.quoted(dict.fromkeys(history.texts('asset')[unlisted]))}, so "
        f"{wording.quoted(needed)} is not known for them. Their orders ({unlisted.sum():,}) are left out. Add them to "
        "it, or leave that column out of the model."
    )
    frame = history.frame.assign(action=history.frame["action"].mask(unlisted, "unlisted"))
    history = replace(history, frame=frame, notes=(*history.notes, Note("unlisted_assets", "warning", text)))
    return replace(data, tables={**data.tables, "history": history})


@dataclass(frozen=True)
class SharedColumn:
    """A column that names the assets as the other table does."""

    table: str
    heading: str


def _named(table: Table) -> set[str]:
    return set(map(name_key, set(table.texts("asset")))) - {""}


def shared_column(data: Dataset) -> SharedColumn | None:
    """Where few names are in both tables, a spare column of either that would join most of them."""
    if not {"history", "assets"} <= data.tables.keys():
        return None
    names = {table: _named(data.tables[table]) for table in ("history", "assets")}
    half = min(map(len, names.values())) / 2
    if not half or len(names["history"] & names["assets"]) >= half:
        return None
    joined = {
        SharedColumn(table, heading): len(set(map(name_key, column.words.distinct)) & names[other])
        for table, other in (("history", "assets"), ("assets", "history"))
        for heading, column in data.tables[table].others.items()
    }
    best = max(joined, key=joined.__getitem__, default=None)
    return best if best and joined[best] > half else None


def check_joined(data: Dataset) -> None:
    """Left unjoined, every asset of the register would count as one that never failed."""
    history, register = data.tables["history"], data.tables.get("assets")
    if register is None or "asset" not in register.frame:
        return
    cause = (
        f"{history.file} and {register.file} name their assets differently "
        f'("{history.texts("asset")[0]}" and "{register.texts("asset")[0]}").'
    )
    if shared := shared_column(data):
        raise InputError(
            f'{cause} Choose "{shared.heading}" in {data.tables[shared.table].file} as the asset (in a study file: '
            f'`columns = {{ asset = "{shared.heading}" }}`).'
        )
    if len(_named(history)) >= _FEWEST_ASSETS and not _named(history) & _named(register):
        raise InputError(
            f"{cause} Give both the same names. To plan for other assets than those of the work orders, list both "
            "kinds in the register."
        )


def dates_are_the_machines(spells: pd.DataFrame) -> bool:
    """Whether the parts said to be in when the records begin are far older than the later ones ever get."""
    used = spells[(spells["left_out"] == "") & spells["begin"].notna()]
    late, whole = used["entry"][used["entry"] > 0], used[used["entry"] == 0].sort_values("age")
    failed = (whole["outcome"] == "failure").to_numpy()
    if len(late) < _FEWEST_ASSETS or failed.sum() < _FEWEST_FAILURES:
        return False
    # Kaplan-Meier with each asset counting once, so that a few harsh duties do not speak for all.
    weight = 1 / whole.groupby("asset")["age"].transform("size").to_numpy()
    surviving = np.r_[1, np.cumprod(1 - failed * weight / weight[::-1].cumsum()[::-1])]
    return bool(surviving[np.searchsorted(whole["age"], late)].mean() < _TOO_UNLIKELY)


def without_machine_dates(spells: pd.DataFrame) -> tuple[pd.DataFrame, Note]:
    """The spells with no start where it lies before the records, and a note that says why."""
    early = (spells["entry"] > 0) & spells["begin"].notna()
    text = (
        f"The dates installed of {wording.count(int(early.sum()), 'asset')} seem to be those of the machines: their "
        "parts would have been far older when the records begin than later parts get. So the start of those first "
        "parts is taken as not known."
    )
    return spells.assign(begin=spells["begin"].mask(early)), Note("machine_dates", "warning", text)
