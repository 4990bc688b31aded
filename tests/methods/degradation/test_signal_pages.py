"""From dropped files to a plan: many signals, the template, and newer readings."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from benchmarks.dashboard import Server
from benchmarks.signal_fleets import Drift
from engine.methods.degradation.tables.readings import READINGS
from engine.workspace import library
from engine.workspace.drafting.draft import draft
from tests.helpers import MONDAY, SAMPLES
from tests.methods.degradation.test_health import FAILED, PLAN, RUNNING
from tests.pages.conftest import page  # noqa: F401
from tests.pages.test_browser import press, visit
from tests.pages.test_pages import Tab

COMPRESSORS = SAMPLES / "gas_compressors"


def test_dropped_files_of_many_signals_learn_their_limit(tmp_path):
    study = draft(["in_service.csv", "failed.csv"], COMPRESSORS).study
    assert {name: source.file for name, source in study.tables.items()} == {
        "readings": "in_service.csv",
        "tests": "failed.csv",
    }
    assert (study.unit, study.model.signals, study.model.limit) == ("hours", "all", "learn")

    ends = FAILED["asset"] != FAILED["asset"].shift(-1)
    pd.concat([FAILED.assign(failed=ends.astype(int)), RUNNING.assign(failed=0)]).to_csv(
        tmp_path / "log.csv", index=False
    )
    study = draft(["log.csv"], tmp_path).study
    assert (list(study.tables), study.model.limit) == (["readings"], "learn")


@pytest.mark.slow
def test_newer_signals_update_each_part_and_repeats_count_once(wear_study, tmp_path):
    study = wear_study({"tests": FAILED, "readings": RUNNING[RUNNING["time"] < 20]}, signals="all")
    RUNNING[RUNNING["time"] > 10].to_csv(study.folder / "later.csv", index=False)
    grown = engine.run(study.with_table("readings", added=[{"file": "later.csv"}]))["assets"]
    whole = engine.run(wear_study({"tests": FAILED, "readings": RUNNING}, signals="all"))["assets"]
    pd.testing.assert_frame_equal(grown, whole)


@pytest.mark.slow
def test_the_template_asks_for_the_limit_and_leads_to_a_plan():
    tab = Tab(library.start_study("degradation", "walls.csv", READINGS.template.encode()))
    assert engine.run(tab.study)["wear"].set_index("asset")["limit"].to_dict() == {"L-1": 6.5, "L-2": 7}

    blank = READINGS.template.replace(",6.5\n", ",\n").replace(",7\n", ",\n")
    tab = Tab(library.start_study("degradation", "walls.csv", blank.encode()))
    assert "At what reading is a part worn out?" in tab.text() + tab.text("markdown")
    tab.set("number_input", "Limit", 7.0)
    library.add_to_table(tab.id, READINGS, "later.csv", b"asset,years,thickness,limit\nL-2,6,10.9,\nL-2,9,10.1,\n")
    tables = engine.run(tab.settle().study)
    assert (tables["wear"].set_index("asset").loc["L-2", "reading"], tables["assets"]["due_date"].notna().all()) == (
        10.1,
        True,
    )


@pytest.mark.slow
def test_the_forms_move_between_kinds_of_model():
    drift = Drift(signals=1, noise=0.02, limit_spread=0, every=10)
    worn = drift.failed(8, np.random.default_rng(0), 1.1).rename(columns={"time": "days"})
    worn["status"] = np.where(worn["asset"] != worn["asset"].shift(-1), "failed", "running")
    tab = Tab(library.start_study("degradation", "worn.csv", worn.to_csv(index=False).encode()))
    assert tab.set("selectbox", "Forecast from", "learn").study.model.limit == "learn"
    tab.set("selectbox", "Forecast from", "limit").set("number_input", "Limit", 1.0)
    tab.go("fit").set("selectbox", "Kind of wear", "exponential").press("Fit ")
    assert (tab.study.model.process, "a path that starts flat" in tab.text()) == ("exponential", True)
    tab.go("compare").set("multiselect", "Paces to try", ["straight"]).press("Compare 3 models")
    assert tab.text().startswith("Exponential path")


@pytest.mark.slow
def test_a_plant_takes_many_signals_and_a_job_done_gives_a_new_part(wear_study):
    done = {"events": [{"asset": "P0", "what": "replaced", "date": MONDAY}]}
    study = wear_study({"tests": FAILED, "readings": RUNNING}, PLAN, "days", done, signals="all")
    (study.folder / "plant.toml").write_text(
        f'format = 1\nname = "Plant"\ninclude = ["study.toml"]\n[plan]\nas_of = {MONDAY}\n'
    )
    ages = engine.run(engine.load(study.folder / "plant.toml"))["assets"].set_index("asset")["age"]
    assert (ages["P0"], ages["P1"]) == (0, pytest.approx(RUNNING.groupby("asset")["time"].max()["P1"]))


@pytest.mark.slow
def test_from_an_upload_of_many_signals_to_a_schedule(page, home):  # noqa: F811
    with Server(home) as server:
        page.goto(server.url)
        page.locator("input[type=file]").set_input_files([COMPRESSORS / "failed.csv", COMPRESSORS / "in_service.csv"])
        expect(page.get_by_text("5 of 8 signals drifted")).to_be_visible()
        visit(page, "Model fitting")
        press(page, "Fit the model")
        expect(page.get_by_text("Wear shows most in vibration")).to_be_visible()
        expect(page.get_by_text("The health of K-203")).to_be_visible()
        press(page, "See what falls due")
        page.get_by_role("tab", name="One asset").click()
        expect(page.get_by_text("The health of K-2")).to_be_visible()
    study = engine.load(next(home.glob("studies/*/study.toml")))
    first = engine.run(study.with_plan(usage_per_day=24))["schedule"].iloc[0]
    assert first["asset"] == "K-203"
