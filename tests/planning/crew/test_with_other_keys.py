"""The crew's calendar together with budgets, patched equipment and inspections."""

import numpy as np
import pytest

from tests.helpers import fleet
from tests.planning.crew.test_levelling import WEEKDAYS_ONLY, days, notes

ONE_A_DAY = {"jobs_per_day": 1, **WEEKDAYS_ONLY}


def test_a_yearly_budget_does_not_hide_the_crews_backlog(planned):
    keys = {"horizon_days": 90, "planned_cost": 100, "yearly_budget": 2000, **ONE_A_DAY}
    assert "cannot do 19 by the due day" in notes(planned(fleet(*[900] * 30), **keys))["crew_backlog"]


def test_a_yearly_budget_does_not_hide_a_crew_that_can_never_keep_up(planned):
    keys = {"horizon_days": 30, "planned_cost": 1, "yearly_budget": 10**6, "jobs_per_day": 1, "work_days": ["Mon"]}
    assert "can never keep up" in notes(planned(fleet(*[900] * 80), **keys))["crew_overloaded"]


def test_a_patched_asset_may_fail_many_times_while_it_waits(planned):
    model = {"estimator": "given", "restoration": 0, "parameters": {"shape": 2, "scale": 100}}
    keys = {"rule": "cost", "planned_cost": 900, "failure_cost": 100, "horizon_days": 60, **ONE_A_DAY}
    plant = planned(fleet(*[1000] * 20), model, **keys)
    waits = np.concatenate(list(days(plant).values()))
    added = ((1000 + waits) ** 2 - 1000**2 - waits**2) / 100**2
    assert plant.plan.crew_load.added.failures == pytest.approx(added.sum(), rel=0.01)
