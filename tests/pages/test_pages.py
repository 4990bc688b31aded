"""Each page's logic, without a browser."""

import datetime as dt
import time

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from engine.core.display.report import Axis, Chart, Series
from engine.presentation.figures.draw import draw
from engine.records.assets import ASSETS
from engine.records.sensors.table import SENSORS
from engine.workspace import library
from tests.helpers import LEONI, TOP, censored_lives

PAGES = ["data", "fit", "compare", "timeline", "spares"]


class Tab:
    """One browser tab on a study."""

    def __init__(self, study_id=""):
        self.id, self.app = study_id, AppTest.from_file(TOP / "app.py", default_timeout=120)
        self.app.query_params["study"] = study_id
        self.settle()

    page = showing = opened = None

    def settle(self):
        if self.showing:
            self.app.session_state[f"{self.page}_{self.id}"] = self.showing
        if self.opened:
            self.app.session_state[f"section_{self.id}_{self.opened}"] = True
        self.app.run()
        while self.app.get("progress"):
            time.sleep(0.15)  # Drawing without a pause would take the processor from the work that it waits for.
            self.app.run()
        assert not self.app.exception
        return self

    def go(self, page):
        self.page, self.showing = page, None
        self.app.switch_page(f"pages/{page}.py")
        return self.settle()

    def tab(self, title):
        self.showing = title
        return self.settle()

    def open(self, section):
        self.opened = section
        return self.settle()

    def widget(self, kind, label):
        return next(each for each in getattr(self.app, kind) if label in each.label.replace("\\", ""))

    def press(self, label):
        self.widget("button", label).click()
        return self.settle()

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.settle()

    def text(self, kind="subheader"):
        return " ".join(each.value for each in getattr(self.app, kind)).replace("\\", "").replace("\u2060", "")

    @property
    def study(self):
        return library.workspace().open(self.id)


def uploaded(text):
    return Tab(library.start_study("life", "lives.csv", text.encode()))


@pytest.mark.parametrize("page", PAGES[1:])
def test_a_page_opened_too_early_says_what_to_do_first(page):
    tab = Tab().go(page)
    assert "No study is open" in tab.text("info")
    assert "Start from your own records" in tab.press("Go to data upload").text()


@pytest.mark.slow
@pytest.mark.parametrize("sample", library.samples(), ids=lambda sample: sample.folder.name)
def test_every_page_answers_for_every_sample(sample):
    tab = Tab(library.open_sample(sample))
    if not tab.study.has_parts:
        assert "no fitted model" in tab.go("timeline").text("info")
        tab.go("fit").press("Fit the model")
    for page in PAGES:
        assert tab.go(page).text()
        assert not tab.app.error
    for page in ("timeline", "spares"):
        for title in [each.label for each in tab.go(page).app.tabs]:
            assert not tab.tab(title).app.error


def test_a_bad_row_is_shown_on_the_page_and_the_file_is_kept():
    tab = uploaded("hours\n10\n-240\n")
    assert 'line 3, column "hours": the age is -240 hours' in tab.text("error")
    assert "needs your attention" in tab.go("fit").text("info")


@pytest.mark.slow
def test_a_column_role_can_be_corrected():
    tab = uploaded("a,b\n5,10\n6,20\n")
    assert "`" not in tab.text("error")
    assert "What are the ages measured in" in tab.set("selectbox", "Age", "b").text()
    assert "2 failures, 0 running, ages 10 to 20 years" in tab.set("selectbox", "Ages are in", "years").text()


@pytest.mark.slow
def test_conditions_priors_and_a_comparison_are_all_set_with_widgets():
    tab = uploaded(LEONI).go("fit").set("multiselect", "Conditions that change life", ["pressure"])
    tab.set("selectbox", "How pressure acts", "power").set("number_input", "Usual pressure", 9.0)
    tab.set("selectbox", "Prior knowledge", "engineer").set("number_input", "Weibull shape, from", 4.0)
    assert "both of its ends" in tab.text("error")
    tab.set("number_input", "Weibull shape, to", 15.0).press("Fit the model")
    assert "at pressure 9" in tab.text()
    assert (tab.study.model.priors.shape, tab.study.model.stresses["pressure"].law) == ((4, 15), "power")
    assert "no fleet" in tab.go("timeline").text("info")
    tab.go("compare").press("Compare").set("selectbox", "Plan with", "Exponential, engineer's ranges")
    assert "age makes no difference" in tab.go("fit").text()


def test_known_parameters_need_no_records():
    study_id = library.start_study("life")
    library.upload_table(study_id, ASSETS, "assets.csv", b"asset,hours\nA,0\n")
    tab = Tab(study_id).go("fit").set("number_input", "Shape", 2.5).set("number_input", "Scale", 1000.0)
    assert "One in ten fails by 407 hours" in tab.press("Fit the model").text()
    assert "A falls due on" in tab.go("timeline").text()


@pytest.mark.slow
def test_plan_widgets_save_their_own_key_and_keep_another_tabs_change():
    first = uploaded(censored_lives().to_csv(index=False)).go("fit").press("Fit the model").go("spares")
    second, before = Tab(first.id).go("timeline"), first.text()
    second.set("selectbox", "Replace a part", "run_to_failure")
    first.set("number_input", "Lead time", 70)
    assert (first.study.plan.rule, first.study.plan.lead_time_days) == ("run_to_failure", 70)
    assert first.text() != before


