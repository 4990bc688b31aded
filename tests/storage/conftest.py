import contextlib
import errno
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import psutil
import pytest

from tests.helpers import TOP


@pytest.fixture
def child():
    """Start a script in a process of its own, and wait until it prints that it is ready."""
    started = []

    def start(script, *arguments):
        command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
        started.append(process := subprocess.Popen(command, cwd=TOP, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        assert process.stdout.readline().strip() == b"ready"
        return process

    yield start
    for process in started:
        with process, contextlib.suppress(psutil.Error):
            for each in psutil.Process(process.pid).children(recursive=True) if process.poll() is None else ():
                each.kill()
            process.kill()


@pytest.fixture
def disk_with_room_for(monkeypatch):
    """Inside it, a write stores only as many more bytes as there is room for, and then fails as a full disk does."""

    @contextlib.contextmanager
    def limit(room):
        real_open = Path.open

        class Filling:
            def __init__(self, file):
                self.file, self.flush, self.fileno = file, file.flush, file.fileno

            def __enter__(self):
                return self

            def __exit__(self, *_):
                self.file.close()

            def write(self, content):
                nonlocal room
                room -= (written := self.file.write(content[:room]))
                if written < len(content):
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        def limited_open(path, mode="r", *args, **keys):
            file = real_open(path, mode, *args, **keys)
            return Filling(file) if "w" in mode else file

        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", limited_open)
            yield

    return limit
