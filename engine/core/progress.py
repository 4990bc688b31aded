"""How long work says how far it is, and learns that it should stop."""

from collections.abc import Callable, Iterator, Mapping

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
