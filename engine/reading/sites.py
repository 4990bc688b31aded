"""Names that are unique only within a site, as Maximo's asset numbers are."""

from dataclasses import replace

import pandas as pd

from engine.core import wording
from engine.core.data.columns import Words
from engine.core.data.tables import Role, Table
from engine.core.notes import Note


def at_site(names: pd.Series, sites: pd.Series) -> pd.Series:
    """The names with their sites: "11430 (NORTH)"."""
    return names.astype("str") + " (" + sites.astype("str") + ")"


def qualified(table: Table, role: Role, words: Words) -> Table:
    """With the site added to each name that several sites use. The other names stay as they are."""
    frame = table.frame.drop(columns=role.name)
    if role.qualifies not in frame:
        return replace(table, frame=frame)
    names, sites = frame[role.qualifies].astype("str"), pd.Series(words.text, dtype="str")
    shared = (sites.where(sites != "").groupby(names).transform("nunique") > 1) & (names != "")
    if not shared.any():
        return replace(table, frame=frame)
    table.refuse(
        (
            (shared & (sites == "")).to_numpy(),
            role.name,
            lambda row: f'the cell is empty, and several sites have a "{names[row]}". Say which this is.',
        )
    )
    text = (
        f"{table.file}: {wording.quoted(names[shared].unique())} comes with more than one "
        f'"{table.headings[role.name]}", and is taken as another asset at each.'
    )
    frame[role.qualifies] = names.mask(shared, at_site(names, sites)).astype("category")
    return replace(table, frame=frame, notes=(*table.notes, Note("layout_read", "info", text)))
