"""What is kept of a simulation: demand, stock and budget."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.fit import Estimate
from engine.core.plan import Plan
from engine.planning.calendar import Periods, dates
from engine.planning.demand import Demand
from engine.planning.stock import Stock, choose_stock, spares_table, whole_range


@dataclass(frozen=True)
class Spares:
    """The tables are empty, and there is no stock, where no asset has a known pace."""

    table: pd.DataFrame
    budget: pd.DataFrame
    stock: Stock | None
    estimates: tuple[Estimate, ...]

    @classmethod
    def of(cls, demand: Demand, plan: Plan, dated: bool, costed: bool) -> "Spares":
        """From the simulated futures."""
        stock = choose_stock(demand, plan)
        table, budget = spares_table(demand, stock, plan), _budget(demand.spent, plan)
        if not dated:
            return cls(table.iloc[:0], budget.iloc[:0], None, ())
        failures, planned = (each[:, : plan.horizon_days].sum(axis=1) for each in (demand.unplanned, demand.planned))
        totals = {
            "expected_failures": ("Failures in the horizon", failures),
            "expected_jobs": ("Planned jobs carried out", planned),
            "expected_parts": ("Parts used in the horizon", failures + planned),
        } | ({"expected_cost": ("Cost of the horizon", demand.spent.sum(axis=(0, 2)))} if costed else {})
        estimates = (
            *(
                Estimate(name, label, float(values.mean()), float(values.std()), *map(float, whole_range(values)))
                for name, (label, values) in totals.items()
            ),
            Estimate("stock", "Spares to hold against failures", stock.level),
            Estimate("stock_cover", "Chance that they last the worst lead time", stock.cover),
            Estimate("fill_rate", "Share of failures met from the shelf", stock.fill_rate),
        )
        return cls(table, budget if costed else budget.iloc[:0], stock, estimates)


def _budget(spent: Floats, plan: Plan) -> pd.DataFrame:
    months, periods = Periods.of(plan, "month"), Periods.of(plan, plan.budget_period)
    planned, unplanned = np.add.reduceat(spent, np.searchsorted(months.first_day, periods.first_day), axis=2)
    table = pd.DataFrame(
        {"period": periods.names, "planned": planned.mean(axis=0), "unplanned": unplanned.mean(axis=0)}
    )
    table["total"] = table["planned"] + table["unplanned"]
    table["total_p05"], table["total_p95"] = whole_range(planned + unplanned)
    return table.assign(start=dates(plan, periods.first_day.astype(float)), days=periods.days)
