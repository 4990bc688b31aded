"""Long work in the background. A job belongs to the server, so it outlives a page, a reload and a closed tab."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from typing import Any

from engine.core.progress import Cancelled, Progress, at_checkpoints
from engine.jobs.housekeeping import warm_up
from engine.jobs.turns import GivingWay, stand_back

_KEPT = 128
"""Each open study has a few finished jobs that its pages go on asking for."""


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
            stand_back()  # The work must not wait for a page that waits for it.
        return bool(wait([self._outcome], timeout=within).done)

    def result(self) -> T:
        """What the work returned, or its error raised. It waits for the end."""
        return self._outcome.result()

    def error(self) -> BaseException | None:
        """What ended it, if it has failed."""
        return self._outcome.exception() if self.finished() else None

    def lost_a_worker(self) -> bool:
        """Whether it failed only because a process died, so that another try may well succeed."""
        return (error := self.error()) is not None and isinstance(error.__context__, BrokenExecutor)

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
