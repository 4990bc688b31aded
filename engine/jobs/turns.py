"""Pages go before long work. Python runs one thread at a time, so such work would slow everyone's clicks."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Iterator

from engine.core.progress import checkpoint

_QUICK_SECONDS, _LONGEST_PAUSE = 1.0, 0.5
_PAGES: dict[int, float] = {}
"""By thread, when it began to draw a page."""
_QUEUE: dict[int, float] = {}
"""By thread, in the order of their coming, when its turn began. Infinite while it waits."""
_QUEUE_CHANGED = threading.Condition()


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


@contextlib.contextmanager
def in_turn() -> Iterator[None]:
    """For the part of a page that can follow the rest. Such parts run one at a time, beside the pages themselves.

    One that turns out to be long holds up no other.
    """

    def is_my_turn() -> bool:
        ahead = itertools.takewhile(lambda thread: thread != me, _QUEUE)
        return all(time.monotonic() - _QUEUE[thread] > _QUICK_SECONDS for thread in ahead)

    stand_back()
    with _QUEUE_CHANGED:
        _QUEUE[me := threading.get_ident()] = math.inf
    try:
        while True:
            with _QUEUE_CHANGED:
                if _QUEUE_CHANGED.wait_for(is_my_turn, timeout=0.25):
                    _QUEUE[me] = time.monotonic()
                    break
            checkpoint(0.0, "Waiting for other people's work")
        yield
    finally:
        with _QUEUE_CHANGED:
            del _QUEUE[me]
            _QUEUE_CHANGED.notify_all()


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
