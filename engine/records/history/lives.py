"""Lives from work orders: the spells of a history, joined to the register and turned into ages."""

import contextlib
import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.columns import Column
from engine.core.data.tables import Dataset, Fault, Table
from engine.core.data.units import around_the_clock
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.core.study.source import TableSource
from engine.records.fleet import list_fleet
from engine.records.history import account
from engine.records.history.patched import as_patched, is_patched, with_carried, with_relaying
from engine.records.history.register import (
    check_joined,
    dates_are_the_machines,
    without_machine_dates,
    without_unlisted,
)
from engine.records.history.renewals import Measured
from engine.records.history.spells import LIVED, Extent, Spell, build_spells, has_spans, on_axis
from engine.records.history.table import HISTORY
from engine.records.meters import Clock, clocks_of, logs_of, mean_readings, use_between
from engine.records.sensors.exposures import Exposures, exposures_of

_STATUSES = {"failure": "failed", "removal": "removed", "running": "running"}


@dataclass(frozen=True, kw_only=True)
class WorkedLives(Table):
    """A `lives` table that was worked out from a history, with the working."""

    spells: pd.DataFrame
    """Every spell, with its `age` and `entry`, and in `left_out` why it is not among the lives, if it is not."""
    rows: pd.DataFrame
    """What became of each row of the history."""
    measured: Measured
    """The present parts' ages that no date and use per day would give."""
    pace: Mapping[str, float]
    """The recent use per day of each asset with a meter."""
    register: Table | None
    exposures: Exposures | None = None
    """The readings that the lives ran under, where a sensor log reaches them."""
    is_patched: bool = False
    """Whether the history was read for a model of patched failures, which takes every date installed as it stands."""

    def refuse(self, *faults: Fault) -> None:
        """A fault in a condition that came from the register is told of there."""
        if not (register := self.register) or not all(register.find(role) for _, role, _ in faults):
            return super().refuse(*faults)
        rows = self.spells["register_row"][self.spells["left_out"] == ""].to_numpy()
        for bad, role, say in faults:
            if len(unlisted := self.texts("asset")[bad & (rows < 0)]):
                raise InputError(
                    f'{register.file} does not list {wording.quoted(dict.fromkeys(unlisted))}, so "{role}" is not '
                    "known "
                    "for them. Add them to it, set their work orders aside, or leave this column out of the model."
                )
            life = dict(zip(rows[bad], np.flatnonzero(bad).tolist(), strict=True))
            register.refuse((np.isin(np.arange(len(register)), list(life)), role, partial(_said_of, say, life)))
        return None

    def lent_to(self, register: Table) -> Table:
        """The register, with the conditions that only the work orders give."""
        running = {name: row for row, name in enumerate(self.texts("asset"))}
        rows = np.array([running.get(name, -1) for name in register.texts("asset")])
        lacking = {name: column.at(rows) for name, column in self.others.items() if register.find(name) is None}
        return replace(register, others={**register.others, **lacking})


def _said_of(say: Callable[[int], str], life: Mapping[int, int], row: int) -> str:
    return say(life[row])


