"""A planner's way through the dashboard, in a real browser."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import engine
from benchmarks.dashboard import Server
from engine.cli import main
from tests.helpers import SAMPLES, censored_lives

expect.set_options(timeout=90_000)


def press(page, label):
    page.get_by_role("button", name=label).first.click()


def open_sample(page, folder):
    page.locator(f".st-key-sample_{folder} button").click()


def visit(page, title):
    page.get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", name=title)).to_be_visible()


def settle(page):
    expect(page.locator('[data-stale="true"]')).to_have_count(0)
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()


def download(page, label):
    settle(page)
    with page.expect_download() as saved:
        press(page, label)
    return Path(saved.value.path()).read_bytes()


def command_tables(home, out):
    assert (
        CliRunner().invoke(main, ["run", str(next(home.glob("studies/*/study.toml"))), "--out", str(out)]).exit_code
        == 0
    )
    return {path.stem: path.read_bytes() for path in out.iterdir()}


def raise_threshold(page, shown):
    """One step of the slider, waiting until the page has answered."""
    page.get_by_role("slider", name="Reliability threshold").press("ArrowRight")
    expect(page.get_by_text(f"Threshold {shown}").first).to_be_visible()


@pytest.mark.slow
def test_from_an_upload_to_the_schedule_that_the_command_gives_and_back_after_a_restart(page, home, tmp_path):
    lives = censored_lives(50, scale=9000.0).round().assign(asset=[f"<i>P{i}</i>" for i in range(50)])
    lives.replace({"failed": 1, "running": 0}).to_csv(tmp_path / "seals.csv", index=False)
    with Server(home) as server:
        page.goto(server.url)
        page.locator("input[type=file]").set_input_files(tmp_path / "seals.csv")
        page.get_by_role("combobox", name="Your answer").click()
        page.get_by_role("option", name=re.compile(r"^1 \(")).click()
        page.keyboard.press("Escape")
        press(page, "Confirm")
        expect(page.get_by_text(f"{(lives['status'] == 'failed').sum()} failures")).to_be_visible()
        press(page, "Next: fit a model")
        press(page, "Fit the model")
        expect(page.get_by_text("These parts wear out.")).to_be_visible()
        press(page, "Compare other models")
        press(page, "Compare 5 models")
        expect(page.get_by_text("predicts best")).to_be_visible()
        press(page, "See what falls due")
        expect(page.get_by_text("Threshold 90%").first).to_be_visible()
        before, traces = download(page, "Download the schedule"), sorted(home.rglob("*.nc"))

        raise_threshold(page, "91%")
        schedule = download(page, "Download the schedule")
        expect(page.get_by_text("Reliability of <i>P")).to_be_visible()
        visit(page, "Spare-parts forecast")
        spares, address = download(page, "Download the forecast"), page.url.removeprefix(server.url)

    assert sorted(home.rglob("*.nc")) == traces
    tables = command_tables(home, tmp_path / "out")
    traces = sorted(home.rglob("*.nc"))  # With those of the command's back-test.
    assert schedule.count(b"\n") > 10
    assert before != schedule == tables["schedule"]
    assert spares == tables["spares"]

    with Server(home) as server:
        page.goto(server.url + address)
        assert download(page, "Download the forecast") == spares
        expect(page.get_by_role("link", name="Reliability timeline")).to_be_visible()
    assert sorted(home.rglob("*.nc")) == traces


@pytest.mark.slow
def test_a_long_fit_goes_on_across_pages_and_can_be_cancelled(page, home):
    with Server(home) as server:
        page.goto(server.url)
        open_sample(page, "feed_pumps")
        press(page, "Next: fit a model")
        page.get_by_role("combobox", name="How to estimate").click()
        page.get_by_role("option", name="NUTS").click()
        settle(page)
        press(page, "Fit the model")
        expect(page.get_by_text("the work goes on")).to_be_visible()
        visit(page, "Reliability timeline")
        press(page, "Cancel")
        expect(page.get_by_text("There is no fitted model")).to_be_visible()
    assert not list(home.rglob("*.nc"))


@pytest.mark.slow
def test_a_threshold_and_a_shutdown_cap_reach_the_download_and_the_report_opens_offline(page, home, tmp_path):
    with Server(home) as server:
        page.goto(server.url)
        open_sample(page, "feed_pumps")
        for label in ("Next: fit a model", "Fit the model", "See what falls due"):
            press(page, label)
        expect(page.get_by_text("Threshold 80%").first).to_be_visible()
        raise_threshold(page, "81%")
        press(page, "Costs")
        expect(page.get_by_role("spinbutton", name="Cost of a failure")).to_have_value("14000")
        page.keyboard.press("Escape")
        page.get_by_role("tab", name="Shutdowns").click()
        press(page, "Add a shutdown")
        page.get_by_label("Most jobs", exact=True).fill("7")
        page.get_by_label("Most jobs", exact=True).press("Enter")
        expect(page.get_by_text("holds 7 jobs")).to_be_visible()
        schedule = download(page, "Download the schedule")
        (tmp_path / "report.html").write_bytes(download(page, "Report to print"))

    assert schedule == command_tables(home, tmp_path / "out")["schedule"]
    assert engine.load(next(home.glob("studies/*"))).plan.failure_cost == 14000
    assert (schedule.count(b"replace"), b"81%" in schedule) == (7, True)
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("holds 7 jobs")).to_be_visible()
    expect(page.locator(".cartesianlayer").first).to_be_attached()


@pytest.mark.slow
def test_from_work_orders_and_a_register_to_a_schedule_and_on_to_next_months_export(page, home, tmp_path):
    orders = SAMPLES / "pump_orders" / "pump_orders_de.csv"
    later = "Auftrag;Techn. Platz;Einbaudatum;Ausbaudatum;Ausbaugrund;Systemstatus\n"
    later += (
        "4000107;W1-P101;06.08.2024;02.12.2026;Gleitring gebrochen, Bruch;TABG\n5000001;W1-P101;02.12.2026;;;FREI\n"
    )
    (tmp_path / "later.csv").write_text(later)
    with Server(home) as server:
        page.goto(server.url)
        expect(page.get_by_role("button", name="Open this sample").last).to_be_attached()
        settle(page)
        page.locator("input[type=file]").set_input_files(orders)
        expect(page.get_by_text('Taken as other removals: "vorbeugend" and "Lagerschaden"')).to_be_visible()
        settle(page)
        page.locator("input[type=file]").first.set_input_files(orders.with_name("pump_register_de.csv"))
        expect(page.get_by_text("it has 60 of the 60 assets")).to_be_visible()
        expect(page.get_by_role("combobox", name="Ages are in")).to_have_value("hours")
        settle(page)
        press(page, re.compile(r"^The records begin on \d"))
        expect(page.get_by_text("The dotted line is where the records begin")).to_be_visible()
        expect(page.get_by_text("226 lives: 127 failures, 60 running")).to_be_visible()
        expect(page.get_by_text("226 used, 3 merged and 1 set aside")).to_be_visible()
        for label in ("Next: fit a model", "Fit the model", "See what falls due"):
            press(page, label)
        expect(page.get_by_text("Threshold 90%").first).to_be_visible()
        schedule = download(page, "Download the schedule")
        assert schedule == command_tables(home, tmp_path / "out")["schedule"]
        assert b"W1-P1" in schedule
        press(page, "Format of downloads")
        page.get_by_role("combobox", name="Separator").click()
        page.get_by_role("option", name="Semicolon").click()
        settle(page)
        page.get_by_role("textbox", name="asset").fill("ASSETNUM")
        page.get_by_role("textbox", name="asset").press("Enter")
        expect(page.get_by_role("combobox", name="Separator")).to_have_value("Semicolon")
        page.keyboard.press("Escape")
        expect(page.get_by_role("combobox", name="Separator")).to_have_count(0)
        assert download(page, "Download the schedule").startswith("\ufeffASSETNUM;date;".encode())

        visit(page, "Data upload")
        press(page, "Add a later export")
        settle(page)
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(tmp_path / "later.csv")
        expect(page.get_by_text("1 more reason to mark")).to_be_visible()
        page.keyboard.press("Escape")
        press(page, "Confirm")
        expect(page.get_by_text("227 lives: 128 failures, 60 running")).to_be_visible()
        for label in ("Next: fit a model", "Fit the model", "See what falls due"):
            press(page, label)
        settle(page)
        page.get_by_text(re.compile("Since the plan of .*: 1 failure")).click()
        expect(page.get_by_text(re.compile(r"moved \d+ due date"))).to_be_visible()


@pytest.mark.slow
def test_a_raw_export_goes_from_one_drop_to_a_schedule_and_an_order_list_in_four_clicks(page, home, tmp_path):
    files = [SAMPLES / "raw_export" / name for name in ("register.csv", "orders.csv")]
    with Server(home) as server:
        page.goto(server.url)
        page.locator("input[type=file]").set_input_files(files)
        expect(page.get_by_text('Joined by "Equipment" to "Equipment"')).to_be_visible()
        press(page, "Next: see the plan")
        expect(page.get_by_role("button", name="Download the schedule")).to_be_visible()
        schedule = download(page, "Download the schedule")
        visit(page, "Spare-parts forecast")
        expect(page.get_by_role("button", name="Download the orders")).to_be_visible()
        orders = download(page, "Download the orders")
    assert len(list(home.glob("studies/*/study.toml"))) == 1
    assert CliRunner().invoke(main, ["run", *map(str, files), "--out", str(tmp_path / "out")]).exit_code == 0
    assert [schedule, orders] == [(tmp_path / "out" / name).read_bytes() for name in ("schedule.csv", "orders.csv")]