def test_studies_can_be_renamed_copied_deleted_and_restored():
    tab = uploaded(LEONI).set("text_input", "Name", "**Seals**").press("Copy")
    assert sorted(listing.name for listing in library.workspace().listings()) == ["**Seals**", "**Seals** (copy)"]
    assert r"\*\*Seals\*\*" in tab.app.sidebar.markdown[0].value
    tab.press("Delete")
    assert len(library.workspace().listings()) == 1
    tab.press("Restore")
    assert len(library.workspace().listings()) == 2


def test_markup_stays_text_in_a_chart():
    names = np.array(["<b>A</b>"], dtype=object)
    chart = Chart("", "", Axis("<i>x</i>"), Axis("", "category"), (Series("row_bars", "<a>", np.ones(1), names),))
    assert "<" not in str(draw(chart).to_plotly_json()["data"]) + draw(chart).layout.xaxis.title.text


@pytest.mark.slow
def test_a_model_that_cannot_be_fitted_leaves_the_one_before_in_use():
    tab = uploaded(censored_lives().to_csv(index=False)).go("compare").press("Compare")
    before = tab.study
    tab.go("fit").set("selectbox", "Distribution", "weibull").set("number_input", "Shape", -1.0).press("Fit again")
    assert "The shape is -1" in tab.text("error")
    assert (tab.study, "wear out" in tab.text()) == (before, True)


def timeline(name):
    sample = next(sample for sample in library.samples() if sample.folder.name == name)
    return Tab(library.open_sample(sample)).go("fit").press("Fit the model").go("timeline")


@pytest.mark.slow
def test_a_job_can_be_barred_undone_and_marked_done():
    tab = timeline("feed_pumps").tab("Schedule")
    before = tab.text()
    assert tab.widget("button", "Bar all").disabled
    assert "more failures" in tab.set("selectbox", "Asset", "P-149").press("Bar all").text("info")
    assert tab.press("Undo").study.plan.barred == ()
    assert tab.press("Mark done").text() == before.replace("16 are", "15 are")
    assert [(event.asset, event.what) for event in tab.study.events] == [("P-149", "replaced")]


@pytest.mark.slow
def test_scenarios_are_kept_compared_and_adopted():
    tab = timeline("feed_pumps").tab("Scenarios")
    tab.widget("text_input", "Keep this plan").set_value("Now")
    tab.press("Keep").set("selectbox", "Replace a part", "cost")
    assert list(tab.app.dataframe[0].value["rule"]) == ["Least cost", "Threshold 80%"]
    assert tab.press("Make it the plan").study.plan.rule == "reliability"
    assert [each.name for each in tab.study.scenarios] == ["Now", "Before Now"]


@pytest.mark.slow
def test_another_load_moves_the_due_date():
    tab = timeline("pressure_log").tab("One asset").set("selectbox", "Asset", "V-11")
    next(each for each in tab.app.number_input if each.label == "at").set_value(10.0)
    assert "earlier than under its present conditions" in tab.press("Try it").text("markdown")


def test_a_plan_that_cannot_be_made_leaves_the_controls_that_mend_it():
    tab = timeline("leoni_pressure_test").set("selectbox", "Replace a part", "cost")
    assert "`" not in tab.text("error")
    tab.set("number_input", "Cost of a planned job", 100.0).set("number_input", "Cost of a failure", 900.0)
    assert not tab.app.error
    assert "fall due" in tab.text()


def test_newer_readings_need_no_new_fit(home):
    tab = timeline("pressure_log")
    library.add_to_table(tab.id, SENSORS, "later.csv", b"asset,hour,pressure\nV-11,601,11\nV-11,620,11\n")
    assert "moved 1 due date, 1 of them earlier" in " ".join(
        each.label for each in (*tab.settle().app.expander, *tab.app.status)
    )
    assert len(list(home.rglob("*.nc"))) == 1


@pytest.mark.slow
def test_the_order_list_follows_the_stock_an_open_order_and_the_end_of_service():
    tab = timeline("feed_pumps").go("spares").tab("Order list")
    assert "is enough for the next year" in tab.set("number_input", "Parts on hand", 500).text()
    assert "parts today" in tab.set("number_input", "Parts on hand", 0).text()
    assert "will run out before any order can arrive" in tab.text()
    assert len(tab.press("Add an order already placed").study.plan.open_orders) == 1
    tab.tab("Last-time buy").set("date_input", "in service until", dt.date.today() + dt.timedelta(900))
    assert "to last until" in tab.text("markdown")


@pytest.mark.slow
def test_overhaul_estimators_are_set_side_by_side_and_the_interval_moves_the_jobs():
    tab = timeline("okoh_overhauls")
    before = tab.text()
    assert tab.set("number_input", "Overhaul every", 500.0).text() != before
    table = tab.go("compare").press("Compare 4 models").app.dataframe[0].value
    assert (len(table), table["mean_absolute_error"].notna().all()) == (4, True)


def test_the_samples_of_the_chosen_kind_come_first():
    def offered(tab):
        return [each.key.removeprefix("sample_") for each in tab.app.button if each.label == "Open this sample"]

    tab = Tab()
    assert (offered(tab)[0], len(offered(tab))) == ("raw_export", len(library.samples()))
    for kind, first in (
        ("Coded replacements", ["patched_gearboxes", "pump_orders"]),
        ("Wear readings", ["gas_compressors", "limon_leds", "wall_thickness"]),
    ):
        tab.app.session_state["kind"] = kind
        assert offered(tab.settle())[: len(first)] == first


@pytest.mark.slow
def test_one_asset_also_shows_its_chance_of_each_grade():
    tab = timeline("diaphragms").tab("One asset").set("selectbox", "Asset", "V-103").open("Asset by state")
    assert "V-103 is degraded today with a chance of" in tab.text("markdown")
    assert "Expect about" in tab.tab("Fleet by risk").open("Fleet by state").text("markdown")
