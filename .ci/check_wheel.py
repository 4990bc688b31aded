"""Build the wheel, install it into a clean environment outside the checkout, and use it there as a planner would.

.venv/bin/python .ci/check_wheel.py [SOURCE]    SOURCE, such as git+file:///path/to/clone, is installed in its place
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TOP))

from benchmarks.dashboard import Server, browser_page  # noqa: E402
from engine.launcher import SCRIPTS, SUFFIX, find_uv  # noqa: E402

SAMPLE = "feed_pumps"


def call(*command: str | Path) -> str:
    """What a command prints. Its failure ends the check."""
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def install(source: str | None, scripts: Path) -> Path:
    """The installed copy of the dashboard's folder."""
    uv, python = find_uv(), scripts / f"python{SUFFIX}"
    if not source:
        call(uv, "build", "--quiet", "--wheel", "--python", sys.executable, "--out-dir", "dist", TOP)
        source = str(next(Path("dist").glob("*.whl")))
    call(uv, "venv", "--quiet", "--python", sys.executable, scripts.parent)
    call(uv, "pip", "install", "--quiet", "--python", python, source)
    folder = Path(call(python, "-c", "from engine.storage.files import dashboard_folder as f; print(f())"))
    assert folder.is_relative_to(scripts.parent), f"The installed Wearcast uses {folder}."
    return folder


def check_files(dashboard: Path) -> None:
    """Every file of the product is shipped, and nothing private."""
    places = {"engine": dashboard.parent, "wearcast": dashboard.parent, "pages": dashboard, "sample_data": dashboard}
    for name, copy in places.items():
        files = [path.relative_to(TOP) for path in (TOP / name).rglob("*") if path.is_file() and path.suffix != ".pyc"]
        assert not (lost := [str(path) for path in files if not (copy / path).exists()]), f"Not installed: {lost}"
    assert [path.name for path in (dashboard / ".streamlit").iterdir()] == ["config.toml"]


def check_command(wearcast: Path, dashboard: Path) -> None:
    """A sample gives its tables, workbook and report."""
    shutil.copytree(dashboard / "sample_data" / SAMPLE, "study")
    call(wearcast, "run", Path("study", "study.toml"), "--out", "out", "--workbook", "--report")
    assert len(Path("out", "schedule.csv").read_text("utf-8-sig").splitlines()) > 1, "The schedule is empty."
    assert {"plan.xlsx", "report.html"} <= {path.name for path in Path("out").iterdir()}


def check_raw_export(wearcast: Path, dashboard: Path) -> None:
    """An export and its register, with no study, give an order list."""
    files = [dashboard / "sample_data" / "raw_export" / name for name in ("orders.csv", "register.csv")]
    call(wearcast, "run", *files, "--out", "drafted")
    assert "mechanical seal" in Path("drafted", "orders.csv").read_text("utf-8-sig"), "No seal is to be ordered."


def check_dashboard(wearcast: Path) -> None:
    """It offers every sample, in its own colours, and fits one."""
    theme = tomllib.loads((TOP / ".streamlit" / "config.toml").read_text("utf-8"))["theme"]["light"]
    with Server(Path(os.environ["WEARCAST_HOME"]), [str(wearcast)]) as server, browser_page() as page:
        page.goto(server.url)
        for study in sorted(TOP.glob("sample_data/*/study.toml")):
            page.locator(f".st-key-sample_{study.parent.name} button").first.wait_for()
        colour = page.locator(".stApp").evaluate("app => getComputedStyle(app).color")
        assert colour == f"rgb{tuple(bytes.fromhex(theme['textColor'][1:]))}", f"The theme is missing: {colour}."
        page.locator(f".st-key-sample_{SAMPLE} button").first.click()
        page.wait_for_url("**/*study=*")
        page.goto(f"{server.url}/fit?{page.url.partition('?')[2]}")
        page.get_by_role("button", name="Fit the model").click()
        page.get_by_text("Model in use").wait_for()
        assert not page.get_by_test_id("stException").count(), "The page shows a traceback."


def main(source: str | None = None) -> None:
    """In a temporary folder, with nothing on the path that leads back to the checkout."""
    began = time.monotonic()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        os.chdir(place := Path(temporary).resolve())
        os.environ.pop("PYTHONPATH", None)
        os.environ["WEARCAST_HOME"] = str(place / "home")
        scripts = place / "environment" / SCRIPTS
        dashboard = install(source, scripts)
        check_files(dashboard)
        check_command(scripts / f"wearcast{SUFFIX}", dashboard)
        check_raw_export(scripts / f"wearcast{SUFFIX}", dashboard)
        check_dashboard(scripts / f"wearcast{SUFFIX}")
        os.chdir(TOP)
    print(f"The installed Wearcast works ({time.monotonic() - began:.0f} s).")


if __name__ == "__main__":
    main(*sys.argv[1:])
