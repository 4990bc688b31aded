"""Which of a part's inspections are used, and what the earlier ones showed.

The tables given out gain the columns `sound_at` (the age when last seen sound, else 0), and `worn_at` and
`degraded_at` (when first and last seen degraded, else NaN). All three are about the looks before a row's own.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND
from engine.methods.three_state.tables.inspections import states


def _looks(table: Table) -> pd.DataFrame:
    """Each asset's looks in order, indexed by row. Where the dates show its age falling, a new `part` begins."""
    names, rows = table.texts("asset"), np.arange(len(table))
    asset = np.where(names == "", -1 - rows, pd.factorize(names)[0])
    looks = pd.DataFrame({"asset": asset, "age": table.floats("time"), "state": states(table), "date": 0})
    if "date" in table.frame:
        dated = table.frame["date"].notna().groupby(asset).transform("all")
        looks["date"] = table.frame["date"].rank(method="dense").where(dated, 0)
    looks = looks.sort_values(["asset", "date", "age", "state"], kind="stable")
    return looks.assign(part=((looks["asset"].diff() != 0) | (looks["age"].diff() < 0)).cumsum())


def _with_earlier(looks: pd.DataFrame) -> pd.DataFrame:
    """Adds what each part's earlier looks showed. They must be in order, with at most one at any age."""
    is_later = looks["part"].diff() == 0
    age, state = looks["age"].shift().where(is_later, 0), looks["state"].shift().where(is_later, SOUND)
    sound_at, was_degraded = age.where(state == SOUND, 0), state == DEGRADED
    turned = (looks["state"] == DEGRADED) & ~was_degraded
    return looks.assign(
        sound_at=sound_at.where(turned).ffill().shift().where(was_degraded, sound_at),
        worn_at=looks["age"].where(turned).ffill().shift().where(was_degraded),
        degraded_at=age.where(was_degraded),
    )


def _rows(table: Table, looks: pd.DataFrame) -> Table:
    """These looks in the order of the file, with their further columns."""
    looks = looks.sort_index()
    kept = table.keeping(looks.index.to_numpy())
    further = {
        name: looks[name].to_numpy() for name in looks.columns.difference(["asset", "age", "state", "date", "part"])
    }
    return replace(kept, frame=kept.frame.assign(**further))


def latest_looks(table: Table) -> Table:
    """The last inspection of each asset; of two at one age, the worse."""
    looks = _with_earlier(_looks(table).drop_duplicates(["part", "age"], keep="last"))
    return _rows(table, looks.drop_duplicates("asset", keep="last"))


def _up_to_a_break(looks: pd.DataFrame) -> pd.DataFrame:
    """Each part's looks until it has failed, or until a better grade shows that something was done to it."""
    before = looks["state"].shift().where(looks["part"].diff() == 0, SOUND)
    return looks[~((before == FAILED) | (looks["state"] < before)).groupby(looks["part"]).cummax()]


def looks_used(data: Dataset, settings: ThreeStateSettings) -> Table | None:
    """The looks that a model learns from, which are never those at age 0. None if there are none.

    `is_last` marks each part's last, and `place` counts the parts in the order of those rows.
    """
    if (table := data.tables.get("inspections")) is None:
        return None
    if data.obstacle:
        raise InputError(*data.obstacle.problems)
    looks = _looks(table).query("age > 0")
    if settings.destructive:
        looks = looks.assign(part=looks.index)
    looks = looks.drop_duplicates(["part", "age"], keep="last")
    if settings.look == "all":
        looks = _with_earlier(_up_to_a_break(looks))
    else:
        looks = looks.drop_duplicates("part", keep="first" if settings.look == "first" else "last")
    last = pd.Series(looks.index, looks.index).groupby(looks["part"]).transform("last")
    looks = looks.assign(is_last=last == looks.index, place=last.rank(method="dense").astype(int) - 1)
    return _rows(table, looks) if len(looks) else None


def last_of_each(looks: Table) -> Table:
    """Of the looks that are used, a row per part. It gives the part's conditions."""
    return looks.keeping(looks.frame["is_last"].to_numpy())


def learnt_from(data: Dataset, settings: ThreeStateSettings) -> Table | None:
    """A row per part that a model learns from."""
    return last_of_each(looks) if (looks := looks_used(data, settings)) else None


def on_looks(table: Table, settings: ThreeStateSettings) -> Iterator[Note]:
    """Which looks were used, and any that contradict each other."""
    looks = _looks(table)
    if new := int((looks["age"] == 0).sum()):
        text = f"The fit leaves out {wording.count(new, 'inspection')} at age 0, when every part is sound."
        yield Note("rows_set_aside", "info", text)
    again = looks["part"].duplicated()
    if settings.destructive or not again.any():
        return
    one = (
        f"The model takes one look per part, and the fit uses the {settings.look}, {{}}. The forecast uses the latest."
    )
    use = {
        "first": one.format("since whether a part is inspected again tends to depend on what was found"),
        "latest": one.format("as you chose; that overstates wear if parts were watched until they looked bad"),
        "all": "The fit and the forecast use all of them, up to a part's failure.",
    }[settings.look]
    if settings.follows_parts and (changing := _changing(table, looks, settings)):
        use += f" Where {wording.quoted(changing)} changes between them, the last value stands for the whole life."
    parts = wording.count(looks["part"][again].nunique(), "part")
    yield Note("repeat_inspections", "info", f"{parts} had more than one inspection. {use}")
    if len(better := looks.index[again & (looks["state"].diff() < 0)]):
        stops = " The fit uses only the looks before it." if settings.follows_parts else ""
        text = (
            f"A later inspection gave a better grade to {wording.listing(dict.fromkeys(table.texts('asset')[better]))}"
            f", and the forecast believes it.{stops} If the part was replaced, give the new part's age and the dates "
            f'inspected. Check too that "{table.headings["asset"]}" names single parts, and not groups.'
        )
        yield Note("not_monotone", "warning", text)


def _changing(table: Table, looks: pd.DataFrame, settings: ThreeStateSettings) -> list[str]:
    """The model's conditions that differ between two looks at one part."""
    is_later = np.diff(looks["part"]) == 0
    return [
        name for name in settings.covariates if np.diff(table.column(name).words.codes[looks.index])[is_later].any()
    ]
