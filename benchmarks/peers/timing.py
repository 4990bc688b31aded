"""Timing a fit: Wearcast's in this process, and a library's in a warm process that may have another Python."""

import json
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import engine
from benchmarks.peers.cases import Case
from engine.core.fit import Fit
from engine.core.study.study import Study


def fit_seconds(study: Study, runs: int, cache: bool = False) -> tuple[float, Fit]:
    """The median CPU time, after one run that is not counted."""
    fit, seconds = engine.fit(study, cache), []
    for _ in range(runs):
        began = time.process_time()
        fit = engine.fit(study, cache)
        seconds.append(time.process_time() - began)
    return statistics.median(seconds), fit


def seconds_with_checks(study: Study, runs: int) -> float:
    """The median CPU time of a new fit and of reading all that it leaves until it is read."""
    seconds = []
    for _ in range(runs + 1):
        began = time.process_time()
        fit = engine.fit(study, cache=False)
        _ = fit.scores.p_value, fit.notes, fit.trace
        seconds.append(time.process_time() - began)
    return statistics.median(seconds[1:])


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@dataclass(frozen=True)
class Answer:
    """A library's time and result."""

    seconds: float
    values: list[float]


class Libraries:
    """SurPyval and lifelines, kept warm."""

    def __init__(self, python: str) -> None:
        command = [python, "-P", str(Path(__file__).with_name("libraries.py"))]
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        except OSError as error:
            sys.exit(f"{python} cannot be started ({error.strerror}). docs/speed.md shows how to install the peers.")
        self.versions: str = json.loads(self._line())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def _line(self) -> str:
        assert self._process.stdout
        if not (line := self._process.stdout.readline()):
            sys.exit("The peers did not answer. Give --python a Python that has them; docs/speed.md shows how.")
        return line

    def fit(self, call: str, case: Case, folder: Path, runs: int) -> Answer:
        """The median CPU time, after one run that is not counted. A fit that fails ends the benchmark."""
        request = {"call": call, "distribution": case.distribution, "terms": list(case.laws), "runs": runs + 1}
        print(json.dumps(request | {"rows": case.rows(folder).to_dict("list")}), file=self._process.stdin, flush=True)
        seconds, values = json.loads(self._line())
        return Answer(statistics.median(seconds[1:]), values)
