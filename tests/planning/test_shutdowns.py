"""Shutdown scopes against brute force, and the limits on when a job may be done."""

import datetime as dt
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.scope import choose_scope
from engine.planning.strategies.replacement.schedule_cost import ScheduleCost
from engine.workflow.fitted_plant import fit_part
from tests.helpers import MONDAY, TRUE_WEIBULL, WEIBULL, codes, fleet, value

PLAN = {"as_of": MONDAY, "usage_per_day": 10, "horizon_days": 30, "planned_cost": 1, "failure_cost": 20}


def on(day):
    return MONDAY + dt.timedelta(day)


def jobs(tables):
    schedule = tables["schedule"]
    return sorted(zip(schedule["asset"], (schedule["date"] - pd.Timestamp(MONDAY)).dt.days, strict=True))


def every_scope(assets, shutdowns):
    return (
        np.reshape(bits, (assets, shutdowns)) for bits in itertools.product([False, True], repeat=assets * shutdowns)
    )


@given(st.integers(0, 10_000))
def test_the_scope_equals_brute_force_for_any_costs_caps_and_forced_jobs(seed):
    rng = np.random.default_rng(seed)
    cost = rng.random((3, 5, 5)) * (np.arange(5) - np.arange(5)[:, None]) ** 2
    forced, use = rng.random((3, 3)) < 0.15, np.array([np.ones(3), rng.uniform(1, 5, 3)])
    caps = np.maximum([rng.integers(0, 3, 3), rng.uniform(2, 9, 3)], use @ forced)

    def total(scope):
        paths = ([0, *(np.flatnonzero(row) + 1), 4] for row in scope)
        return sum(cost[asset, path[:-1], path[1:]].sum() for asset, path in enumerate(paths))

    allowed = [scope for scope in every_scope(3, 3) if (use @ scope <= caps).all() and (scope >= forced).all()]
    chosen, _, proven = choose_scope(cost, forced, use, caps)
    assert proven
    assert any((chosen == scope).all() for scope in allowed)
    assert total(chosen) == pytest.approx(min(map(total, allowed)))


@pytest.mark.parametrize("seed", range(5))
def test_the_schedule_of_a_random_fleet_is_the_cheapest_within_its_caps(study, seed):
    rng, days = np.random.default_rng(seed), np.array([10.0, 45.0])
    hours, planned = rng.integers(2, 9, 4), rng.uniform(1, 3, 4)
    assets = fleet(*rng.uniform(0, 900, 4), job_hours=hours, planned_cost=planned, failure_cost=rng.uniform(8, 40, 4))
    shutdowns = [{"date": on(10), "hours": 11}, {"date": on(45), "jobs": 3, "money": 5}]
    part_plan = fit_part(
        study({"assets": assets}, WEIBULL, PLAN | {"rule": "cost", "horizon_days": 80, "shutdowns": shutdowns})
    ).part_plan
    worth = ScheduleCost(part_plan.cache, part_plan.costs, part_plan.plan)
    costs = [
        worth.of(Jobs(np.nonzero(scope)[0], days[np.nonzero(scope)[1]])).sum()
        for scope in every_scope(4, 2)
        if hours @ scope[:, 0] <= 11 and scope[:, 1].sum() <= 3 and planned @ scope[:, 1] <= 5
    ]
    assert worth.of(part_plan.jobs).sum() == pytest.approx(min(costs))


def test_the_failures_that_the_optimiser_expects_agree_with_simulation(study):
    plan = PLAN | {"rule": "run_to_failure", "horizon_days": 300}
    part_plan = fit_part(study({"assets": fleet(0, 400, 900)}, WEIBULL, plan)).part_plan
    expected = ScheduleCost(part_plan.cache, part_plan.costs, part_plan.plan).within(part_plan.jobs).sum()
    assert expected == pytest.approx(part_plan.spares.budget["total"].sum(), rel=0.006)


@pytest.mark.parametrize("rule", ["cost", "reliability"])
def test_a_full_shutdown_takes_the_oldest_and_explains_the_rest(run, rule):
    tables = run(
        {"assets": fleet(0, 600, 800)}, WEIBULL, PLAN | {"rule": rule, "shutdowns": [{"date": on(5), "jobs": 1}]}
    )
    assert jobs(tables) == [("A2", 5)]
    assert {"cap_reached", "fails_before_slot"} <= codes(tables)
    job = tables["schedule"].iloc[0]
    assert job["risk"] == pytest.approx(1 - TRUE_WEIBULL.sf(850) / TRUE_WEIBULL.sf(800))
    assert job["risk_if_deferred"] == pytest.approx(1 - TRUE_WEIBULL.sf(1100) / TRUE_WEIBULL.sf(850))


def test_under_a_threshold_a_job_takes_the_last_shutdown_before_it_is_due_or_an_earlier_one_with_room(run):
    plan = PLAN | {"shutdowns": [{"date": on(5)}, {"date": on(15), "jobs": 1}, {"date": on(25)}]}
    assert jobs(run({"assets": fleet(0, 200)}, WEIBULL, plan)) == [("A1", 15)]
    assert sorted(day for _, day in jobs(run({"assets": fleet(210, 200)}, WEIBULL, plan))) == [5, 15]


