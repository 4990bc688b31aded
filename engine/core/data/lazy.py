"""Fields of a frozen dataclass that may be worked out only when they are first read."""

from collections.abc import Callable
from dataclasses import MISSING
from typing import Any, cast


class Later[T]:
    """A value that is worked out when it is first needed. Two threads may both do that, so `make` must be pure."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make = make

    def value(self) -> T:
        """The value. From now on, nothing that went into it is held."""
        value = self._make()
        self._make = lambda: value
        return value

    def __reduce__(self) -> tuple[Callable[[T], T], tuple[T]]:
        """A copy, or what another process gets, is the value itself."""
        return _itself, (self.value(),)


def _itself[T](value: T) -> T:
    return value


class Lazy[T]:
    """A field that takes a value or a `Later`, and always reads as the value.

    `dataclasses.replace` reads every field. To leave them unread, make the copy from `vars`.
    """

    def __init__(self, default: Any = MISSING) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: T | Later[T]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type) -> T:
        value = self._default if instance is None else vars(instance)[self._name]
        return cast(T, value.value() if isinstance(value, Later) else value)
