"""A team on one server: `python -m benchmarks.team [--minutes 10] [--people 20] [--pause 2]`.

Each person is a light tab with its own identity and its own simulated fleet, and moves the threshold's slider on the
timeline. One more keeps NUTS fitting. No browser runs, so the cores are the server's.
The exit status is 1 after any error, any mixing of data, or memory that keeps growing.
"""

import argparse
import contextlib
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.dashboard import Server
from benchmarks.light_tab import Tab, light_tab
from engine.workflow.fitted_plant import fit_part
from engine.workspace import library
from engine.workspace.admission import PROXY_SIGNS_IN
from engine.workspace.requests import request_fit

BEHIND_A_PROXY = {PROXY_SIGNS_IN: "1", "STREAMLIT_SERVER_TRUSTED_USER_HEADERS": '{"X-Forwarded-Email": "email"}'}
FIRST_PERCENT, MOST_GROWTH, SHORTEST_FOR_MEMORY = 90, 0.05, 300


@dataclass(frozen=True)
class Person:
    """The name is in their address, their study's name and every asset's, so that it shows wherever it strays."""

    name: str
    study_id: str


def act_as(name: str) -> None:
    """Use the workspace as this person."""
    library.identify_by(lambda: f"{name}@example.com")


def planner(number: int) -> Person:
    """With a fitted study of about a hundred lives, unlike anyone else's."""
    act_as(name := f"crew{number:02}q")
    random, count = np.random.default_rng(number), 100 + 3 * number
    lives, ages = (20_000 + 500 * number) * random.weibull(2.5, count), random.uniform(100, 30_000, count)
    rows = [
        f"{name}-{row},{min(life, age):.0f},{'failed' if life < age else 'running'}"
        for row, (life, age) in enumerate(zip(lives, ages, strict=True))
    ]
    study_id = library.start_study("life", f"{name}.csv", "\n".join(["asset,hours,status", *rows]).encode())
    costs = {"planned_cost": 2400, "failure_cost": 14_000}
    request_fit(study_id, lambda study: study.with_plan(usage_per_day=24, threshold=FIRST_PERCENT / 100, **costs))
    return Person(name, study_id)


def tab_of(server: Server, person: Person) -> contextlib.AbstractContextManager[Tab]:
    """A tab of their own on their study, as a proxy would sign it in."""
    return light_tab(server, person.study_id, {"X-Forwarded-Email": f"{person.name}@example.com"})


@dataclass
class Seen:
    """What one person was sent while moving the slider."""

    moves: list[tuple[int, float, str]] = field(default_factory=list)
    """The threshold in percent, the seconds until the page was finished, and its answer."""
    names: set[str] = field(default_factory=set)
    errors: list[str] = field(default_factory=list)


def keep_moving(tab: Tab, until: float, pause: float, delay: float) -> Seen:
    """Thirty steps down, then thirty up, and so on."""
    seen, percent = Seen(), FIRST_PERCENT
    time.sleep(delay)
    while not seen.moves or time.monotonic() < until:
        percent, began = percent + (-1 if len(seen.moves) % 60 < 30 else 1), time.monotonic()
        tab.slide(f"{percent}%")
        answer = "".join(heading.body for heading in tab.elements("heading")[1:2])
        seen.moves.append((percent, time.monotonic() - began, re.sub(r"[\\\u2060]", "", answer)))
        seen.names |= {name.decode() for name in re.findall(rb"crew\d\dq", tab.received)}
        seen.errors += tab.errors
        time.sleep(pause)
    return seen


def fitter() -> Person:
    """With the three-state sample."""
    act_as("crew99q")
    sample = next(each for each in library.samples() if each.folder.name == "diaphragms")
    return Person("crew99q", library.open_sample(sample))


def fit_again(person: Person, tab: Tab) -> None:
    """Ask for a new NUTS fit, and open the page that runs it."""
    act_as(person.name)
    request_fit(
        person.study_id, lambda study: study.changed(seed=study.seed + 1, model=study.model.changed(estimator="nuts"))
    )
    tab.open("fit")


def megabytes(server: Server) -> tuple[float, float]:
    """The memory of the server, and of its workers."""
    process, workers = psutil.Process(server.pid), 0
    for each in process.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            workers += each.memory_info().rss
    return process.memory_info().rss / 1e6, workers / 1e6