def test_an_asset_serviceable_while_running_needs_no_shutdown(run):
    assets = fleet(300, 300, while_running=["yes", "no"])
    assert jobs(run({"assets": assets}, WEIBULL, PLAN | {"shutdowns": [{"date": on(5), "jobs": 1}]})) == [
        ("A0", 10),
        ("A1", 5),
    ]


def test_a_duty_unit_and_its_standby_are_never_out_on_one_day(run):
    assets = fleet(300, 300, 800, 900, standby_for=["", "A0", "", "A2"])
    assert jobs(run({"assets": assets}, WEIBULL, PLAN)) == [("A0", 10), ("A1", 9), ("A2", 1), ("A3", 0)]
    assert len({day for _, day in jobs(run({"assets": assets}, WEIBULL, PLAN | {"shutdowns": [{"date": on(5)}]}))}) == 1


def test_forced_jobs_are_done_even_over_a_cap_and_that_is_explained(run):
    forced = [{"asset": name, "date": on(5)} for name in ("A0", "A1")]
    tables = run(
        {"assets": fleet(0, 0, 800)}, WEIBULL, PLAN | {"shutdowns": [{"date": on(5), "jobs": 1}], "forced": forced}
    )
    assert jobs(tables) == [("A0", 5), ("A1", 5)]
    assert "cap_exceeded" in codes(tables)
    assert value(tables, "override_cost") > 0


def test_moving_or_barring_a_job_shows_what_it_costs(run):
    assets, plan = {"assets": fleet(300)}, PLAN | {"planned_cost": 100, "failure_cost": 2000}
    free, moved, barred, skipped = (
        run(assets, WEIBULL, plan | choice)
        for choice in (
            {},
            {"forced": [{"asset": "A0", "date": on(25)}]},
            {"barred": [{"asset": "A0"}]},
            {"barred": [{"asset": "A0", "date": on(10)}]},
        )
    )
    assert [jobs(each) for each in (free, moved, barred, skipped)] == [[("A0", 10)], [("A0", 25)], [], [("A0", 9)]]
    for tables in (moved, barred):
        simulated = value(tables, "expected_failures") - value(free, "expected_failures")
        assert value(tables, "override_failures") == pytest.approx(simulated, abs=0.005)
        assert value(tables, "override_cost") > 0


def test_the_simulation_does_planned_work_only_at_shutdowns(run):
    plan = PLAN | {"horizon_days": 90, "shutdowns": [{"date": on(35), "jobs": 2}]}
    planned = run({"assets": fleet(300, 500, 800)}, WEIBULL, plan)["spares"].set_index("period")["planned"]
    assert 1 < planned["2027-02"] == planned.sum() <= 2


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ({"shutdowns": [{"date": on(5), "hours": 8}]}, "job_hours"),
        ({"shutdowns": [{"date": on(5)}], "forced": [{"asset": "A0", "date": on(6)}]}, "no shutdown"),
        ({"shutdowns": [{"date": on(5)}, {"date": on(5)}]}, "two shutdowns"),
        ({"forced": [{"asset": "A0", "date": on(5)}], "barred": [{"asset": "A0"}]}, "both forced and barred"),
        ({"barred": [{"asset": "AO"}]}, "not in service"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_is_explained(run, plan, said):
    with pytest.raises(InputError, match=said):
        run({"assets": fleet(0)}, WEIBULL, PLAN | plan)


@pytest.mark.parametrize("rule", ["cost", "reliability"])
def test_a_part_that_cannot_last_to_a_shutdown_past_the_horizon_takes_the_one_before(run, rule):
    plan = PLAN | {
        "rule": rule,
        "usage_per_day": 1,
        "horizon_days": 365,
        "shutdowns": [{"date": on(331)}, {"date": on(1061)}],
    }
    assert jobs(run({"assets": fleet(0)}, WEIBULL, plan)) == [("A0", 331)]


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [365, 9000])
def test_a_forced_job_is_done_whatever_fails_first_and_a_long_wait_is_flagged(run, horizon):
    plan = PLAN | {"horizon_days": horizon, "rule": "run_to_failure", "forced": [{"asset": "A0", "date": on(300)}]}
    assert value(run({"assets": fleet(100)}, WEIBULL, plan), "expected_jobs") == 1
    plan = PLAN | {"horizon_days": horizon}
    free, barred = (run({"assets": fleet(100)}, WEIBULL, plan | each) for each in ({}, {"barred": [{"asset": "A0"}]}))
    simulated = value(barred, "expected_failures") - value(free, "expected_failures")
    assert value(barred, "override_failures") == pytest.approx(simulated, rel=0.05)
    assert "fails_before_slot" in codes(barred)


def test_the_budget_leaves_out_no_more_jobs_than_the_shutdown_could_hold(run):
    shutdown = {"date": MONDAY + dt.timedelta(10), "jobs": 4}
    plan = {"as_of": MONDAY, "shutdowns": [shutdown], "budget": 200, "planned_cost": 100, "failure_cost": 900}
    tables = run({"assets": fleet(*range(700, 1300, 50), usage_per_day=1)}, WEIBULL, plan)
    (told,) = tables["notes"].query("code == 'budget_reached'")["text"]
    assert len(tables["schedule"]) == 2
    assert told.startswith("The budget leaves out 2 jobs that the rules ask for. For 200 more")
