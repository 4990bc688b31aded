"""A plant's plan as tables over all of its parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.fit import Estimate, named
from engine.planning.calendar import dates
from engine.planning.plant.budget import failures_if_left
from engine.planning.plant.plant_plan import PlantPlan, Share
from engine.planning.schedule.shutdowns import CAPS
from engine.planning.spares.orders import ORDER_COLUMNS
from engine.planning.spares.summary import budget_table


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One below the other, each under its name in a leading `part`."""
    filled = {name: table for name, table in tables.items() if len(table)} or dict(list(tables.items())[:1])
    whole = pd.concat(filled.values(), ignore_index=True) if filled else pd.DataFrame()
    whole.insert(0, "part", pd.Series(np.repeat(list(filled), [len(each) for each in filled.values()]), dtype="str"))
    return whole


def _assets(share: Share) -> pd.DataFrame:
    fleet, failures = share.forecast.fleet, failures_if_left(share)
    can_fail = np.where(np.isnan(fleet.usage_per_day) | bool(share.forecast.programme), np.nan, 1)
    own = {
        "asset": fleet.names,
        "machine": share.machines,
        "unit": share.unit,
        "overdue": share.policy.first == 0,
        "failures_if_left": failures * can_fail,
        "cost_if_left": failures * fleet.setting("failure_cost", share.plan) * can_fail,
    }
    first = np.full(len(fleet), np.nan)
    np.fmin.at(first, share.jobs.asset, share.jobs.day)
    return share.assets.merge(pd.DataFrame({**own, "next_job": dates(share.plan, first)}), on="asset")


def _simulated(name: str, label: str, values: Floats) -> Estimate:
    low, high = np.quantile(values, [0.05, 0.95], method="inverted_cdf")
    return Estimate(name, label, float(values.mean()), float(values.std()), float(low), float(high))


@dataclass(frozen=True)
class Overview:
    """Each is worked out when first asked for."""

    plant: PlantPlan

    @cached_property
    def assets(self) -> pd.DataFrame:
        """The dearest first, by the cost of the failures to expect if nothing is done."""
        table = stacked({name: _assets(share) for name, share in self.plant.shares.items()})
        return table.sort_values(
            ["cost_if_left", "failures_if_left"], ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """By date, with each machine's jobs together."""
        table = stacked({name: share.schedule.assign(unit=share.unit) for name, share in self.plant.shares.items()})
        return table.sort_values(["date", "machine"], kind="stable", ignore_index=True)

    @cached_property
    def machines(self) -> pd.DataFrame:
        """A machine stops when any of its parts fails. What an overhaul rejects has not failed, and does not count."""
        table = self.assets
        with np.errstate(divide="ignore"):
            table = table.assign(
                lasting=np.log1p(-table["risk"].where(table["failures_if_left"].notna()).clip(upper=1)).clip(lower=-700)
            )
        each = table.groupby("machine", sort=False)
        found = each.agg(parts=("part", "size"), worst_part=("part", "first"), next_job=("next_job", "min"))
        found.insert(1, "risk", 0.0 - np.expm1(each["lasting"].sum(min_count=1)))
        found.insert(2, "cost_if_left", each["cost_if_left"].sum(min_count=1))
        return found.sort_values(["cost_if_left", "risk"], ascending=False, kind="stable").reset_index()

    @cached_property
    def parts(self) -> pd.DataFrame:
        """A row per part."""
        plant = self.plant
        rows = (
            {"part": name, **{row.name: row.estimate for row in share.counts}}
            | {"expected_failures": plant.failures[name].mean() if name in plant.failures else np.nan}
            | {"expected_cost": plant.cost.get(name, np.nan), "stock_number": share.plan.stock_number}
            for name, share in plant.shares.items()
        )
        return pd.DataFrame(rows)

    @cached_property
    def shelves(self) -> pd.DataFrame:
        """A row per stock number, or per part that has none."""
        figures = ("expected_parts", "stock", "runout_chance_in_lead_time", "order_quantity", "order_cost")
        rows = (
            {
                "part": number,
                "used_for": ", ".join(shelf.parts),
                "on_hand": shelf.plan.on_hand,
                "lead_time_days": shelf.plan.lead_time_days,
            }
            | {name: named(shelf.spares.estimates, name).estimate for name in figures}
            for number, shelf in self.plant.shelves.items()
        )
        return pd.DataFrame(rows, columns=["part", "used_for", "on_hand", "lead_time_days", *figures])

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The one order list."""
        tables = {
            shelf.parts[0] if len(shelf.parts) == 1 else number: orders.table.assign(
                stock_number=shelf.plan.stock_number
            )
            for number, shelf in self.plant.shelves.items()
            if (orders := shelf.spares.orders)
        }
        table = stacked(tables or {"": pd.DataFrame(columns=[*ORDER_COLUMNS, "stock_number"])})
        return table.sort_values("order_date", kind="stable", ignore_index=True)

    @cached_property
    def budget(self) -> pd.DataFrame:
        """Spending per period."""
        return budget_table(self.plant.spent, self.plant.plan)

    @cached_property
    def shutdowns(self) -> pd.DataFrame:
        """What each holds, beside its caps. Money is before any saving on set-ups, as the cap counts it."""
        whole = pd.concat([share.shutdowns for share in self.plant.shares.values()], ignore_index=True)
        each = whole.groupby("date")
        columns = {
            name: each[name].max() if name.endswith("_cap") else each[name].sum(skipna=False)
            for kind in CAPS
            for name in (kind, f"{kind}_cap")
        }
        return pd.DataFrame(columns).reset_index()

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """The plant's rows of the summary."""
        plant, dated = self.plant, self.schedule.dropna(subset="date")
        saved = sum(float(share.given.saved.sum()) for share in plant.shares.values())
        return (
            Estimate("parts", "Parts planned", len(plant.shares)),
            Estimate("assets", "Assets in service", len(self.assets)),
            Estimate("overdue", "Assets overdue", int(self.assets["overdue"].sum())),
            Estimate("planned_jobs", "Jobs in the schedule", len(self.schedule)),
            Estimate("schedule_cost", "Cost of those jobs", float(dated["cost"].sum(skipna=False))),
            Estimate("setup_saving", "Saved by sharing set-ups", saved),
            *(
                [
                    _simulated(
                        "expected_failures", "Failures in the horizon", np.sum(list(plant.failures.values()), axis=0)
                    )
                ]
                if plant.failures
                else []
            ),
            *(
                []
                if plant.spent is None
                else [_simulated("expected_cost", "Cost of the horizon", plant.spent.sum(axis=(0, 2)))]
            ),
            Estimate(
                "order_cost", "Cost of the order list", float(self.orders["cost"].astype(float).sum(skipna=False))
            ),
        )
