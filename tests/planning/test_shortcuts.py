"""The quicker ways to a plan's simulated figures give what the plain ways do."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.study.plan import Plan
from engine.planning.simulation.on_schedule import OnSchedule
from engine.planning.simulation.outline import Calls, Outline, Totals
from engine.planning.spares.stock import choose_stock, least_stock
from engine.planning.strategies.replacement.strategy import Replacement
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
        {"lead_time_days": 0},
        {"lead_time_days": 400, "horizon_days": 100},
        {"threshold": 0.99, "horizon_days": 30},
        {"repair_days": 10, "repair_yield": 0.6, "end_of_service": MONDAY + dt.timedelta(100)},
        {"open_orders": [{"date": MONDAY + dt.timedelta(300), "quantity": 40}]},
    ],
)
def test_spares_in_brief_are_the_same_spares(study, plan):
    planned = study({"lives": censored_lives(), "assets": ASSETS}, {}, COSTS | plan)
    brief, whole = (plan_plant(fit_plant(planned.with_plan(currency=currency))) for currency in "€$")
    brief.plan.simulate_in_brief()
    spares, right = brief.only_part.spares, whole.only_part.spares
    assert spares.level == right.stock.level
    assert bool(spares.level) == (plan.get("lead_time_days") != 0)
    assert brief.plan.notes == whole.plan.notes
    assert ("open_orders" in plan) == any(note.code == "order_too_late" for note in brief.plan.notes)
    pd.testing.assert_frame_equal(pd.DataFrame(spares.estimates), pd.DataFrame(right.estimates), rtol=1e-12)
    pd.testing.assert_frame_equal(spares.orders.table, right.orders.table)


@settings(max_examples=40)
@given(
    rate=st.sampled_from([0.0, 0.01, 0.3, 4.0]),
    horizon_days=st.integers(1, 60),
    lead_time_days=st.integers(0, 80),
    service_level=st.sampled_from([0.5, 0.9, 0.99]),
)
def test_a_list_of_calls_needs_the_stock_that_their_table_does(rate, **plan):
    plan, rng = Plan(as_of=MONDAY, **plan), np.random.default_rng(0)
    counts = rng.poisson(rate * rng.random(plan.days_simulated), (200, plan.days_simulated))
    calls = Calls(*np.divmod(rng.permutation(np.repeat(np.arange(counts.size), counts.ravel())), counts.shape[1]))
    outline = Outline(Totals(np.zeros(200), counts.sum(axis=1), None, None, 1), calls)
    assert least_stock(outline, plan) == choose_stock(counts, plan, 1, in_batches=False).level


def test_a_rule_with_futures_of_its_own_has_its_own_brief_figures(study):
    class NeverFails(Replacement):
        def demand(self, most_futures=1000):
            return replace(usual := super().demand(most_futures), unplanned=0 * usual.unplanned)

    part = plan_plant(fit_plant(study({"lives": censored_lives(), "assets": ASSETS}, {}, COSTS))).only_part.alone
    assert (part.spares.level > 0, NeverFails(part.cache, part.plan, part.unit, part.seed).spares.level) == (True, 0)
