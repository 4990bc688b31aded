"""What the server does for itself: loading libraries ahead of need, and freeing memory."""

import ctypes
import functools
import gc
import importlib
import itertools
import sys
import threading

_PAGES_PER_COLLECTION = 25
_M_ARENA_MAX = -8
_PAGES_DRAWN = itertools.count(1)


def collect_garbage() -> None:
    """Call after each page. A plan refers to itself, so only a full collection frees one that is no longer kept.

    Python would wait for hundreds of them, and Streamlit's own collection after every page costs as much as the page.
    """
    if not next(_PAGES_DRAWN) % _PAGES_PER_COLLECTION:
        gc.collect()


def share_one_heap() -> None:
    """Call before any thread starts. Each page has its own thread, and GNU's C library gives each a heap of its own.

    What one of them frees is then of no use to the others, and a busy server holds 200 MB more.
    """
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)


class _WarmUp(threading.Thread):
    """It lets the browser fetch the first page's files first, unless someone waits for it."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._is_wanted = threading.Event()

    def run(self) -> None:
        self._is_wanted.wait(2.0)
        for module in ("scipy.special", "xarray", "arviz_stats.base", "scipy.optimize.elementwise", "h5py"):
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
