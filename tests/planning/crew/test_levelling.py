"""Jobs on a crew's calendar, checked against the calendar itself and against SciPy's Weibull."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from engine import InputError
from engine.core.study.plan import MONDAY_TO_FRIDAY, WEEKDAYS
from engine.planning.schedule.public_holidays import countries, regions, with_holidays
from engine.presentation.sentences.crew import crew_answer
from tests.helpers import MONDAY, TRUE_WEIBULL, WEIBULL, fleet

DUE_AGE = TRUE_WEIBULL.isf(0.9)
WEEKDAYS_ONLY = {"work_days": list(MONDAY_TO_FRIDAY)}


def day(number):
    return MONDAY + dt.timedelta(int(number))


def days(plant):
    """By asset, the days of its jobs."""
    table = plant.overview.schedule
    return (table["date"] - pd.Timestamp(MONDAY)).dt.days.groupby(table["asset"]).agg(list).to_dict()


def due_on(*numbers, **columns):
    return fleet(*(DUE_AGE - number - 0.5 for number in numbers), **columns)


def notes(plant):
    return {note.code: note.text for note in plant.plan.crew_load.notes}


def test_a_job_moves_to_the_working_day_before(planned):
    plant = planned(due_on(4, 5, 6, 7, 9), horizon_days=30, days_off=[day(7)], **WEEKDAYS_ONLY)
    assert days(plant) == {"A0": [4], "A1": [4], "A2": [4], "A3": [4], "A4": [9]}
    assert plant.plan.crew_load.added.failures == 0
    assert "3 jobs come up to 3 days before the due day" in crew_answer(plant.plan.crew_load)


def test_a_full_day_sends_jobs_earlier_and_never_later(planned):
    plant = planned(due_on(9, 9, 9, 9, 9), horizon_days=30, jobs_per_day=1, **WEEKDAYS_ONLY)
    assert sorted(first for (first,) in days(plant).values()) == [3, 4, 7, 8, 9]


def test_one_crew_takes_the_dearest_risk_of_any_part_first(planned):
    assets = fleet(900, 800, 700, 600, part=["seal", "seal", "belt", "belt"])
    top = {"by": "part", "parts": {"belt": {"plan": {"failure_cost": 10_000}}}}
    plant = planned(assets, top=top, horizon_days=30, jobs_per_day=1, failure_cost=100)
    assert days(plant) == {"A2": [0], "A3": [1], "A0": [2], "A1": [3]}


def test_the_cost_of_waiting_and_of_one_more_job_a_day(planned):
    ages = np.arange(1500, 900, -50.0)

    def failures(per_day):
        waits = np.busday_offset(MONDAY, np.arange(len(ages)) // per_day) - np.datetime64(MONDAY)
        waits = waits.astype(float)
        return (1 - TRUE_WEIBULL.sf(ages + waits) / TRUE_WEIBULL.sf(ages) - TRUE_WEIBULL.cdf(waits)).sum()

    load = planned(fleet(*ages), horizon_days=60, jobs_per_day=1, failure_cost=900, **WEEKDAYS_ONLY).plan.crew_load
    assert load.added.failures == pytest.approx(failures(1), rel=1e-3)
    assert load.added.cost == pytest.approx(900 * failures(1), rel=1e-3)
    assert load.saved_by_one_more.failures == pytest.approx(failures(1) - failures(2), rel=1e-3)
    assert load.weeks[["jobs", "capacity", "waiting"]][:3].to_numpy().tolist() == [[5, 5, 7], [5, 5, 2], [2, 5, 0]]


def test_a_crew_that_can_never_keep_up_is_told_what_would_be_enough(planned):
    assets, keys = fleet(*np.linspace(0, 400, 150)), {"work_days": ["Tue"], "horizon_days": 500}
    # 150 parts that last 406 days need 2.6 jobs a week.
    assert "3 jobs a day would be enough" in notes(planned(assets, jobs_per_day=2, **keys))["crew_overloaded"]
    assert not {"crew_overloaded", "crew_short"} & notes(planned(assets, jobs_per_day=3, **keys)).keys()


def test_no_working_day_is_said(planned):
    with pytest.raises(InputError, match="no working day"):
        planned(fleet(900), work_days=[])
    plant = planned(fleet(900), horizon_days=3, days_off=[day(0), day(1), day(2)])
    assert plant.overview.schedule.empty
    assert "Take out a day off" in notes(plant)["no_working_day"]


def test_a_forced_job_keeps_its_day_and_takes_its_room(planned):
    forced = [{"asset": "A2", "date": day(0)}, {"asset": "A3", "date": day(5)}]
    plant = planned(fleet(900, 800, 10, 10), horizon_days=30, jobs_per_day=1, forced=forced, **WEEKDAYS_ONLY)
    assert days(plant) == {"A0": [1], "A1": [2], "A2": [0], "A3": [5]}
    assert "9 Jan 2027" in notes(plant)["forced_over_calendar"]


def test_a_job_done_today_has_used_the_crew(planned):
    top = {"events": [{"asset": "A0", "date": MONDAY, "what": "replaced"}]}
    assert days(planned(fleet(900, 800), top=top, horizon_days=30, jobs_per_day=1)) == {"A1": [1]}


CALENDARS = st.fixed_dictionaries(
    {
        "work_days": st.lists(st.sampled_from(WEEKDAYS), min_size=1, unique=True),
        "days_off": st.lists(st.integers(0, 70).map(day), max_size=12),
        "jobs_per_day": st.integers(1, 3),
    }
)


def is_open(calendar, number):
    return WEEKDAYS[number % 7] in calendar["work_days"] and day(number) not in calendar["days_off"]


@settings(max_examples=20)
@given(CALENDARS, st.lists(st.integers(0, 55), min_size=1, max_size=25))
def test_as_few_jobs_are_late_as_any_assignment_allows_if_none_need_be(planned, calendar, due):
    slots = np.repeat([number for number in range(200) if is_open(calendar, number)], calendar["jobs_per_day"])
    is_late = slots > np.array(due)[:, None]
    could_be_on_time = len(slots) >= len(due) and not is_late[optimize.linear_sum_assignment(is_late)].any()
    dated = days(planned(due_on(*due), horizon_days=60, **calendar))
    on_time = [dated.get(f"A{index}", [np.inf])[0] <= number for index, number in enumerate(due)]
    assert all(on_time) == could_be_on_time


@settings(max_examples=20)
@given(
    CALENDARS,
    st.lists(st.integers(0, 150), min_size=2, max_size=16),
    st.sampled_from([8, 40, 150]),
    st.sampled_from([None, 0, 700, 3000]),
    st.sampled_from([None, 500]),
    st.sampled_from([None, 60]),
)
@pytest.mark.slow
def test_any_plant_keeps_to_its_calendar_and_its_budgets(planned, calendar, ages, scale, yearly, budget, setup):
    assets = fleet(*ages).assign(part=lambda table: np.resize(["seal", "belt"], len(table)))
    assets["machine"] = [f"M{index // 2}" for index in range(len(ages))]
    model = WEIBULL | {"parameters": {"shape": 2.5, "scale": scale}}
    money = {"planned_cost": 100, "yearly_budget": yearly, "budget": budget, "setup_cost": setup}
    plant = planned(
        assets.assign(age=assets["age"] * scale / 150), model, top={"by": "part"}, horizon_days=90, **calendar, **money
    )
    every = [number for numbers in days(plant).values() for number in numbers]
    assert all(is_open(calendar, number) for number in every)
    assert np.bincount(every, minlength=1).max() <= calendar["jobs_per_day"]
    assert all(len(set(numbers)) == len(numbers) for numbers in days(plant).values())
    assert all(plant.overview.schedule["cost"].sum() <= limit for limit in (yearly, budget) if limit is not None)
    weeks = plant.plan.crew_load.weeks
    assert weeks["jobs"].sum() == len(every)
    assert ((weeks["jobs"] <= weeks["capacity"]) & (weeks["waiting"] >= 0)).all()
    assert "nan" not in crew_answer(plant.plan.crew_load) + " ".join(notes(plant).values())


def test_public_holidays_join_the_days_off(planned):
    plan = planned(fleet(1), days_off=[day(1)]).plan.plan
    nationwide, bavarian = (set(with_holidays(plan, "DE", region).days_off) for region in (None, "BY"))
    assert {day(1), dt.date(2027, 3, 26), dt.date(2027, 10, 3), dt.date(2029, 12, 25)} <= nationwide
    assert min(nationwide) >= MONDAY
    assert dt.date(2027, 1, 6) in bavarian - nationwide
    assert (countries()["GB"], regions("DE")["BY"]) == ("United Kingdom", "Bayern")
