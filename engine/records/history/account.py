"""The account of a history: what became of every row, and what about its lives calls for a second look."""

import datetime as dt
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.data.tables import Dataset, Table
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.records.history.patched import is_patched
from engine.records.history.spells import Fate, as_dates

_RENEWALS_MISSED = 7
"""A stretch with no renewal is suspect where this many were to be expected: by chance, one time in a thousand."""


def _files(history: Table) -> Texts:
    names = np.array([PurePosixPath(file).name for file in history.source.files], dtype=object)
    return names[history.floats("file", 0).astype(int)]


def _place(history: Table, files: Texts, row: int) -> str:
    return f"line {history.lines[row]}" + (f" of {files[row]}" if history.source.added else "")


def rows_of(history: Table, fates: Mapping[int, Fate], spells: pd.DataFrame) -> pd.DataFrame:
    """A row for each line of the history's files: used, merged or set aside, and why."""
    files, ended = _files(history), spells[spells["outcome"] != "running"]
    in_order = [fates[row] for row in range(len(history))]
    uses: list[str] = [fate.use for fate in in_order]
    whys = [f"{fate.why} {_place(history, files, fate.other)}" if fate.other >= 0 else fate.why for fate in in_order]
    next_spell = spells[["begin", "left_out"]].shift(-1).loc[ended.index]
    starts_a_life = (ended["end"] == next_spell["begin"]) & (next_spell["left_out"] == "")
    renewed = {*spells["row"][spells["left_out"] == ""].tolist(), *ended["row"][starts_a_life].tolist()}
    unused = ended[(ended["left_out"] != "") & (ended["row"] >= 0) & ~ended["row"].duplicated(keep="last")]
    for row, cause in zip(unused["row"].tolist(), unused["left_out"].tolist(), strict=True):
        uses[row] = "used" if row in renewed else "set aside"
        starts = "Starts the next life. " if row in renewed else ""
        whys[row] = f"{starts}The life that it ends is left out: {cause.lower()}"
    columns = {"file": files, "line": history.lines, "asset": history.texts("asset")}
    columns |= {role: history.frame[role] for role in ("installed", "time") if role in history.frame}
    rows = pd.DataFrame(columns | {"reason": history.texts("reason"), "use": uses, "why": whys})
    if history.left_out:
        rows = pd.concat([rows, pd.DataFrame(map(vars, history.left_out)).assign(use="set aside")], ignore_index=True)
    order = {name: place for place, name in enumerate(dict.fromkeys(files))}
    return rows.iloc[np.lexsort((rows["line"], rows["file"].map(order)))].reset_index(drop=True)


def _day(at: float) -> dt.date:
    return pd.Timestamp(as_dates(np.array([at]))[0]).date()


def _expected_renewals(spells: pd.DataFrame, begin: float, end: float) -> float:
    """In a stretch of the calendar, at the rate between the first renewal and the last."""
    ends = spells["end"][spells["outcome"] != "running"]

    def in_service(low: float, high: float) -> float:
        return float((spells["end"].clip(low, high) - spells["begin"].fillna(ends.min()).clip(low, high)).sum())

    watched = in_service(ends.min(), ends.max()) if len(ends) > 1 else 0.0
    return (len(ends) - 1) * in_service(begin, end) / watched if watched > 0 and end > begin else 0.0


def likely_opening(spells: pd.DataFrame) -> dt.date | None:
    """The day before the first renewal, if parts were in long before it and yet none came out."""
    ends = spells["end"][spells["outcome"] != "running"]
    silent = _expected_renewals(spells, spells["begin"].min(), ends.min()) > _RENEWALS_MISSED
    return _day(ends.min() - 1) if silent else None


def notes_on(
    data: Dataset, fleet: Fleet, spells: pd.DataFrame, fates: Mapping[int, Fate], until: float
) -> Iterator[Note]:
    """What was assumed, and what looks wrong."""
    history = data.tables["history"]
    yield from _on_rows(history, spells, fates)
    yield from _on_starts(history, spells)
    yield from _on_assets(data, fleet, spells)
    last = spells["end"][spells["outcome"] != "running"].max()
    if history.is_dated and _expected_renewals(spells, last, until) > _RENEWALS_MISSED:
        text = (
            f"{history.file} has no renewal between {wording.day(_day(last))} and {wording.day(_day(until))}, so every "
            "part is taken to have lasted through that time. If the export ends earlier, say when (in a study file: "
            "the table's `as_of`)."
        )
        yield Note("records_end", "warning", text)
    if (history.frame["action"] == "repair").any():
        text = "In learning how long parts last, a repair is taken to change nothing."
        yield Note("repairs_unlearnt", "info", text)


