"""The boxes and questions with which the data page says how a file is read."""

import pytest

from engine.workflow.studies import read
from engine.workspace import library
from tests.pages.test_pages import Tab
from tests.reading.saving import xlsx


@pytest.mark.slow
def test_the_text_is_shown_under_each_code_page_and_read_under_the_chosen_one():
    rows = "asset,hours,status\nČerpadlo-1,100,F\nPřevodovka-2,150,S\n"
    tab = Tab(library.start_study("life", "lives.csv", rows.encode("cp1250")))
    assert any("Čerpadlo" in option for option in tab.widget("radio", "Your answer").options)
    tab.set("radio", "Your answer", "cp1250").press("Confirm")
    for encoding, name in (("cp1252", "Èerpadlo-1"), ("cp1250", "Čerpadlo-1")):
        tab.set("selectbox", "Spelling", encoding)
        assert read(tab.study).tables["lives"].texts("asset")[0] == name


@pytest.mark.slow
def test_one_sheet_or_all_of_them():
    head = ["hours", "status"]
    book = xlsx(North=[head, ["100", "F"], ["150", "S"]], South=[head, ["200", "F"], ["250", "F"], ["90", "S"]])
    tab = Tab(library.start_study("life", "lives.xlsx", book))
    tab.set("radio", "Your answer", "*").press("Confirm")
    assert len(read(tab.study).tables["lives"]) == 5
    assert "2 failures, 1 running, ages 90 to 250 hours" in tab.set("selectbox", "Sheet", "South").text()
