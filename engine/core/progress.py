"""How long work says how far it is, and learns that it should stop."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar

type Progress = Callable[[float, str], None]
"""Called often with the share done and what is going on. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The user stopped the work."""


def silent(share: float, text: str) -> None:
    """Progress that nobody watches."""


def step(progress: Progress, index: int, steps: int, label: str) -> Progress:
    """Progress for one of several equal steps."""
    return lambda share, text: progress((index + share) / steps, f"{label}: {text}")


def stretch(progress: Progress, start: float, end: float) -> Progress:
    """Progress for the part of some work that lies between two shares of it."""
    return lambda share, text: progress(start + share * (end - start), text)


def watched[T](items: Mapping[str, T], progress: Progress, label: str) -> Iterator[tuple[str, T]]:
    """A mapping's items, with a report before each."""
    for index, item in enumerate(items.items()):
        progress(index / len(items), f"{label} {index + 1} of {len(items)}")
        yield item


_WATCHER: ContextVar[Progress] = ContextVar("watcher", default=silent)


def checkpoint(share: float, text: str) -> None:
    """Progress from deep within long work, where none is passed in. The share is of this step alone."""
    _WATCHER.get()(share, text)


@contextlib.contextmanager
def at_checkpoints(watcher: Progress) -> Iterator[None]:
    """Within this, the thread's checkpoints go to a watcher, which may wait there or raise `Cancelled`."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)
