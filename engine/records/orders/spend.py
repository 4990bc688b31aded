"""Where the money went and what failed, straight from the orders. No model has a part in it."""

import numpy as np
import pandas as pd

_DAY = pd.Timedelta(days=1)


def totals(orders: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """`orders, failures, cost, downtime` for each group. A sum is empty where the export has no such column."""
    groups = orders.assign(year=orders["time"].dt.year).groupby(by)
    sums = {name: groups[name].sum() if orders[name].notna().any() else np.nan for name in ("cost", "downtime")}
    return pd.DataFrame({"orders": groups.size(), "failures": groups["is_failure"].sum(), **sums})


def spend_table(orders: pd.DataFrame) -> pd.DataFrame:
    """The `spend` result table."""
    return totals(orders, ["asset", "year"]).drop(columns="downtime").round({"cost": 2}).reset_index()


def by_year(orders: pd.DataFrame) -> pd.DataFrame:
    """A row per year that has orders."""
    return totals(orders, ["year"]).drop(columns="downtime").reset_index()


def by_asset(orders: pd.DataFrame, machines: pd.DataFrame) -> pd.DataFrame:
    """A row per machine, the dearest first. Its MTBF is its days on record over its failures."""
    table = totals(orders, ["asset"]).reindex(machines.index).fillna({"orders": 0, "failures": 0})
    table["mtbf"] = machines["days_on_record"] / table["failures"].where(table["failures"] > 0)
    table = table.astype({"orders": int, "failures": int}).join(machines[["first", "last", "status"]])
    return table.sort_values(["cost", "failures"], ascending=False, kind="stable").rename_axis("asset").reset_index()


def days_on_record(
    machines: pd.DataFrame, in_service: pd.Series, begins: pd.Timestamp, ends: pd.Timestamp
) -> pd.Series:
    """From a machine's date installed, or else its first order, to the end of the records or of its service."""
    start = machines["installed"].fillna(machines["first"]).fillna(begins).clip(lower=begins)
    return ((machines["last"].mask(in_service, ends) - start) / _DAY).clip(lower=1)
