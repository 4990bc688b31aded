"""The `readings` and `tests` tables: their columns, their checks, and how later files join them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.columns import Column
from engine.core.data.tables import Dataset, Role, Table, TableSpec
from engine.core.data.units import words_of
from engine.core.errors import InputError
from engine.core.study.plan import Plan
from engine.core.study.study import Settings
from engine.methods.degradation.tables.layouts import long_form, which_reading
from engine.methods.degradation.tables.signals import changing, endings, on_gaps, signal_names, values_of
from engine.records.assets import AGE_HEADINGS, ASSET, ASSETS, SITE, negative
from engine.records.history.table import unplaced

_LIMIT = Role(
    "limit",
    "Own limit",
    "number",
    "The reading at which this unit is worn out, if it differs from the study's.",
    "limit, wear limit, retirement limit, retirement thickness, minimum thickness, min thickness, tmin, grenzwert",
)
_START = Role(
    "start",
    "Value when new",
    "number",
    "For a unit with no reading at age zero.",
    "start, start value, initial, initial value, nominal, nominal thickness, value when new, nennwert",
)
_ROLES = (
    replace(ASSET, headings=f"{ASSET.headings}, specimen, sample, cml, tml, measuring point, messstelle"),
    Role(
        "time", "Age", "moment", "How long the part had run when it was read.", AGE_HEADINGS + ", meter", by_unit=True
    ),
    Role(
        "value",
        "Reading",
        "reading",
        "What was measured. Leave it out if there is a column for each unit, or for each time.",
        "value, reading, measurement, measured, wear, thickness, wall thickness, crack, crack length, vibration, "
        "degradation, messwert, wanddicke",
    ),
    Role(
        "date",
        "Date read",
        "date",
        "Tells how long ago the reading was taken. With no age, the dates give the age too.",
        "date, reading date, readingdate, inspection date, date read, datetime, timestamp, datum, zeitstempel",
    ),
    _LIMIT,
    _START,
    SITE,
)


def _readings(table: Table) -> Floats:
    """The reading as a column; of a table with many signals, a column for each."""
    return table.floats("value")[:, None] if "value" in table.frame else values_of(table, signal_names(table))


def _tells_more(table: Table) -> Flags:
    """The rows that count even with no reading: they have another signal, or say how a part ended."""
    signals, stated = changing(table), endings(table)
    tells = np.zeros(len(table), dtype=bool)
    for name in signals if len(signals) > 1 else ():
        tells |= name in table.others and np.isfinite(table.others[name].numbers)
    if stated is not None:
        tells |= np.isin(stated, ("failed", "removed"))
    return tells & table.frame["time"].notna().to_numpy()


def _check(table: Table) -> Table:
    table = long_form(table)
    gaps, notes = np.isnan(_readings(table)).all(axis=1), table.notes
    if gaps.all():
        raise InputError(
            f"{table.file} holds no readings. Check which column has them, and that they are numbers with no unit "
            "typed after them."
        )
    if gaps.any():
        gaps &= ~_tells_more(table)
    notes += on_gaps(table, gaps)
    table = table.keeping(~gaps)
    table.refuse(*unplaced(table), *[negative(table, "time")] if not table.is_dated else [])
    confirmed, names = table.source.replaced, table.texts("asset")
    frame = table.frame.assign(
        asset=names, replaced=confirmed if isinstance(confirmed, bool) else np.isin(names, confirmed), batch=0
    )
    return replace(table, frame=frame, notes=notes)


def _joined_others(parts: list[Table]) -> dict[str, Column]:
    """The spare columns that every file has. Where they are the signals, none may be lost."""
    shared = [heading for heading in parts[0].others if all(heading in part.others for part in parts)]
    if "value" not in parts[0].frame and (lost := [heading for heading in parts[0].others if heading not in shared]):
        lacking = next(part for part in parts if lost[0] not in part.others)
        raise InputError(
            f"{lacking.file} has no column {wording.quoted(lost)}, which {parts[0].file} has. Give it the same "
            "headings. A column may be left empty."
        )
    return {heading: Column.joined([part.others[heading] for part in parts]) for heading in shared}


def _join(parts: list[Table]) -> Table:
    """Later files repeat some rows, and correct others; `batch` says which file a reading came with."""
    if len({part.is_dated for part in parts}) > 1:
        raise InputError(f"{parts[-1].file}: one file has dates and another has ages. Use the same in all.")
    frame = pd.concat([part.frame.assign(batch=index) for index, part in enumerate(parts)], ignore_index=True)
    others = _joined_others(parts)
    if "value" in frame and not all("value" in part.frame for part in parts):
        raise which_reading(next(part for part in parts if "value" not in part.frame))
    # A row of many signals is a repeat only if every cell is.
    cells = [frame["value"]] if "value" in frame else [pd.Series(column.text) for column in others.values()]
    same = ["asset", "time", *(["date"] if "date" in frame else [])]
    repeated = frame.groupby([*same, *cells], dropna=False)["batch"].transform("min") < frame["batch"]
    newest = frame["batch"].where(~repeated).groupby([frame[key] for key in same], dropna=False).transform("max")
    # Without dates, a second reading at one age may be of the next part, so it corrects nothing.
    corrected = (frame["batch"] < newest) & (parts[0].is_dated or "date" in frame)
    whole = replace(
        parts[0],
        frame=frame,
        lines=np.concatenate([part.lines for part in parts]),
        others=others,
        notes=tuple(note for part in parts for note in part.notes),
        source=parts[-1].source,
    )
    return whole.keeping(~(repeated | corrected).to_numpy())


def _with_ages_dated(data: Dataset, plan: Plan, models: Sequence[Settings]) -> Dataset:
    """Beside dated readings, an age says when a part was fitted. One with no date of its own is as of the plan's."""
    assets = data.tables.get("assets")
    if not assets or assets.source.as_of or "age" not in assets.frame or not data.tables["readings"].is_dated:
        return data
    # The column puts the day into the table's fingerprint, since the fit depends on it.
    assets = replace(assets, source=assets.source.changed(as_of=plan.now), frame=assets.frame.assign(as_of=plan.now))
    return replace(data, tables={**data.tables, "assets": assets})


