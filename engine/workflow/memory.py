"""Recent results kept in memory, so that a page can be drawn again without redoing its work."""

import hashlib
import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

_ROWS_OF_LARGE, _SMALL_PER_LARGE = 100_000, 8
_MOST_THINGS = 4096


def key_of(*parts: object) -> str:
    """A digest of the parts' text."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Recent[T]:
    """The values used most recently, by key, shared between threads. Their weights add up to at most `size`."""

    def __init__(self, size: int, weight: Callable[[T], float] = lambda value: 1) -> None:
        # A value that outweighs the whole cache is kept alone: it is the dearest to make again.
        self._values = LRUCache[str, T](size, getsizeof=lambda value: min(max(weight(value), 1), size))
        self._lock = threading.Lock()

    @classmethod
    def by_rows(cls, large: int, rows: Callable[[T], int]) -> "Recent[T]":
        """Room for so many large values, or for enough small ones that each person of a team keeps theirs."""
        return cls(_SMALL_PER_LARGE * large, lambda value: _SMALL_PER_LARGE * min(rows(value) / _ROWS_OF_LARGE, 1))

    def find(self, key: str) -> T | None:
        """The kept value, if there is one."""
        with self._lock:
            return self._values.get(key)

    def keep(self, key: str, value: T) -> T:
        """Keep a value and return it, dropping those unused for longest to make room."""
        with self._lock:
            self._values[key] = value
        return value

    def drop(self, key: str) -> None:
        """Forget a value, if it is kept."""
        with self._lock:
            self._values.pop(key, None)

    def get(self, key: str, make: Callable[[], T]) -> T:
        """The kept value, or else a new one."""
        return self.keep(key, make()) if (value := self.find(key)) is None else value


class Editions[T]:
    """Recent values of things that change, such as a study's forecast. Only the last few of each thing are kept.

    One study that is edited all day would otherwise fill the room that is meant for a large plant.
    """

    def __init__(self, values: Recent[T], most: int) -> None:
        self._values, self._most = values, most
        self._keys, self._lock = LRUCache[Hashable, list[str]](_MOST_THINGS), threading.Lock()

    def get(self, thing: Hashable, key: str, make: Callable[[], T]) -> T:
        """As `Recent.get`."""
        with self._lock:
            keys = [*(each for each in self._keys.get(thing, ()) if each != key), key]
            self._keys[thing] = keys[-self._most :]
        for old in keys[: -self._most]:
            self._values.drop(old)
        return self._values.get(key, make)
