"""What is bought when a shelf is reordered to a level, as its parts are used."""

import numpy as np

from engine.core.arrays import Ints
from engine.core.study.plan import Plan
from engine.planning.spares.stock import repaired


def bought_by_day(planned: Ints, unforeseen: Ints, plan: Plan, parts_each: int, level: int) -> Ints:
    """Per future and day: the parts newly bought that have come so far, in whole packs.

    The kit for a planned job comes on its day. Any other part that is scrapped is replaced a lead time later.
    """
    days, lead = max(plan.horizon_days, plan.lead_time_days), plan.lead_time_days
    kits, scrapped = planned[:, :days].copy(), unforeseen[:, :days].copy()
    if plan.repair_days is not None:
        # The order list draws the same repairs, so that what it finds lacking is what is bought here.
        back = repaired(kits + scrapped, plan, np.random.default_rng(0))
        cells = np.nonzero(back)
        of_failures = np.random.default_rng(1).hypergeometric(scrapped[cells], kits[cells], back[cells])
        scrapped[cells] -= of_failures
        back[cells] -= of_failures
        kits -= _later(back, plan.repair_days)
    owned = plan.on_hand + sum(order.quantity for order in plan.open_orders)
    lacking = parts_each * (kits + _later(scrapped, lead)).cumsum(axis=1) + level - owned
    bought = np.maximum.accumulate(np.maximum(lacking, 0), axis=1)
    bought[:, : min(lead, days - 1)] = 0
    return -(-bought // plan.pack_size) * plan.pack_size


def _later(counts: Ints, days: int) -> Ints:
    return np.pad(counts, ((0, 0), (days, 0)))[:, : counts.shape[1]]
