"""The folder of cached fits, kept under its size cap. It holds nothing that cannot be computed again."""

import contextlib
import math
import os
import threading
from pathlib import Path

from engine.core.errors import InputError
from engine.storage.files import ASIDE, abandoned, discard, home, write_whole

CAP = "WEARCAST_CACHE_MB"
_USUAL_MEGABYTES = 2000
_SLACK = 0.02
"""The share of the cap that trimming leaves free, so that a plant's hundreds of fits need not each list the folder."""
_ROOM: dict[tuple[Path, float], float] = {}
"""The bytes that this process may still write before it trims again."""
_LOCK = threading.Lock()


def folder() -> Path:
    """Where the fits of every format are."""
    return home() / "traces"


def keep(path: Path, content: bytes) -> None:
    """Write a file of the cache, and drop those unused for longest to stay under the cap."""
    if len(content) > (cap := _cap()):
        raise InputError(f"It is larger than the whole cache, {cap / 1e6:g} MB. Raise {CAP} to keep it.")
    write_whole(path, content)
    with _LOCK:
        place = folder(), cap
        _ROOM[place] = _ROOM.get(place, 0) - len(content)
        if _ROOM[place] < 0:
            _ROOM[place] = min(cap - _trim(cap * (1 - _SLACK), path), cap * _SLACK)


def _cap() -> float:
    text = os.environ.get(CAP, "").strip() or str(_USUAL_MEGABYTES)
    with contextlib.suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text) * 1e6
    raise InputError(f'{CAP} is "{text}". Set it to a number of megabytes, such as {_USUAL_MEGABYTES}.')


def _trim(most: float, newest: Path) -> int:
    """Drop the fits unused for longest until at most `most` bytes are left, and return how many are."""
    for path in list(abandoned(folder(), f"*/{ASIDE}")):
        discard(path)
    files = []
    for path in folder().glob(f"*/{'[0-9a-f]' * 32}.nc"):
        with contextlib.suppress(OSError):
            files.append(((about := path.stat()).st_mtime_ns, about.st_size, path))
    total = sum(size for _, size, _ in files)
    for _, size, path in sorted(files):
        if total > most and path != newest:
            with contextlib.suppress(OSError):  # On Windows, one that is being read stays.
                path.unlink(missing_ok=True)
                total -= size
    return total
