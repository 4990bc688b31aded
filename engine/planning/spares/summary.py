"""What is kept of a simulation: demand, stock, orders and budget."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods, dates
from engine.planning.simulation.demand import Demand
from engine.planning.simulation.outline import Outline, Totals
from engine.planning.spares import by_day
from engine.planning.spares.orders import Orders
from engine.planning.spares.reordering import bought_by_day
from engine.planning.spares.stock import Stock, choose_stock, least_stock


@dataclass(frozen=True)
class Details:
    """The demand by period, the stock and the orders, with their rows of the summary."""

    table: pd.DataFrame
    budget: pd.DataFrame
    stock: Stock | None = None
    orders: Orders | None = None
    estimates: tuple[Estimate, ...] = ()

    @classmethod
    def of(cls, demand: Demand, plan: Plan, dated: bool, stock: Stock | None = None) -> "Details":
        """Unless `stock` is given, it is the plan's level or meets its service level."""
        parts_each, stock = _parts_each(demand, plan), stock or stock_for(demand, plan)
        table, budget = _spares_table(demand, stock, plan, parts_each), budget_table(demand.spent, plan)
        if not dated:
            return cls(table.iloc[:0], budget.iloc[:0])
        unforeseen = demand.unforeseen
        kits = np.zeros_like(unforeseen) if demand.counts_parts else demand.planned
        to_level = bought_by_day(kits, unforeseen, plan, parts_each, stock.level) if stock.sets_orders else None
        orders = Orders.of(kits + unforeseen, plan, parts_each, to_level)
        estimates = (
            Estimate("stock", "Spares to hold", stock.level),
            Estimate("stock_cover", "Chance that they last the worst lead time", stock.cover),
            Estimate("fill_rate", "Share of demand met from the shelf", stock.fill_rate),
            Estimate("reorder_point", "Order when the free stock falls below", stock.level),
            Estimate("cheapest_stock", "Stock with the least cost of holding and shortage", stock.cheapest),
            *orders.estimates(plan),
        )
        return cls(table, budget, stock, orders, estimates)


@dataclass(frozen=True)
class Spares:
    """The tables are empty, and there is no stock or order list, where no asset has a known pace."""

    totals: tuple[Estimate, ...] = ()
    """The rows of the summary on what the horizon uses and costs."""
    level: int | None = None
    """The spares to hold."""
    notes: tuple[Note, ...] = ()
    details: Callable[[], Details] = lambda: Details(pd.DataFrame(), pd.DataFrame())
    waits: tuple[Estimate, ...] = ()
    """The rows of the summary on waiting for spares, where assets do."""

    @classmethod
    def of(cls, demand: Demand, plan: Plan, dated: bool, stock: Stock | None = None) -> "Spares":
        """From the simulated futures, as in `Details.of`."""
        details = Details.of(demand, plan, dated, stock)
        if details.stock is None or details.orders is None:
            return cls(details=lambda: details)
        totals = _rows(_in_horizon(demand, plan), plan)
        return cls(totals, details.stock.level, details.orders.notes, lambda: details)

    @classmethod
    def in_brief(cls, futures: Demand | Outline, plan: Plan, whole: Callable[[], "Spares"]) -> "Spares":
        """The totals and the level of the `whole`, which is worked out only when its details are asked for."""
        if isinstance(futures, Demand):
            _cut_at_end_of_service(futures, plan)
            totals = _in_horizon(futures, plan)
        else:
            totals = futures.totals
        if (level := plan.stock_level) is None:
            level = _parts_each(totals, plan) * least_stock(futures, plan)
        return cls(_rows(totals, plan), level, (), cache(lambda: whole().details()))

    @property
    def table(self) -> pd.DataFrame:
        """The `spares` result table."""
        return self.details().table

    @property
    def budget(self) -> pd.DataFrame:
        """The `budget` result table."""
        return self.details().budget

    @property
    def stock(self) -> Stock | None:
        """The level to hold, and what each level gives."""
        return self.details().stock

    @property
    def orders(self) -> Orders | None:
        """What to buy, and when."""
        return self.details().orders

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """All of its rows of the summary."""
        return *self.totals, *self.details().estimates, *self.waits


def _in_horizon(demand: Demand, plan: Plan) -> Totals:
    def total(counts: Ints) -> Ints:
        return by_day.total(counts[:, : plan.horizon_days], 1).astype(int)

    removed = None if demand.removed is None else total(demand.removed)
    spent = None if demand.spent is None else demand.spent.sum(axis=(0, 2))
    return Totals(total(demand.planned), total(demand.unplanned), removed, spent, demand.draws, demand.counts_parts)


