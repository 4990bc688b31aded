"""Pages go before long work. Python runs one thread at a time, so such work would slow everyone's clicks."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator

_QUICK_SECONDS, _LONGEST_PAUSE = 1.0, 0.5
_PAGES: dict[int, float] = {}
"""By thread, when it began to draw a page."""


@contextlib.contextmanager
def going_first() -> Iterator[None]:
    """Surrounds the drawing of a page. Long work lets it go first, for as long as a quick page takes."""
    _PAGES[threading.get_ident()] = time.monotonic()
    try:
        yield
    finally:
        stand_back()


def stand_back() -> None:
    """This thread's page goes first no longer."""
    _PAGES.pop(threading.get_ident(), None)


class GivingWay:
    """The pauses of one piece of long work."""

    def __init__(self) -> None:
        self._not_before = 0.0

    def __call__(self) -> None:
        """Wait while other pages are drawn. However many there are, the work keeps a third of the time."""
        began = now = time.monotonic()
        if began < self._not_before:
            return
        while now - began < _LONGEST_PAUSE and now - max(_PAGES.copy().values(), default=-math.inf) < _QUICK_SECONDS:
            time.sleep(0.01)
            now = time.monotonic()
        self._not_before = now + (now - began) / 2
