import os

import pytest

from benchmarks.dashboard import browser_page, find_browser


@pytest.fixture
def page():
    if not find_browser():
        text = "No browser found. Install Chrome, Edge or Chromium (apt install chromium), or set WEARCAST_BROWSER."
        (pytest.fail if os.environ.get("WEARCAST_NEEDS_BROWSER") else pytest.skip)(text)
    with browser_page() as opened:
        yield opened
