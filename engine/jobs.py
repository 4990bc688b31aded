"""Long work in the background. A job belongs to the server, so it outlives a page, a reload and a closed tab."""

import contextlib
import functools
import gc
import importlib
import itertools
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from typing import Any

from engine.core.progress import Cancelled, Progress, at_checkpoints

_KEPT, _PAGES_PER_COLLECTION = 32, 25
_QUICK_SECONDS, _LONGEST_PAUSE = 1.0, 0.5
_PAGES: dict[int, float] = {}
"""By thread, when it began to draw a page."""


@contextlib.contextmanager
def going_first() -> Iterator[None]:
    """Surrounds the drawing of a page. Long work lets it go first, for as long as a quick page takes."""
    _PAGES[threading.get_ident()] = time.monotonic()
    try:
        yield
    finally:
        _PAGES.pop(threading.get_ident(), None)


class GivingWay:
    """Pauses for long work. Python runs one thread at a time, so such work would slow everyone's pages."""

    def __init__(self) -> None:
        self._not_before = 0.0

    def __call__(self) -> None:
        """Wait while other pages are drawn. However many there are, the work keeps a third of the time."""
        began = now = time.monotonic()
        if began < self._not_before:
            return
        while now - began < _LONGEST_PAUSE and now - max(_PAGES.copy().values(), default=-math.inf) < _QUICK_SECONDS:
            time.sleep(0.01)
            now = time.monotonic()
        self._not_before = now + (now - began) / 2


class Job[T]:
    """One piece of work, and how far it is."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.share, self.text = 0.0, "Starting"
        self._stop, self._give_way = threading.Event(), GivingWay()
        self._outcome: Future[T] = Future()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[Progress], T]) -> None:
        warm_up().join()  # Two threads that import the same libraries can each meet a half-loaded one.
        try:
            with at_checkpoints(lambda share, text: self._report(self.share, self.text)):
                self._outcome.set_result(work(self._report))
        except Exception as error:
            self._outcome.set_exception(error)

    def _report(self, share: float, text: str) -> None:
        if self._stop.is_set():
            raise Cancelled
        self.share, self.text = min(max(share, self.share), 1.0), text
        self._give_way()

    def finished(self, within: float = 0.0) -> bool:
        """Whether it has ended, waiting up to some seconds for that."""
        if within and not self._outcome.done():
            _PAGES.pop(threading.get_ident(), None)  # The work must not wait for a page that waits for it.
        return bool(wait([self._outcome], timeout=within).done)

    def result(self) -> T:
        """What the work returned, or its error raised."""
        return self._outcome.result()

    def lost_a_worker(self) -> bool:
        """Whether it failed only because a process died, so that another try may well succeed."""
        error = self._outcome.exception() if self.finished() else None
        return error is not None and isinstance(error.__context__, BrokenExecutor)

    def stop(self) -> None:
        """Make the work end at its next report."""
        self._stop.set()


_JOBS: OrderedDict[str, Job[Any]] = OrderedDict()
_LOCK = threading.Lock()


def start[T](key: str, work: Callable[[Progress], T]) -> Job[T]:
    """The job with this key, started only if there is none yet."""
    with _LOCK:
        if key not in _JOBS:
            _JOBS[key] = Job(work)
        _JOBS.move_to_end(key)
        for old in [old for old, job in _JOBS.items() if job.finished()][:-_KEPT]:
            del _JOBS[old]
        return _JOBS[key]


def cancel(key: str) -> None:
    """Stop a job if it runs, and forget it, so that the next `start` begins afresh."""
    with _LOCK:
        if job := _JOBS.pop(key, None):
            job.stop()


def forget_finished(key: str) -> None:
    """Forget a job that has ended, so that one which failed can be tried again."""
    with _LOCK:
        if key in _JOBS and _JOBS[key].finished():
            del _JOBS[key]


_PAGES_DRAWN = itertools.count(1)


def collect_garbage() -> None:
    """Call after each page. A plan refers to itself, so only a full collection frees one that is no longer kept.

    Python would wait for hundreds of them, and Streamlit's own collection after every page costs as much as the page.
    """
    if not next(_PAGES_DRAWN) % _PAGES_PER_COLLECTION:
        gc.collect()


class _WarmUp(threading.Thread):
    """It lets the browser fetch the first page's files first, unless someone waits for it."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._is_wanted = threading.Event()

    def run(self) -> None:
        self._is_wanted.wait(2.0)
        for module in ("xarray", "arviz_stats.base", "scipy.optimize.elementwise", "h5py"):
            importlib.import_module(module)
        gc.freeze()  # The libraries stay to the end, so `collect_garbage` need not look through them.

    def join(self, timeout: float | None = None) -> None:
        self._is_wanted.set()
        super().join(timeout)


@functools.cache
def warm_up() -> threading.Thread:
    """Load in the background what the first fit will need, while the user reads."""
    thread = _WarmUp()
    thread.start()
    return thread
