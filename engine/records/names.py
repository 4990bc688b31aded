"""One spelling for each asset, since exports of one system differ in leading zeros, spaces and letter case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from engine.core import wording
from engine.core.data.tables import Table
from engine.core.data.units import words_of
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.study import Event
from engine.reading.sites import at_site
from engine.records.assets import SITE

_REGISTER = "assets"
_LOGS = ("history", "work_orders", "meters", "readings", "inspections")
"""The tables whose rows stand alone, so that two spellings in one of them can become one asset. The others have been
checked or ordered name by name, so the names that they list apart stay apart."""


@lru_cache(2**16)
def name_key(name: str) -> str:
    """A key that all the ways of writing one asset's name share."""
    bare = re.sub("[–\u2010]", "-", "".join(unicodedata.normalize("NFKC", name).casefold().split()))
    bare = re.sub(r"""^(?:'|="(?=.*"$))(\w+)"?$""", r"\1", bare)  # What keeps a spreadsheet from reading a number.
    bare = re.sub(r"^(\d+)[.,]00?$", r"\1", bare)  # A number that went through a column of floats.
    bare = f"{float(bare):.0f}" if re.fullmatch(r"\d\.\d{6,14}e\+1[0-4]", bare) else bare
    bare = re.sub(r"^([a-z]+)[-_]?0*(?=\d)", r"\1", bare)  # P-001 and P1.
    bare = bare.replace(",", "") if re.fullmatch(r"\d{1,3}(?:,\d{3})+", bare) else bare
    return bare.lstrip("0") or bare[:1]


def _respellings(names: Iterable[str], listed: Iterable[str]) -> dict[str, str]:
    """The names that change, each to its listed spelling or else to the first among `names`.

    Two names that are listed apart stay apart, and a name that could be either stays as it is.
    """
    exact = set(listed)
    if not (unlisted := [name for name in names if name not in exact]):
        return {}
    spelling: dict[str, str | None] = {}
    for name in exact:
        key = name_key(name)
        spelling[key] = None if key in spelling else name
    return {name: new for name in unlisted if (new := spelling.setdefault(name_key(name), name)) and new != name}


def _commonest_first(names: pd.Series) -> list[str]:
    return [str(name) for name, rows in names.value_counts().items() if rows]


def respelt(names: pd.Series, listed: Iterable[str]) -> pd.Series:
    """Each name as `listed` spells it, or else as it is most often spelt."""
    return _renamed(names, _respellings(_commonest_first(names), listed))


def _renamed(names: pd.Series, changes: Mapping[str, str]) -> pd.Series:
    renamed = names.map(lambda name: changes.get(name, name))
    return renamed.astype("category" if isinstance(names.dtype, pd.CategoricalDtype) else names.dtype)


def _respelt_table(table: Table, changes: Mapping[str, str], authority: str) -> Table:
    frame, source = table.frame.assign(asset=_renamed(table.frame["asset"], changes)), table.source
    if "replaced" in frame and isinstance(source.replaced, tuple):  # The study may confirm them in either spelling.
        source = source.changed(replaced=[changes.get(name, name) for name in source.replaced])
        frame["replaced"] |= frame["asset"].isin(source.replaced)
    old, new = next(iter(changes.items()))
    text = (
        f"{table.file} spells {wording.count(len(changes), 'asset')} otherwise than {authority}: "
        f'"{old}" is taken as "{new}".'
    )
    return replace(table, frame=frame, source=source, notes=(*table.notes, Note("names_matched", "info", text)))


def _with_sites(tables: Mapping[str, Table]) -> Mapping[str, Table]:
    """A name that one table has at several sites needs its site in the other tables too."""
    shared: dict[str, str] = {}
    for table in tables.values():
        if SITE.name in table.headings and "asset" in table.frame:
            sites = table.column(table.headings[SITE.name]).words.text
            for name, site in set(zip(table.texts("asset"), sites, strict=True)):
                if name.endswith(f" ({site})"):
                    shared[name_key(name.removesuffix(f" ({site})"))] = table.file
    return {kind: _at_sites(table, shared) for kind, table in tables.items()} if shared else tables


def _at_sites(table: Table, shared: Mapping[str, str]) -> Table:
    if "asset" not in table.frame:
        return table
    names = table.frame["asset"].astype("str")
    if not (bare := [name for name in names.unique() if name_key(name) in shared]):
        return table
    says_site = f"{SITE.by_pattern}|{SITE.doubts}"
    headed = (heading for heading in table.others if re.search(says_site, " ".join(words_of(heading))))
    if not (heading := table.headings.get(SITE.name) or next(headed, None)):
        raise InputError(
            f'{shared[name_key(bare[0])]} has a "{bare[0]}" at several sites, and {table.file} does not say which it '
            'means. Give it a column "Site" too.'
        )
    sites = pd.Series(table.column(heading).words.text)
    return replace(
        table, frame=table.frame.assign(asset=names.mask(names.isin(bare), at_site(names, sites)).astype("category"))
    )


def matched_tables(tables: Mapping[str, Table]) -> dict[str, Table]:
    """The tables with each asset spelt as the register spells it, or else as the first table that names it does."""
    tables = _with_sites(tables)
    matched, file_of = dict(tables), dict[str, str]()
    for kind in sorted(tables, key=lambda kind: kind != _REGISTER):
        if "asset" not in (table := tables[kind]).frame:
            continue
        names = _commonest_first(table.frame["asset"])
        changes = _respellings(names, file_of)
        if changes and kind not in _LOGS:
            spellings = Counter(map(name_key, names))
            changes = {old: new for old, new in changes.items() if spellings[name_key(old)] == 1}
        if changes:
            authority = file_of.get(next(iter(changes.values())), "its other rows")
            matched[kind] = _respelt_table(table, changes, authority)
        file_of = {changes.get(name, name): table.file for name in names} | file_of
    return matched


def matched_events(events: Sequence[Event], tables: Mapping[str, Table]) -> tuple[Event, ...]:
    """The events with each asset spelt as the matched tables spell it."""
    listed = (name for table in tables.values() if "asset" in table.frame for name in table.frame["asset"].unique())
    changes = _respellings([event.asset for event in events], listed) if events else {}
    return tuple(event.changed(asset=changes[event.asset]) if event.asset in changes else event for event in events)
