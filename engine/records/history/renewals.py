"""When each part was last renewed, from whatever the study knows, and so how old it is today."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.records.history.spells import LIVED, fitted_on, has_spans

_DAY = pd.Timedelta(days=1)


class Renewal(NamedTuple):
    """A failure, a removal or a repair."""

    at: float
    """Days from the start of the plan, or if it is not dated, the time on the asset's own log."""
    dated: bool
    action: str
    share: float = 1.0
    """How much of the damage it removes."""
    marked: bool = False
    """Entered in the study, and not read from a table."""


@dataclass(frozen=True)
class Measured:
    """Parts' ages by their assets' meters."""

    ages: Mapping[str, float]
    day: float
    """When, in days from the start of the plan."""


def days_from_start(when: pd.Series | dt.datetime, plan: Plan) -> Floats:
    """Negative before the plan starts."""
    return np.asarray((when - pd.Timestamp(plan.now)) / _DAY, dtype=float)


def renewals_of(data: Dataset, plan: Plan) -> dict[str, list[Renewal]]:
    """Each asset's renewals until the plan starts. Rows at one time are one renewal, and a failure if any is."""
    renewals: dict[str, list[Renewal]] = defaultdict(list)
    if table := data.tables.get("history"):
        rows = table.frame[table.frame["action"].isin(("failure", "removal", "repair"))]
        if has_spans(table):
            fitted = table.frame.assign(time=fitted_on(table), action="removal", share=1.0)
            rows = pd.concat([rows, fitted[table.frame["action"].isin(LIVED) & fitted["time"].notna()]])
        rows = rows.sort_values("action").drop_duplicates(["asset", "time"])
        if dated := table.is_dated:
            days = days_from_start(rows["time"], plan)
            rows = rows.assign(time=np.minimum(days, 0))[days < 1]
        columns = (rows[role].tolist() for role in ("asset", "time", "action", "share"))
        for asset, at, action, share in zip(*columns, strict=True):
            renewals[asset].append(Renewal(at, dated, action, share))
    for event in data.events:
        if (day := plan.day_of(event.date)) <= 0:
            renewals[event.asset].append(
                Renewal(day, True, "failure" if event.what == "failed" else "removal", marked=True)
            )
    return dict(renewals)


def not_yet(data: Dataset, plan: Plan) -> list[Note]:
    """Rows and marks dated after the plan starts, which it cannot know of."""
    later = sum(plan.day_of(event.date) > 0 for event in data.events)
    later += sum(
        int((days_from_start(table.frame["time"], plan) >= 1).sum()) for table in data.tables.values() if table.is_dated
    )
    text = (
        f"The plan starts on {wording.day(plan.today)}, so it leaves out {wording.count(later, 'later record')}. "
        "Start the plan later to use them."
    )
    return [Note("after_the_start", "warning", text)] if later else []


def installed_days(fleet: Fleet, table: Table | None, plan: Plan) -> Floats:
    """When each asset's part was installed, in days from the start of the plan; NaN where not given."""
    if table is None or "installed" not in table.frame:
        return np.full(len(fleet), np.nan)
    installed = table.frame["installed"]
    days = days_from_start(installed, plan)
    table.refuse(
        (
            days >= 1,
            "installed",
            lambda row: (
                f"{wording.day(installed[row])} is after the plan starts, on {wording.day(plan.today)}. "
                "Correct the date, or start the plan later."
            ),
        )
    )
    return fleet.spread(np.minimum(days, 0), np.nan)


def read_day(table: Table | None, plan: Plan) -> float:
    """When a table's ages were read, in days from the start of the plan. Ages are never wound back."""
    return min(float(days_from_start(table.read_on(plan.now), plan)), 0.0) if table else 0.0


def ages_today(
    fleet: Fleet,
    table: Table | None,
    renewals: dict[str, list[Renewal]],
    plan: Plan,
    wanted: Flags,
    measured: Measured | None = None,
) -> tuple[Floats, Floats]:
    """Each wanted part's age, and that age less what repairs have taken off.

    A stated age counts unless the part was renewed since it was read. Otherwise the latest renewal does.
    A measured age outranks both, unless the part has been marked as renewed since.
    """
    usage, read = fleet.usage_per_day, read_day(table, plan)
    age = fleet.age - read * np.nan_to_num(usage)
    age = np.where(np.isnan(age), -installed_days(fleet, table, plan) * usage, age)
    known = np.array([measured.ages.get(name, np.nan) if measured else np.nan for name in fleet.names], dtype=float)
    known_on = measured.day if measured else 0.0
    age = np.where(np.isnan(known), age, known - known_on * np.nan_to_num(usage))
    repaired, marked_from = age.copy(), read - 1 if table and table.source.as_of else -np.inf
    for name, events in renewals.items():
        if (place := fleet.places.get(name)) is None or not wanted[place]:
            continue
        dated, pace = [event for event in events if event.dated], float(usage[place])
        news = [event for event in dated if event.action != "repair"]
        if not np.isnan(known[place]):
            news = [event for event in news if event.marked and event.at > known_on - 1]
        elif not np.isnan(fleet.age[place]):
            news = [event for event in news if event.at > read or (event.marked and event.at > marked_from)]
        ages = [-event.at * (np.nan_to_num(pace) if event.marked else pace) for event in news]
        age[place] = repaired[place] = np.fmin.reduce([age[place], *ages])
        for event in sorted((event for event in dated if event.action == "repair"), key=lambda event: event.at):
            if (since := -event.at * pace) < age[place]:
                repaired[place] = (repaired[place] - since) * (1 - event.share) + since
    if (unknown := wanted & np.isnan(age)).any():
        raise InputError(
            *(_no_age(fleet, table, int(place)) for place in np.flatnonzero(unknown)[:20]), total=int(unknown.sum())
        )
    return age + 0.0, repaired + 0.0


def _no_age(fleet: Fleet, table: Table | None, place: int) -> str:
    where = f"{table.file}, line {table.lines[fleet.rows[place]]}: " if table and fleet.rows[place] >= 0 else ""
    remedy = "Give its age (0 if it is new) or the date it was installed, and check which column is the age."
    if np.isnan(fleet.usage_per_day[place]):
        remedy = "Give its age, or a date installed and a use per day."
    return f'{where}{"the" if where else "The"} age of the part in "{fleet.names[place]}" is not known. {remedy}'
