"""A server's worker processes let its pages have the cores first. The command's workers have no one to wait for."""

import contextlib
import os
import sys

_SERVING, _NICENESS = "WEARCAST_SERVING", 10


def put_pages_first() -> None:
    """In the server, before it starts any worker."""
    os.environ[_SERVING] = "1"


def stand_behind_pages() -> None:
    """In a worker, before it starts any thread."""
    if os.environ.get(_SERVING):
        import psutil

        with contextlib.suppress(psutil.Error, OSError):
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else _NICENESS)
