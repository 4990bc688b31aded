"""Recent results kept in memory, so that a page can be drawn again without redoing its work."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable


def key_of(*parts: object) -> str:
    """A digest of the parts' text."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Recent[T]:
    """The last few values made, by key."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[str, T] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, key: str) -> T | None:
        """The kept value, if there is one."""
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def keep(self, key: str, value: T) -> T:
        """In place of the oldest, once full."""
        with self._lock:
            self._values[key] = value
            while len(self._values) > self._size:
                self._values.popitem(last=False)
        return value

    def get(self, key: str, make: Callable[[], T]) -> T:
        """The kept value, or else a new one."""
        return self.keep(key, make()) if (value := self.find(key)) is None else value
