"""A plant's pages."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import Server
from engine.workflow.planning import analyse
from engine.workspace import library, plants
from tests.pages.test_browser import download, press, visit
from tests.pages.test_pages import Tab
from tests.workflow.plants import lives


def started(name, **scales):
    return library.start_study("life", f"{name}.csv", lives(**scales).to_csv(index=False).encode())


@pytest.mark.slow
def test_one_upload_is_split_pooled_and_priced_with_widgets():
    tab = Tab(started("parts", seal=600, bearing=900, shaft=1100, cam=3000))
    assert "4 kinds of part" in tab.set("selectbox", "Analyse separately by", "kind").text()
    assert "4 of 4 parts have a model" in tab.go("fit").set("toggle", "borrow", True).text()
    assert any("borrowed" in each.label for each in tab.app.expander)
    tab.go("timeline").tab("Parts").set("selectbox", "Settings of", "seal")
    tab.app.select_slider(f"{tab.id}:seal:threshold").set_value(50.0)
    tab.settle().tab("Budget")
    assert tab.study.parts["seal"].plan == {"threshold": 0.5}
    assert "needs the cost of a planned job" in tab.set("number_input", "Budget", 1000.0).text("error")
    assert tab.go("compare").widget("button", "models for each part")


@pytest.mark.slow
def test_ticked_studies_are_planned_together_and_keep_their_own_settings():
    ids = [started("seals", seal=600), started("bearings", bearing=900)]
    tab = Tab()
    tab.widget("checkbox", "seals").check()
    tab.widget("checkbox", "bearings").check()
    assert "2 studies planned under one calendar" in tab.press("Plan these together").text()
    tab.id = tab.app.session_state["study"]
    tab.go("spares").tab("One part").set("selectbox", "Part", "seals").set("number_input", "Parts on hand", 7)
    assert library.workspace().open(ids[0]).plan.on_hand == 7
    library.workspace().delete(ids[1])
    assert "included study cannot be opened" in tab.go("timeline").text("error")
    assert "1 study planned" in tab.go("data").set("checkbox", "was deleted", False).text()


@pytest.mark.slow
def test_a_plant_takes_open_orders_and_scenarios_as_one_part_does():
    tab = Tab(started("parts", seal=600, bearing=900)).set("selectbox", "Analyse separately by", "kind")
    tab.app.session_state[f"shelf_{tab.id}"] = "Order list"
    tab.go("spares").tab("One part").set("selectbox", "Part", "seal")
    tab.widget("button", "Add an order already placed").click()
    tab.app.session_state[f"shelf_{tab.id}"] = "Order list"
    assert [order["quantity"] for order in tab.settle().study.parts["seal"].plan["open_orders"]] == [1]
    tab.go("timeline").tab("Scenarios").press("Keep")
    assert list(tab.app.dataframe[0].value["scenario"]) == ["This plan", "Scenario 1"]


def test_a_job_marked_done_in_a_plant_renews_that_part_alone():
    study_id = started("parts", seal=600, bearing=600)
    study = library.workspace().edit(study_id, lambda study: plants.split_by(study, "kind"))
    before = analyse(study)
    asset = before.overview.assets["asset"][before.overview.assets["asset"].duplicated()].iloc[0]
    event = {"asset": asset, "date": study.plan.today, "what": "replaced"}
    plants.decide(study_id, before, "seal", lambda now: now.changed(events=[event]))
    ages = analyse(library.workspace().open(study_id)).overview.assets.set_index(["asset", "part"])["age"][asset]
    assert (ages["seal"], ages["bearing"] > 0) == (0, True)


@pytest.mark.slow
def test_the_plant_sample_reaches_one_schedule_within_its_caps(page, home):
    with Server(home) as server:
        page.goto(server.url)
        page.locator(".st-key-sample_whole_plant button:visible").click()
        expect(page.get_by_text("5 studies planned")).to_be_in_viewport()
        press(page, "Next: fit the models")
        press(page, "See what falls due")
        expect(page.get_by_text("Falls due next")).to_be_visible()
        schedule = pd.read_csv(io.BytesIO(download(page, "Download the schedule")))
        visit(page, "Spare-parts forecast")
        expect(page.get_by_text("Kinds of spare")).to_be_visible()
    caps = pd.Series({"2027-02-01": 45, "2027-06-07": 25, "2027-10-04": 25})
    assert (schedule["date"].value_counts().sort_index() <= caps).all()
    assert (schedule["cost"].sum() <= 190_000, schedule["part"].nunique() >= 5) == (True, True)
