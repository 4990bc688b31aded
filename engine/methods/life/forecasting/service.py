"""The assets in service under a life model: their conditions, their groups and how worn they are."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core import special, wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.stresses import Factor, read_stress
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.life.fitted import DRAWS, Fitted
from engine.methods.life.forecasting.damage import Scales
from engine.methods.life.forecasting.logged import Logged
from engine.methods.life.parameters import Parameters
from engine.records.fleet import list_fleet, with_pace
from engine.records.history.lives import WorkedLives, metered
from engine.records.history.renewals import (
    Renewal,
    ages_today,
    days_from_start,
    installed_days,
    not_yet,
    read_day,
    renewals_of,
)
from engine.records.sensors.logs import Log, read_logs


@dataclass(frozen=True)
class InService:
    """The fleet is the `assets` table, or else whatever the other tables show to be running."""

    fleet: Fleet
    parameters: Parameters
    conditions: dict[str, NDArray[Any]]
    """Each asset's present conditions; for one with a log, their recent mean."""
    group: Ints
    intercepts: Floats
    """Per draw and group."""
    worn_age: Floats
    """The age less what repairs have taken off, for the assets with no log."""
    logged: dict[int, Logged]
    notes: list[Note]

    @classmethod
    def of(cls, fitted: Fitted, data: Dataset, plan: Plan) -> "InService":
        """Everything that the study knows of each asset."""
        lives, sensors, renewals = data.tables.get("lives"), data.tables.get("sensors"), renewals_of(data, plan)
        table, fleet = _listed(data, plan, renewals)
        watched = set(sensors.frame["asset"].cat.categories) if sensors else set()
        conditions = {}
        notes: list[Note] = []
        for factor in fitted.design.factors:
            has_log = np.array([name in watched for name in fleet.names], dtype=bool)
            conditions[factor.name] = _values(
                factor, table, fleet, has_log & bool(sensors and sensors.find(factor.name)), notes
            )
        parameters, group, intercepts = _groups(fitted, table, lives, fleet, notes)

        logs: dict[int, Log] = {}
        if sensors:
            logs, log_notes = read_logs(sensors, fitted.design.factors, fleet, conditions, plan)
            notes += log_notes
        usage, measured = fleet.usage_per_day.copy(), None
        if worked := lives if isinstance(lives, WorkedLives) else metered(data, plan):
            measured = worked.measured
            notes += [note for note in worked.notes if note.code == "meter_mended"]
            if paced := [name for name in worked.pace if name in fleet.places and np.isnan(usage[fleet.places[name]])]:
                usage[[fleet.places[name] for name in paced]] = [worked.pace[name] for name in paced]
                text = f"For {wording.count(len(paced), 'asset')}, the use per day is that of its meter's last year."
                notes.append(Note("usage_from_meter", "info", text))
        if inferred := [place for place, log in logs.items() if np.isnan(usage[place]) and log.pace > 0]:
            usage[inferred] = [logs[place].pace * logs[place].running_share for place in inferred]
            text = f"For {wording.count(len(inferred), 'asset')}, the use per day is taken from the sensor log."
            notes.append(Note("usage_from_log", "info", text))
        fleet = with_pace(replace(fleet, usage_per_day=usage), data.unit)
        unlogged = ~np.isin(np.arange(len(fleet)), list(logs))
        age, worn_age = ages_today(fleet, table, renewals, plan, unlogged, measured)

        logged, installed = {}, installed_days(fleet, table, plan)
        for place, log in logs.items():
            name = fleet.names[place]
            events = renewals.get(name, [])
            if log.dated and not all(event.dated for event in events):
                raise InputError(
                    "The sensor readings have dates, and the replacements have numbers. Give dates in both."
                )
            scales = Scales(fitted.family, fitted.design, intercepts[:, group[place]], parameters.coefficients, name)
            known = fleet.age[place], read_day(table, plan), installed[place]
            logged[place] = asset = Logged.of(log, scales, parameters.sigma, events, *known)
            age[place], worn_age[place] = asset.age, 0.0
            for stress, values in conditions.items():
                values[place] = asset.recent_value(stress)
        # The making of lives has already told of the assets that it could not place.
        unplaced = {} if isinstance(lives, WorkedLives) else renewals
        if "meters" in data.tables and "history" not in data.tables:
            text = "The meter readings are unused: they time work orders, and there are none."
            notes.append(Note("unused_meters", "warning", text))
        notes += [*_unused_history(unplaced, fleet, logs), *not_yet(data, plan)]
        return cls(replace(fleet, age=age), parameters, conditions, group, intercepts, worn_age, logged, notes)