def lives_of(data: Dataset, plan: Plan) -> WorkedLives:
    """The lives as known when the plan starts. Nothing dated later has any part in them."""
    history, register = data.tables["history"], data.tables.get("assets")
    check_joined(data)
    until = records_end(history, plan)
    # A date stands for the whole of its day.
    before = on_axis(until) + (1 if until == moment(until.date()) else 1e-6) if history.is_dated else math.inf
    named = history.texts("asset")[history.frame["action"].isin(LIVED)].tolist()
    named += list(data.tables["sensors"].frame["asset"].unique()) if "sensors" in data.tables and not register else []
    fleet = list_fleet(register, "age", plan, named)
    read_on = on_axis(register.read_on(plan.now) if register else plan.now)
    clocks, notes = _clocks(data, fleet, read_on, before)
    extents = _extents(data, fleet, clocks, on_axis(until), read_on, before)
    spell_account = build_spells(history, extents, before)
    stays = with_relaying(spell_account.spells, history, extents) if is_patched(history) else spell_account.spells
    spells = pd.DataFrame(list(stays), columns=Spell._fields)
    places = np.array([fleet.places[name] for name in spells["asset"].tolist()], dtype=int)
    spells["first_seen"] = _register_days(register, fleet, "first_seen")[places]
    spells["gone"] = (spells["outcome"] == "running") & (_register_days(register, fleet, "left_on")[places] < before)
    spells = with_carried(_aged(spells, history, clocks))
    if history.is_dated and not has_spans(history) and not is_patched(history) and dates_are_the_machines(spells):
        spells, note = without_machine_dates(spells)
        spells, notes = _aged(spells, history, clocks), [*notes, note]
    spells["register_row"] = fleet.rows[places]
    used = spells[spells["left_out"] == ""]
    if not ((used["age"] > used["entry"]) | (used["outcome"] == "failure")).any():
        raise InputError(
            f"{history.file}: no part is known from its start to its end or to today, so there is no life to learn "
            "from. Add the assets in service with the dates on which they were installed, and check the reasons and "
            "the dates that the records cover."
        )

    running = used[(used["outcome"] == "running") & ~used["gone"]]
    counted = np.array([clocks[name].is_measured or not history.is_dated for name in running["asset"]], dtype=bool)
    counted |= running["begin"].isna().to_numpy()
    frame = {
        "asset": used["asset"].to_numpy(dtype=object),
        "began": used["begin"].to_numpy() if history.is_dated else np.nan,
        "carried": used["carried"].to_numpy(),
        "count": 1.0,
        "end": np.where(used["outcome"] == "failure", used["age"], np.inf),
        "ended": used["end"].to_numpy() if history.is_dated else np.nan,
        "entry": used["entry"].to_numpy(),
        "origin_unknown": used["origin_unknown"].to_numpy(dtype=float),
        "start": used["age"].to_numpy(),
        "status": used["outcome"].map(_STATUSES).mask(used["gone"], "removed").to_numpy(dtype=object),
    }
    exposures = None
    if (sensors := data.tables.get("sensors")) and sensors.is_dated == history.is_dated:
        exposures, frame["exposure"] = exposures_of(sensors, used, before)
    rows = account.rows_of(history, spell_account.fates, spells)
    return WorkedLives(
        history.file,
        data.unit,
        TableSource(file=history.source.file, as_of=until),
        np.append(history.lines, 0)[used["row"]],
        pd.DataFrame(frame),
        {},
        _conditions(data, used, before),
        (*notes, *account.notes_on(data, fleet, spells, spell_account.fates, on_axis(until))),
        spells=spells,
        rows=rows,
        measured=Measured(
            dict(zip(running["asset"][counted], running["age"][counted], strict=True)),
            on_axis(until) - on_axis(plan.now),
        ),
        pace={name: clock.recent_rate for name, clock in clocks.items() if clock.is_measured and history.is_dated},
        register=register,
        exposures=exposures,
        is_patched=is_patched(history),
    )


def records_end(history: Table, plan: Plan) -> dt.datetime:
    """The day of the export, or the start of the plan if that is earlier. Nobody knows what has failed since."""
    return min(plan.now, max(history.read_on(plan.now), history.ends or dt.datetime.min))


def _register_days(register: Table | None, fleet: Fleet, role: str) -> Floats:
    """Each asset's date in a column of the register, on the axis of the spells; NaN where it has none."""
    if register is None or role not in register.frame:
        return np.full(len(fleet), np.nan)
    return fleet.spread(on_axis(register.frame[role]).to_numpy(), np.nan)


def _clocks(data: Dataset, fleet: Fleet, read_on: float, before: float) -> tuple[dict[str, Clock], list[Note]]:
    clocks, notes = clocks_of(data, dict(zip(fleet.names, fleet.usage_per_day, strict=True)), read_on, before)
    if not (unknown := [name for name, clock in clocks.items() if math.isnan(clock.rate)]):
        return clocks, notes
    who = f"{wording.count(len(unknown), 'asset')} ({wording.listing(unknown, 4)})"
    if (rate := around_the_clock(data.unit)) is None:
        raise InputError(
            f"{data.tables['history'].file}: its dates cannot be turned into {data.unit} for {who}. Give the use per "
            "day, for each asset or for all (in a study file: `usage_per_day`), or add meter readings."
        )
    text = (
        f"No use per day is given for {who}, so their lives count every hour of the day. If they run less, give the "
        "use per day."
    )
    if rate > 1:
        notes.append(Note("around_the_clock", "warning", text))
    return clocks | dict.fromkeys(unknown, Clock(rate)), notes


