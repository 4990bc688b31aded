"""At a width of 1,024 pixels, no label, figure, hint or chosen value is cut off."""

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import Server
from tests.pages.clipping import cut_off
from tests.pages.test_browser import open_sample, press, settle, visit


@pytest.mark.slow
def test_the_check_finds_each_kind_of_cut(page):
    page.set_content(
        '<div style="width: 40px; overflow: hidden; white-space: nowrap"><p>A long label</p></div><p>Whole</p>'
        '<input style="width: 40px" placeholder="A long hint"><input style="width: 200px" value="Short">'
    )
    assert sorted(cut_off(page)) == ["A long hint", "A long label"]


def assert_whole(page, last_text):
    expect(page.get_by_text(last_text).first).to_be_visible()
    settle(page)
    expect(page.get_by_test_id("stSkeleton").filter(visible=True)).to_have_count(0)
    assert cut_off(page) == []


@pytest.mark.slow
def test_nothing_is_cut_off_for_a_plant_or_for_patched_assets(page, home):
    page.set_viewport_size({"width": 1024, "height": 768})
    with Server(home) as server:
        page.goto(server.url)
        assert_whole(page, "Open this sample")
        open_sample(page, "raw_export")
        assert_whole(page, "Cost per year")
        press(page, "Next: see the plan")
        assert_whole(page, "Cost with failures")
        tables = page.locator(".stDataFrame .dvn-scroller")
        expect(tables).to_have_count(2)
        assert tables.evaluate_all("tables => tables.map(table => table.scrollWidth - table.clientWidth)") == [0, 0]
        visit(page, "Spare-parts forecast")
        assert_whole(page, "To order next")

        page.goto(server.url)
        open_sample(page, "patched_gearboxes")
        press(page, "Next: fit a model")
        assert_whole(page, "Fit the model")
        press(page, "Fit the model")
        press(page, "See what falls due")
        assert_whole(page, "Spares for repairs")
