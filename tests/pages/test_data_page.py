"""Pasting a table, marking reasons, and mending rows on the data page."""

import datetime as dt

from engine.core.errors import BadRows
from engine.methods.life.lives import LIVES
from engine.workflow.studies import content_of, read
from engine.workspace import edits, library, requests
from engine.workspace.preview import rows_found
from tests.pages.test_pages import Tab, uploaded

ORDERS = "asset,date,reason\n" + "".join(
    f"P{n % 3},{dt.date(2020, 1, 1) + dt.timedelta(61 * n + n * n % 17)},{'leak' if n % 4 else '<b>Z9</b>'}\n"
    for n in range(24)
)


def test_a_pasted_table_starts_a_study():
    tab = Tab()
    tab.widget("text_area", "Copy the cells").set_value("hours\tstatus\n1200\tF\n800\tS\n")
    assert "1 failure, 1 running, ages 800 to 1,200 hours" in tab.press("Use the pasted table").text()


def test_bad_rows_are_set_aside_and_brought_back_and_the_file_stays_as_it_was():
    text = "hours,status\n10,F\n-5,F\n30,F\n"
    tab = uploaded(text)
    assert "2 failures" in tab.press("Set this row aside").text()
    assert content_of(tab.study, tab.study.tables["lives"].file) == text.encode()
    assert "line 3" in tab.press("Undo").text("error")


def test_a_corrected_cell_is_found_and_read_with_its_new_value():
    study = uploaded("hours,status\n10,F\n-5,F\n30,F\n").study
    file = study.tables["lives"].file
    for value in ("7", "55"):
        study = edits.correct(study, LIVES, file, 3, "hours", value)
    study = edits.set_aside(study, LIVES, BadRows(file, (2,)))
    assert list(read(study).tables["lives"].floats("end")) == [55, 30]
    assert (len(study.tables["lives"].corrections), list(rows_found(study, LIVES, file, "55").index)) == (1, [3])


def test_no_reason_is_decided_unasked_and_a_new_use_per_day_refits_unasked():
    tab = uploaded(ORDERS)
    assert "What does each reason mean" in tab.text("warning")
    assert "1 more reason to mark" in tab.press("Confirm").text("warning")
    assert tab.widget("button", "Confirm").disabled
    tab.set("segmented_control", "<b>Z9</b> means", "removal").press("Confirm").set(
        "selectbox", "Ages are in", "cycles"
    )
    assert "cannot be turned into cycles" in tab.text("error")
    assert "24 lives: 16 failures" in tab.set("number_input", "Use per day", 5.0).press("Use this").text()

    before = requests.request_fit(tab.id, lambda study: study)
    edits.edit_study(tab.id, lambda study: study.with_plan(usage_per_day=6))
    assert library.workspace().wanted_fit(tab.id) != before
    assert requests.is_requested(tab.id, tab.study, read(tab.study))


def test_hundreds_of_reasons_can_be_marked_at_once():
    tab = uploaded("asset,date,reason\n" + "".join(f"P{n},2024-03-01,leak no {n}\n" for n in range(200)))
    tab.set("selectbox", "175 rarer reasons", "suggested").press("Confirm")
    assert len(tab.study.tables["history"].failed) == 200
