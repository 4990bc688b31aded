"""Three months of one plant in a real browser: plan, order, receive, do jobs, have a failure, load the next export."""

import contextlib
import io
import re

import pandas as pd
import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from benchmarks.dashboard import Server
from tests.pages.test_browser import command_tables, download, press, settle, visit
from tests.workspace.upkeep.planner import TODAY, day, logged

PRICE, LEAD_TIME, ON_HAND = 50, 14, 1


def table(page, label):
    return pd.read_csv(io.BytesIO(download(page, label)))


def choose(page, label, option):
    """The page is drawn again when work in the background ends, which closes an open list."""
    box = page.get_by_role("combobox", name=label, exact=True)
    for _ in range(10):
        settle(page)
        with contextlib.suppress(BrowserTimeout):
            box.click()
            page.get_by_role("option", name=option, exact=True).click(timeout=5_000)
            break
        page.keyboard.press("Escape")
    settle(page)
    expect(box).to_have_value(option)


def mark(page, part, asset, date, button):
    choose(page, "Part", part)
    choose(page, "Asset", asset)
    box = page.get_by_test_id("stDateInput").filter(has_text="Done on")
    box.get_by_role("spinbutton").first.click()
    page.keyboard.type(f"{date:%Y%m%d}")
    page.get_by_text("Tick a job").click()
    settle(page)
    press(page, button)
    said = page.get_by_text(re.compile(f"{part}.* The part in {asset} "))
    expect(said).to_contain_text(f"on {date.day} {date:%b %Y}")


@pytest.mark.slow
def test_three_months_of_a_plant(page, home, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 1400})
    shutdowns = [{"date": day(days)} for days in (20, 55, 110, 170)]
    plan = {"on_hand": ON_HAND, "part_cost": PRICE, "lead_time_days": LEAD_TIME, "shutdowns": shutdowns}
    study_id = logged("seal", "ring", **plan, period="quarter", threshold=0.97)
    with Server(home) as server:
        page.goto(f"{server.url}/timeline?study={study_id}")
        expect(page.get_by_text("Falls due next")).to_be_visible()

        visit(page, "Spare-parts forecast")
        expect(page.get_by_text("To order next")).to_be_visible()
        suggested = table(page, "Download the orders")
        first = suggested[suggested["order_date"] == suggested["order_date"].min()]
        bought = first.set_index("part")["quantity"].to_dict()
        assert bought.keys() == {"seal", "ring"}
        press(page, "Mark all 2 as placed")
        expect(page.get_by_role("button", name="Received")).to_have_count(2)
        left = table(page, "Download the orders")
        assert left["cost"].sum() == PRICE * (suggested["quantity"].sum() - sum(bought.values()))
        for waiting in (1, 0):
            press(page, "Received")
            expect(page.get_by_role("button", name="Received")).to_have_count(waiting)
            settle(page)

        visit(page, "Reliability timeline")
        page.get_by_role("tab", name="Schedule").click()
        mark(page, "seal", "P9", day(21), "Mark done")
        mark(page, "ring", "P9", day(21), "Mark done")
        mark(page, "seal", "P8", day(47), "Mark failed")
        received = f"{sum(bought.values())} parts received"
        expect(page.get_by_text(f"2 jobs done, 1 failure, {received} and 3 parts used")).to_be_visible()

        # The export holds the three again, the failure booked two days late, and one job that nobody marked.
        rows = [("P9", "seal", day(21), "planned"), ("P9", "ring", day(21), "planned")]
        rows += [("P8", "seal", day(49), "leak"), ("P7", "ring", day(80), "planned")]
        pd.DataFrame(rows, columns=["asset", "kind", "date", "reason"]).to_csv(tmp_path / "next.csv", index=False)
        visit(page, "Data upload")
        press(page, "Add a later export")
        settle(page)
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(tmp_path / "next.csv")
        expect(page.get_by_role("button", name="Take back the last added file")).to_be_attached()
        page.keyboard.press("Escape")
        visit(page, "Reliability timeline")
        page.get_by_text(f"3 jobs done, 1 failure, {received} and 4 parts used").click()
        workbook = pd.read_excel(io.BytesIO(download(page, "All tables")), sheet_name=None, engine="calamine")
        schedule = download(page, "Download the schedule")
        press(page, "Changes")
        expect(page.get_by_role("button", name="Undo", exact=True).last).to_be_visible()
        expect(page.get_by_text("Added the newer file next")).to_be_visible()

    assert workbook["shelf"].groupby("part")["on_hand"].last().to_dict() == {
        part: ON_HAND + quantity - 2 for part, quantity in bought.items()
    }
    summary = workbook["summary"].set_index(["name", "part"])["estimate"]
    assert (summary["failures", "seal"], summary["failures", "ring"]) == (2 * 10 + 1, 2 * 10)
    ages = workbook["assets"].set_index(["asset", "part"])["age"]
    assert (ages["P9", "seal"], ages["P7", "ring"]) == ((TODAY - day(21)).days, (TODAY - day(80)).days)
    assert schedule == command_tables(home, tmp_path / "out")["schedule"]
