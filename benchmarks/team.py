"""A team on one server: `python -m benchmarks.team [--minutes 10] [--people 20] [--pause 2]`.

Each person is a Chromium tab with its own identity and its own simulated fleet, and moves the threshold's slider on the
timeline. One more keeps NUTS fitting. Charts and tables are sent but not drawn, to spare the server's cores.
The exit status is 1 after any error, any mixing of data, or memory that keeps growing.
"""

import argparse
import contextlib
import os
import re
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.dashboard import Server, browser
from engine.core.arrays import Floats
from engine.workflow.fitted_plant import fit_part
from engine.workspace import library
from engine.workspace.admission import PROXY_SIGNS_IN
from engine.workspace.requests import request_fit

BEHIND_A_PROXY = {PROXY_SIGNS_IN: "1", "STREAMLIT_SERVER_TRUSTED_USER_HEADERS": '{"X-Forwarded-Email": "email"}'}
LIGHT = ("--disable-gpu", "--blink-settings=imagesEnabled=false")
NEVER_LOADED = re.compile(r"/(PlotlyChart|DataFrame)\.[\w-]+\.js")
NEVER_LAID_OUT = ".stApp { content-visibility: hidden; }"
IDLE = '[data-test-script-state="notRunning"]'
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


def tab(chromium: Browser, server: Server, person: Person, route: str) -> Page:
    """A browser profile of their own, on one page of their study."""
    headers = {"X-Forwarded-Email": f"{person.name}@example.com"}
    page = chromium.new_page(
        viewport={"width": 800, "height": 400}, extra_http_headers=headers, reduced_motion="reduce"
    )
    page.set_default_timeout(300_000)
    page.add_init_script(path=Path(__file__).with_suffix(".js"))
    page.route(
        NEVER_LOADED, lambda request: request.fulfill(content_type="text/javascript", body="export default()=>null")
    )
    page.goto(f"{server.url}/{route}?study={person.study_id}")
    page.add_style_tag(content="* { animation: none !important; transition: none !important; }")
    return page


class Fitter:
    """Asks for a new NUTS fit of the three-state sample whenever the last is done."""

    def __init__(self, chromium: Browser, server: Server) -> None:
        act_as("crew99q")
        sample = next(each for each in library.samples() if each.folder.name == "diaphragms")
        self.person, self.finished = Person("crew99q", library.open_sample(sample)), 0
        self._ask()
        self.page = tab(chromium, server, self.person, "fit")
        self.page.locator(".stProgress").wait_for()
        self.page.add_style_tag(content=NEVER_LAID_OUT)

    def _ask(self) -> None:
        act_as(self.person.name)
        request_fit(
            self.person.study_id,
            lambda study: study.changed(seed=study.seed + 1, model=study.model.changed(estimator="nuts")),
        )

    def is_fitting(self) -> bool:
        """Starts the next fit if it is not."""
        if self.page.locator(".stProgress").count():
            return True
        if self.page.locator(IDLE).count() and self.page.locator(".st-key-statistics").count():
            self.finished += 1
            self._ask()
            self.page.locator('a[href*="/fit"]').first.dispatch_event("click")
            self.page.locator(".stProgress").wait_for(state="attached")
        return False


def megabytes(server: Server) -> tuple[float, float]:
    """The memory of the server, and of its workers."""
    process, workers = psutil.Process(server.pid), 0
    for each in process.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            workers += each.memory_info().rss
    return process.memory_info().rss / 1e6, workers / 1e6


def cpu_seconds(server: Server) -> Floats:
    """Used so far by the server without its workers, and by the browser."""
    process, drawing = psutil.Process(server.pid), 0.0
    for each in set(psutil.Process().children(recursive=True)) - {process, *process.children(recursive=True)}:
        with contextlib.suppress(psutil.Error):
            drawing += sum(each.cpu_times()[:2])
    return np.array([sum(process.cpu_times()[:2]), drawing])


def mixing(person: Person, names: list[str], moves: list[tuple[int, float, str]]) -> list[str]:
    """Each answer on the page against the engine's for that study alone, and the study as saved."""
    act_as(person.name)
    study = library.workspace().open(person.study_id)
    percents = (FIRST_PERCENT + np.cumsum([move[0] for move in moves])).tolist()
    found = [f"was sent data of {names}"] * (names != [person.name])
    found += [f"saved a threshold of {study.plan.threshold}"] * (round(100 * study.plan.threshold) != percents[-1])
    results = fit_part(study)
    right = {
        each: replace(results, study=results.study.with_plan(threshold=each / 100)).part_plan.schedule_answer()
        for each in set(percents)
    }
    shown = zip(percents, (move[2].replace("\u2060", "") for move in moves), strict=True)
    return found + [f'read "{text}" for "{right[each]}"' for each, text in shown if text != right[each]]


def measure(server: Server, chromium: Browser, people: list[Person], seconds: float, pause: float) -> list[str]:
    """Prints the figures, and returns what went wrong."""
    pages = []
    for person in people:
        pages.append(page := tab(chromium, server, person, "timeline"))
        page.locator(".stSlider").wait_for()
        page.locator(IDLE).wait_for()
        page.add_style_tag(content=NEVER_LAID_OUT)
        print(f"{len(pages)} of {len(people)} tabs are open", file=sys.stderr)
    fitter, samples = Fitter(chromium, server), []
    for place, page in enumerate(pages):
        page.evaluate("given => void moveSlider(...given)", [seconds, pause, pause * place / len(pages)])
    print("Moving the sliders", file=sys.stderr)
    began, cpu = time.monotonic(), cpu_seconds(server)
    while (now := time.monotonic() - began) < seconds:
        samples.append((now, fitter.is_fitting(), *megabytes(server)))
        fitter.page.wait_for_timeout(1000)
    for page in pages:
        page.wait_for_function("seen.done", polling=500)
    cpu = cpu_seconds(server) - cpu
    seen = [page.evaluate("({...seen, teams: [...seen.teams]})") for page in pages]

    took = np.array([move[1] for each in seen for move in each["moves"]])
    times, fitting, own, workers = np.array(samples).T
    fifths = [np.median(each) for each in np.array_split(own, 5)]
    busy = np.average(fitting, weights=np.diff(times, append=now))
    errors = [f"{person.name}: {text}" for person, each in zip(people, seen, strict=True) for text in each["errors"]]
    errors += fitter.page.locator('.stException, [data-testid="stAlertContentError"]').all_inner_texts()
    mixed = [
        f"{person.name} {text}"
        for person, each in zip(people, seen, strict=True)
        for text in mixing(person, each["teams"], each["moves"])
    ]
    print(
        f"{len(people)} people, {seconds / 60:g} min, {pause:g} s between an answer and the next move: {len(took):,} "
        "moves"
    )
    print(
        f"Key press to finished page: median {np.median(took):.2f} s, 95th percentile {np.quantile(took, 0.95):.2f} s"
    )
    print(f"CPU a move: server {1000 * cpu[0] / len(took):.0f} ms, browser {1000 * cpu[1] / len(took):.0f} ms")
    print(f"NUTS: running for {busy:.0%} of the time; {fitter.finished} fits finished")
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
        with Server(Path(home), env=BEHIND_A_PROXY) as server, browser(*LIGHT) as chromium:
            faults = measure(server, chromium, people, 60 * given.minutes, given.pause)
    print(*faults[:20], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