def _on_rows(history: Table, spells: pd.DataFrame, fates: Mapping[int, Fate]) -> Iterator[Note]:
    files = _files(history)

    def places(rows: list[int]) -> str:
        if history.source.added:
            return wording.listing(_place(history, files, row) for row in sorted(rows))
        return wording.lines(history.lines[sorted(rows)])

    if merged := [row for row, fate in fates.items() if fate.use == "merged"]:
        text = (
            f"{history.file}: {wording.count(len(merged), 'row')} told of a renewal again, and counted once "
            f"({places(merged)})."
        )
        yield Note("rows_merged", "info", text)
    if doubtful := [row for row, fate in fates.items() if fate.doubtful]:
        text = (
            f"{history.file}: some parts overlap in one asset, were never removed, or failed as they went in "
            f"({places(doubtful)}). Correct a date or set a row aside; if an asset holds several parts, give each "
            "position its own name."
        )
        yield Note("overlapping_lives", "warning", text)
    ended = spells[(spells["left_out"] == "") & (spells["outcome"] != "running")]
    if len(idle := spells[(spells["left_out"] == "The asset did not run") & (spells["outcome"] == "failure")]):
        text = (
            f"{history.file}: a failure of a part that had not run was left out ({places(list(idle['row']))}). Check "
            "the asset's use per day or its meter."
        )
        yield Note("rows_set_aside", "warning", text)
    if len(short := ended[(ended["age"] < ended["age"].median() / 100) & (ended["outcome"] == "failure")]):
        text = (
            f"{history.file}: some parts failed in under a hundredth of the usual life ({places(list(short['row']))}). "
            "If one is a second order for the same job, set it aside: such lives hide wear."
        )
        yield Note("short_lives", "info" if is_patched(history) else "warning", text)
    if len(long := ended[ended["age"] > 5 * ended["age"].quantile(0.9, interpolation="lower")]) and len(ended) >= 10:
        text = (
            f"{history.file}: some parts lasted over five times as long as nine in ten do "
            f"({places(list(long['row']))}). Check for a mistyped year or a missing order before each."
        )
        yield Note("long_lives", "warning", text)


def _on_starts(history: Table, spells: pd.DataFrame) -> Iterator[Note]:
    source, used = history.source, spells[spells["left_out"] == ""]
    if late := int(((used["entry"] > 0) & used["begin"].notna()).sum()):
        text = f"{wording.count(late, 'life', 'lives')} began before the records, and count only from when those begin."
        if "installed" not in history.frame and not is_patched(history):
            text += " If the date installed is the machine's, and parts were changed since, give its column no role."
        yield Note("late_entry", "info", text)
    if history.is_dated and source.records_from is None and (opening := likely_opening(spells)):
        text = (
            f"{history.file} has parts installed from {wording.day(_day(spells['begin'].min()))}, but no renewal until "
            f"after {wording.day(opening)}. If earlier ones are missing from the export, lives come out too long: say "
            "when the records begin (in a study file: `records_from`)."
        )
        yield Note("records_begin", "warning", text)
    if unknown := int((spells["left_out"] == "Its start is not known").sum()):
        text = (
            f"The first part in {wording.count(unknown, 'asset')} is left out, since nothing says when it went in. To "
            "use those lives, give each asset's date installed."
        )
        yield Note("unknown_start", "warning" if unknown > len(used) / 4 else "info", text)
    if len(ageless := used["asset"][used["begin"].isna() & ~used["gone"]]):
        is_guessed = is_patched(history) and used["carried"][used["begin"].isna()].any()
        assumed = "as old as the others that fail" if is_guessed else "only as old as the records"
        text = (
            f"Nothing says when the part in {wording.quoted(ageless)} went in. It counts as running, but tells nothing "
            f"about life, and is planned as if it were {assumed}. Give its date installed or its age."
        )
        yield Note("unknown_start", "warning", text)
    if source.unknown_start == "new":
        yield Note("unknown_start", "info", "As you chose, parts with no known start were new when the records begin.")


def _on_assets(data: Dataset, fleet: Fleet, spells: pd.DataFrame) -> Iterator[Note]:
    history, register = data.tables["history"], data.tables.get("assets")
    running = spells[spells["outcome"] == "running"]
    if register is None and "installed" not in history.frame:
        text = (
            "An asset that never had a work order is missing from the export, and without those, lives come out too "
            "short. Add the assets in service."
        )
        yield Note("no_register", "warning", text)
    elif register and (strangers := list(dict.fromkeys(spells["asset"][spells["register_row"] < 0]))):
        text = (
            f"{history.file} names {wording.quoted(strangers)}, not in {register.file}. Their lives are learnt from, "
            "but they are not planned for."
        )
        yield Note("unlisted_assets", "warning", text)
    if not history.is_dated and (unread := sorted(set(spells["asset"]) - set(running["asset"]))):
        text = (
            f"Nothing says what the meter of {wording.quoted(unread)} reads now, so the parts still running there are "
            "left out, and lives come out too short. Give each asset's meter reading."
        )
        yield Note("unused_history", "warning", text)
    stated = fleet.age[[fleet.places[name] for name in running["asset"]]]
    if (
        register
        and not is_patched(history)
        and len(
            other := running["asset"][np.abs(stated - running["age"]) > 0.25 * np.fmax(stated, spells["age"].median())]
        )
    ):
        text = (
            f"The age that {register.file} gives for {wording.quoted(other)} is not the one that the work orders show. "
            "The plan goes by the stated age. If that is the machine's age and not the part's, give its column no role."
        )
        yield Note("ages_disagree", "warning", text)
