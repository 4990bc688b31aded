"""The crew's calendar together with budgets, patched equipment and inspections."""

import numpy as np
import pandas as pd
import pytest

from engine.presentation.sentences.crew import crew_answer
from tests.helpers import MONDAY, fleet, value
from tests.planning.crew.test_levelling import WEEKDAYS_ONLY, days, notes

ONE_A_DAY = {"jobs_per_day": 1, **WEEKDAYS_ONLY}


def test_a_yearly_budget_does_not_hide_the_crews_backlog(planned):
    keys = {"horizon_days": 90, "planned_cost": 100, "yearly_budget": 2000, **ONE_A_DAY}
    assert "cannot do 19 by the due day" in notes(planned(fleet(*[900] * 30), **keys))["crew_backlog"]


def test_a_yearly_budget_does_not_hide_a_crew_that_can_never_keep_up(planned):
    keys = {"horizon_days": 30, "planned_cost": 1, "yearly_budget": 10**6, "jobs_per_day": 1, "work_days": ["Mon"]}
    assert "can never keep up" in notes(planned(fleet(*[900] * 80), **keys))["crew_overloaded"]


def test_the_crews_limit_is_not_said_of_a_shutdown(planned):
    plant = planned(fleet(*[900] * 3), horizon_days=30, shutdowns=[{"date": MONDAY}], **ONE_A_DAY)
    assert "does not hold for the 3 jobs at shutdowns" in crew_answer(plant.plan.crew_load)


def test_a_patched_asset_may_fail_many_times_while_it_waits(planned):
    model = {"estimator": "given", "restoration": 0, "parameters": {"shape": 2, "scale": 100}}
    keys = {"rule": "cost", "planned_cost": 900, "failure_cost": 100, "horizon_days": 60, **ONE_A_DAY}
    plant = planned(fleet(*[1000] * 20), model, **keys)
    waits = np.concatenate(list(days(plant).values()))
    added = ((1000 + waits) ** 2 - 1000**2 - waits**2) / 100**2
    assert plant.plan.crew_load.added.failures == pytest.approx(added.sum(), rel=0.01)


def test_worn_parts_that_wait_for_the_crew_may_fail_and_then_wait_for_a_spare(run):
    """With exponential stays, a worn part fails within t days with the chance 1 - exp(-t / 60)."""
    seen = pd.DataFrame({"asset": [f"A{number}" for number in range(20)], "time": 400, "state": "degraded"})
    model = {"estimator": "given", "parameters": {"scale_1": 10**5, "shape_1": 1, "scale_2": 60, "shape_2": 1}}
    plan = {"as_of": MONDAY, "rule": "inspect", "inspection_cost": 1, "planned_cost": 200, "failure_cost": 9000}
    plan |= {"horizon_days": 30, "downtime_cost": 50, "stock_level": 0, **ONE_A_DAY}
    tables = run({"inspections": seen}, model, plan, method="three_state", unit="days")
    jobs = tables["schedule"].query("action == 'replace'")
    waits = (jobs["date"] - pd.Timestamp(MONDAY)).dt.days
    risks = -np.expm1(-waits / 60)
    assert value(tables, "levelling_failures") == pytest.approx(risks.sum(), rel=0.02)
    assert list(jobs["flag"] == "May fail first") == list(risks >= 0.25)
    # With no stock, a part that fails on day t stands still for the rest of the 30 days.
    assert value(tables, "days_waiting") == pytest.approx((waits * (1 - risks) - 30 * risks).sum(), rel=0.03)
