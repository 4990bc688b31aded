"""From the command to a first page that can be used, in a browser with an empty cache."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.dashboard import Server, browser_page

# Takes the arguments that `Server` gives to `wearcast`, and turns off what Wearcast's configuration does.
_EMPTY = """import sys, streamlit.web.cli
streamlit.web.cli.main(["run", sys.argv[1], "--server.port", sys.argv[3], "--server.address=127.0.0.1",
    "--server.headless=true", "--browser.gatherUsageStats=false", "--server.fileWatcherType=none",
    "--logger.level=error"])"""


def seconds_to_start(scratch: Path, runs: int) -> tuple[float, float]:
    """Wearcast's and an empty app's median by the clock. They take turns, after one start each that is not counted."""
    (app := scratch / "empty_app.py").write_text('import streamlit as st\nst.button("Ready")\n', encoding="utf-8")
    sides = [((), "Open this sample"), ((sys.executable, "-c", _EMPTY, str(app)), "Ready")]
    seconds: list[list[float]] = [[], []]
    with browser_page() as blank:
        browser = blank.context.browser
        assert browser
        for _ in range(runs + 1):
            for (command, button), taken in zip(sides, seconds, strict=True):
                with browser.new_page(viewport=blank.viewport_size) as page:
                    began = time.perf_counter()
                    with Server(Path(tempfile.mkdtemp(dir=scratch)), command) as server:
                        page.goto(server.url, wait_until="commit")
                        shown = "name => [...document.querySelectorAll('button')].some(b => b.innerText == name)"
                        page.wait_for_function(shown, arg=button, polling=25, timeout=90_000)
                        taken.append(time.perf_counter() - began)
    ours, theirs = (statistics.median(each[1:]) for each in seconds)
    return ours, theirs