def mixing(person: Person, seen: Seen) -> list[str]:
    """Each answer on the page against the engine's for that study alone, and the study as saved."""
    act_as(person.name)
    study, percents = library.workspace().open(person.study_id), [move[0] for move in seen.moves]
    found = [f"was sent data of {sorted(seen.names)}"] * (seen.names != {person.name})
    found += [f"saved a threshold of {study.plan.threshold}"] * (round(100 * study.plan.threshold) != percents[-1])
    results = fit_part(study)
    right = {
        each: replace(results, study=results.study.with_plan(threshold=each / 100)).part_plan.schedule_answer()
        for each in set(percents)
    }
    return found + [f'read "{text}" for "{right[each]}"' for each, _, text in seen.moves if text != right[each]]


def measure(server: Server, people: list[Person], seconds: float, pause: float) -> list[str]:
    """Prints the figures, and returns what went wrong."""
    process, samples, errors, finished = psutil.Process(server.pid), [], list[str](), 0
    with contextlib.ExitStack() as stack, ThreadPoolExecutor(len(people)) as threads:
        tabs = [stack.enter_context(tab_of(server, person)) for person in people]
        for number, tab in enumerate(tabs):
            tab.open("timeline")
            tab.settle()
            print(f"{number + 1} of {len(people)} tabs are open", file=sys.stderr)
        fit_tab = stack.enter_context(tab_of(server, statistician := fitter()))
        fit_again(statistician, fit_tab)
        began, cpu = time.monotonic(), sum(process.cpu_times()[:2])
        moving = [
            threads.submit(keep_moving, tab, began + seconds, pause, pause * place / len(tabs))
            for place, tab in enumerate(tabs)
        ]
        while (now := time.monotonic() - began) < seconds:
            samples.append((now, is_fitting := bool(fit_tab.elements("progress")), *megabytes(server)))
            if is_fitting:
                fit_tab.tick()
            else:
                errors, finished = errors + fit_tab.errors, finished + 1
                fit_again(statistician, fit_tab)
        seen = [each.result() for each in moving]
        cpu = sum(process.cpu_times()[:2]) - cpu

    took = np.array([move[1] for each in seen for move in each.moves])
    times, fitting, own, workers = np.array(samples).T
    fifths = [np.median(each) for each in np.array_split(own, 5)]
    busy = np.average(fitting, weights=np.diff(times, append=now))
    errors += [f"{person.name}: {text}" for person, each in zip(people, seen, strict=True) for text in each.errors]
    mixed = [
        f"{person.name} {text}" for person, each in zip(people, seen, strict=True) for text in mixing(person, each)
    ]
    print(
        f"{len(people)} people, {seconds / 60:g} min, {pause:g} s between an answer and the next move: {len(took):,} "
        "moves"
    )
    print(f"Move to finished page: median {np.median(took):.2f} s, 95th percentile {np.quantile(took, 0.95):.2f} s")
    print(f"Server's CPU a move: {1000 * cpu / len(took):.0f} ms")
    print(f"NUTS: running for {busy:.0%} of the time; {finished} fits finished")
    print(f"Server's memory in each fifth of the run: {', '.join(f'{each:.0f}' for each in fifths)} MB")
    print(f"Workers' memory: at most {workers.max():.0f} MB")
    print(f"Errors: {len(errors)}. Mixed or wrong answers: {len(mixed)}")
    grows = seconds >= SHORTEST_FOR_MEMORY and fifths[4] > (1 + MOST_GROWTH) * fifths[2]
    return [*errors, *mixed, *["Memory is not level."] * int(grows), *["NUTS was mostly idle."] * int(busy < 0.5)]


def main() -> int:
    """Run it in a workspace of its own."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--people", type=int, default=20, choices=range(1, 99), metavar="N")
    parser.add_argument("--pause", type=float, default=2, help="seconds between an answer and the next move")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["WEARCAST_HOME"] = home
        people = [planner(number) for number in range(given.people)]
        with Server(Path(home), env=BEHIND_A_PROXY) as server:
            faults = measure(server, people, 60 * given.minutes, given.pause)
    print(*faults[:20], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
