"""Taking turns between threads and processes. The system frees a lock when its holder dies, so none goes stale."""

import contextlib
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.storage.files import abandoned, discard, home, writing

_FOLDER = "locks"
_POLL_SECONDS = 0.1


@contextlib.contextmanager
def held(root: Path, name: str) -> Iterator[None]:
    """Wait until nobody else has the lock of this name."""
    lock = FileLock(path := root / _FOLDER / f"{name}.lock")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(poll_interval=0.01)
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def _presence(root: Path) -> Iterator[str]:
    """A token that is alive for as long as this block runs. One open file thus backs any number of claims."""
    token = uuid.uuid4().hex[:16]
    try:
        with held(root, token):
            yield token
    finally:
        discard(root / _FOLDER / f"{token}.lock")


def _is_alive(root: Path, token: str) -> bool:
    path = root / _FOLDER / f"{token}.lock"
    try:
        with FileLock(path, blocking=False):
            pass
    except Timeout:
        return True
    except OSError:
        return False
    discard(path)
    return False


@contextlib.contextmanager
def marked(root: Path, name: str) -> Iterator[None]:
    """Leaves a mark if the process dies inside this block. Where none can be written, the work goes on without."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(InputError, OSError):
            mark = root / _FOLDER / f"{name}.{stack.enter_context(_presence(root))}.mark"
            mark.touch()
            stack.callback(discard, mark)
        yield


def take_orphans(root: Path, name: str) -> bool:
    """Whether a process has died inside `marked` since this was last asked."""
    any_taken = False
    for mark in (root / _FOLDER).glob(f"{name}.*.mark"):
        if not _is_alive(root, mark.suffixes[-2][1:]):
            with contextlib.suppress(OSError):  # Its work has just ended well, or another tab is telling of it.
                mark.unlink()
                any_taken = True
    return any_taken


def in_turn(keys: Sequence[str], work: Callable[[list[str]], Iterable[str]], progress: Progress) -> None:
    """Do `work` for every key, but never for one that another thread or process is working on.

    `work` yields each key as it is done, and should first look whether another has left its result. No claim is held
    while waiting, so two requests cannot wait for each other.
    """
    root, left = home(), list(keys)
    while left:
        with contextlib.ExitStack() as stack:
            try:
                mine = _claim(root, left, stack.enter_context(_presence(root)))
            except (InputError, OSError):  # With no disk to share a result through, waiting would gain nothing.
                mine = left
            for key in work(mine) if mine else ():
                discard(root / _FOLDER / f"{key}.claim")
        done = set(mine)
        if (left := [key for key in left if key not in done]) and not done:
            progress(0.0, "Waiting for the same fit, which was asked for elsewhere")
            time.sleep(_POLL_SECONDS)


def _claim(root: Path, keys: Sequence[str], token: str) -> list[str]:
    mine, alive = [], {"": False}
    with held(root, "claims"):
        for key in keys:
            path, owner = root / _FOLDER / f"{key}.claim", ""
            with contextlib.suppress(FileNotFoundError):
                owner = "".join(filter(str.isalnum, path.read_text("ascii", "ignore")))
            if owner not in alive:
                alive[owner] = _is_alive(root, owner)
            if not alive[owner]:
                path.write_text(token, "ascii")
                mine.append(key)
        for old in list(abandoned(root / _FOLDER, "*.claim")):
            discard(old)
    return mine
