"""The fleet as the readings leave it: each asset's present part, how old it is, and its conditions."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.core.data.stresses import Design, Factor, read_stress
from engine.core.data.tables import Dataset, Table
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.evidence import row_with
from engine.methods.degradation.tables.ageing import aged, paced
from engine.methods.degradation.tables.clocks import day_numbers
from engine.methods.degradation.tables.lives import Life, WearPaths, read_lives
from engine.records.fleet import list_fleet, with_pace
from engine.records.history.renewals import not_yet


@dataclass(frozen=True)
class WearFleet:
    """The fleet with its present parts and their conditions, one entry per asset."""

    fleet: Fleet
    records: WearPaths | None
    present: tuple[Life | None, ...]
    """None for a part that has not been read."""
    conditions: dict[str, NDArray[Any]]
    terms: Floats
    """Counted from the usual conditions."""
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, data: Dataset, plan: Plan, design: Design, start: float | str, sign: int) -> Self:
        """`sign` is the direction of wear, or 0 if only the field readings can tell."""
        table = readings_known(data, plan)
        return cls.given(read_lives(table, data, start, sign, plan) if table else None, data, plan, design)

    @classmethod
    def given(cls, records: WearPaths | None, data: Dataset, plan: Plan, design: Design) -> Self:
        """From the paths of the readings in service."""
        assets = data.tables.get("assets")
        last = {life.asset: life for life in (records.lives if records else ())}
        fleet = list_fleet(assets, "age", plan, list(last))
        notes = [*not_yet(data, plan), *(records.notes if records else ())]
        if records:
            fleet, step_notes = paced(fleet, records, data, plan)
            notes += step_notes
        fleet = with_pace(fleet, data.unit)
        fleet, present, step_notes = aged(fleet, [last.get(name) for name in fleet.names], data, plan)
        conditions = {factor.name: _condition(factor, fleet, assets, records) for factor in design.factors}
        terms = design.matrix(conditions, len(fleet)) - design.use_terms
        return cls(fleet, records, present, conditions, terms, (*fleet.notes, *notes, *step_notes))


def readings_known(data: Dataset, plan: Plan) -> Table | None:
    """The readings in service up to the plan's first day."""
    table = data.tables.get("readings")
    if table is None or (dates := table.frame.get("time" if table.is_dated else "date")) is None:
        return table
    known = ~(day_numbers(dates) >= day_numbers(plan.now) + 1)
    return table if known.all() else table.keeping(known) if known.any() else None


def _condition(factor: Factor, fleet: Fleet, assets: Table | None, records: WearPaths | None) -> NDArray[Any]:
    """From the table of assets, else from beside the readings, else the usual one."""
    values = np.full(len(fleet), factor.use, dtype=object if factor.levels else float)

    def take(table: Table, rows: Any, places: Any) -> None:
        stated = (
            factor.known_levels(table) if factor.levels else read_stress(table, factor.name, factor.law, factor.unit)
        )[rows]
        given = stated != "" if factor.levels else ~np.isnan(stated)
        values[np.asarray(places)[given]] = stated[given]

    if records and records.table.find(factor.name):
        rows = row_with(records.table, records.lives, factor.name)
        take(records.table, rows, [fleet.places[life.asset] for life in records.lives])
    if assets and assets.find(factor.name):
        take(assets, fleet.rows[fleet.rows >= 0], np.flatnonzero(fleet.rows >= 0))
    return values
