"""A historian's export, which names an asset and a variable together in each tag: P-101.Pressure."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Column
from engine.core.data.tables import Table
from engine.core.errors import InputError

_VALUE_SUFFIX = re.compile(r"[./:](?:pv|cv|f_cv|value|val)$", re.IGNORECASE)
_OPC_GOOD = 192


def _parts(tags: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Each tag's asset and variable, either side of the last mark of the first kind that every tag has."""
    tags = list(tags)
    for names in ([_VALUE_SUFFIX.sub("", tag) for tag in tags], tags):
        for mark in ".|/\\:_ ":
            # A unit in brackets may hold any mark.
            matches = [
                re.fullmatch(rf"([^(\[]+){re.escape(mark)}([^(\[{re.escape(mark)}]+(?:[(\[].*)?)", name)
                for name in names
            ]
            if tags and all(matches):
                return {
                    tag: (match[1].strip(), match[2].strip()) for tag, match in zip(tags, matches, strict=True) if match
                }
    return {}


def _no_asset(table: Table, tags: Iterable[str]) -> InputError:
    return InputError(
        f"{table.file}: no column was recognised as the asset, and {wording.quoted(tags) or 'the headings'} cannot be "
        "parted into asset and variable as P-101.Pressure can. Choose the asset's column (in a study file: "
        '`columns = { asset = "..." }`), or name the tags in that way.'
    )


def with_assets(table: Table) -> Table:
    """The log with a column of assets, taken from its tags or its headings if it has none."""
    frame = table.frame
    if "asset" in frame and "tag" not in frame and "value" in frame and table.headings["asset"].casefold() == "tag":
        frame = frame.rename(columns={"asset": "tag"})
    if "asset" in frame:
        return table
    if "tag" in frame:
        tags = frame["tag"].cat.categories
        if not (parts := _parts(tags)):
            raise _no_asset(table, tags)
        asset, tag = (frame["tag"].map({tag: pair[side] for tag, pair in parts.items()}) for side in (0, 1))
        return replace(table, frame=frame.assign(asset=asset.astype("category"), tag=tag.astype("category")))
    if not (parts := _parts(table.others)):
        raise _no_asset(table, table.others)
    assets, variables = (list(dict.fromkeys(pair[side] for pair in parts.values())) for side in (0, 1))
    columns, absent = (
        {pair: table.others[tag] for tag, pair in parts.items()},
        Column.of_numbers(np.full(len(table), np.nan)),
    )
    long = pd.DataFrame({"time": np.tile(frame["time"], len(assets))})
    long["asset"] = pd.Categorical.from_codes(
        np.repeat(np.arange(len(assets)), len(table)), pd.Index(assets, dtype="str")
    )
    others = {name: Column.joined([columns.get((asset, name), absent) for asset in assets]) for name in variables}
    return replace(table, lines=np.tile(table.lines, len(assets)), frame=long, others=others)


def without_bad_readings(table: Table) -> Table:
    """A reading whose quality is not good is a gap. Numbers are OPC's codes, if any of them says good."""
    if "quality" not in table.frame or "value" not in table.frame:
        return replace(table, frame=table.frame.drop(columns="quality", errors="ignore"))
    quality = table.frame["quality"].cat
    codes = pd.to_numeric(quality.categories, errors="coerce")
    bad = quality.categories.str.contains("bad|uncertain|questionable|schlecht", case=False)
    bad |= (codes < _OPC_GOOD) & (codes >= _OPC_GOOD).any()
    return replace(
        table, frame=table.frame.drop(columns="quality").assign(value=table.frame["value"].mask(bad[quality.codes]))
    )
