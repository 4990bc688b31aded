"""Pages take turns, and go before long work, since Python runs only one thread at a time."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Iterator

from engine.core.progress import checkpoint

_QUICK_SECONDS, _LONGEST_PAUSE, _SECONDS_OF_A_TURN = 1.0, 0.5, 0.2
_PAGES: dict[int, float] = {}
"""By thread, when it began to draw a page."""
_QUEUE: dict[int, float] = {}
"""By thread, in the order of their coming, when its turn ends at the latest. Infinite while it waits."""
_QUEUE_CHANGED = threading.Condition()


@contextlib.contextmanager
def going_first() -> Iterator[None]:
    """Surrounds the drawing of a page, in its turn. Long work lets it go first, for as long as a quick page takes."""
    try:
        _wait_for_turn()
        _PAGES[threading.get_ident()] = time.monotonic()
        yield
    finally:
        stand_back()


def stand_back() -> None:
    """This thread's page goes first no longer, and gives up its turn."""
    _PAGES.pop(threading.get_ident(), None)
    with _QUEUE_CHANGED:
        if _QUEUE.pop(threading.get_ident(), None):
            _QUEUE_CHANGED.notify_all()


@contextlib.contextmanager
def in_turn() -> Iterator[None]:
    """For the part of a page that can follow the rest. It lets the pages that are waiting go before it."""
    stand_back()
    try:
        _wait_for_turn()
        yield
    finally:
        stand_back()


def _wait_for_turn() -> None:
    """Pages drawn side by side all finish late. One that outlasts its turn goes on, and holds up no other."""

    def is_my_turn() -> bool:
        ahead = itertools.takewhile(lambda thread: thread != me, _QUEUE)
        return all(time.monotonic() > _QUEUE[thread] for thread in ahead)

    with _QUEUE_CHANGED:
        _QUEUE[me := threading.get_ident()] = math.inf
    while True:
        with _QUEUE_CHANGED:
            if _QUEUE_CHANGED.wait_for(is_my_turn, timeout=0.1):
                _QUEUE[me] = time.monotonic() + _SECONDS_OF_A_TURN
                return
        checkpoint(0.0, "Waiting for other people's work")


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
