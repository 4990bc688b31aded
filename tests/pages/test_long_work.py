"""A page's own long work shows its progress and can be cancelled, in a browser."""

import io
import shutil

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from benchmarks.dashboard import Server
from benchmarks.labelling import write_export
from benchmarks.timeline import distinct_assets, write_study
from engine.workspace import library
from engine.workspace.requests import load_zip


@pytest.mark.slow
def test_a_large_fleet_shows_progress_and_keeps_its_controls_when_cancelled(page, home, tmp_path):
    (folder := tmp_path / "fleet").mkdir()
    write_study(folder, "assets", distinct_assets(40_000))
    packed = tmp_path / shutil.make_archive(str(folder), "zip", folder)
    study_id = load_zip(packed.read_bytes(), packed.name)
    with Server(home) as server:
        page.goto(f"{server.url}/timeline?study={study_id}")
        page.get_by_text("Working out each asset").wait_for()
        page.get_by_role("button", name="Cancel").click()
        page.get_by_text("Cancelled. Change a setting").wait_for()
        assert page.get_by_text("Reliability threshold").is_visible()
        assert not page.get_by_text("Failures to expect").count()
        page.get_by_role("button", name="Start again").click()
        page.get_by_text("Working out each asset").wait_for()


def opened(sample):
    return library.open_sample(next(each for each in library.samples() if each.folder.name == sample))


@pytest.mark.slow
def test_a_long_download_shows_progress_can_be_cancelled_and_then_comes_whole(page, home, capfd):
    downloads = []
    page.on("download", downloads.append)
    with Server(home) as server:
        page.goto(f"{server.url}/timeline?study={opened('raw_export')}")
        page.get_by_role("button", name="All tables (Excel)").click()
        side = page.get_by_test_id("stSidebar")
        side.get_by_role("button", name="Cancel").click()
        expect(side.get_by_role("progressbar")).to_have_count(0)
        assert not downloads
        with page.expect_download() as coming:
            page.get_by_role("button", name="All tables (Excel)").click()
        assert {"schedule", "backtest"} <= set(
            CalamineWorkbook.from_filelike(io.BytesIO(coming.value.path().read_bytes())).sheet_names
        )
        expect(side.get_by_role("progressbar")).to_have_count(0)
        assert "Failed" not in side.inner_text()
    assert (len(downloads), "Traceback" in capfd.readouterr().err) == (1, False)


@pytest.mark.slow
def test_reading_a_large_file_can_be_cancelled_and_leaves_no_study(page, home, tmp_path):
    write_export(tmp_path, 60_000)
    with Server(home) as server:
        page.goto(server.url)
        page.get_by_text("Drop your files here").wait_for()
        page.locator("input[type=file]").first.set_input_files(tmp_path / "orders.csv")
        page.get_by_text("Reading text").wait_for()
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("progressbar")).to_have_count(0)
        assert page.get_by_text("Start from your own records").is_visible()
    assert library.workspace().listings() == []


@pytest.mark.slow
def test_a_file_that_is_being_read_is_saved_though_the_page_is_left(page, home, tmp_path):
    rows = "".join(f"A{row},{1000 + row % 9000},failed\n" for row in range(300_000))
    (file := tmp_path / "newer.csv").write_text(f"asset,hours,status\n{rows}")
    study_id = opened("feed_pumps")
    with Server(home) as server:
        page.goto(f"{server.url}/?study={study_id}")
        page.get_by_role("button", name="Replace the file").click()
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(file)
        page.get_by_role("progressbar").wait_for()
        page.get_by_role("link", name="Reliability timeline").dispatch_event("click")
        page.get_by_role("button", name="Go to").wait_for()
    assert library.workspace().open(study_id).tables["lives"].file.endswith("newer.csv")
