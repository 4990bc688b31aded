"""Clicks and seconds from a running server to a sample's schedule: `python -m benchmarks.first_schedule`."""

import tempfile
import time
from pathlib import Path

from benchmarks.dashboard import Server, browser_page

CLICKS = ("Next: fit a model", "Fit the model", "See what falls due")


def main() -> None:
    """The first sample meets a server that has fitted nothing yet; the second, one that has."""
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server:
        for sample in ("feed_pumps", "leoni_pressure_test"):
            with browser_page() as page:
                page.goto(server.url)
                button = page.locator(f".st-key-sample_{sample} button:visible")
                button.wait_for()
                time.sleep(3)  # A new user reads the first page.
                began = time.perf_counter()
                button.click()
                for label in CLICKS:
                    page.get_by_role("button", name=label).click()
                page.get_by_text("Jobs by date").wait_for()
                print(f"{sample}: {1 + len(CLICKS)} clicks, {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
