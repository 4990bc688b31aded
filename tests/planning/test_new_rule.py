"""The manual's own example of a planning rule works with one line in `STRATEGIES`, and nothing else changed."""

import datetime as dt
import re

import pandas as pd
import pytest

from engine import InputError
from engine.core.study.plan import Plan
from engine.planning.strategies import STRATEGIES, rule_titles
from tests.helpers import MONDAY, TOP, WEIBULL, censored_lives, fleet, value

PLAN = {"as_of": MONDAY, "horizon_days": 100, "usage_per_day": 10, "rule": "fixed_interval", "current_interval": 600}
FLEET = {"assets": fleet(100, 450, 700)}


@pytest.fixture
def registered(monkeypatch):
    strategy, line = re.findall(r"```python\n(.*?)```", (TOP / "docs" / "adding-a-rule.md").read_text("utf-8"), re.S)
    names = {}
    exec(f"{strategy}\nadded = {{{line}}}", names)
    monkeypatch.setitem(STRATEGIES, *names["added"].popitem())


def days(schedule):
    return {
        asset: [(date.date() - MONDAY).days for date in dates] for asset, dates in schedule.groupby("asset")["date"]
    }


def test_without_its_line_the_rule_is_refused(run):
    with pytest.raises(InputError, match='"fixed_interval" is not a rule'):
        run(FLEET, WEIBULL, PLAN)


def test_a_part_gets_its_schedule_its_spares_and_a_scenario(run, registered):
    tables = run(FLEET, WEIBULL, PLAN, scenarios=[{"name": "By risk", "rule": "reliability"}])
    assert days(tables["schedule"]) == {"A0": [50], "A1": [15, 75], "A2": [0, 60]}
    assert set(tables["schedule"]["reason"]) == {"Fixed interval"}
    assert value(tables, "due_age") == 600
    assert tables["spares"]["planned"].sum() > 3
    assert list(tables["scenarios"]["rule"]) == ["fixed_interval", "reliability"]


def test_a_plant_plans_it_beside_another_rule_and_within_its_shutdowns(run, registered):
    lives = pd.concat([censored_lives(part="Seal", seed=1), censored_lives(part="Bearing", seed=2)])
    records = {"lives": lives, "assets": fleet(100, 450, 700)}
    keys = {"by": "part", "parts": {"Bearing": {"plan": {"rule": "reliability"}}}}
    jobs = run(records, {"estimator": "mle"}, PLAN, **keys)["schedule"].set_index("part")
    assert days(jobs.loc["Seal"]) == {"A0": [50], "A1": [15, 75], "A2": [0, 60]}
    assert "Fixed interval" not in set(jobs.loc["Bearing", "reason"])

    shutdown = {"date": MONDAY + dt.timedelta(10), "jobs": 4}
    jobs = run(records, {"estimator": "mle"}, PLAN | {"shutdowns": [shutdown]}, **keys)["schedule"]
    assert (list(jobs["date"].dt.date), set(jobs["part"])) == ([shutdown["date"]] * 4, {"Seal", "Bearing"})


def test_the_timeline_offers_it_with_its_own_control(registered):
    assert rule_titles()["fixed_interval"] == "At a fixed interval"
    layout = STRATEGIES["fixed_interval"].layout(Plan(**PLAN), "hours")
    assert [control.key for control in layout.main] == ["rule", "current_interval"]
