"""The `history` table: when each asset's part failed, was replaced or was repaired."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags
from engine.core.assets import ASSET
from engine.core.form import Form
from engine.core.notes import Note
from engine.core.tables import Fault, Role, Table, TableSpec
from engine.core.units import words_of

TIME = Role(
    "time",
    "Time",
    "moment",
    "A date and time, or the reading of an hour meter that is never reset.",
    "time, timestamp, date, datetime, date time, datum, zeit, zeitstempel, meter",
    by_unit=True,
)
_PLAIN_FAILURE = re.compile(r"f|fail(ed|ure)?|breakdown|ausfall|defekt", re.IGNORECASE)
_MOST_REASONS_ASKED = 60


def unplaced(table: Table) -> tuple[Fault, Fault]:
    """Rows of a log with no asset or no time."""
    return (
        ((table.frame["asset"] == "").to_numpy(), "asset", lambda row: "the cell is empty. Name the asset."),
        (
            table.frame["time"].isna().to_numpy(),
            "time",
            lambda row: "the time is empty. Fill it in, or delete the row.",
        ),
    )


def _key(reason: str) -> str:
    """The same for the ways in which one reason gets typed."""
    return " ".join(words_of(reason)) or reason


def _ignored(table: Table, reasons: pd.Series) -> Flags:
    ignore = table.source.ignore
    if not isinstance(ignore, dict):
        return reasons.map(_key).isin([_key(word) for word in ignore]).to_numpy()
    roles, found = {heading: role for role, heading in table.headings.items()}, np.zeros(len(table), dtype=bool)
    for heading, word in ignore.items():
        cells = table.texts(roles[heading]) if heading in roles else table.column(heading).text
        found |= pd.Series(cells, dtype="str").str.contains(word, case=False, regex=False).to_numpy()
    return found


def _check(table: Table) -> Table:
    """Adds `action`, and `share`: how much of the damage the event removes."""
    source, reasons = table.source, pd.Series(table.texts("reason"), dtype="str")
    ignored, words = _ignored(table, reasons), reasons.map(_key)
    table.refuse(*((bad & ~ignored, role, say) for bad, role, say in unplaced(table)))
    failed = words.map(lambda word: bool(_PLAIN_FAILURE.fullmatch(word)))
    if source.failed is not None:
        failed = words.isin([_key(word) for word in source.failed])
    share = words.map({_key(reason): share for reason, share in source.repairs.items()}).astype(float)
    action = np.select([ignored, share.notna(), failed], ["ignored", "repair", "failure"], "removal")
    notes = []
    if removals := list(reasons[action == "removal"].replace("", "(no reason)").unique()):
        text = (
            f"{table.file}: rows with the reason {wording.quoted(removals)} are taken as a new part, with no failure."
        )
        notes.append(Note("removals", "info", text))
    if unsure := [word for word in removals if re.search(r"repair|repar|clean|inspect", word, re.IGNORECASE)]:
        text = f"{table.file}: {wording.quoted(unsure)} counts as a new part. If the part stayed in, say what it means."
        notes += [Note("removals", "warning", text)] * (source.failed is None)
    if ignored.any():
        text = f"{table.file}: as you chose, {wording.count(ignored.sum(), 'row')} renewed nothing."
        notes.append(Note("rows_set_aside", "info", text))
    frame = table.frame.assign(action=action, share=share.fillna(1.0))
    return replace(table, frame=frame, notes=(*table.notes, *notes))


def _edit(form: Form, table: Table) -> dict[str, Any]:
    kinds = {"failure": "A failure", "removal": "A new part", "repair": "A repair", "ignored": "Nothing renewed"}
    seen = table.frame.assign(reason=table.texts("reason")).query("reason != ''")
    by_column = isinstance(table.source.ignore, dict)
    seen = seen[seen["action"] != "ignored"] if by_column else seen
    chosen, repairs = {}, {}
    for row in seen.drop_duplicates("reason").head(_MOST_REASONS_ASKED).itertuples():
        left, right = form.columns(2)
        options = {kind: label for kind, label in kinds.items() if kind != "ignored" or not by_column}
        chosen[row.reason] = left.choice(f"kind:{row.reason}", f'"{row.reason}" means', options, row.action)
        if chosen[row.reason] == "repair":
            percent = 100 * row.share if row.action == "repair" else 50
            repairs[row.reason] = (
                right.number(f"share:{row.reason}", "Damage that it removes (%)", percent) or 0
            ) / 100
    failed, ignored = ([reason for reason, its in chosen.items() if its == kind] for kind in ("failure", "ignored"))
    return {"failed": failed, "repairs": repairs} | ({} if by_column else {"ignore": ignored})


HISTORY = TableSpec(
    name="history",
    label="Replacements and repairs",
    help="When each asset's part failed, was replaced or was repaired. It tells how worn each part is today.",
    roles=(
        ASSET,
        TIME,
        Role(
            "reason", "Reason", "text", "What was done, or why.", "reason, event, action, kind, type, work type, grund"
        ),
    ),
    needs=(("asset",), ("time",)),
    template="asset,date,reason\nP-101,2026-02-17,failure\nP-102,2026-05-30,failure\n",
    check=_check,
    keys=("ignore", "repairs"),
    edit=_edit,
)
