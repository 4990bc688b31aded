"""Each order's labels: from its text, then its codes, then the user's rules, corrections and names."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np
import pandas as pd

from engine.core.arrays import Flags
from engine.core.data.columns import Words
from engine.core.data.stresses import level_key
from engine.core.data.tables import Table
from engine.core.progress import Progress, silent
from engine.core.study.labels import Labels, Relabelling
from engine.records.orders.order_types import order_types
from engine.records.orders.synonyms import synonyms
from engine.records.parts import is_no_name
from engine.records.text import TextLabel, expand, read_texts

_SAYS_PLANNED = (
    r"\b(?:on hours|as per (?:plan|schedule)|(?:pre)?plann?ed|sched\w*|prevent\w*|routine|due|time expired|upgrade"
    r"|vorbeugend\w*|geplant\w*|planm\w+|turnus\w*|pr(?:ä|ae)ventiv\w*)\b(?! to)"
)
_SURE_OF_A_CODE = 0.8


def read_order_texts(table: Table, glossary: Mapping[str, str], progress: Progress = silent) -> pd.DataFrame:
    """A row per order, with the fields of a `TextLabel`. This is the slow step, and no rule changes it."""

    def report(done: int, total: int) -> None:
        progress(done / max(total, 1), f"Reading text {done:,} of {total:,}")

    texts = Words.of(table.texts("text"))
    return _as_frame(read_texts(texts.distinct.tolist(), glossary, report)).iloc[texts.codes].reset_index(drop=True)


def _as_frame(labels: Sequence[TextLabel]) -> pd.DataFrame:
    return pd.DataFrame({each.name: [getattr(label, each.name) for label in labels] for each in fields(TextLabel)})


def label_orders(table: Table, from_texts: pd.DataFrame, labels: Labels) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The labels with their `source`, and the table of order types.

    `read_as` is a part's name before any merging. The user `decided` an order's work, or `named` its part.
    """
    orders = from_texts.assign(text=table.texts("text"), type=table.texts("type"), source="text")
    orders[["decided", "named"]] = False
    types = order_types(orders["type"], orders["fault"], labels.order_types)
    orders["preventive"] = orders["type"].isin(types["type"][types["meaning"] == "preventive"])
    _apply_codes(orders, table, labels, orders["type"].isin(types["type"][types["meaning"] == "corrective"]))
    names = {level_key(old): new for old, new in labels.names.items()}
    _merge_synonyms(orders, table, names)
    _apply_rules(orders, labels)
    _apply_corrections(orders, labels)
    _apply_names(orders, names)
    return orders, types


def _apply_codes(orders: pd.DataFrame, table: Table, labels: Labels, corrective: pd.Series) -> None:
    """A code for the part or the position outranks the text. A damage code or a corrective type tells of a fault."""
    for role in ("part", "position"):
        codes = Words.of(table.texts(role))
        read = read_texts(codes.distinct.tolist(), labels.glossary)
        names = [
            "" if is_no_name(code) else getattr(label, role) if _is_understood(label, role) else level_key(code)
            for code, label in zip(codes.distinct, read, strict=True)
        ]
        named = codes.spread(np.array(names, dtype=object))
        orders.loc[(named != "") & (named != orders[role]), "source"] = "code"
        orders[role] = np.where(named != "", named, orders[role])
        if role == "part":
            orders.loc[named != "", ["known", "whole"]] = True, False
            orders.loc[named != "", "sure"] = np.maximum(orders["sure"], _SURE_OF_A_CODE)
    damages, texts = Words.of(table.texts("damage")), Words.of(orders["text"])
    damaged = ~damages.spread(damages.distinct.map(is_no_name)).astype(bool)
    planned = texts.spread(texts.distinct.str.contains(_SAYS_PLANNED, case=False))
    mended = orders["work"].isin(("replace", "repair"))
    by_code = ~orders["fault"] & ((damaged & (mended | (orders["work"] == "none"))) | (corrective & mended & ~planned))
    orders.loc[by_code, ["fault", "source"]] = True, "code"
    orders["preventive"] |= planned


