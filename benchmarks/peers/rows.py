"""The measurements, each checked against the other side's answer."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import engine
from benchmarks.peers import plain_pymc
from benchmarks.peers.cases import DEVICE_A, PUBLIC, TRUE_SLOPES, Case, simulated
from benchmarks.peers.command import seconds_to_run
from benchmarks.peers.timing import Libraries, fit_seconds, peak_bytes, seconds_with_checks
from engine.core.fit import Fit

_SAME_LOG_LIKELIHOOD, _SAME_IN_SDS, _TRUE_IN_SDS = 0.01, 0.25, 4.0


@dataclass(frozen=True)
class Row:
    """A line of the table. `agrees` is None where there are no two answers to compare."""

    work: str
    seconds: float
    beside: str
    result: str
    target: str
    met: bool
    agrees: bool | None


def said(seconds: float) -> str:
    """In a unit that suits it."""
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _faster(work: str, ours: float, peer: str, theirs: float, times: int, agrees: bool, ratio: float = 0.0) -> Row:
    ratio = ratio or theirs / ours
    return Row(
        work, ours, f"{peer}, {said(theirs)}", f"{ratio:.1f}× faster", f"{times}× faster", ratio >= times, agrees
    )


def _near(fit: Fit, case: Case, slopes: Sequence[float], sds: float = _SAME_IN_SDS) -> bool:
    rows = zip(map(fit.estimate, case.laws), slopes, strict=True)
    return fit.diagnostics.effective_draws >= 1000 and all(abs(row.estimate - b) < sds * row.sd for row, b in rows)


def _apart[T](work: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def maximum_likelihood(libraries: Libraries, public: Path, scratch: Path, details: list[str]) -> Iterator[Row]:
    """The median and the least of the data sets' ratios. Each set adds a line to `details`."""
    pairs, agreed = {}, True
    for case in PUBLIC:
        study = case.study(public, scratch, "mle")
        # The two close rivals take turns, so that a change in the machine's speed meets both.
        turns = [(fit_seconds(study, 9), libraries.fit("surpyval_mle", case, public, 2)) for _ in range(5)]
        ours, checked = statistics.median(seconds for (seconds, _), _ in turns), seconds_with_checks(study, 5)
        surpyval = sorted((answer for _, answer in turns), key=lambda answer: answer.seconds)[len(turns) // 2]
        peers, fit = (surpyval, libraries.fit("lifelines_mle", case, public, 3)), engine.fit(study, cache=False)
        gap = max(abs(peer.values[0] - fit.scores.log_likelihood) for peer in peers)
        agreed &= gap < _SAME_LOG_LIKELIHOOD
        pairs[case.name] = ours, (theirs := min(peer.seconds for peer in peers))
        times = " | ".join(map(said, (ours, *(peer.seconds for peer in peers))))
        with_checks = f"{said(checked)}, {theirs / checked:.1f}×"
        details.append(f"| {case.name} | {times} | {theirs / ours:.1f}× | {with_checks} | {gap:.0e} |")
    ratios = {name: theirs / ours for name, (ours, theirs) in pairs.items()}
    ours, theirs = map(statistics.median, zip(*pairs.values(), strict=True))
    work, peer = f"Maximum likelihood, median of {len(PUBLIC)} data sets", "The faster of SurPyval and lifelines"
    yield _faster(work, ours, peer, theirs, 10, agreed, statistics.median(ratios.values()))
    ours, theirs = pairs[worst := min(ratios, key=ratios.__getitem__)]
    yield _faster(f"The same, on the set where it gains least, {worst}", ours, peer, theirs, 5, agreed)


def bayesian(libraries: Libraries, public: Path, scratch: Path) -> Iterator[Row]:
    """Device-A, and a simulated regression."""
    for work, case, folder, times in (
        ("Bayesian Device-A", DEVICE_A, public, 10),
        ("Bayesian, 1,000 rows and 3 stresses", simulated(1000, scratch), scratch, 5),
    ):
        ours, fit = fit_seconds(case.study(folder, scratch, "bayes"), 9)
        peer, effective = libraries.fit("surpyval_bayes", case, folder, 5), fit.diagnostics.effective_draws
        work += f", effective sample {effective:,.0f}"
        yield _faster(work, ours, "SurPyval", peer.seconds, times, _near(fit, case, peer.values))


def beside_pymc(scratch: Path) -> Iterator[Row]:
    """The same simulated regression."""
    case = simulated(1000, scratch)
    theirs, slopes = _apart(plain_pymc.sample, case.rows(scratch), list(case.laws))
    ours, fit = fit_seconds(case.study(scratch, scratch, "bayes"), 5)
    yield _faster("Bayesian, the same 1,000 rows", ours, "Plain PyMC", theirs, 20, _near(fit, case, slopes))


def _large_fits(scratch: Path) -> tuple[float, float, float, int, bool]:
    small, _ = fit_seconds(simulated(10_000, scratch).study(scratch, scratch, "bayes"), 3)
    case = simulated(100_000, scratch)
    study, seconds = case.study(scratch, scratch, "bayes"), []
    for _ in range(2):
        began = time.process_time()
        fit = engine.fit(study, cache=False)
        seconds.append(time.process_time() - began)
    right = _near(fit, case, TRUE_SLOPES, _TRUE_IN_SDS) and fit.scores.loo < fit.scores.log_likelihood
    return small, seconds[1], seconds[0], peak_bytes(), right


def scaling(scratch: Path) -> Iterator[Row]:
    """In a process of its own, so that the memory is this work's."""
    small, large, first, memory, right = _apart(_large_fits, scratch)
    yield Row(
        "Bayesian, 100,000 distinct rows, with scores",
        large,
        f"10,000 rows, {said(small)}",
        f"{large / small:.1f}× as long; {said(first)} with reading the file; {memory / 1e9:.2f} GB",
        "12×; 30 s; 2 GB",
        large <= 12 * small and first <= 30 and memory <= 2e9,
        right,
    )


def cached(scratch: Path) -> Iterator[Row]:
    """Loaded from the disk each time."""
    study = simulated(1000, scratch).study(scratch, scratch, "bayes")
    (seconds, loaded), fresh = fit_seconds(study, 9, cache=True), engine.fit(study, cache=False)
    same = bool((loaded.draws("shape") == fresh.draws("shape")).all()) and loaded.scores.loo == fresh.scores.loo
    yield Row("A cached fit, of the 1,000 rows", seconds, "", said(seconds), "100 ms", seconds <= 0.1, same)


def command(scratch: Path) -> Iterator[Row]:
    """Beside two measures of what its libraries cost."""
    seconds = seconds_to_run(scratch, 5)
    for work, beside, theirs in (
        ("`wearcast run` on the feed pumps, fits cached", "Importing the engine's main libraries", seconds.usual),
        ("The same", "Importing only what that run loads of them", seconds.loaded),
    ):
        ratio = seconds.run / theirs
        yield Row(work, seconds.run, f"{beside}, {said(theirs)}", f"{ratio:.2f}× as long", "1.6×", ratio <= 1.6, None)


def starting(scratch: Path) -> Iterator[Row]:
    """It needs a browser."""
    from benchmarks.peers.startup import seconds_to_start

    ours, empty = seconds_to_start(scratch, 5)
    work, beside = "Starting the server, to a usable first page", f"An empty Streamlit app, {said(empty)}"
    yield Row(work, ours, beside, f"{ours / empty:.2f}× as long", "2×", ours < 2 * empty, None)
