"""One spelling for each asset, since exports of one system differ in leading zeros, spaces and letter case."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd


def name_key(name: str) -> str:
    """The same for the ways in which one asset's name gets written."""
    bare = "".join(name.casefold().split())
    return bare.lstrip("0") or bare[:1]


def spelling_of(listed: Iterable[str]) -> dict[str, str]:
    """A register's names by their keys. Two that it lists apart stay apart, so neither is among them."""
    names = list(listed)
    uses = Counter(map(name_key, names))
    return {name_key(name): name for name in names if uses[name_key(name)] == 1}


def respelt(names: pd.Series, listed: Iterable[str]) -> pd.Series:
    """Each name as the register spells it, or else as it is most often spelt."""
    listed = list(listed)
    spelling, exact = spelling_of(listed), set(listed)
    for name in names.value_counts().index:
        spelling.setdefault(name_key(name), name)
    return names.map({name: name if name in exact else spelling[name_key(name)] for name in names.unique()})
