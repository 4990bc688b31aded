"""A plant's scenario holds what was chosen for single parts."""

from functools import partial

import pytest

from engine.core.errors import InputError
from engine.workflow.what_if import scenarios_table
from engine.workspace import scenarios
from tests.workspace.upkeep.planner import Planner, day, logged, together, worn

PLANTS = {"split": lambda: logged("seal", "ring"), "included": lambda: together(worn("seal"), worn("ring"))}


def choices(planner):
    plan = planner.shelf("seal").plan
    return plan.threshold, [job.asset for job in plan.forced]


@pytest.mark.parametrize("kind", PLANTS)
def test_a_parts_threshold_and_forced_jobs_come_back_and_its_stock_stays(kind):
    planner = Planner(PLANTS[kind]())
    planner.edit(partial(scenarios.keep, name="Plain"))
    planner.choose("seal", threshold=0.99, forced=[{"asset": asset, "date": day(20)} for asset in ("P0", "P1")])
    planner.count(7, part="seal")
    planner.edit(partial(scenarios.adopt, name="Plain"))
    assert (choices(planner), planner.shelf("seal").on_hand) == ((0.9, []), 7)
    planner.mark("P0", day(4), part="seal")
    planner.edit(partial(scenarios.adopt, name="Before Plain"))
    assert (choices(planner), planner.shelf("seal").on_hand) == ((0.99, ["P1"]), 6)
    assert scenarios.names(planner.study) == ["Plain", "Before Plain"]
    planner.edit(partial(scenarios.adopt, name="Plain"))
    planner.choose("seal", threshold=0.8)
    assert choices(planner) == (0.8, [])


@pytest.mark.slow
def test_the_plan_that_is_adopted_is_the_one_that_was_compared():
    planner = Planner(together(worn("seal"), worn("ring")))
    planner.edit(lambda study: study.changed(scenarios=[{"name": "Wait", "rule": "run_to_failure"}]))
    assert list(scenarios_table(planner.plant)["planned_jobs"]) == [8, 0]
    planner.edit(partial(scenarios.adopt, name="Wait"))
    assert list(scenarios_table(planner.plant)["planned_jobs"]) == [0, 0, 8]


def test_a_scenario_cannot_state_a_parts_stock():
    with pytest.raises(InputError, match="on_hand, which is not a choice"):
        Planner(worn()).study.changed(scenarios=[{"name": "Rich", "parts": {"seal": {"on_hand": 9}}}])