def signal(table: Table | None) -> str:
    """What the readings are called."""
    heading = table.headings.get("value", "") if table else ""
    return "Reading" if words_of(heading) in ([], ["value"]) else wording.capital(heading)


READINGS = TableSpec(
    name="readings",
    label="Wear readings",
    help="Thickness, vibration, crack length or any measure that drifts towards a limit: a row per reading, or a "
    "column per unit, or a column per time. Or many signals, with a status that says which parts failed.",
    roles=_ROLES,
    needs=(("time", "date", "asset"),),
    template="asset,years,thickness,limit\nL-1,0,12.0,6.5\nL-1,2,11.4,6.5\nL-1,4,10.9,6.5\nL-1,7,9.8,6.5\n"
    "L-2,0,12.0,7\nL-2,3,11.5,7\nL-2,6,10.9,7\n",
    check=_check,
    keys=("replaced", "added"),
    join=_join,
    derive=_with_ages_dated,
)
TESTS = replace(
    READINGS,
    name="tests",
    label="Wear tests",
    help="Readings from a test lab, or of parts that have since been retired, with a column for each stress or signal. "
    "The model then learns from these, and the field readings update it.",
    template="unit,hours,wear,celsius\nT-1,0,0,120\nT-1,100,0.9,120\nT-1,200,1.6,120\nT-2,0,0,150\nT-2,100,2.4,150\n"
    "T-2,200,4.1,150\n",
    join=None,
    derive=None,
)
WATCHED = replace(
    ASSETS,
    help="Each asset's age today, use per day and limit. Not needed if the readings cover every asset.",
    roles=(*ASSETS.roles, _LIMIT, _START),
    template="asset,age,limit,start\nL-1,8,6.5,12\nL-2,6.5,7,12\nL-3,1,7,12\n",
)