def _listed(data: Dataset, plan: Plan, renewals: dict[str, list[Renewal]]) -> tuple[Table | None, Fleet]:
    lives, sensors = data.tables.get("lives"), data.tables.get("sensors")
    if table := data.tables.get("assets"):
        if "left_on" in table.frame:
            table = table.keeping(~(days_from_start(table.frame["left_on"], plan) < 1))
        table = _in_service_by(table, data, plan)
        return lives.lent_to(table) if isinstance(lives, WorkedLives) else table, list_fleet(table, "age", plan)
    others = list(sensors.frame["asset"].unique()) if sensors else []
    others += [
        name
        for name, events in renewals.items()
        if any(e.dated and not e.marked and e.action != "repair" for e in events) and not isinstance(lives, WorkedLives)
    ]
    if lives and (running := lives.texts("status") == "running").any():
        table = lives.keeping(running)
    return table, list_fleet(table, "start", plan, others)


def _in_service_by(register: Table, data: Dataset, plan: Plan) -> Table:
    """Where the plan starts before the orders end, the register without the assets that were installed since."""
    history = data.tables.get("history")
    if "installed" not in register.frame or not history or not history.ends or plan.day_of(history.ends.date()) < 1:
        return register
    return register.keeping(~(days_from_start(register.frame["installed"], plan) >= 1))


def _unused_history(renewals: dict[str, list[Renewal]], fleet: Fleet, logs: dict[int, Log]) -> list[Note]:
    notes = []
    if strangers := [name for name in renewals if name not in fleet.places]:
        text = f"Replacements are recorded for {wording.quoted(strangers)}, not among the assets in service."
        notes.append(Note("unlisted_assets", "warning", text))
    unplaced = [name for name, events in renewals.items() if name in fleet.places and not all(e.dated for e in events)]
    if unplaced := [name for name in unplaced if fleet.places[name] not in logs]:
        text = (
            f"The replacements of {wording.quoted(unplaced)} have no dates and no sensor log to place them, so are "
            "unused."
        )
        notes.append(Note("unused_history", "warning", text))
    names = {fleet.names[place]: log.now for place, log in logs.items()}
    if beyond := [
        name for name, now in names.items() if any(not e.dated and e.at > now for e in renewals.get(name, ()))
    ]:
        text = (
            f"The history of {wording.quoted(beyond)} goes on after the sensor log ends. Those events count as today's."
        )
        notes.append(Note("unused_history", "warning", text))
    return notes


def _values(factor: Factor, table: Table | None, fleet: Fleet, from_log: Flags, notes: list[Note]) -> NDArray[Any]:
    """Each asset's own value of a stress, or the usual one where it has none."""
    blank: Any = "" if factor.law == "category" else np.nan
    values = np.full(len(fleet), blank, dtype=object if factor.law == "category" else float)
    if table and table.find(factor.name):
        given = (
            factor.known_levels(table) if factor.levels else read_stress(table, factor.name, factor.law, factor.unit)
        )
        values = fleet.spread(given, blank)
    missing = values == "" if factor.law == "category" else np.isnan(values)
    if assumed := int((missing & ~from_log).sum()):
        lacks = f'{table.file if table else "The study"} gives no "{factor.name}" for {wording.count(assumed, "asset")}'
        if not factor.use_is_stated:
            raise InputError(
                f"{lacks}, and the model has no usual value for it. Add the column to that table, or set the usual "
                "value (in a study file: `use`)."
            )
        notes.append(Note("usual_conditions", "info", f"{lacks}, so the usual {factor.said(factor.use)} is assumed."))
    return np.where(missing, factor.use, values)


def _groups(
    fitted: Fitted, table: Table | None, lives: Table | None, fleet: Fleet, notes: list[Note]
) -> tuple[Parameters, Ints, Floats]:
    """A known group keeps its effect. Any other is a new draw from the common normal."""
    parameters, known = fitted.parameters, fitted.groups
    if not known or lives is None:
        return parameters, np.zeros(len(fleet), dtype=int), parameters.intercept[:, None]
    labels = np.full(len(fleet), "", dtype=object)
    if table:
        column = table.find(lives.headings["group"])
        labels = fleet.spread(column.text if column else table.texts("group"), "")
    names, group = np.unique(labels.astype(str), return_inverse=True)
    if strangers := int((~np.isin(names, known))[group].sum()):
        text = f"The records hold no group for {wording.count(strangers, 'asset')}, so the plan allows for any group."
        notes.append(Note("new_group", "info", text))
        # Even with one set of parameters, a new group's effect is unknown.
        parameters = parameters if len(parameters) > 1 else parameters.take(np.zeros(DRAWS, dtype=int))
    spread = np.tile(special.ndtri((np.arange(len(parameters)) + 0.5) / len(parameters))[:, None], len(names))
    effects = parameters.group_sd[:, None] * np.random.default_rng(0).permuted(spread, axis=0)
    for index in np.flatnonzero(np.isin(names, known)):
        effects[:, index] = parameters.group_effects[:, known.index(names[index])]
    return parameters, group, parameters.intercept[:, None] + effects
