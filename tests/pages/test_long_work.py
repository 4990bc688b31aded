"""A page's own long work shows its progress and can be cancelled, in a browser."""

import shutil

import pytest

from benchmarks.dashboard import Server
from benchmarks.timeline import distinct_assets, write_study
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