def _extents(
    data: Dataset, fleet: Fleet, clocks: Mapping[str, Clock], until: float, read_on: float, before: float
) -> dict[str, Extent]:
    """A part was new when the register says, or else the orders, or else at its first sensor reading."""
    history, register, sensors = (data.tables.get(name) for name in ("history", "assets", "sensors"))
    assert history
    logs = logs_of(sensors, before) if sensors and sensors.is_dated == history.is_dated else ()
    logged = {name: times[[0, -1]] for name, times, _, _ in logs}
    first, last = np.array([logged.get(name, (np.nan, np.nan)) for name in fleet.names]).reshape(-1, 2).T
    known = []
    if history.is_dated:
        ends = np.fmin(until, _register_days(register, fleet, "left_on"))
        rates = np.array([clocks[name].rate or np.nan for name in fleet.names])
        present = read_on - fleet.age / rates
        known.append(_register_days(register, fleet, "installed"))
        if "since" in history.frame:
            since = on_axis(history.frame.groupby(history.texts("asset"))["since"].min())
            known.append(since.reindex(fleet.names).to_numpy())
    else:
        ends = np.fmax(last, fleet.spread(register.floats("meter"), np.nan)) if register else last
        present = ends - fleet.age
    # A log that starts after the first renewal says nothing of when a part was new.
    renewed = pd.Series(np.asarray(on_axis(history.frame["time"]) if history.is_dated else history.frame["time"]))
    renewed = renewed.where(history.frame["action"].isin(LIVED)).groupby(history.texts("asset")).min()
    first = np.where((first >= renewed.reindex(fleet.names).to_numpy()) | np.isfinite(fleet.age), np.nan, first)
    if is_patched(history) and register:  # One that has left the register counts until its last order.
        ends = np.where(fleet.rows >= 0, ends, np.nan)
    # The stated age of a patched asset is its whole age, whatever has failed since.
    whole = [present] if is_patched(history) else []
    fitted = pd.DataFrame(np.column_stack([*known, *whole, first])).bfill(axis=1)[0]
    in_service = [
        bool(row >= 0) if register else True if name in logged else None
        for name, row in zip(fleet.names, fleet.rows, strict=True)
    ]
    return dict(
        zip(fleet.names, map(Extent, ends.tolist(), fitted.tolist(), present.tolist(), in_service), strict=True)
    )


def _aged(spells: pd.DataFrame, history: Table, clocks: Mapping[str, Clock]) -> pd.DataFrame:
    """The spells with each one's age at its end and when the records begin, and why it is left out if it is."""
    source, begin, end = history.source, spells["begin"], spells["end"]
    stated = on_axis(moment(source.records_from)) if source.records_from and history.is_dated else math.nan
    opening = np.nan_to_num(stated, nan=end.min()) if history.is_dated else 0.0
    if source.unknown_start == "new" and history.is_dated and math.isnan(stated):
        raise InputError(
            f"{history.file}: parts with no date installed are to count as new when the records begin. Say when that "
            "is (in a study file: `records_from`)."
        )
    if source.unknown_start == "new":
        begin = begin.fillna(opening)
    unknown, is_running = begin.isna(), spells["outcome"] == "running"
    since, watched = begin.fillna(spells["first_seen"]).fillna(opening), np.fmax(begin, stated).where(~unknown, end)

    def run(stop: pd.Series) -> Any:
        return np.round(np.maximum(use_between(clocks, spells["asset"], since.to_numpy(), stop.to_numpy()), 0.0), 9)

    age = run(end)
    entry = np.minimum(run(watched), age)
    why = {
        "Over before the records begin": (end <= stated) & ~is_running,
        "Its start is not known": unknown & ~is_running,
        "The asset did not run": (age <= entry) & ~is_running,
    }
    return spells.assign(begin=begin, age=age, entry=entry, left_out=np.select(list(why.values()), list(why), ""))


def _conditions(data: Dataset, used: pd.DataFrame, before: float) -> dict[str, Column]:
    """The further columns of the register, the sensor log and the orders. Of two with one heading, the first counts."""
    history, register, sensors = data.tables["history"], data.tables.get("assets"), data.tables.get("sensors")
    register_rows, order_rows = used["register_row"].to_numpy(), used["row"].to_numpy()
    conditions = {name: column.at(register_rows) for name, column in (register.others if register else {}).items()}
    if sensors and sensors.is_dated == history.is_dated:
        for name, means in mean_readings(sensors, used.assign(begin=used["begin"].fillna(used["end"])), before).items():
            conditions[name] = Column.of_numbers(
                np.where(np.isnan(means), conditions[name].numbers, means) if name in conditions else means
            )
    of_orders = {name: column for name, column in history.others.items() if not (register and register.find(name))}
    return conditions | {name: column.at(order_rows) for name, column in of_orders.items() if name not in conditions}


def metered(data: Dataset, plan: Plan) -> WorkedLives | None:
    """For a study that learns from other records, what its meters say of the present parts."""
    with contextlib.suppress(InputError):  # Their ages then come from the use per day.
        return lives_of(data, plan) if {"history", "meters"} <= data.tables.keys() else None
    return None


def _derive(data: Dataset, plan: Plan, models: Sequence[Any]) -> Dataset:
    if "lives" in data.tables or all(model.estimator == "given" and model.is_one_renewal_process for model in models):
        return data
    conditions = {name for model in models for name in model.stresses}
    data = as_patched(data, conditions) if any(model.is_patched for model in models) else data
    data = without_unlisted(data, conditions)
    try:
        return replace(data, tables={**data.tables, "lives": lives_of(data, plan)})
    except InputError as error:
        return replace(data, obstacle=error)


CODED_ORDERS = replace(
    HISTORY,
    label="Coded replacements",
    help="The replacements of one kind of part: a row per order with its asset, date and a coded reason, or "
    "a row per part with the dates on which it went in and came out. The ages are worked out for you.",
    starts=True,
    goes_with="assets",
    keys=(*HISTORY.keys, "unavoidable"),
    derive=_derive,
)
