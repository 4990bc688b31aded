"""The parts that the orders name: which machines have each, what it costs, and whether it can be planned."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.stresses import level_key
from engine.records.orders.effects import RENEWS
from engine.records.orders.positions import Positions
from engine.records.orders.service import IN_SERVICE
from engine.records.orders.spend import totals
from engine.records.orders.synonyms import noun_of

FEWEST_FAILURES = 5
"""Of parts whose age at failure is known. With fewer, the prior would decide more than the records."""

_AMPLE_FAILURES, _DEAREST = 10, 20
"""Among hundreds of names, some reach the fewest failures by chance. Only the dearest are planned on so few."""
FEWEST_PRICED = 2
"""Planned jobs with a cost, before their mean is believed."""

_TOO_MANY_WITHOUT = 0.3
_SELDOM_STATED = 0.5
"""A part is seldom said to be replaced if that is so on under this share of what is usual in the export."""


def machines_with(own: pd.DataFrame, machines: pd.DataFrame) -> pd.Index:
    """Those whose orders name the part, and the others of their kinds, unless far too many of those never do.

    Machines are of one kind if their names differ only in digits. Leaving out those in which the part never failed
    would make its life look short.
    """
    named = machines.index.isin(own["asset"].unique())
    renewals = own["asset"][own["effect"].isin(RENEWS)].value_counts().reindex(machines.index, fill_value=0)
    kinds = machines["kind"][machines["kind"].isin(machines["kind"][named])]
    having = pd.Series(named, machines.index)
    for names in kinds.groupby(kinds).groups.values():
        typical = float(renewals[names][having[names]].mean())
        # With renewals at random, a machine that has the part goes without any with about this chance.
        if 1 - having[names].mean() <= np.exp(-max(typical - 1, 0)) + _TOO_MANY_WITHOUT and typical > 0:
            having[names] = True
    return machines.index[having]


def kind_of(name: str) -> str:
    """What machines such as PU-101 and PU-102 have in common. Those named by a letter alone are of one kind."""
    return "#" if len(name) == 1 else re.sub(r"\d+[a-z]?\b|\d+", "#", name.casefold())


def parts_found(
    orders: pd.DataFrame,
    renewals: pd.DataFrame,
    machines: pd.DataFrame,
    positions: Mapping[str, Positions],
    left_out: Sequence[str],
) -> pd.DataFrame:
    """The `parts_found` result table, the dearest first. `orders` are those that count."""
    orders = orders[(orders["part"] != "") & ~orders["whole"]]
    table = totals(orders, ["part"])
    table.insert(2, "renewals", renewals.groupby("part").size().reindex(table.index, fill_value=0))
    watched = orders[["part", "asset"]].drop_duplicates()
    days = machines["days_on_record"].reindex(watched["asset"]).groupby(watched["part"].to_numpy()).sum()
    table["mtbf"] = days / table["failures"].where(table["failures"] > 0)
    table["positions"] = [", ".join(positions.get(part, Positions()).names) for part in table.index]
    table = table.join(_suggested_costs(renewals))
    lacks = _lacks(table, orders, renewals, machines, left_out)
    table = table.assign(planned=lacks == "", lacks=lacks).round(2)
    return table.sort_values(["cost", "failures"], ascending=False, kind="stable").reset_index()


def _suggested_costs(renewals: pd.DataFrame) -> pd.DataFrame:
    """The mean cost of a job of each kind. An order with no cost was booked elsewhere, and was not free.

    Unless planned jobs are seen to be cheaper, both kinds get the mean of all: a dearer one was a bigger job.
    """
    priced = renewals[renewals["job_cost"] > 0]
    means = priced.pivot_table("job_cost", "part", "effect").reindex(columns=list(RENEWS)).astype(float)
    costs = pd.DataFrame({"planned_cost": means["removal"], "failure_cost": means["failure"]})
    planned = (priced["effect"] == "removal").groupby(priced["part"]).sum().reindex(costs.index)
    is_cheaper = (costs["planned_cost"] < costs["failure_cost"]) & (planned >= FEWEST_PRICED)
    costs = costs.where(is_cheaper, priced.groupby("part")["job_cost"].mean(), axis=0)
    return costs.map(lambda amount: float(f"{amount:.3g}"))


def _lacks(
    table: pd.DataFrame, orders: pd.DataFrame, renewals: pd.DataFrame, machines: pd.DataFrame, left_out: Sequence[str]
) -> pd.Series:
    renewals = renewals.sort_values("time", kind="stable")
    new_then = machines["installed"].reindex(renewals["asset"]).notna().to_numpy()
    aged = (renewals.duplicated(["part", "place"]) | new_then) & (renewals["effect"] == "failure")
    failures = aged.groupby(renewals["part"]).sum().reindex(table.index, fill_value=0)
    serving = orders["asset"].isin(machines.index[machines["status"] == IN_SERVICE]).groupby(orders["part"]).any()
    nouns = table.index.to_series().map(noun_of)
    qualified = table["renewals"].where(nouns != table.index, 0).groupby(nouns).transform("sum")
    by_user = (orders["decided"] | orders["named"]).groupby(orders["part"]).any()
    stated = renewals["work"] == "replace"
    seldom = stated.groupby(renewals["part"]).mean().reindex(table.index) < _SELDOM_STATED * stated.mean()
    too_few = [
        f"{wording.count(count, 'failure')} at a known age, of the {FEWEST_FAILURES} needed" for count in failures
    ]
    cases = [
        (table.index.map(level_key).isin(list(map(level_key, left_out))), "You left it out"),
        (table["renewals"] == 0, "No order replaced one"),
        (failures < FEWEST_FAILURES, np.array(too_few, dtype=object)),
        (seldom & ~by_user, "It has faults, but its orders seldom say that it was replaced"),
        (~serving, "No asset that has it is in service"),
        (
            (nouns == table.index) & (qualified > table["renewals"]) & ~by_user,
            "Its orders do not say which kind: merge it, or rename it to plan it as it is",
        ),
        (
            ~orders["known"].groupby(orders["part"]).any(),
            "It may be no part: rename it, or confirm an order, to plan it",
        ),
    ]
    conditions, reasons = zip(*cases, strict=True)
    lacks = pd.Series(np.select(conditions, [np.asarray(each, dtype=object) for each in reasons], ""), table.index)
    ranked = table[lacks == ""].sort_values(["cost", "failures"], ascending=False, kind="stable").index
    minor = table.index.isin(ranked[_DEAREST:]) & (failures < _AMPLE_FAILURES) & ~by_user
    return lacks.mask(minor, f"A minor part with under {_AMPLE_FAILURES} failures at a known age: rename it to plan it")
