"""A real server on loopback and a real browser, for benchmarks and for the browser tests."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal, Self

from playwright.sync_api import Browser, Page, sync_playwright

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_USUAL_PLACES = (
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find_browser() -> str | None:
    """The browser named by `WEARCAST_BROWSER`, or an installed Chromium, Chrome or Edge."""
    named = os.environ.get("WEARCAST_BROWSER")
    return next(filter(None, map(shutil.which, [named] if named else [*_BROWSERS, *_USUAL_PLACES])), None)


@contextlib.contextmanager
def browser(*arguments: str) -> Iterator[Browser]:
    """One that can reach loopback and nothing else."""
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.*, EXCLUDE localhost"
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--no-proxy-server", offline, *arguments]
        opened = playwright.chromium.launch(executable_path=find_browser(), args=flags)
        yield opened
        opened.close()


@contextlib.contextmanager
def browser_page(scheme: Literal["light", "dark"] = "light") -> Iterator[Page]:
    """A page the size of a small laptop's screen."""
    with browser() as opened:
        page = opened.new_page(viewport={"width": 1366, "height": 768}, color_scheme=scheme)
        page.set_default_timeout(90_000)
        yield page


class Server:
    """The dashboard on a free port, with its own workspace."""

    def __init__(
        self, home: Path, command: Sequence[str] = (), env: Mapping[str, str] | None = None, address: str = "127.0.0.1"
    ) -> None:
        with socket.create_server((address, 0)) as probe:
            self.port: int = probe.getsockname()[1]
        self.url, self.home, self.address = f"http://{address}:{self.port}", home, address
        self._command = command or [sys.executable, "-c", "from engine.cli import main; main()"]
        self._env = {**os.environ, "WEARCAST_HOME": str(home), **(env or {})}

    @property
    def pid(self) -> int:
        """Of the running server."""
        return self._process.pid

    def command(self) -> list[str]:
        """What starts it."""
        elsewhere = ["--address", self.address] * (self.address != "127.0.0.1")
        return [*self._command, "--port", str(self.port), "--no-browser", *elsewhere]

    def __enter__(self) -> Self:
        self._process = subprocess.Popen(self.command(), env=self._env, stdout=subprocess.DEVNULL)
        deadline = time.monotonic() + 120
        while self._process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection((self.address, self.port), timeout=1):
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError("The dashboard did not start.")

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
