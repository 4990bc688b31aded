"""The sentence over the scenarios' table."""

import pandas as pd
import pytest

from engine.core.study.plan import Plan
from engine.presentation.sentences.scenarios import scenarios_answer

NAN = float("nan")


@pytest.mark.parametrize(
    ("costs", "yearly", "expected"),
    [
        ([900, 600], [500, 400], '"Late" costs least in the next year: 300 less than this plan.'),
        ([900, 600], [500, 700], "300 less than this plan. In the long run it costs 200 a year more."),
        ([900, 897], [500, 500], "No scenario costs clearly less in the next year."),
        ([NAN, NAN], [NAN, NAN], "about 3 against this plan's 8, for 20 jobs against 10."),
    ],
)
def test_the_best_is_named_with_what_it_takes(costs, yearly, expected):
    table = pd.DataFrame({"scenario": ["This plan", "Late"], "planned_jobs": [10, 20], "expected_failures": [8, 3]})
    assert scenarios_answer(table.assign(cost=costs, yearly_cost=yearly), Plan()).endswith(expected)


def test_a_saving_from_putting_jobs_off_is_told_with_its_failures():
    table = pd.DataFrame({"scenario": ["This plan", "No money"], "cost": [900, 600], "expected_failures": [1.8, 4.7]})
    assert "But it has about 4.7 failures against 1.8" in scenarios_answer(table.assign(yearly_cost=500), Plan())


def test_a_scenario_that_could_not_be_worked_out_gives_no_verdict():
    table = pd.DataFrame({"scenario": ["This plan", "Broken"], "cost": [900, NAN]})
    assert scenarios_answer(table, Plan()) == ""
