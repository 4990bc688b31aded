"""A change to a study in plain words."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import Any

from engine.core import wording
from engine.core.study.plan import Barred, Forced, Load
from engine.core.study.study import Event
from engine.planning.strategies import rule_titles
from engine.presentation.sentences.decisions import describe
from engine.workspace.changes.patches import Patch

_NAMES = {
    "as_of": "start of the plan",
    "by": "split into parts",
    "candidates": "models to compare",
    "chosen": "model that plans",
    "counted": "stock count",
    "current_interval": "present interval",
    "downtime_cost": "cost of downtime",
    "events": "jobs marked done",
    "failure_cost": "cost of a failure",
    "horizon_days": "days to plan ahead",
    "include": "studies in the plant",
    "job_hours": "crew hours per job",
    "lead_time_days": "lead time",
    "on_hand": "stock on hand",
    "part_cost": "price of one part",
    "planned_cost": "cost of a planned job",
    "receipts": "parts received",
    "repair_days": "repair turnaround",
    "setup_cost": "cost of a set-up",
    "stock_budget": "money for stock",
    "work_days": "working days",
    "usage_per_day": "use per day",
}
_SHARES = ("threshold", "service_level", "unseen_risk", "repair_yield", "set_share", "discount_rate", "max_unavailable")
_DECISIONS: dict[str, type[Forced | Barred | Load | Event]] = {
    "forced": Forced,
    "barred": Barred,
    "loads": Load,
    "events": Event,
}


def name_of(key: str) -> str:
    """What the pages call a key of the study file."""
    return _NAMES.get(key) or key.replace("_", " ")


def sentences(patches: Sequence[Patch], study_name: str = "") -> list[tuple[str, str]]:
    """What one save did: each sentence after the part that it is about, which is empty for the study as a whole."""
    # A part's first setting brings an empty model with it.
    patches = [patch for patch in patches if (patch.before, patch.after) not in ((None, {}), ({}, None))]
    paths, said = {patch.path: patch for patch in patches}, []
    for patch in sorted(patches, key=lambda patch: (patch.key != "events", patch.key == "as_of")):
        beside = {other.key: other for path, other in paths.items() if path[:-1] == patch.path[:-1]}
        part = patch.path[1] if patch.path[0] == "parts" else study_name
        if patch.path[0] != "tables":
            said += [(part, sentence) for sentence in _of_a_key(patch, beside)]
        elif patch.key != "as_of" or ("plan", "as_of") not in paths:
            said += [(part, sentence) for sentence in _of_a_table(patch, beside)]
    return list(dict.fromkeys(said))


def _of_a_key(patch: Patch, beside: dict[str, Patch]) -> Iterator[str]:
    match patch.key:
        case "on_hand":
            day = f" on {wording.day(beside['counted'].after['date'])}" if _is_dated(beside.get("counted")) else ""
            yield f"Counted {wording.count(patch.after or 0, 'part')} on the shelf{day}."
        case "counted":
            if "on_hand" not in beside and patch.before and patch.after:
                yield f"Counted the shelf on {wording.day(patch.after['date'])}."
        case "receipts":
            if not {"on_hand", "counted"} & beside.keys() or len(patch.added) != len(patch.removed):
                yield from _entries(patch, lambda receipt: _parts(receipt, "on"), "Received", "Took back")
        case "open_orders":
            if "receipts" not in beside:
                yield from _entries(patch, lambda order: _parts(order, "due on"), "Ordered", "Cancelled the order of")
        case "shutdowns":
            yield from _entries(patch, _shutdown, "Added", "Removed")
        case "scenarios":
            kept = {scenario["name"] for scenario in patch.added}
            gone = {scenario["name"] for scenario in patch.removed}
            for verb, names in (("Kept", kept - gone), ("Changed", kept & gone), ("Deleted", gone - kept)):
                yield from (f'{verb} the scenario "{name}".' for name in sorted(names))
        case key if key in _DECISIONS:
            yield from (describe(_DECISIONS[key].model_validate(entry)) for entry in patch.added)
            yield from (f"No longer so: {describe(_DECISIONS[key].model_validate(entry))}" for entry in patch.removed)
        case _ if patch.path[0] == "labels":
            yield "Changed how the work orders are labelled."
        case _:
            yield _setting(patch, name_of(patch.key))


def _is_dated(count: Patch | None) -> bool:
    return bool(count and count.after)


def _of_a_table(patch: Patch, beside: dict[str, Patch]) -> Iterator[str]:
    table = f"the {patch.path[1].replace('_', ' ')} table"
    if len(patch.path) == 2:
        yield f"Added {table}, from {_file(patch.after)}." if patch.after else f"Removed {table}."
    elif patch.key == "file":
        yield f"Replaced the file of {table} with {PurePosixPath(patch.after).name}."
    elif "file" in beside:
        return
    elif patch.key == "added":
        yield from _entries(patch, lambda addition: f"the newer file {_file(addition)}", "Added", "Took back")
    elif patch.key == "set_aside":
        for verb, rows in (("Set aside", patch.added), ("Brought back", patch.removed)):
            yield from [f"{verb} {wording.lines(row['line'] for row in rows)} of {table}."] if rows else []
    elif patch.key == "corrections":
        yield from _entries(patch, _correction, "Made", "Took back")
    elif patch.key == "as_of":
        yield _setting(patch, f"date of {table}")
    else:
        yield f"Changed how {table} is read."


def _entries(patch: Patch, say: Callable[[Any], str], adding: str, removing: str) -> Iterator[str]:
    if len(patch.added) == len(patch.removed) == 1:
        yield f"Changed {say(patch.removed[0])} to {say(patch.added[0])}."
    else:
        yield from (f"{adding} {say(entry)}." for entry in patch.added)
        yield from (f"{removing} {say(entry)}." for entry in patch.removed)


def _parts(entry: dict[str, Any], when: str) -> str:
    return f"{wording.count(entry['quantity'], 'part')} {when} {wording.day(entry['date'])}"


def _shutdown(entry: dict[str, Any]) -> str:
    caps = [f"{cap} {wording.exact(entry[cap])}" for cap in ("jobs", "hours", "money") if cap in entry]
    return f"the shutdown on {wording.day(entry['date'])}" + (f" (most {wording.listing(caps)})" if caps else "")


def _correction(entry: dict[str, Any]) -> str:
    return f'the correction of "{entry["column"]}" on line {entry["line"]} to "{entry["value"]}"'


def _file(source: dict[str, Any]) -> str:
    return PurePosixPath(source["file"]).name


def _setting(patch: Patch, name: str) -> str:
    if any(isinstance(value, dict | list) for value in (patch.before, patch.after)):
        return f"Changed the {name}."
    if isinstance(patch.after, bool):
        return f"Turned {name} {'on' if patch.after else 'off'}."
    old, new = (_value(patch.key, value) for value in (patch.before, patch.after))
    if not new:
        return f"Cleared the {name}, which was {old}."
    return f"Changed the {name} from {old} to {new}." if old else f"Set the {name} to {new}."


def _value(key: str, value: Any) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, dt.date):
        return wording.day(value)
    if isinstance(value, str):
        return f'"{rule_titles().get(value, value) if key == "rule" else value}"'
    if key in _SHARES:
        return f"{100 * value:.6g}%"
    return wording.count(value, "day") if key in ("lead_time_days", "repair_days") else f"{value:,.12g}"