def _rows(totals: Totals, plan: Plan) -> tuple[Estimate, ...]:
    used, rows = totals.planned, list[Estimate]()
    if not totals.counts_parts:
        used = used + totals.unplanned
        rows.append(simulated("expected_failures", "Failures in the horizon", totals.unplanned))
        rows.append(simulated("expected_jobs", "Planned jobs carried out", totals.planned))
    if totals.removed is not None:
        used = used + totals.removed
        rows.append(simulated("expected_removals", "Unplanned removals with no failure", totals.removed))
    if totals.spent is not None:
        rows.append(simulated("expected_cost", "Cost of the horizon", totals.spent))
    thin_data = float(_data_share(used, totals.draws))
    return (
        simulated("expected_parts", "Parts used in the horizon", _parts_each(totals, plan) * used),
        *rows,
        Estimate("data_share", "Share of the demand's variance due to thin data", thin_data),
    )


def _cut_at_end_of_service(demand: Demand, plan: Plan) -> None:
    if plan.end_of_service and (end := plan.day_of(plan.end_of_service)) > 0:
        for counts in (demand.planned, demand.unplanned, demand.removed):
            if counts is not None:
                counts[:, end:] = 0


def stock_for(demand: Demand, plan: Plan) -> Stock:
    """The plan's own level, or else the least that meets its service level. Demand after the end of service is cut."""
    _cut_at_end_of_service(demand, plan)
    stock = choose_stock(demand.unforeseen, plan, _parts_each(demand, plan), demand.counts_parts)
    return stock if plan.stock_level is None else stock.held_at(plan.stock_level, "stock_level", plan.holding_cost)


def simulated(name: str, label: str, values: NDArray[Any]) -> Estimate:
    """A row of the summary, from a value per future."""
    return Estimate(name, label, float(values.mean()), float(values.std()), *map(float, _range(values)))


def _parts_each(futures: Demand | Totals, plan: Plan) -> int:
    return 1 if futures.counts_parts else plan.parts_per_job


def _range(values: NDArray[Any]) -> NDArray[Any]:
    """The 5th and 95th percentiles over the futures, each a value that occurred."""
    return np.quantile(values, [0.05, 0.95], axis=0, method="inverted_cdf")


def _data_share(counts: NDArray[Any], draws: int) -> Floats:
    """The share of the variance that lies between draws of the parameters. The rest, within a draw, is chance."""
    total = counts.var(axis=0, ddof=1)
    chance = counts.reshape(-1, draws, *counts.shape[1:]).var(axis=0, ddof=1).mean(axis=0)
    return np.clip(1 - chance / np.maximum(total, 1e-12), 0, 1) * (total > 0) * (draws > 1)


def _by_period(periods: Periods, planned: NDArray[Any], unplanned: NDArray[Any]) -> pd.DataFrame:
    table = pd.DataFrame(
        {"period": periods.names, "planned": planned.mean(axis=0), "unplanned": unplanned.mean(axis=0)}
    )
    table["total"] = table["planned"] + table["unplanned"]
    table["total_p05"], table["total_p95"] = _range(planned + unplanned)
    return table


def _spares_table(demand: Demand, stock: Stock, plan: Plan, parts_each: int) -> pd.DataFrame:
    periods = Periods.of(plan, plan.period)
    off_the_shelf = demand.unplanned if demand.counts_parts else demand.unforeseen
    planned, unplanned = (
        parts_each * periods.totals(counts[:, : plan.horizon_days]) for counts in (demand.planned, off_the_shelf)
    )
    table = _by_period(periods, planned, unplanned)
    for name, counts in (("planned", planned), ("unplanned", unplanned)):
        table[f"{name}_p05"], table[f"{name}_p95"] = _range(counts)
    table = table.assign(stock_needed=stock.need_per_period, data_share=_data_share(planned + unplanned, demand.draws))
    return table.assign(start=dates(plan, periods.first_day.astype(float)), days=periods.days)


def budget_table(spent: Floats | None, plan: Plan) -> pd.DataFrame:
    """The `budget` result table."""
    if spent is None:
        return pd.DataFrame()
    months, periods = Periods.of(plan, "month"), Periods.of(plan, plan.budget_period)
    table = _by_period(periods, *np.add.reduceat(spent, np.searchsorted(months.first_day, periods.first_day), axis=2))
    return table.assign(start=dates(plan, periods.first_day.astype(float)), days=periods.days)
