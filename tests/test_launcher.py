"""The launcher on a company's computer: its mirror, its certificates, no wheel, and Ctrl+C."""

import contextlib
import http.server
import os
import shutil
import ssl
import subprocess
import sys
import tempfile
import threading
import zipfile
from pathlib import Path
from unittest import mock

import pytest
import trustme

from engine import launcher


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in list(os.environ):
        if name.upper().startswith(("PIP_", "UV_", "SSL_")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)


def pip_lists(monkeypatch, text):
    monkeypatch.setattr(launcher.subprocess, "run", lambda *_, **__: mock.Mock(stdout=text.encode()))


def test_uv_gets_what_pip_is_set_to(monkeypatch):
    pip_lists(
        monkeypatch,
        "install.index-url='https://mirror.example/simple'\r\nglobal.index-url='https://old.example/simple'\r\n"
        "global.cert='C:\\\\certs\\\\root.pem'\r\nglobal.trusted-host='\\none.example\\ntwo.example'\r\n"
        "download.proxy='http://not-for-installing.example'\r\n",
    )
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", "https://extra.example/simple")
    env = launcher.uv_environment(launcher.pip_settings())
    assert env["UV_DEFAULT_INDEX"] == "https://mirror.example/simple"
    assert env["UV_EXTRA_INDEX_URL"] == "https://extra.example/simple"
    assert (env["SSL_CERT_FILE"], env["UV_INSECURE_HOST"]) == ("C:\\certs\\root.pem", "one.example two.example")
    assert (env["UV_SYSTEM_CERTS"], "HTTPS_PROXY" in env) == ("true", False)


@pytest.mark.parametrize("own", ["UV_DEFAULT_INDEX", "UV_INDEX_URL"])
def test_the_users_own_settings_for_uv_come_first(monkeypatch, own):
    pip_lists(monkeypatch, "global.index-url='https://mirror.example/simple'\n")
    monkeypatch.setenv(own, "https://own.example/simple")
    assert "https://mirror.example/simple" not in launcher.uv_environment(launcher.pip_settings()).values()


def test_a_path_in_pips_settings_keeps_its_letters_whatever_the_code_page(monkeypatch, tmp_path):
    (tmp_path / "pip.py").write_text(r"""print("global.cert='/Users/J\xf6rg/root.pem'")""")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert launcher.pip_settings()["cert"] == "/Users/J\xf6rg/root.pem"


@pytest.mark.parametrize(("version", "is_used"), [((3, 11, 9), False), ((3, 13, 1), True), ((3, 14, 0), False)])
def test_the_python_that_runs_the_launcher_is_used_if_it_will_do(monkeypatch, version, is_used):
    monkeypatch.setattr(launcher, "sys", mock.Mock(version_info=version, executable="x64/python.exe"))
    assert launcher.python_to_use() == ("x64/python.exe" if is_used else ">=3.12,<3.14")


@pytest.fixture
def wheels(tmp_path):
    """A folder with the wheel of one tiny package."""
    (folder := tmp_path / "wheels").mkdir()
    with zipfile.ZipFile(folder / "tiny-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n")
        wheel.writestr("tiny-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tiny-1.0.dist-info/RECORD", "")
    return folder


@pytest.fixture
def install(tmp_path):
    """The real uv, set as the launcher sets it. Returns its complaint."""
    if not (uv := next(launcher.TOOLS.glob(f"*/uv{launcher.SUFFIX}"), None) or shutil.which("uv")):
        pytest.skip("The launcher has not fetched uv.")

    def run(pip, package="tiny", into=tmp_path / "site", env=None):
        command = [uv, "pip", "install", "--no-config", "--cache-dir", tmp_path / "cache", "--python", sys.executable]
        command += ["--target", into, *launcher.NEVER_COMPILE, *launcher.uv_options(pip), package]
        env = (env or launcher.uv_environment(pip)) | {"UV_HTTP_RETRIES": "0"}
        ended = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        return ended.stderr if ended.returncode else ""

    return run


@contextlib.contextmanager
def mirror(folder, certificate=None):
    """The address of a package server on loopback that has a folder's files, and the paths that it is asked for."""
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def translate_path(self, path):
            asked.append(path)
            return str(folder / path.rpartition("/")[2])

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            certificate.configure_cert(context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http{'s' if certificate else ''}://127.0.0.1:{server.server_port}/simple", asked
        finally:
            server.shutdown()


def test_a_mirror_with_no_wheel_is_asked_and_nothing_is_compiled(install, wheels):
    (wheels / "nutpie-1.0.tar.gz").touch()
    with mirror(wheels) as (url, asked):
        complaint = install({"index-url": url}, "nutpie")
    assert asked == ["/simple/nutpie/"]
    assert "nothing was compiled" in launcher.remedy(complaint)


def test_a_companys_own_certificate_is_refused_with_a_remedy_until_pip_is_told_of_it(install, wheels, tmp_path):
    company = trustme.CA()
    company.cert_pem.write_to_path(root := tmp_path / "root.pem")
    with mirror(wheels, company.issue_cert("127.0.0.1")) as (url, _):
        assert "set SSL_CERT_FILE" in launcher.remedy(install({"index-url": url}))
        assert not install({"index-url": url, "cert": str(root)})
    assert (tmp_path / "site" / "tiny.py").exists()


def test_a_folder_of_wheels_is_used_and_no_server_is_asked(install, wheels, tmp_path):
    with mirror(wheels) as (url, asked):
        pip = {"index-url": url, "find-links": f"\n{wheels.as_uri()}", "no-index": "True"}
        assert not install(pip)
        assert "find-links lack" in launcher.remedy(install(pip, "nutpie"))
    assert (asked, (tmp_path / "site" / "tiny.py").exists()) == ([], True)
    assert launcher.uv_options({"no-index": "false"}) == []


def test_on_windows_no_hard_link_is_made_since_onedrive_takes_none(install, wheels, tmp_path, monkeypatch):
    pip = {"find-links": wheels.as_uri(), "no-index": "1"}
    monkeypatch.setattr(launcher, "os", mock.Mock(environ=os.environ))
    launcher.os.name = "nt"
    assert not install(pip, into=tmp_path / "linked", env=os.environ | {"UV_LINK_MODE": "hardlink"})
    assert not install(pip, into=tmp_path / "copied")
    assert [(tmp_path / name / "tiny.py").stat().st_nlink for name in ("linked", "copied")] == [2, 1]


def test_elsewhere_a_folder_that_takes_no_hard_link_gets_copies(install, wheels):
    if not (memory := Path("/dev/shm")).is_dir() or memory.stat().st_dev == wheels.stat().st_dev:
        pytest.skip("There is no second file system, to which links would fail.")
    with tempfile.TemporaryDirectory(dir=memory) as folder:
        assert not install({"find-links": wheels.as_uri(), "no-index": "1"}, into=folder)
        assert Path(folder, "tiny.py").stat().st_nlink == 1


def test_ctrl_c_is_no_success_and_the_child_gets_time_to_end():
    child = mock.Mock(**{"wait.side_effect": [KeyboardInterrupt, 0]})
    assert (launcher.wait_for(child), child.wait.call_count) == (130, 2)
