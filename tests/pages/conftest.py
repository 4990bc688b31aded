import base64
import json
import os

import numpy as np
import plotly.graph_objects as go
import plotly.io
import pytest

from benchmarks.dashboard import browser_page, find_browser
from pages.widgets.unchecked import Unchecked


@pytest.fixture
def page():
    if not find_browser():
        text = "No browser found. Install Chrome, Edge or Chromium (apt install chromium), or set WEARCAST_BROWSER."
        (pytest.fail if os.environ.get("WEARCAST_NEEDS_BROWSER") else pytest.skip)(text)
    with browser_page() as opened:
        yield opened


def as_sent(figure):
    """A figure's JSON, with typed arrays as lists, and with nothing that is empty."""

    def plain(keys):
        if "bdata" in keys:
            values = np.frombuffer(base64.b64decode(keys["bdata"]), keys["dtype"])
            shaped = values.reshape([int(size) for size in keys.get("shape", "-1").split(",")])
            return np.where(np.isfinite(shaped), shaped, None).tolist()
        return {key: value for key, value in keys.items() if value not in (None, [], {})}

    sent = json.loads(plotly.io.to_json(figure, validate=False), object_hook=plain)
    return sent["data"], sent["layout"].pop("template")["layout"], sent["layout"]


@pytest.fixture(autouse=True)
def charts_are_what_plotly_would_send(monkeypatch):
    """The pages skip plotly's checks, so every chart that a test draws goes through them here."""
    unchecked = Unchecked.to_dict

    def to_dict(figure):
        keys = unchecked(figure)
        assert as_sent(keys) == as_sent(go.Figure(figure._keys).to_dict())
        return keys

    monkeypatch.setattr(Unchecked, "to_dict", to_dict)
