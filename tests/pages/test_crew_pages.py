"""The crew's calendar and the capital plan on the timeline page."""

import datetime as dt

import pytest

from engine.core.study.plan import MONDAY_TO_FRIDAY
from engine.workspace import library
from engine.workspace.edits import edit_study
from tests.helpers import MONDAY, censored_lives
from tests.pages.test_pages import Tab

pytestmark = pytest.mark.slow


class CrewTab(Tab):
    """With the crew's calendar open."""

    def settle(self):
        self.app.session_state["crew"] = True
        return super().settle()


def timeline(scale, **keys):
    study_id = library.start_study("life", "lives.csv", censored_lives(scale=scale).to_csv(index=False).encode())
    edit_study(study_id, lambda study: study.with_plan(as_of=MONDAY, usage_per_day=24, **keys))
    return CrewTab(study_id).go("fit").press("Fit the model").go("timeline")


def test_a_new_study_has_weekdays_and_takes_holidays_and_a_limit():
    tab = timeline(30_000).tab("Schedule")
    assert tab.study.plan.work_days == MONDAY_TO_FRIDAY
    assert tab.app.dataframe[0].value["date"].dt.day_of_week.max() < 5
    tab.set("number_input", "Most jobs a day", 1).set("selectbox", "Public holidays", "FR").press("Add holidays")
    assert dt.date(2027, 7, 14) in tab.study.plan.days_off
    assert tab.app.dataframe[0].value["date"].is_unique
    assert "One more job a day would save" in tab.text("markdown")
    tab.set("date_input", "Other days off", (MONDAY, MONDAY + dt.timedelta(2))).press("Add days off")
    assert list(tab.set("toggle", "By week", True).app.dataframe[0].value["capacity"][:2]) == [2, 5]
    assert not tab.press("Remove all").study.plan.days_off
    assert tab.set("number_input", "Most jobs a day", None).study.plan.jobs_per_day is None


def test_long_lives_get_a_capital_plan_and_a_budget_of_nothing_is_one():
    tab = timeline(300_000, planned_cost=100, failure_cost=900).tab("Budget")
    assert "a year over 50 years" in tab.set("radio", "Show", "Capital plan by year").text("markdown")
    assert tab.set("number_input", "Interest", 3.5).study.plan.discount_rate == 0.035
    assert "A yearly budget of 0 leaves" in tab.set("number_input", "Yearly budget", 0.0).text("markdown")
    assert "needs the cost of a planned job" in tab.set("number_input", "Cost of a planned job", None).text("error")
    assert not tab.set("number_input", "Yearly budget", None).app.error
    tab.set("number_input", "Cost of a planned job", 100.0).set("radio", "Show", "Within the horizon")
    assert tab.set("number_input", "Budget for planned jobs", 0.0).study.plan.budget == 0
    assert "The schedule is empty" in tab.tab("Schedule").text("caption")


@pytest.mark.slow
def test_patched_assets_get_a_capital_plan_however_short_their_lives():
    sample = next(each for each in library.samples() if each.folder.name == "patched_gearboxes")
    study_id = library.open_sample(sample)
    edit_study(study_id, lambda study: study.changed(backtest={"enabled": False}).with_plan(planned_cost=3000))
    tab = CrewTab(study_id).go("fit").press("Fit the model").go("timeline").tab("Budget")
    tab.set("radio", "Show", "Capital plan by year").set("number_input", "Plan ahead (years)", 3)
    assert "a year over 3 years" in tab.text("markdown")
    assert tab.study.plan.horizon_days == (dt.date(2029, 12, 1) - tab.study.plan.today).days
