"""The buttons of the second month, without a browser."""

import pytest

from tests.pages.test_pages import Tab
from tests.workspace.upkeep.planner import Planner, day, logged, together, work_orders, worn


@pytest.mark.slow
def test_a_job_is_forced_into_the_shutdown_chosen_and_marked_on_the_day_that_it_was_done():
    shutdowns = [{"date": day(10)}, {"date": day(40)}, {"date": day(70)}]
    tab = Tab(together(worn("Rings"), worn("Seals"), shutdowns=shutdowns, setup_cost=30)).go("timeline").tab("Schedule")
    tab.widget("selectbox", "Asset").set_value("P1")
    tab.settle().widget("selectbox", "Shutdown").set_value(day(40))
    tab.press("Force")

    def dates():
        jobs = next(table.value for table in tab.app.dataframe if "cost" in table.value)
        jobs = jobs.set_index(["asset", "part"])["date"]
        return {part: date.date() for part, date in jobs["P1"].items()}

    assert dates() == {"Rings": day(40), "Seals": day(10)}
    tab.widget("date_input", "Done on").set_value(day(7))
    assert f"P1 was replaced on {day(7).day} " in tab.press("Mark done").text("markdown")
    assert dates() == {"Seals": day(10)}
    tab.app.button(key="undo_Rings_events_0").click()
    tab.settle()
    assert dates() == {"Rings": day(40), "Seals": day(10)}


@pytest.mark.slow
def test_a_budget_of_nothing_pays_for_no_job_and_a_name_in_use_is_asked_about():
    tab = Tab(worn()).go("timeline").tab("Scenarios").press("Keep")
    tab.tab("Budget").set("number_input", "Budget for planned jobs", 0.0).tab("Scenarios")
    assert list(tab.app.dataframe[0].value["planned_jobs"]) == [0, 4]
    tab.widget("text_input", "Keep this plan").set_value("Scenario 1")
    assert "already a scenario named" in tab.press("Keep").text("warning")
    assert [scenario.overrides["budget"] for scenario in tab.study.scenarios] == [None]
    assert [scenario.overrides["budget"] for scenario in tab.press("Replace it").study.scenarios] == [0]


@pytest.mark.slow
@pytest.mark.parametrize("chosen", ["Lognormal", None])
def test_fitting_newer_records_keeps_the_choice_of_model(chosen):
    planner = Planner(logged("seal"))
    candidates = [{"name": name, "distribution": name.lower()} for name in ("Weibull", "Lognormal")]
    planner.edit(lambda study: study.changed(candidates=candidates, chosen=chosen))
    planner.load("history", work_orders("seal", pumps=12))
    study = Tab(planner.id).go("fit").press("Fit the model").study
    assert (list(study.models), study.chosen) == (["Weibull", "Lognormal"], chosen)


@pytest.mark.slow
def test_a_click_on_a_busy_page_does_not_bring_back_the_stock_that_it_showed():
    tab = Tab(worn(on_hand=1, open_orders=[{"date": day(2), "quantity": 5}])).go("spares").tab("Order list")
    sent_meanwhile = tab.app._tree.get_widget_states()
    assert tab.press("Received").widget("number_input", "Parts on hand").value == 6
    tab.app._run(sent_meanwhile)
    assert Planner(tab.id).held() == (6, 0)
