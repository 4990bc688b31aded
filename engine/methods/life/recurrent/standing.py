"""Where each asset in service stands today: its virtual age, its own rate, and whether its part predates a change."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Dataset, Table
from engine.core.study.plan import Plan
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting.service import InService
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.recurrent.hazards import hazard_by_asset, own_rates
from engine.methods.life.settings import LifeSettings
from engine.records.history.lives import WorkedLives
from engine.records.history.renewals import read_day, renewals_of
from engine.records.history.spells import on_axis


@dataclass(frozen=True)
class Ages:
    """The ages of patched assets, in the study's unit."""

    whole: Floats
    """Since the last true renewal."""
    since_repair: Floats
    carried: Floats
    """Per draw and asset: the virtual age at which the last repair left it."""


def _last_rows(table: Table, names: list[str]) -> Ints:
    """Each asset's last row in a table of lives, or -1."""
    last = {name: row for row, name in enumerate(table.texts("asset")) if name}
    return np.array([last.get(name, -1) for name in names], dtype=int)


def patched_ages(service: InService, data: Dataset, plan: Plan) -> Ages:
    """Each asset's gaps in the records, and then the failures and replacements marked since.

    An asset with no running life in the records is taken as not yet repaired.
    """
    fleet, table, restoration = service.fleet, data.tables.get("lives"), service.parameters.restoration
    whole, since, carried = fleet.age.copy(), fleet.age.copy(), np.zeros((len(restoration), len(fleet)))
    usage, known_on = np.nan_to_num(fleet.usage_per_day), 0.0
    is_recorded = np.zeros(len(fleet), dtype=bool)
    if table:
        gaps, rows = Gaps.of(table), _last_rows(table, list(fleet.names))
        is_recorded = (rows >= 0) & (table.texts("status")[rows] == "running")
        known_on = table.measured.day if isinstance(table, WorkedLives) else read_day(table, plan)
        rows = rows[is_recorded]
        since[is_recorded] = gaps.lives.start[rows] - known_on * usage[is_recorded]
        whole[is_recorded] = gaps.carried[rows] + since[is_recorded]
        carried[:, is_recorded] = gaps.virtual_age(restoration, rows)
    for name, events in renewals_of(data, plan).items():
        if (place := fleet.places.get(name)) is None or not is_recorded[place]:
            continue
        for event in sorted((event for event in events if event.dated), key=lambda event: event.at):
            later = -event.at * usage[place]
            is_in_gaps = event.action != "repair" and not (event.marked and event.at > known_on - 1)
            if is_in_gaps or later >= since[place]:
                continue
            shares: dict[str, Floats | float] = {"failure": restoration, "repair": event.share}
            share = shares.get(event.action, 1.0)
            carried[:, place] = (1 - share) * (carried[:, place] + since[place] - later)
            since[place] = later
            whole[place] = later if event.action == "removal" else whole[place]
    return Ages(whole, since, carried)


def asset_rates(fitted: Fitted, service: InService, data: Dataset, settings: LifeSettings) -> Floats:
    """Per draw and asset: what multiplies its failure rate, given its own records. A new part keeps its asset's."""
    parameters, names, table = service.parameters, list(service.fleet.names), data.tables.get("lives")
    failures, hazard = np.zeros(len(names)), np.zeros((len(parameters), len(names)))
    if table:
        gaps, rows = Gaps.of(table), _last_rows(table, names)
        terms, asset = fitted.terms, gaps.asset[rows]
        failures = np.bincount(gaps.asset, gaps.lives.failed)[asset] * (rows >= 0)
        hazard = hazard_by_asset(gaps, fitted.family, parameters, terms, settings)[:, asset] * (rows >= 0)
    return own_rates(parameters.extras["asset_spread"], failures, hazard)


def fitted_before(changed_in: int, since: Floats, service: InService, data: Dataset, plan: Plan) -> Flags:
    """Whose last order was before the change, `changed_in` days from the start of the plan.

    The records' date counts, unless an order has been marked since. With neither, the age tells.
    """
    fleet, table = service.fleet, data.tables.get("lives")
    with np.errstate(divide="ignore", invalid="ignore"):
        day = -since / fleet.usage_per_day
    if table and "began" in table.frame:
        rows = _last_rows(table, list(fleet.names))
        day = np.where(rows >= 0, table.floats("began")[rows] - on_axis(plan.now), day)
    for event in data.events:
        if (place := fleet.places.get(event.asset)) is not None and (marked := plan.day_of(event.date)) <= 0:
            day[place] = np.fmax(day[place], marked)
    return ~(day >= changed_in)
