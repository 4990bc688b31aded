"""Running a case, and keeping its outcomes so that the others need not run again."""

import hashlib
import json
import time
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from benchmarks.calibration import degradation, life, overhaul, pass_fail, three_state
from benchmarks.calibration.trial import Case, Outcome
from engine.methods import METHODS

DATA_SETS = 300
KEPT = Path(__file__).parents[2] / ".calibration"
CASES: Mapping[str, Sequence[Case]] = {
    "life": life.CASES,
    "overhaul": overhaul.CASES,
    "pass_fail": pass_fail.CASES,
    "degradation": degradation.CASES,
    "three_state": three_state.CASES,
}


@dataclass(frozen=True)
class Run:
    """The outcomes of one case."""

    case: Case
    outcomes: list[Outcome]
    cpu_seconds: float


def usual_data_sets(case: Case) -> int:
    """More where they are cheap or the verdict is close, and fewer where each is slow and judges 20 forecasts."""
    match case:
        case life.Lives(failures=5, shape=2.2) | pass_fail.Informed():
            return 5 * DATA_SETS
        case degradation.Paths():
            return DATA_SETS // 3
    return DATA_SETS


def run(case: Case, data_sets: int = DATA_SETS) -> Run:
    """Each data set has a seed of its own, which follows from the case's name."""
    began, seed = time.process_time(), zlib.crc32(case.name.encode())
    outcomes = [case.trial(np.random.default_rng([seed, index])) for index in range(data_sets)]
    return Run(case, outcomes, time.process_time() - began)


def _path(method: str, case: Case, data_sets: int) -> Path:
    digest = hashlib.sha256(repr((case, data_sets, METHODS[method].version)).encode()).hexdigest()
    return KEPT / f"{method}-{digest[:12]}.json"


def keep(method: str, done: Run) -> None:
    """Until the case, or the method's version, changes."""
    KEPT.mkdir(exist_ok=True)
    content = {"outcomes": list(map(asdict, done.outcomes)), "cpu_seconds": done.cpu_seconds}
    _path(method, done.case, len(done.outcomes)).write_text(json.dumps(content), "utf-8")


def kept(method: str, case: Case, data_sets: int) -> Run | None:
    """The last run of a case, if it still applies."""
    if not (path := _path(method, case, data_sets)).exists():
        return None
    content = json.loads(path.read_text("utf-8"))
    return Run(case, [Outcome(**each) for each in content["outcomes"]], content["cpu_seconds"])
