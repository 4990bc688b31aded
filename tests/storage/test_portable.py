"""What differs on Windows, played on any system; and too old a Python."""

import os
import re
import runpy
import sys
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from streamlit.testing.v1 import AppTest

from engine import InputError
from engine.storage import files
from engine.workspace import library
from tests.helpers import TOP


@given(st.text(max_size=300))
@example("con .csv")
@example("COM¹.xlsx")
@example("aux")
@example("lives. ")
@example("a:stream")
@example("𠀀" * 300)
def test_any_name_becomes_one_that_every_system_takes(text):
    name = files.safe_name(text, "other")
    assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^\.', name)
    assert name.partition(".")[0].strip().upper() not in {"CON", "PRN", "AUX", "NUL", "COM¹", "COM1", "LPT1"}
    assert 0 < len(name.encode()) <= 255


def test_paths_in_the_workspace_fit_the_limit_of_windows(home):
    library.start_study("life", "C:\\Exports\\" + "long name " * 30 + ".csv", b"hours\n1\n")
    usual = PureWindowsPath(r"C:\Users", "n" * 64, r"AppData\Local\Wearcast")
    assert max(len(str(usual / path.relative_to(home))) for path in home.rglob("*")) < 240
    assert len(list(home.rglob("*.csv"))) == 1


def deny(monkeypatch, action, times):
    real, left = getattr(Path, action), iter(range(times))

    def denied(*args):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return real(*args)

    monkeypatch.setattr(Path, action, denied)


def test_a_file_that_is_open_elsewhere_is_waited_for_and_never_half_moved(monkeypatch):
    studies, study_id = library.workspace(), library.start_study("life", "lives.csv", b"hours\n1\n")
    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))
    deny(monkeypatch, "replace", 3)
    studies.edit(study_id, lambda study: study.changed(name="Saved"))
    deny(monkeypatch, "replace", 8)
    for action in (
        lambda: studies.edit(study_id, lambda it: it.changed(name="Lost")),
        lambda: studies.delete(study_id),
    ):
        with pytest.raises(InputError, match="Close it in other programs"):
            action()
    assert ([each.name for each in studies.listings()], studies.listings("deleted")) == (["Saved"], [])


def test_a_save_works_where_a_folder_cannot_be_opened(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    files.write_whole(tmp_path / "a.csv", b"1\n")
    assert (tmp_path / "a.csv").read_bytes() == b"1\n"


def test_the_product_uses_nothing_that_only_posix_has_and_no_default_encoding():
    posix = (
        r"import (fcntl|pwd|grp|resource|termios)\b|os\.(fork|kill|killpg|setsid|getuid)\b|SIG(KILL|HUP|ALRM)|\"/tmp"
    )
    default_encoding = r"read_text\(\)|write_text\([^,()]*\)|\.open\((\"[rwa]\")?\)"
    for path in [*TOP.glob("engine/**/*.py"), *TOP.glob("pages/**/*.py")]:
        assert not re.search(rf"{posix}|{default_encoding}|strftime\(.*%-", path.read_text("utf-8")), path


@pytest.mark.parametrize(("file", "version", "needed"), [("launch.py", 7, "3.8"), ("engine/__init__.py", 11, "3.12")])
def test_too_old_a_python_is_told_which_is_needed(monkeypatch, file, version, needed):
    with monkeypatch.context() as patch, pytest.raises((SystemExit, ImportError), match=f"needs Python {needed}"):
        patch.setattr(sys, "version_info", (3, version, 0))
        runpy.run_path(str(TOP / file))


def test_so_is_one_that_starts_the_app_with_streamlit():
    source = (TOP / "app.py").read_text("utf-8").replace("sys.version_info", "(3, 11)")
    assert "needs Python 3.12" in AppTest.from_string(source, default_timeout=60).run().error[0].value
