"""The grids of large files that were read a moment ago.

A dropped file is read to tell what it is, to guess its columns, to show it, and again once it has been saved.
"""

import contextlib
import hashlib
import threading
from collections.abc import Callable
from functools import cache, partial

from cachetools import TTLCache

from engine.reading.files.grid import Grid

type Grids = dict[str, Callable[[], Grid]]
"""By name, what reads each sheet that holds anything. A file with no sheets has one, with no name."""

_QUICK_BYTES, _MOST_CELLS, _SECONDS = 100_000, 12_000_000, 600
_NAMES = TTLCache[object, tuple[str, ...]](64, _SECONDS)
_GRIDS = TTLCache[object, Grid](_MOST_CELLS, _SECONDS, getsizeof=lambda grid: len(grid.lines) * len(grid.columns))
_LOCK = threading.Lock()


def read_once(
    read: Callable[[str, bytes, str | None], Grids], file: str, content: bytes, encoding: str | None
) -> Grids:
    """What `read` gives. It is called only for what is not kept."""
    if len(content) < _QUICK_BYTES:
        return read(file, content, encoding)
    key, opened = (file, hashlib.sha256(content).digest(), encoding), cache(partial(read, file, content, encoding))

    def grid(name: str) -> Grid:
        return _kept(_GRIDS, (key, name), lambda: opened()[name]())

    return {name: partial(grid, name) for name in _kept(_NAMES, key, lambda: tuple(opened()))}


def _kept[T](values: TTLCache[object, T], key: object, make: Callable[[], T]) -> T:
    with _LOCK:
        value = values.get(key)
    if value is None:
        value = make()
        with _LOCK, contextlib.suppress(ValueError):  # One that is too large is not kept.
            values[key] = value
    return value
