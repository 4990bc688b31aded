"""How long work says how far it is, and learns that it should stop."""

from collections.abc import Callable

type Progress = Callable[[float, str], None]
"""Called often with the share done and what is going on. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The user stopped the work."""


def silent(share: float, text: str) -> None:
    """Progress that nobody watches."""


def step(progress: Progress, index: int, steps: int, label: str) -> Progress:
    """Progress for one of several equal steps."""
    return lambda share, text: progress((index + share) / steps, f"{label}: {text}")
