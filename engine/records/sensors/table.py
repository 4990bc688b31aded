"""The `sensors` table: what each asset has been through, a row per reading."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, runs
from engine.core.data.columns import Column
from engine.core.data.tables import Role, Table, TableSpec
from engine.core.display.form import Form
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.records.assets import ASSET, SITE
from engine.records.history.table import TIME, unplaced
from engine.records.sensors.tags import with_assets, without_bad_readings

GAP_IS = 5
"""A silence is a gap when it is this many times the usual time between readings."""


def _check(table: Table) -> Table:
    """The log by asset and time, with a column per variable. Of two readings at one time, the later row counts."""
    table = without_bad_readings(with_assets(table))
    table.refuse(*unplaced(table))
    if ("tag" in table.frame) != ("value" in table.frame):
        role = "tag" if "tag" in table.frame else "value"
        raise InputError(
            f'{table.file}: "{table.headings[role]}" is taken as the {role} of a log with a row per variable, which '
            "needs both a tag and a value. Choose the other column, or give this one no role."
        )
    table = _in_order(table, keep_repeats="tag" in table.frame)
    table = _one_column_per_tag(table) if "tag" in table.frame else _with_silences(table)
    if not table.others:
        raise InputError(f"{table.file} has no column of readings. Add one for each variable, such as pressure.")
    for heading in table.source.standby:
        table.column(heading)
    idle = [name for name, column in table.others.items() if 0.02 < (column.numbers == 0).mean() < 0.9]
    if idle and not table.source.standby and len(table) > 50:
        text = (
            f'"{idle[0]}" often reads 0, and those hours count as running. If the asset was idle then, mark that as '
            "standby."
        )
        return replace(table, notes=(*table.notes, Note("standby_unset", "warning", text)))
    return table


def _last_of_its_time(table: Table) -> Flags:
    asset, time = table.frame["asset"].cat.codes.to_numpy(), table.frame["time"].to_numpy()
    return np.r_[(asset[1:] != asset[:-1]) | (time[1:] != time[:-1]), True]


def _in_order(table: Table, keep_repeats: bool = False) -> Table:
    order = np.lexsort((table.frame["time"].to_numpy(), table.frame["asset"].cat.codes.to_numpy()))
    table = table if (np.diff(order) == 1).all() else table.keeping(order)
    last = _last_of_its_time(table)
    return table if keep_repeats or last.all() else table.keeping(last)


def _silences(table: Table, rows: Flags) -> Flags:
    """Per row: whether the time after it lies in a gap between the given rows, or after the last of them."""
    asset, time = table.frame["asset"].cat.codes.to_numpy(), table.frame["time"].to_numpy().astype(float)
    silent = np.zeros(len(table), dtype=bool)
    for start, end in runs(asset):
        times = time[start:end][rows[start:end]]
        if len(times) > 1:
            long = np.diff(times, append=time[end - 1]) > GAP_IS * np.median(np.diff(times))
            silent[start:end] = long[np.maximum(np.searchsorted(times, time[start:end], side="right") - 1, 0)]
    return silent


def _with_silences(table: Table) -> Table:
    return replace(table, frame=table.frame.assign(silent=_silences(table, np.ones(len(table), dtype=bool))))


def _one_column_per_tag(table: Table) -> Table:
    """Each tag's value holds until its next reading, so the other tags' rows are no gaps in it."""
    tags, values = table.frame["tag"], table.floats("value")
    if len(tags.cat.categories) > 50:
        raise InputError(
            f"{table.file} has {len(tags.cat.categories):,} different tags. A tag should name a variable, such as "
            "pressure, with the asset in its own column."
        )
    asset, others = table.frame["asset"].cat.codes.to_numpy(), {}
    for tag in tags.cat.categories:
        source = pd.Series(np.where(tags == tag, np.arange(len(table)), np.nan)).groupby(asset).ffill().to_numpy()
        held = np.append(values, np.nan)[np.nan_to_num(source, nan=-1).astype(int)]
        others[tag] = Column.of_numbers(held)
    silent = np.logical_or.reduce([_silences(table, (tags == tag).to_numpy()) for tag in tags.cat.categories])
    wide = replace(table, frame=table.frame[["asset", "time"]].assign(silent=silent), others=others)
    return wide.keeping(_last_of_its_time(wide))


def _join(tables: list[Table]) -> Table:
    first, last = tables[0], tables[-1]
    for table in tables[1:]:
        if table.is_dated != first.is_dated:
            raise InputError(
                f"{table.file} and {first.file} tell time differently. Use dates in both, or numbers in both."
            )
    frame = pd.concat([table.frame[["time", "silent"]] for table in tables], ignore_index=True)
    frame["asset"] = pd.api.types.union_categoricals([table.frame["asset"] for table in tables])
    others = {}
    for heading in first.others:
        columns = [column for table in tables if (column := table.find(heading))]
        if len(columns) == len(tables):
            others[heading] = Column.joined(columns)
    if lacking := [name for name, column in first.others.items() if name not in others and column.is_numeric]:
        raise InputError(f"{last.file} lacks {wording.quoted(lacking)}, which {first.file} has. Use the same headings.")
    lines, notes = np.concatenate([table.lines for table in tables]), sum((table.notes for table in tables), ())
    joined = _in_order(replace(first, file="The sensor log", lines=lines, frame=frame, others=others, notes=notes))
    return joined if "value" in first.headings else _with_silences(joined)


def _edit(form: Form, table: Table) -> dict[str, Any]:
    left, middle, right = form.columns(3)
    was, level = next(iter(table.source.standby.items()), ("", 0.0))
    options = {"": "Never: it always runs"} | {heading: heading for heading in table.others}
    heading = left.choice("standby", "Standby is shown by", options, was, "Standby adds neither wear nor age.")
    standby: dict[str, Any] = {}
    if heading and table.column(heading).is_numeric:
        why = "A reading this low means that the asset is not running."
        standby[heading] = middle.number("level", "At or below", level if isinstance(level, float) else 0.0, why) or 0.0
    elif heading:
        words = {word: word for word in table.column(heading).words.distinct[:50] if word}
        standby[heading] = middle.choice(
            "word", "When it says", words, str(level), "The word for an asset that is not running."
        )
    why = "Unless the plan says otherwise, each asset goes on as it ran over this last stretch of its log."
    recent = right.number(
        "recent", f"Recent load: the last ({table.unit})", table.source.recent, why, "A tenth of the log"
    )
    return {"standby": standby, "recent": recent or None}


SENSORS = TableSpec(
    name="sensors",
    label="Sensor readings",
    help="Each asset's pressure, temperature or load over time, so that a hard-worked one falls due sooner.",
    roles=(
        ASSET,
        TIME,
        Role("tag", "Variable", "text", "Only for a log with a row per variable: its name.", "tag, tag name, variable"),
        Role(
            "value",
            "Value",
            "reading",
            "Only for a log with a row per variable: its reading.",
            "value, tag val",
            exported="tag value, wert, messwert",
        ),
        Role(
            "quality",
            "Quality",
            "text",
            "Only for such a log: bad readings become gaps.",
            exported="tag quality, opc quality, quality, qualitat",
            beside="value",
        ),
        SITE,
    ),
    needs=(("time",),),
    template="asset,timestamp,pressure\nP-101,2026-03-01 06:00,6.1\nP-101,2026-03-01 07:00,6.4\n"
    "P-101,2026-03-01 08:00,0\nP-102,2026-03-01 06:00,9.2\nP-102,2026-03-01 07:00,9.5\n",
    check=_check,
    keys=("standby", "recent", "added"),
    edit=_edit,
    join=_join,
)
