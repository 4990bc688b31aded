"""Light fits, for work that needs many and only their forecasts: a quarter of the draws, and never NUTS."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

_IS_ON = ContextVar("light", default=False)


@contextlib.contextmanager
def light_fits(on: bool) -> Iterator[None]:
    """Within this, in this thread, every sampled fit is light."""
    token = _IS_ON.set(on)
    try:
        yield
    finally:
        _IS_ON.reset(token)


def is_on() -> bool:
    """Whether fits are light here."""
    return _IS_ON.get()
