"""A plant's plan as tables over all of its parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Texts
from engine.core.fit import Estimate, named
from engine.planning.calendar import dates
from engine.planning.part_plan import PartPlan
from engine.planning.plant.plant_plan import PlantPlan
from engine.planning.plant.simulation import Shelf, running_machines
from engine.planning.plant.stock_budget import Machines
from engine.planning.schedule.shutdowns import CAPS
from engine.planning.spares.holding import wait_rows
from engine.planning.spares.orders import ORDER_COLUMNS
from engine.planning.spares.summary import budget_table, simulated
from engine.planning.spares.waiting import Waits


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One below the other, each under its name in a leading `part`."""
    filled = {name: table for name, table in tables.items() if len(table)} or dict(list(tables.items())[:1])
    whole = pd.concat(filled.values(), ignore_index=True) if filled else pd.DataFrame()
    whole.insert(0, "part", pd.Series(np.repeat(list(filled), [len(each) for each in filled.values()]), dtype="str"))
    return whole


def _assets(part: PartPlan, machines: Texts) -> pd.DataFrame:
    fleet, failures = part.forecast.fleet, part.failures_if_left
    can_fail = np.where(np.isnan(fleet.usage_per_day) | (not part.parts_fail), np.nan, 1)
    columns = {
        "asset": fleet.names,
        "machine": machines,
        "unit": part.unit,
        "overdue": part.policy.first == 0,
        "failures_if_left": failures * can_fail,
        "cost_if_left": failures * fleet.setting("failure_cost", part.plan) * can_fail,
    }
    first = np.full(len(fleet), np.nan)
    np.fmin.at(first, part.jobs.asset, part.jobs.day)
    return part.assets.merge(pd.DataFrame({**columns, "next_job": dates(part.plan, first)}), on="asset")