def _is_understood(label: TextLabel, role: str) -> bool:
    """A code such as "BRG" is spelt out, and one such as "K-17" stays as it is."""
    return bool(label.position) if role == "position" else label.known and not label.position


def _merge_synonyms(orders: pd.DataFrame, table: Table, names: Mapping[str, str]) -> None:
    """Names from a column of codes are the site's own, and stay apart."""
    time = table.frame["time"]
    dated = orders.assign(asset=table.texts("asset"), day=(time - time.min()).dt.days)
    from_text = (table.texts("part") == "") & (orders["part"] != "") & ~orders["whole"]
    dated = dated[from_text & (table.frame["action"] == "done")].drop_duplicates(["asset", "day", "part", "position"])
    merged, parts = synonyms(dated, names), Words.of(orders["part"])
    orders["read_as"] = orders["part"]
    orders["part"] = orders["part"].mask(
        from_text, parts.spread(parts.distinct.map(lambda name: merged.get(name, name)))
    )


def _apply_names(orders: pd.DataFrame, names: Mapping[str, str]) -> None:
    """A part that differs from one of the user's names only in its capitals is that part."""
    spelt = {level_key(last): last for last in (_last_name(old, names) for old in names) if last}
    renamed = {
        part: spelt.get(level_key(_last_name(part, names)), "")
        for part in orders["part"].unique()
        if level_key(part) in names or level_key(part) in spelt
    }
    orders.loc[orders["part"].isin(list(renamed)), ["known", "whole", "named"]] = True, False, True
    orders["part"] = orders["part"].replace(renamed)


def _apply_rules(orders: pd.DataFrame, labels: Labels) -> None:
    if not labels.rules:
        return
    texts = Words.of(orders["text"])
    typed = texts.distinct.str.casefold()
    spelt_out = " " + pd.Series([expand(text, labels.glossary) for text in texts.distinct], dtype="str") + " "
    for rule in labels.rules:
        holds = _holds_words(typed, rule.contains.casefold().strip())
        if words := expand(rule.contains, labels.glossary):
            holds = holds | spelt_out.str.contains(f" {words} ", regex=False)
        _relabel(orders, texts.spread(holds), rule, "rule")


def _holds_words(texts: pd.Series, words: str) -> pd.Series:
    """As whole words, so that a rule for "oil" leaves "coil" alone."""
    escaped = "".join(f"\\{letter}" if letter in r"\.^$*+?()[]{}|" else letter for letter in words)
    return texts.str.contains(rf"(?:^|\W){escaped}(?:\W|$)")


def _apply_corrections(orders: pd.DataFrame, labels: Labels) -> None:
    """A corrected position carries only to the like orders that named the same position, or none."""
    examples = read_texts([each.text for each in labels.corrections], labels.glossary)
    position_read = orders["position"].copy()
    for correction, example in zip(labels.corrections, examples, strict=True):
        alike = (orders["text"] == correction.text) | ((orders["wording"] == example.wording) & bool(example.wording))
        elsewhere = alike & (position_read != example.position) & (orders["text"] != correction.text)
        positions = orders["position"][elsewhere]
        _relabel(orders, alike.to_numpy(), correction, "user")
        orders.loc[elsewhere, "position"] = positions


def _relabel(orders: pd.DataFrame, rows: Flags, change: Relabelling, source: str) -> None:
    """Confirming the part that was read changes nothing about its life."""
    if change.part is not None:
        is_new = rows if source == "rule" else rows & (orders["part"] != level_key(change.part))
        orders.loc[rows, "known"] = True
        orders.loc[is_new, ["whole", "named"]] = False, True
    if change.work is not None:
        orders.loc[rows if source == "rule" else rows & (orders["work"] != change.work), "decided"] = True
    for name, value in change.changes.items():
        orders.loc[rows, name] = level_key(value) if name in ("part", "position") and isinstance(value, str) else value
    orders.loc[rows, ["source", "sure"]] = source, 1.0


def _last_name(part: str, names: Mapping[str, str]) -> str:
    """A part may have been merged into one that was renamed later."""
    seen = set()
    while (key := level_key(part)) in names and key not in seen:
        seen.add(key)
        part = " ".join(names[key].split())
    return part
