"""From reliability per demand to each asset's chance of meeting all of its demands."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.display.report import ResultTable
from engine.core.errors import suggestion
from engine.core.fit import Fit
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.pass_fail.analysis import analyse
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.views.result_tables import own_table, own_tables
from engine.records.fleet import list_fleet

_FUTURES = 2_000_000, 20_000
"""The most for all components together, and for one."""


@dataclass(frozen=True)
class PerDemand:
    """The chance of no failed demand: the reliability to the power of the demands."""

    hazard: Floats
    """Minus the log of the reliability, per draw and kind."""
    kind: Ints

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return -self.hazard[draw, self.kind[asset]] * np.minimum(use, 1e300)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        hazard = self.hazard[draw, self.kind[asset]]
        return np.where(hazard > 0, np.maximum(-log_reliability, 0) / np.maximum(hazard, 1e-100), np.inf)


def hazards(reliability: Floats) -> Floats:
    """Minus the log of the reliability, per demand. It is finite even for a unit that never works."""
    return -np.log(np.maximum(reliability, 1e-300))


def _tried(data: Dataset) -> dict[str, str]:
    """The assets that had field trials, each with its component. A name that is not unique gains the component's."""
    table = data.tables.get("trials")
    if table is None or "asset" not in table.frame:
        return {}
    rows = table.frame.loc[~table.frame["past"] & (table.frame["asset"] != ""), ["asset", "component"]]
    tags, components = rows.drop_duplicates().to_numpy(dtype=object).T
    shared = pd.Index(tags).duplicated(keep=False)
    shared |= pd.Index(tags).isin(table.frame["component"]) & (tags != components)
    return dict(zip(np.where(shared, tags + " (" + components + ")", tags), components, strict=True))


def in_service(data: Dataset, names: list[str], plan: Plan) -> tuple[Fleet, Ints]:
    """The `assets` table, or else what the trials name; and each asset's component."""
    if (table := data.tables.get("assets")) is None:
        tried = _tried(data)
        whole = list(pd.Index(names).difference(list(tried.values()), sort=False))
        fleet = list_fleet(None, "age", plan, [*tried, *whole])
        component = pd.Index(names).get_indexer([*tried.values(), *whole])
    else:
        stated, tags = table.texts("component"), table.texts("asset")
        wanted = np.where(stated != "", stated, names[0] if len(names) == 1 else tags)
        component_index = pd.Index(names).get_indexer(wanted)

        def unknown(row: int) -> str:
            if stated[row]:
                return f'"{stated[row]}" has no trials or known states. {suggestion(wanted[row], names)}'
            return f"nothing says which component this asset is. {suggestion(wanted[row], names)}"

        table.refuse((component_index < 0, "component", unknown))
        alone = ~pd.Series(wanted).duplicated(keep=False).to_numpy()
        named = replace(table, frame=table.frame.assign(asset=np.where((tags == "") & alone, wanted, tags)))
        fleet = list_fleet(named, "age", plan)
        component = component_index[fleet.rows]
    return replace(fleet, age=np.zeros(len(fleet))), component


def forecast(fit: Fit, data: Dataset, settings: PassFailSettings, plan: Plan) -> Forecast:
    """Assets of one component share its reliability in each draw, so their failures rise and fall together."""
    analysis, reliability = analyse(data, settings), fit.draws("reliability")
    fleet, component = in_service(data, analysis.names, plan)
    used, kind = np.unique(component, return_inverse=True)
    curves, notes = PerDemand(hazards(reliability[:, used]), kind), []
    if unknown := int(np.isnan(fleet.usage_per_day).sum()):
        text = (
            f"No demand rate is given for {wording.count(unknown, 'asset')}, so there are no dates or spares for "
            f"{'it' if unknown == 1 else 'them'}. Give the demands per year."
        )
        notes.append(Note("no_usage", "warning", text))
    if "assets" not in data.tables:
        whom = "the assets that the trials name" if _tried(data) else "one of each component"
        text = f"The plan is for {whom}. If more or fewer are installed, add the assets in service."
        notes.append(Note("one_of_each", "info", text))
    by_component = len(used) > 1 and unknown < len(fleet)
    if by_component:
        text = (
            f"The stock and the orders count the parts of all {len(used):,} components together. If those are "
            "different parts, hold the stock by component."
        )
        notes.append(Note("pooled_stock", "info", text))

    def result_tables(plan: Plan) -> tuple[ResultTable, ...]:
        stock = own_table("component_stock", lambda: component_stock(fit, data, settings, plan))
        return (*own_tables(analysis), stock) if by_component else tuple(own_tables(analysis))

    return Forecast(
        fleet=fleet,
        draws=len(reliability),
        current=curves,
        replacement=curves,
        typical=PerDemand(hazards(reliability[:, [reliability.mean(axis=0).argmin()]]), np.zeros(1, dtype=int)),
        wears_out=False,
        notes=tuple(notes),
        own_tables=result_tables,
    )


def days_to_cover(plan: Plan) -> int:
    """Until a part is back on the shelf. Where some are repaired and some bought, the longer of the two."""
    if plan.repair_days is None:
        return plan.lead_time_days
    return plan.repair_days if plan.repair_yield == 1 else max(plan.repair_days, plan.lead_time_days)


def component_stock(fit: Fit, data: Dataset, settings: PassFailSettings, plan: Plan) -> pd.DataFrame:
    """The `component_stock` result table: the spares that cover each component's failures over a lead time."""
    analysis, reliability, rng = analyse(data, settings), fit.draws("reliability"), np.random.default_rng(0)
    fleet, component = in_service(data, analysis.names, plan)
    rate, rows = fleet.usage_per_day, []
    dated = np.flatnonzero(~np.isnan(rate))
    groups = pd.Series(dated).groupby(component[dated]).indices
    rounds = max(min(_FUTURES[0] // max(len(groups), 1), _FUTURES[1]) // len(reliability), 1)
    for place, members in groups.items():
        rates = rate[dated[members]]
        stock = _stock(1 - reliability[:, place], rates * days_to_cover(plan), plan.service_level, rounds, rng)
        failures = rates.sum() * plan.horizon_days * (1 - analysis.best.reliability[place, 0])
        rows.append((analysis.names[place], len(rates), failures, stock * plan.parts_per_job))
    table = pd.DataFrame(rows, columns=["component", "assets", "expected_failures", "stock"])
    return table.sort_values(["stock", "expected_failures"], ascending=False, kind="stable", ignore_index=True)


def _stock(failing: Floats, demands: Floats, service_level: float, rounds: int, rng: np.random.Generator) -> int:
    """From the chance of failing per draw, and the mean demands per asset. Whether any is needed is not simulated.

    Demands come evenly, so an asset has the whole number below or above its mean.
    """
    odd, whole = np.modf(np.minimum(demands, 1e12))
    shares = list(zip(*np.unique(odd[odd > 0], return_counts=True), strict=True))
    none_fail = math.prod(
        ((1 - share * failing) ** assets for share, assets in shares), start=(1 - failing) ** whole.sum()
    )
    if np.mean(none_fail) >= service_level:
        return 0
    chances = np.tile(failing, rounds)
    made = int(whole.sum()) + sum(rng.binomial(assets, share, len(chances)) for share, assets in shares)
    return max(int(np.quantile(rng.binomial(made, chances), service_level, method="inverted_cdf")), 1)
