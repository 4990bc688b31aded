import gc
import os
from unittest import mock

import pandas as pd
import pytest
import tomli_w
from hypothesis import HealthCheck, settings
from streamlit.components.v2.component_manager import BidiComponentManager

import engine

# Two test processes share two cores; threads inside each would only fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As the server does: at its usual pace, the collector keeps looking through the libraries' objects.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WEARCAST_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(autouse=True, scope="session")
def no_search_for_components():
    """Wearcast uses no custom component, and each `AppTest` would read every installed package to look for them."""
    with mock.patch.object(BidiComponentManager, "discover_and_register_components"):
        yield


@pytest.fixture
def write_study(tmp_path):
    """Write a study file. A table is a frame, CSV text or bytes, or a pair of that and its keys."""

    def write(tables=None, model=None, plan=None, **top):
        sources = {}
        for name, table in (tables or {}).items():
            content, keys = table if isinstance(table, tuple) else (table, {})
            if isinstance(content, pd.DataFrame):
                content = content.to_csv(index=False)
            (tmp_path / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
            sources[name] = {"file": f"{name}.csv", **keys}
        values = {"format": 1, "method": "life", "tables": sources, "model": model or {}, "plan": plan or {}, **top}
        values.setdefault("backtest", {"enabled": False})
        (tmp_path / "study.toml").write_text(tomli_w.dumps(values), "utf-8")
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def study(write_study):
    return lambda *args, **keys: engine.load(write_study(*args, **keys))


@pytest.fixture
def fit(study):
    """Fit failure records; keywords are the model's keys."""
    return lambda lives, **model: engine.fit(study({"lives": lives}, model), cache=False)


@pytest.fixture
def run(study):
    return lambda *args, **keys: engine.run(study(*args, **keys))
