"""Drafts on the data page, and files that come later."""

import datetime as dt

import pytest

from engine.records.assets import ASSETS
from engine.records.orders.table import WORK_ORDERS
from engine.workspace import library
from engine.workspace.drafting import uploads
from tests.pages.test_pages import Tab
from tests.workspace.drafting.files import TODAY, csv, orders, register

LONG_AGO = dt.date(2012, 5, 14)


def started(**tables):
    files = [uploads.Upload(f"{name}.csv", csv(table)) for name, table in tables.items()]
    return uploads.start_from(uploads.draft_of(files))[0]


def dropped(study_id, table, name="later.csv"):
    return uploads.add_files(study_id, uploads.kept_for(study_id, [uploads.Upload(name, csv(table))]))


def test_one_drop_makes_one_study_and_says_what_each_file_is():
    tab = Tab()
    files = {"export.csv": orders(40), "listed.csv": register(), "menu.csv": "dish,colour\nsoup,red\n"}
    tab.widget("file_uploader", "Drop your files").set_value(
        [(name, csv(each), "text/csv") for name, each in files.items()]
    )
    shown = tab.settle().text("markdown")
    assert len(library.workspace().listings()) == 1
    assert "**export.csv**: work orders, 40 rows" in shown
    assert 'Joined by "Equipment" to "Equipment"' in shown
    assert "Not used: menu.csv" in tab.text("warning")
    assert "Not used" not in tab.press("Leave it out").text("warning")


def test_a_file_can_be_read_as_another_kind_and_back():
    tab = Tab(started(export=orders(), listed=register()))
    first = tab.study
    study = tab.set("selectbox", "This file holds", "history").study
    assert (list(study.tables), study.by) == (["history", "assets"], None)
    assert tab.set("selectbox", "This file holds", "work_orders").study == first


def test_the_answer_about_day_and_month_dates_the_plan():
    tab = Tab(started(export=orders().assign(Date=[f"0{1 + row % 9}/02/2020" for row in range(10)])))
    study = tab.set("radio", "Your answer", "month_first").press("Confirm").study
    assert study.plan.as_of == study.tables["work_orders"].as_of == dt.date(2020, 9, 2)


@pytest.mark.parametrize("how", ["dropped", "added", "replaced", "replaced with other headings"])
def test_a_later_export_moves_the_dates_and_keeps_what_the_user_decided(how):
    study_id, later = started(export=orders(last=LONG_AGO)), orders(first_number=5000)

    def decide(study):
        study = study.with_table("work_orders", in_service=["P-101"], retired=["P-102"])
        return study.changed(labels=study.labels.changed(glossary={"brg": "bearing"}))

    before = library.workspace().edit(study_id, decide)
    if how == "dropped":
        assert dropped(study_id, later) == []
    elif how == "added":
        library.add_to_table(study_id, WORK_ORDERS, "later.csv", csv(later))
    else:
        later = later if how == "replaced" else later.rename(columns={"Description": "Job"})
        library.upload_table(study_id, WORK_ORDERS, "later.csv", csv(later))
    study = library.workspace().open(study_id)
    source = study.tables["work_orders"]
    assert (before.plan.as_of, study.plan.as_of) == (LONG_AGO, TODAY)
    assert (source.added[-1] if source.added else source).as_of == TODAY - dt.timedelta(20)
    assert (study.labels, source.in_service, source.retired) == (before.labels, ("P-101",), ("P-102",))


@pytest.mark.parametrize("on_its_card", [False, True])
def test_a_register_that_comes_later_is_joined_and_leaves_the_plan_where_it_is(on_its_card):
    study_id, listed = started(export=orders(last=LONG_AGO)), register().rename(columns={"Equipment": "Kennung"})
    if on_its_card:
        library.upload_table(study_id, ASSETS, "listed.csv", csv(listed))
    else:
        dropped(study_id, listed)
    study = library.workspace().open(study_id)
    assert (study.tables["assets"].columns["asset"], study.plan.as_of, study.unit) == ("Kennung", LONG_AGO, "days")


def test_a_search_of_the_reasons_keeps_the_marks_made_so_far():
    coded = orders(30).drop(columns="Description").assign(Reason=[f"Z{row}X" for row in range(30)])
    tab = (
        Tab(started(coded=coded)).set("button_group", "Z0X means", "failure").set("text_input", "Find a reason", "Z7X")
    )
    source = tab.set("button_group", "Z7X means", "removal").press("Confirm").study.tables["history"]
    assert (source.failed, source.removed) == (("Z0X",), ("Z7X",))
