"""The quicker ways to a plan's simulated figures give what the plain ways do."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.planning.simulation.on_schedule import OnSchedule
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.planning import plan_plant
from tests.helpers import MONDAY, censored_lives, fleet

COSTS = {"as_of": MONDAY, "planned_cost": 100, "failure_cost": 900}
ASSETS = fleet(0, 150, 400, 900, 2500, usage_per_day=[3, 0, 8, 24, 1])


@settings(max_examples=12)
@given(
    threshold=st.sampled_from([0.3, 0.8, 0.97]),
    horizon_days=st.integers(20, 500),
    work_days=st.sampled_from([["Mon"], ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]]),
    shutdowns=st.lists(st.integers(1, 19), max_size=2, unique=True),
)
def test_counting_the_futures_on_schedule_together_changes_none(study, shutdowns, **plan):
    plan["shutdowns"] = [{"date": MONDAY + dt.timedelta(day)} for day in shutdowns]
    part = plan_plant(fit_plant(study({"lives": censored_lives(), "assets": ASSETS}, {}, COSTS | plan))).only_part
    together = part.demand(1000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OnSchedule, "release", lambda scheduled, *_: scheduled.release_all())
        one_by_one = part.demand(1000)
    assert together.unplanned.any()
    for name in ("planned", "unplanned", "spent"):
        np.testing.assert_array_equal(getattr(together, name), getattr(one_by_one, name))


@pytest.mark.parametrize(
    "plan",
    [
        {"parts_per_job": 3},
        {"stock_level": 7},
        {"repair_days": 10, "repair_yield": 0.6, "end_of_service": MONDAY + dt.timedelta(100)},
        {"open_orders": [{"date": MONDAY + dt.timedelta(300), "quantity": 40}]},
    ],
)
def test_spares_in_brief_are_the_same_spares(study, plan):
    planned = study({"lives": censored_lives(), "assets": ASSETS}, {}, COSTS | plan)
    brief, whole = (
        plan_plant(fit_plant(planned.with_plan(currency=currency))).plan.simulate(in_brief=is_brief)
        for currency, is_brief in (("€", True), ("$", False))
    )
    (shelf,), (right,) = brief.shelves.values(), whole.shelves.values()
    assert shelf.spares.level == right.spares.stock.level > 0
    assert brief.notes == whole.notes
    assert ("open_orders" in plan) == any(note.code == "order_too_late" for note in brief.notes)
    assert repr(shelf.spares.estimates) == repr(right.spares.estimates)
    pd.testing.assert_frame_equal(shelf.spares.orders.table, right.spares.orders.table)
