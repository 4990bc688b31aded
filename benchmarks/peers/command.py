"""`wearcast run` on a sample whose fits are cached, beside a Python that only imports libraries."""

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

_SAMPLE = Path(__file__).parents[2] / "sample_data" / "feed_pumps"
_RUN = "from engine.cli import main; main()"
_LISTING = """import sys
from engine.cli import main
main(standalone_mode=False)
specs = {name: getattr(module, "__spec__", None) for name, module in list(sys.modules.items())}
print(*(name for name, spec in specs.items() if spec and spec.name == name and spec.has_location))"""
_USUAL_LIBRARIES = ("numpy", "pandas", "scipy.optimize", "scipy.stats", "xarray", "h5py", "pydantic.main", "click")


@dataclass(frozen=True)
class Seconds:
    """Medians by the clock, each of a whole process."""

    run: float
    loaded: float
    """To import exactly those modules of others that the run loads."""
    usual: float
    """To import the engine's main libraries, whether or not this run needs them."""


def seconds_to_run(scratch: Path, runs: int) -> Seconds:
    """The three take turns, after a run that fills the cache and a round that is not counted."""
    arguments = ["run", str(_SAMPLE), "--out", str(scratch / "results")]
    _python(_RUN, arguments)
    modules = _python(_LISTING, arguments).splitlines()[-1].split()
    loaded = [name for name in modules if name.partition(".")[0] != "engine"]
    sides = [(_RUN, arguments), *((_importing(names), []) for names in (loaded, _USUAL_LIBRARIES))]
    seconds: list[list[float]] = [[] for _ in sides]
    for _ in range(runs + 1):
        for (code, given), taken in zip(sides, seconds, strict=True):
            began = time.perf_counter()
            _python(code, given)
            taken.append(time.perf_counter() - began)
    return Seconds(*(statistics.median(taken[1:]) for taken in seconds))


def _importing(modules: Sequence[str]) -> str:
    return f"import importlib\nfor name in {sorted(modules)}:\n    importlib.import_module(name)"


def _python(code: str, arguments: Sequence[str]) -> str:
    """The code comes on the standard input, since a list of modules is too long for a command on Windows."""
    return subprocess.run(
        [sys.executable, "-", *arguments], input=code, capture_output=True, text=True, check=True
    ).stdout
