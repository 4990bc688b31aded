"""Jobs marked as done have used their share of a shutdown, and a budget of nothing pays for nothing."""

import datetime as dt

import pandas as pd
import pytest

from tests.helpers import MONDAY, WEIBULL, fleet

LATER = MONDAY + dt.timedelta(45)
OVERDUE = fleet(*range(900, 820, -10))


def done(*assets, date=MONDAY, what="replaced"):
    return [{"asset": asset, "date": date, "what": what} for asset in assets]


def plan(**cap):
    shutdowns = [{"date": MONDAY, **cap}, {"date": LATER}]
    return {"as_of": MONDAY, "horizon_days": 180, "shutdowns": shutdowns, "job_hours": 4, "planned_cost": 100}


def today(tables):
    return tables["schedule"][tables["schedule"]["date"] == pd.Timestamp(MONDAY)]


@pytest.mark.parametrize("cap", [{"jobs": 3}, {"hours": 12}, {"money": 300}])
def test_jobs_done_leave_only_the_rest_of_a_cap(run, cap):
    tables = run({"assets": OVERDUE}, WEIBULL, plan(**cap), unit="days", events=done("A0", "A1"))
    assert list(today(tables)["asset"]) == ["A2"]
    assert list(tables["shutdowns"].loc[0, ["jobs", "hours", "money"]]) == [3, 12, 300]
    assert tables["notes"]["text"].str.contains("already done has used").any()


@pytest.mark.parametrize("events", [done("A0", date=MONDAY - dt.timedelta(1)), done("A0", what="failed")])
def test_other_days_and_failures_use_none_of_it(run, events):
    tables = run({"assets": OVERDUE}, WEIBULL, plan(jobs=3), unit="days", events=events)
    assert len(today(tables)) == 3
    assert ("cap_uncounted" in set(tables["notes"]["code"])) == (events[0]["what"] == "replaced")


def test_a_forced_job_that_is_done_is_not_planned_again(run):
    keys = plan(jobs=2) | {"forced": [{"asset": "A7", "date": MONDAY}]}
    assert list(today(run({"assets": OVERDUE}, WEIBULL, keys, unit="days", events=done("A7")))["asset"]) == ["A0"]


def test_one_parts_jobs_fill_the_shutdown_for_the_whole_plant(run):
    assets = OVERDUE.assign(part=["seal", "belt"] * 4)
    parts = {"seal": {"events": done("A0", "A2")}}
    tables = run({"assets": assets}, WEIBULL, plan(jobs=3), unit="days", by="part", parts=parts)
    assert list(today(tables)["asset"]) == ["A1"]


def test_a_budget_of_nothing_pays_for_no_job(run):
    tables = run({"assets": OVERDUE}, WEIBULL, {"budget": 0, "planned_cost": 100, "failure_cost": 900}, unit="days")
    assert tables["schedule"].empty
    assert "budget_reached" in set(tables["notes"]["code"])
