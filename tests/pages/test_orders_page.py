"""The data page of a raw export, without a browser."""

import pytest

from engine.workflow.orders import order_book
from engine.workspace import library
from tests.pages.test_pages import Tab

TABS = ["Where the money goes", "Parts", "Assets", "Check the labels", "Your site's words"]


@pytest.fixture
def tab():
    sample = next(each for each in library.samples() if each.folder.name == "raw_export")
    return Tab(library.open_sample(sample)).go("data")


def parts(tab):
    return order_book(tab.study).parts_found.set_index("part")


def status(tab, asset):
    return order_book(tab.study).by_asset.set_index("asset").loc[asset, "status"]


def undo_latest(tab, words):
    (sentences,) = [each for each in tab.app.get("expandable") + list(tab.app.expander) if "have told" in each.label]
    place = next(index for index, each in enumerate(sentences.markdown) if words in each.value.replace("\\", ""))
    sentences.button[place].click()
    return tab.settle()


def test_the_answer_comes_first_and_every_tab_draws(tab):
    assert "1,160 orders on 26 assets cost €" in tab.text()
    assert "enough evidence to plan" in tab.text()
    assert tab.widget("button", "Next: see the plan")
    for title in TABS:
        assert not tab.tab(title).app.error


def test_an_export_with_no_costs_or_types_is_ranked_by_failures(tab):
    bare = {"cost": "", "downtime": "", "type": ""}
    library.workspace().edit(tab.id, lambda study: study.with_table("work_orders", columns=bare))
    assert "1,160 orders on 26 assets, with" in tab.settle().text()
    assert tab.widget("radio", "Rank by").value == "failures"
    for title in TABS:
        assert not tab.tab(title).app.error


def test_a_retired_asset_is_put_back_from_the_warning_and_that_is_undone(tab):
    assert "SP-107" in tab.text("warning")
    assert status(tab.press("Put SP-107 back"), "SP-107") == "in service"
    assert "SP-107" not in tab.text("warning")
    assert status(undo_latest(tab, "SP-107 is still in service"), "SP-107") == "retired"


def test_an_asset_is_retired_by_hand(tab):
    tab.tab("Assets").widget("multiselect", "Change the status of").set_value(["SP-101"])
    assert status(tab.press("Retired"), "SP-101") == "retired"


def test_parts_are_merged_and_parted_again(tab):
    before = parts(tab)["orders"]
    tab.tab("Parts").widget("multiselect", "Parts to change").set_value(["impeller", "spinner"])
    assert parts(tab.press("Merge or rename")).loc["impeller", "orders"] == before[["impeller", "spinner"]].sum()
    assert parts(undo_latest(tab, "is called"))["orders"].equals(before)


def test_a_form_sent_empty_says_what_it_needs(tab):
    assert "Choose the parts first" in tab.tab("Parts").press("Merge or rename").text("error")
    assert "Type both" in tab.tab("Your site's words").press("Add to the glossary").text("error")


def test_a_correction_carries_to_like_orders_and_outlasts_another_search(tab):
    tab.tab("Check the labels").set("text_input", "Find orders", "scaffold")
    tab.widget("selectbox", "Work").set_value("service")
    tab.press("Confirm").set("text_input", "Find orders", "(no such text")
    assert "0 orders found" in tab.text("markdown")
    orders = order_book(Tab(tab.id).study).orders
    like = orders[orders["text"].str.contains("scaffold", case=False)]
    assert like["text"].nunique() > 1
    assert set(zip(like["work"], like["source"], strict=True)) == {("service", "user")}
    assert tab.study.labels.corrections[0].position is None


def test_a_confirmed_wording_leaves_the_queue(tab):
    first = order_book(tab.study).doubtful["text"].iloc[0]
    tab.tab("Check the labels").press("Confirm")
    assert first not in set(order_book(tab.study).doubtful["text"])


def test_the_glossary_a_rule_and_an_order_type_are_saved(tab):
    before = parts(tab).loc["impeller", "orders"]
    tab.tab("Your site's words").widget("text_input", "Shorthand").set_value("spinner")
    tab.widget("text_input", "Stands for").set_value("impeller")
    assert parts(tab.press("Add to the glossary")).loc["impeller", "orders"] > before
    tab.widget("text_input", "If the text holds").set_value("low flow")
    tab.widget("selectbox", "The part is").set_value("impeller")
    assert tab.press("Add the rule").study.labels.rules[0].changes == {"part": "impeller"}
    assert tab.set("selectbox", "PM01", "neither").study.labels.order_types == {"PM01": "neither"}
