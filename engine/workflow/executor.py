"""Where independent pieces of work are done: in a pool of local processes, or on a Dask cluster.

A piece takes all that it needs as its argument and returns all that it makes, so a worker needs no disk of ours.
"""

import contextlib
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from typing import Any

from engine.core.errors import InputError
from engine.core.progress import Progress, silent, step
from engine.core.version import VERSION
from engine.inference.priority import stand_behind_pages

SCHEDULER = "WEARCAST_SCHEDULER"
"""The environment variable that holds the address of a Dask scheduler."""
WORTH_A_POOL = 6.0
"""Seconds of work left. Less is done sooner in this process than the pool's can start."""
_FEWEST_FOR_A_POOL, _MOST_PROCESSES, _IDLE_SECONDS, _CONNECT_SECONDS = 4, 8, 120, 10

type Work[A, B] = Callable[[A, Progress], B]


def each[A, B](
    work: Work[A, B], items: Sequence[A], progress: Progress, label: str
) -> Iterator[tuple[int, B | InputError]]:
    """Each item's place and result, as they finish. `work` is a module's function; `label` names one item."""
    done, began, slowest = 0, time.thread_time(), 0.0
    while done < len(items) and not os.environ.get(SCHEDULER):
        # The slowest so far is left out of the estimate, since the first also loads libraries. Waiting on
        # NUTS does not count: it has its own process, and one compile serves every fit.
        spent = time.thread_time() - began
        usual = (spent - slowest) / (done - 1) if done > 1 else 0.0
        if len(items) - done >= _FEWEST_FOR_A_POOL and usual * (len(items) - done) >= WORTH_A_POOL and _processes() > 1:
            break
        watch = step(progress, done, len(items), f"{label} {done + 1} of {len(items)}") if len(items) > 1 else progress
        watch(0.0, "Starting")
        result = _attempt(work, items[done], VERSION, watch)
        slowest = max(slowest, time.thread_time() - began - spent)
        yield done, result
        done += 1
    if done == len(items):
        return
    with _executor() as (executor, check):
        waiting = {executor.submit(_attempt, work, items[at], VERSION): at for at in range(done, len(items))}
        if not os.environ.get(SCHEDULER):
            threading.Thread(target=_end_workers_at_exit, args=(executor, list(waiting)), daemon=True).start()
        try:
            while waiting:
                progress(1 - len(waiting) / len(items), f"{label} {len(items) - len(waiting) + 1} of {len(items)}")
                if not (finished := wait(waiting, timeout=0.25, return_when=FIRST_COMPLETED).done):
                    check()
                for future in sorted(finished, key=lambda future: future.cancelled() or bool(future.exception())):
                    yield waiting.pop(future), future.result()
        except BrokenExecutor:
            raise InputError(
                "A worker process ended, perhaps for want of memory. Nothing is lost: try again."
            ) from None
        finally:
            for future in waiting:
                future.cancel()


def _attempt[A, B](work: Work[A, B], item: A, version: str, progress: Progress = silent) -> B | InputError:
    if version != VERSION:
        return InputError(f"A worker has Wearcast {VERSION}, and this is {version}. Install the same on every machine.")
    try:
        return work(item, progress)
    except InputError as error:
        return error


def _processes() -> int:
    import loky

    return min(loky.cpu_count(), _MOST_PROCESSES)


def _start_worker(parent: int) -> None:
    """A worker is of no use once the server has gone, however that happened."""
    import psutil

    def watch() -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(0)

    stand_behind_pages()
    threading.Thread(target=watch, daemon=True).start()


def _end_workers_at_exit(pool: Executor, futures: Sequence[Future[Any]]) -> None:
    """Until this work is done, watch for Python's exit and then end the workers.

    Otherwise a server that is told to stop first finishes every fit in the queue. `atexit` runs only after that wait,
    so the sign of an exit is that the pool refuses new work.
    """
    try:
        while not all(future.done() for future in futures):
            time.sleep(0.5)
            pool.submit(int)
    except BrokenExecutor:
        return
    except RuntimeError:
        for process in multiprocessing.active_children():
            if process.name.startswith("LokyProcess"):
                process.terminate()


@contextlib.contextmanager
def _executor() -> Iterator[tuple[Executor, Callable[[], None]]]:
    """The pool or the cluster, and a check that raises if waiting for it has become hopeless."""
    if not (address := os.environ.get(SCHEDULER)):
        # Unlike the standard pool's, these workers do not run the caller's script again when they start.
        import loky

        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
        options = {"timeout": _IDLE_SECONDS, "initializer": _start_worker, "initargs": (os.getpid(),), "env": threads}
        yield loky.get_reusable_executor(_processes(), **options), lambda: None
        return
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError('A cluster needs Dask. Install Wearcast with its extra: "wearcast[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Check the address, or leave it out.") from None
    staffed = time.monotonic()

    def check() -> None:
        nonlocal staffed
        if client.status != "running":
            raise CancelledError
        staffed = time.monotonic() if client.nthreads() else staffed
        if time.monotonic() - staffed > 6 * _CONNECT_SECONDS:
            raise InputError(f"The cluster at {address} has had no workers for a minute. Start some, and try again.")

    try:
        with client:
            yield client.get_executor(pure=False), check
    except (CancelledError, CommClosedError, ClosedClientError):
        raise InputError(
            f"The Dask scheduler at {address} was lost before the work was done. The fits that had finished are kept. "
            "Start it again and try again, or leave its address out to fit on this computer."
        ) from None
    except (KilledWorker, OSError, ImportError) as error:
        raise InputError(
            f"The cluster at {address} could not do the work ({type(error).__name__}). Check that every worker runs "
            "and has Wearcast installed, and try again."
        ) from None
