"""The launcher on a company's computer: its mirror, its certificates, no wheel, and Ctrl+C."""

import http.server
import os
import shutil
import subprocess
import sys
import threading
from unittest import mock

import pytest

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
    env = launcher.uv_environment()
    assert env["UV_DEFAULT_INDEX"] == "https://mirror.example/simple"
    assert env["UV_EXTRA_INDEX_URL"] == "https://extra.example/simple"
    assert (env["SSL_CERT_FILE"], env["UV_INSECURE_HOST"]) == ("C:\\certs\\root.pem", "one.example two.example")
    assert (env["UV_SYSTEM_CERTS"], "HTTPS_PROXY" in env) == ("true", False)


@pytest.mark.parametrize("own", ["UV_DEFAULT_INDEX", "UV_INDEX_URL"])
def test_the_users_own_settings_for_uv_come_first(monkeypatch, own):
    pip_lists(monkeypatch, "global.index-url='https://mirror.example/simple'\n")
    monkeypatch.setenv(own, "https://own.example/simple")
    assert "https://mirror.example/simple" not in launcher.uv_environment().values()


def test_a_path_in_pips_settings_keeps_its_letters_whatever_the_code_page(monkeypatch, tmp_path):
    (tmp_path / "pip.py").write_text(r"""print("global.cert='/Users/J\xf6rg/root.pem'")""")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert launcher.pip_settings()["cert"] == "/Users/J\xf6rg/root.pem"


@pytest.mark.parametrize(("version", "is_used"), [((3, 11, 9), False), ((3, 13, 1), True), ((3, 14, 0), False)])
def test_the_python_that_runs_the_launcher_is_used_if_it_will_do(monkeypatch, version, is_used):
    monkeypatch.setattr(launcher, "sys", mock.Mock(version_info=version, executable="x64/python.exe"))
    assert launcher.python_to_use() == ("x64/python.exe" if is_used else ">=3.12,<3.14")


class SourceOnlyMirror(http.server.BaseHTTPRequestHandler):
    """Every package is there, but only as source."""

    def do_GET(self):
        self.server.asked.append(self.path)
        name = self.path.strip("/").split("/")[-1]
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(f'<a href="/{name}-1.0.tar.gz">{name}-1.0.tar.gz</a>'.encode())

    def log_message(self, *_):
        pass


def test_a_mirror_with_no_wheel_is_asked_and_nothing_is_compiled(monkeypatch, tmp_path):
    uv = next(launcher.TOOLS.glob(f"*/uv{launcher.SUFFIX}"), None) or shutil.which("uv")
    if not uv:
        pytest.skip("The launcher has not fetched uv.")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), SourceOnlyMirror) as mirror:
        mirror.asked = []
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        with monkeypatch.context() as listing:
            pip_lists(listing, f"global.index-url='http://127.0.0.1:{mirror.server_port}/simple'\n")
            env = launcher.uv_environment()
        command = [uv, "pip", "install", "--no-cache", "--no-config", "--python", sys.executable, "--target", tmp_path]
        ended = subprocess.run([*command, *launcher.NEVER_COMPILE, "nutpie"], env=env, capture_output=True, text=True)
        mirror.shutdown()
    assert mirror.asked == ["/simple/nutpie/"]
    assert "nothing was compiled" in launcher.remedy(ended.stderr)


def test_ctrl_c_is_no_success_and_the_child_gets_time_to_end():
    child = mock.Mock(**{"wait.side_effect": [KeyboardInterrupt, 0]})
    assert (launcher.wait_for(child), child.wait.call_count) == (130, 2)