@dataclass(frozen=True)
class Overview:
    """Each is worked out when first asked for."""

    plant: PlantPlan

    @cached_property
    def assets(self) -> pd.DataFrame:
        """The dearest first, by the cost of the failures to expect if nothing is done."""
        table = stacked({name: _assets(part, self.plant.machines[name]) for name, part in self.plant.parts.items()})
        return table.sort_values(
            ["cost_if_left", "failures_if_left"], ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """By date, with the jobs on a machine's several parts together."""
        table = stacked({name: part.schedule.assign(unit=part.unit) for name, part in self.plant.parts.items()})
        return (
            table.sort_values(["date", "machine"], kind="stable", ignore_index=True)
            if len(self.plant.parts) > 1
            else table
        )

    @cached_property
    def machines(self) -> pd.DataFrame:
        """A machine stops when any of its parts fails. What an overhaul rejects has not failed, and does not count."""
        table = self.assets
        with np.errstate(divide="ignore"):
            table = table.assign(
                lasting=np.log1p(-table["risk"].where(table["failures_if_left"].notna()).clip(upper=1)).clip(lower=-700)
            )
        by_machine = table.groupby("machine", sort=False)
        machines = by_machine.agg(parts=("part", "size"), worst_part=("part", "first"), next_job=("next_job", "min"))
        machines.insert(1, "risk", 0.0 - np.expm1(by_machine["lasting"].sum(min_count=1)))
        machines.insert(2, "cost_if_left", by_machine["cost_if_left"].sum(min_count=1))
        return machines.sort_values(["cost_if_left", "risk"], ascending=False, kind="stable").reset_index()

    @cached_property
    def parts(self) -> pd.DataFrame:
        """A row per part."""
        plant = self.plant
        rows = (
            {"part": name, **{row.name: row.estimate for row in part.counts}}
            | {
                "expected_failures": plant.simulate().failures[name].mean()
                if name in plant.simulate().failures
                else np.nan
            }
            | {"expected_cost": plant.simulate().cost.get(name, np.nan), "stock_number": part.plan.stock_number}
            for name, part in plant.parts.items()
        )
        return pd.DataFrame(rows)

    @cached_property
    def named_shelves(self) -> dict[str, Shelf]:
        """Each under its part's name, or its stock number where several parts share it."""
        shelves = self.plant.simulate().shelves.items()
        return {shelf.parts[0] if len(shelf.parts) == 1 else number: shelf for number, shelf in shelves}

    @cached_property
    def shelves(self) -> pd.DataFrame:
        """A row per stock number, or per part that has none."""
        figures: tuple[str, ...] = (
            "expected_parts",
            "stock",
            "runout_chance_in_lead_time",
            "order_quantity",
            "order_cost",
        )
        figures += ("availability", "days_waiting") if self.plant.simulate().waits else ()
        rows = (
            {
                "part": number,
                "used_for": ", ".join(shelf.parts),
                "on_hand": shelf.plan.on_hand,
                "lead_time_days": shelf.plan.lead_time_days,
            }
            | {name: named(shelf.spares.estimates, name).estimate for name in figures}
            for number, shelf in self.plant.simulate().shelves.items()
        )
        return pd.DataFrame(rows, columns=["part", "used_for", "on_hand", "lead_time_days", *figures])

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The one order list."""
        tables = {
            name: orders.table.assign(stock_number=shelf.plan.stock_number)
            for name, shelf in self.named_shelves.items()
            if (orders := shelf.spares.orders)
        }
        table = stacked(tables or {"": pd.DataFrame(columns=[*ORDER_COLUMNS, "stock_number"])})
        return table.sort_values("order_date", kind="stable", ignore_index=True)

    @cached_property
    def budget(self) -> pd.DataFrame:
        """Spending per period."""
        if len(self.plant.parts) == 1:
            return next(iter(self.plant.parts.values())).spares.budget
        return budget_table(self.plant.simulate().spent, self.plant.plan)

    @cached_property
    def shutdowns(self) -> pd.DataFrame:
        """What each holds, beside its caps. Money is before any saving on set-ups, as the cap counts it."""
        whole = pd.concat([part.shutdowns for part in self.plant.parts.values()], ignore_index=True)
        by_date = whole.groupby("date")
        columns = {
            name: by_date[name].max() if name.endswith("_cap") else by_date[name].sum(skipna=False)
            for kind in CAPS
            for name in (kind, f"{kind}_cap")
        }
        return pd.DataFrame(columns).reset_index()

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """The plant's rows of the summary."""
        plant, simulation, dated = self.plant, self.plant.simulate(), self.schedule.dropna(subset="date")
        rows = [
            Estimate("parts", "Parts planned", len(plant.parts)),
            Estimate("assets", "Assets in service", len(self.assets)),
            Estimate("overdue", "Assets overdue", int(self.assets["overdue"].sum())),
            Estimate("planned_jobs", "Jobs in the schedule", len(self.schedule)),
            Estimate("schedule_cost", "Cost of those jobs", float(dated["cost"].sum(skipna=False))),
            Estimate("setup_saving", "Saved by sharing set-ups", float(self.savings.sum())),
        ]
        if simulation.failures:
            failures = np.sum(list(simulation.failures.values()), axis=0)
            rows.append(simulated("expected_failures", "Failures in the horizon", failures))
        if simulation.spent is not None:
            rows.append(simulated("expected_cost", "Cost of the horizon", simulation.spent.sum(axis=(0, 2))))
        order_cost = float(self.orders["cost"].astype(float).sum(skipna=False))
        return *rows, Estimate("order_cost", "Cost of the order list", order_cost), *self._waiting()

    def _waiting(self) -> list[Estimate]:
        """Over the parts whose assets wait for spares. A machine is available while none of its parts waits."""
        if not (by_part := self.plant.simulate().waits):
            return []
        rng, futures = np.random.default_rng(0), max(len(waits.days) for waits in by_part.values())
        machines, paired = Machines({name: running_machines(self.plant.parts[name]) for name in by_part}), []
        for name, waits in by_part.items():
            machines.set(name, float(waits.availability.mean()))
            taken = np.resize(rng.permutation(len(waits.days)), futures)
            paired.append(Waits(waits.days[taken], waits.shortages[taken], waits.cost[taken], waits.asset_days))
        _, *totals = wait_rows(reduce(add, paired))
        return [
            Estimate("availability", "Share of the time that a machine is not waiting", machines.availability),
            *totals,
        ]

    @property
    def stock_purchases(self) -> pd.DataFrame:
        """Availability against the money spent on stock; empty unless assets wait for a part that has a price."""
        purchase = self.plant.simulate().purchase
        return purchase.curve if purchase and len(purchase.curve) > 1 else pd.DataFrame()

    @property
    def savings(self) -> Floats:
        """What each job saves by sharing a set-up."""
        return np.concatenate([given.saved for given in self.plant.funded.grouped.values()])

    @property
    def totals(self) -> tuple[Estimate, ...]:
        """Figures of the shelves and the parts, added up."""
        yearly = pd.Series(
            [named(part.economics.estimates, "yearly_cost").estimate for part in self.plant.parts.values()]
        )
        sums = {**self.shelves[["expected_parts", "stock"]].sum(min_count=1), "yearly_cost": yearly.sum(min_count=1)}
        return tuple(Estimate(name, "", float(value)) for name, value in sums.items())
