"""The labels that are worth a look: the doubtful ones that most change the plan."""

import numpy as np
import pandas as pd

from engine.records.orders.effects import RENEWS

_SURE_ENOUGH = 0.8
_NO_WORK_STATED = 0.6
"""How sure a renewal is where the text tells only of a fault."""


def doubtful(orders: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """A row per wording that the user has not decided, by `weight`: its doubt times the money or orders at stake.

    What is at stake in an order is its own cost, or that of one failure of a planned part whose life it may end.
    """
    orders = orders[orders["counts"] & ~orders["source"].isin(("rule", "user"))]
    renews, planned = orders["effect"].isin(RENEWS), parts[parts["planned"]].set_index("part")
    sure = orders["sure"].mask(renews & (orders["work"] != "replace"), np.minimum(orders["sure"], _NO_WORK_STATED))
    may_renew = renews | orders["work"].isin(("replace", "repair", "none"))
    if orders["cost"].notna().any():
        failure_cost = planned["failure_cost"].reindex(orders["part"]).fillna(0).to_numpy()
        at_stake = np.maximum(orders["cost"].fillna(0), failure_cost * renews)
    else:
        at_stake = pd.Series(1.0, orders.index)
    bearing = np.where(orders["part"].isin(planned.index), 1.0, 0.3) * np.where(may_renew, 1.0, 0.1)
    weighed = orders.assign(sure=sure, weight=(1 - sure) * at_stake * bearing)[sure < _SURE_ENOUGH]
    groups = weighed.sort_values("weight", ascending=False, kind="stable").groupby("wording", sort=False)
    table = groups[["text", "part", "position", "work", "fault", "effect", "sure"]].first()
    table.insert(1, "orders", groups.size())
    table.insert(2, "cost", groups["cost"].sum(min_count=1))
    table["weight"] = groups["weight"].sum()
    return table[table["text"] != ""].sort_values("weight", ascending=False, kind="stable", ignore_index=True)
