"""A setting that holds for every fit made within a block of code, so that no method has to pass it on."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar


class Switch:
    """Off, except within `with switch():` and in the thread that entered it."""

    def __init__(self, name: str) -> None:
        self._state = ContextVar(name, default=False)

    @contextlib.contextmanager
    def __call__(self, on: bool = True) -> Iterator[None]:
        token = self._state.set(on)
        try:
            yield
        finally:
            self._state.reset(token)

    def is_on(self) -> bool:
        """Whether it is on here."""
        return self._state.get()
