"""The wear panels, without a browser."""

import pytest

from engine.workspace import library
from tests.methods.degradation.test_records import SAWTOOTH
from tests.pages.test_pages import Tab


@pytest.mark.slow
def test_from_an_upload_to_a_what_if():
    tab = Tab(library.start_study("degradation", "walls.csv", SAWTOOTH.encode()))

    def said():
        return tab.text() + tab.text("markdown")

    assert ("At what reading is a part worn out?" in said(), len(tab.app.error)) == (True, 0)
    tab.set("number_input", "Limit", 14.0)
    assert ("wrong side of the readings" in said(), tab.study.model.limit) == (True, "")
    tab.set("number_input", "Limit", 5.0).press("Yes, count these as new parts")
    assert (tab.study.model.limit, list(tab.study.tables["readings"].replaced)) == (5, ["A"])
    assert "Was the part replaced?" not in said()

    tab.go("fit").press("Fit the model")
    assert "B has about" in said()
    tab.go("timeline").tab("Inspect next").set("number_input", "Accepted chance", 1.0)
    assert ("unseen under 1%, read B by" in said(), tab.study.plan.unseen_risk) == (True, 0.01)
    tab.tab("One asset").set("selectbox", "Asset", "A")
    assert "A has about" in said()
    assert "B has about" in tab.set("selectbox", "Asset", "B").text("markdown")
    tab.open("What if the wear limit were different?").set("number_input", "the limit were", 7.0)
    assert "less to run" in said()
    assert tab.press("Plan with this limit").study.plan.loads[0].values == {"limit": 7}
    assert not tab.press("Go back to the study").study.plan.loads
