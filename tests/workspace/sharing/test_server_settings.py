"""The server's settings are read again only when they change, and then always."""

import os
from pathlib import Path

import pytest

from engine.workspace import server_settings
from engine.workspace.server_settings import fault_of


@pytest.mark.parametrize("settling", [-1, 3600], ids=["an old file", "a file just saved"])
def test_a_file_that_goes_bad_is_noticed_even_at_the_same_size(tmp_path, monkeypatch, settling):
    monkeypatch.setattr(server_settings, "_SETTLING_SECONDS", settling)
    (path := tmp_path / "config.toml").write_text("a = 1")
    os.utime(path, (1e9, 1e9))
    assert not fault_of(path)
    path.write_text("a = =")
    if settling > 0:
        os.utime(path, (1e9, 1e9))  # As on a file system whose times are coarse.
    assert "not valid TOML" in fault_of(path)
    path.rename(path.with_name("config.toml.txt"))
    assert "ends in .txt" in fault_of(path)


def test_an_unchanged_file_is_read_once_and_a_failure_to_read_it_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(server_settings, "_SETTLING_SECONDS", -1)
    (path := tmp_path / "config.toml").touch()
    outcomes = [PermissionError(13, "Permission denied"), b"a = 1"]

    def read(_):
        if isinstance(outcome := outcomes.pop(0), OSError):
            raise outcome
        return outcome

    monkeypatch.setattr(Path, "read_bytes", read)
    assert ["cannot be read" in fault_of(path) for _ in range(3)] == [True, False, False]
