"""What each order did to its part's life. Only work on a part ends that part's life."""

import numpy as np
import pandas as pd

RENEWS = ("failure", "removal")
"""The effects that put in a new part."""

_SHARE_OF_A_NEW_ONE, _FEWEST_PRICED = 1 / 3, 3
_FOLLOW_UP_DAYS, _SHARE_OF_A_LIFE = 7.0, 1 / 20
_AWAITED_DAYS, _AWAITED_SHARE = 60.0, 1 / 8
"""How long a reported fault may wait for the order that replaces the part."""
_PUT_OFF = r"\b(?:cancel|cancelled|deferred|postponed|recommend\w*)\b"
_NOT_COUNTED = {
    "cancelled": "A cancelled order",
    "undated": "It has no date, so is not yet done",
    "no_asset": "It names no asset",
    "updated": "A later export lists it again",
    "repeat": "It repeats another row",
    "later": "It is dated after the records end",
}


def with_effects(orders: pd.DataFrame) -> pd.DataFrame:
    """Adds `counts`, `is_failure`, `effect` and `why`, given the labels and each order's `action`."""
    done = orders["action"] == "done"
    repeats = done & orders.duplicated(["action", "asset", "time", "text", "type", "cost", "order", "part", "position"])
    action = orders["action"].mask(repeats, "repeat")
    work, fault, counts = orders["work"], orders["fault"], action.isin(("done", "later"))
    price = _price_of_a_new_one(orders[action == "done"]).reindex(orders["part"]).to_numpy()
    dear, cheap = (orders["cost"] >= _SHARE_OF_A_NEW_ONE * price), (orders["cost"] < _SHARE_OF_A_NEW_ONE * price)
    decided = orders["decided"]
    cases = [
        *((action == kind, "none", why) for kind, why in _NOT_COUNTED.items()),
        ((orders["part"] == "") | orders["whole"], "none", "It names no part"),
        (orders["wording"].str.contains(_PUT_OFF) & ~decided, "none", "The work was put off, or only advised"),
        ((work == "replace") & fault, "failure", "Replaced after a fault"),
        (work == "replace", "removal", "Replaced with no fault"),
        ((work == "none") & fault & cheap & ~decided, "none", "A fault, mended for far less than a new part costs"),
        ((work == "none") & fault, "failure", "A fault, and the part is taken to have been replaced"),
        ((work == "repair") & fault & dear & ~decided, "failure", "A repair that cost about as much as a new part"),
        (work == "repair", "none", "A repair: the part stayed in"),
    ]
    conditions, effects, whys = zip(*cases, strict=True)
    return orders.assign(
        counts=counts,
        is_failure=counts & fault & (work != "other"),
        effect=np.select(conditions, effects, "none"),
        why=np.select(conditions, whys, "The part stayed in"),
    )


def _price_of_a_new_one(orders: pd.DataFrame) -> pd.Series:
    """By part, where enough priced orders say that they replaced it."""
    priced = orders[(orders["work"] == "replace") & (orders["cost"] > 0)].groupby("part")["cost"]
    return priced.median()[priced.size() >= _FEWEST_PRICED]


def without_follow_ups(orders: pd.DataFrame, renewals: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The orders with their final effects, and the renewals with one row a job and its `job_cost`.

    Orders days apart on one `place` are one job, unless such parts last hardly longer. It failed if any says so.
    """
    renewals = renewals.sort_values(["part", "place", "time"], kind="stable").reset_index(drop=True)
    gaps = renewals.groupby(["part", "place"])["time"].diff() / pd.Timedelta(days=1)
    usual = gaps.groupby(renewals["part"]).transform("quantile", 0.75)
    stated = renewals["work"] == "replace"
    awaited = stated & (renewals["work"].shift() == "none") & (gaps < np.minimum(_AWAITED_DAYS, _AWAITED_SHARE * usual))
    follows = (gaps == 0) | (gaps < np.minimum(_FOLLOW_UP_DAYS, _SHARE_OF_A_LIFE * usual)) | awaited
    job = (~follows).cumsum()
    renewals.loc[(renewals["effect"] == "failure").groupby(job).transform("any"), "effect"] = "failure"
    renewals.loc[stated.groupby(job).transform("any"), "work"] = "replace"
    renewals["job_cost"] = renewals["cost"].groupby(job).transform("sum", min_count=1)
    jobs, orders = renewals[~follows], orders.copy()
    first_lines = renewals["line"].groupby(job).transform("first").groupby(renewals["row"]).first()
    first_lines = first_lines[~first_lines.index.isin(jobs["row"])]
    orders.loc[jobs["row"][jobs["effect"] == "failure"].unique(), "effect"] = "failure"
    orders.loc[first_lines.index, "effect"] = "none"
    orders.loc[first_lines.index, "why"] = "The same job as line " + first_lines.astype("str")
    return orders, jobs.sort_values("row", kind="stable")
