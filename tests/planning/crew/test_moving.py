"""Forcing a job on another day moves it there."""

import datetime as dt

import pytest

from engine.planning.schedule.moving import move_job
from tests.helpers import MONDAY, fleet

STOPS = [MONDAY + dt.timedelta(days) for days in (10, 100, 200)]


def dates(plant):
    schedule = plant.overview.schedule
    return list(schedule.loc[schedule["asset"] == "A0", "date"].dt.date)


@pytest.mark.parametrize("ticked", [STOPS[0], None])
def test_a_job_in_a_plant_moves_to_the_shutdown_chosen_and_back(planned, ticked):
    assets, top = fleet(900, 800, part=["seal", "belt"], machine="M"), {"by": "part"}
    keys = {"shutdowns": [{"date": date} for date in STOPS], "planned_cost": 100, "setup_cost": 90}
    plant = planned(assets, top=top, **keys)
    assert dates(plant) == STOPS[:1]
    for job, to in ((ticked, STOPS[2]), (STOPS[2], STOPS[1]), (STOPS[1], STOPS[0])):
        choices = move_job(plant.study.plan, "A0", dates(plant), job, to, STOPS).model_dump(
            include={"forced", "barred"}
        )
        plant = planned(assets, top=top, **keys, **choices)
        assert dates(plant) == [to]


def test_outside_shutdowns_the_jobs_before_it_stay(planned):
    plant = planned(fleet(900), horizon_days=700)
    first, second = dates(plant)
    to = second + dt.timedelta(30)
    choices = move_job(plant.study.plan, "A0", [first, second], second, to, ()).model_dump(include={"forced"})
    assert dates(planned(fleet(900), horizon_days=700, **choices)) == [first, to]
