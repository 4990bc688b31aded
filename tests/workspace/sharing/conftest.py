import pytest

from engine.workspace import library
from engine.workspace.admission import PROXY_SIGNS_IN
from tests.pages.conftest import page

__all__ = ["page"]


@pytest.fixture(autouse=True)
def no_proxy_flag(monkeypatch):
    monkeypatch.setenv(PROXY_SIGNS_IN, "")


@pytest.fixture
def be(monkeypatch):
    """From now on the workspace is used by this person. Returns it."""

    def become(person):
        monkeypatch.setattr(library, "_asking", lambda: person)
        return library.workspace()

    return become
