"""A wrong model on the pages: its warning, its chart, and the one click to the model that fits."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from benchmarks.calibration.truths import END, TRUTHS
from benchmarks.dashboard import Server
from engine.workspace import library
from tests.helpers import SAMPLES
from tests.pages.test_browser import download, press, settle
from tests.pages.test_pages import Tab

SAMPLE = SAMPLES / "patched_gearboxes"


@pytest.mark.slow
def test_patched_equipment_goes_from_an_upload_to_a_repair_or_replace_list(page, home):
    with Server(home) as server:
        page.goto(server.url)
        page.locator("input[type=file]").set_input_files([SAMPLE / "repairs.csv", SAMPLE / "gearboxes.csv"])
        press(page, "Next: fit a model")
        press(page, "Fit the model")
        expect(page.get_by_text("Failures come sooner after each repair")).to_be_visible()
        expect(page.get_by_role("heading", name="The records contradict this model")).to_be_visible()
        expect(page.get_by_text("Tested on records that it had not seen")).to_be_visible()
        settle(page)
        press(page, "See the evidence")
        expect(page.get_by_text("If a repair made it as good as new")).to_be_visible()
        press(page, "Learn what a repair restores")
        expect(page.get_by_text("Weibull, repairs restore in part").first).to_be_visible()
        expect(page.get_by_text("Failures come sooner after each repair")).to_have_count(0)
        settle(page)
        press(page, "See what falls due")
        expect(page.get_by_text("Give the two costs")).to_be_visible()
        for label, cost in (("Cost of a new one", "20000"), ("Cost of a failure", "3000")):
            settle(page)
            page.get_by_role("spinbutton", name=label).fill(cost)
            page.keyboard.press("Enter")
        expect(page.get_by_text("A new one pays at about")).to_be_visible()
        expect(page.get_by_text("If kept, they would need")).to_be_visible()
        listed = pd.read_csv(io.BytesIO(download(page, "Download this table")))
    assert len(listed) == 36
    assert listed["best_age"][0] == pytest.approx(2036, rel=0.15)
    assert ((listed["verdict"] == "Replace now") == (listed["age"] >= listed["best_age"])).all()
    assert listed["verdict"][0] == "Replace now"


@pytest.mark.slow
def test_a_part_of_a_plant_is_mended_from_the_timeline_and_its_bad_actors_stay_listed(write_study):
    kinds = {"seal": TRUTHS[0], "bearing": TRUTHS[6]}
    histories = {name: truth.history(np.random.default_rng(0)) for name, truth in kinds.items()}
    orders, register = (pd.concat(both[at].assign(part=name) for name, both in histories.items()) for at in (0, 1))
    tables = {"history": (orders, {"failed": ["breakdown"], "as_of": END}), "assets": register}
    plan = {"as_of": END, "planned_cost": 100, "failure_cost": 1000}
    study = engine.load(write_study(tables, {"estimator": "mle"}, plan, unit="days", by="part"))
    tab = Tab(library.workspace().add_whole(study, lambda path: (study.folder / path).read_bytes())).go("timeline")
    assert "far more than the rest" in tab.text("warning")
    assert "far more than the rest" not in tab.press("Give each asset its own rate").text("warning")
    assert {name: part.model for name, part in tab.study.parts.items()} == {"bearing": {"asset_effects": True}}
    tab.tab("Parts").set("selectbox", "Settings of", "bearing").open("Bad actors")
    assert "Investigate M-0" in tab.text("markdown")
