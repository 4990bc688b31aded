"""What a slider move and other clicks cost the server: `python -m benchmarks.slider [ROW ...] [--before CHECKOUT]`.

Each row drives a real server on loopback through light tabs, and counts the server's CPU seconds. `--before` measures
another checkout in the same run. The row `people` has many move their sliders at once, and gives their wait.
"""

import argparse
import contextlib
import datetime as dt
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import tomli_w

from benchmarks.dashboard import Server
from benchmarks.labelling import write_export
from benchmarks.light_tab import Tab, light_tab
from benchmarks.timeline import distinct_assets, write_study

TOP = Path(__file__).parents[1]
THRESHOLDS = [f"{percent}%" for percent in (*range(79, 59, -1), *range(81, 99))]
"""More than the server keeps plans for, so that every move is planned afresh."""
WARMING = 3
BARE_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st
level = st.select_slider("Threshold", range(10, 100), 80, format_func="{}%".format)
ages = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=ages, y=(level / 100) ** ages)))
"""
ADD_STUDIES = """
import pathlib, sys
try:
    from engine.workspace.requests import load_zip
except ImportError:
    from engine.workflow.requests import load_zip
for path in map(pathlib.Path, sys.argv[1:]):
    print(load_zip(path.read_bytes(), path.name))
"""


class BareServer(Server):
    """A page with a slider and a chart, under the dashboard's own settings."""

    def command(self) -> list[str]:
        shutil.copytree(TOP / ".streamlit", self.home / ".streamlit")
        (app := self.home / "bare.py").write_text(BARE_PAGE)
        flags = [f"--server.address={self.address}", f"--server.port={self.port}", "--server.headless=true"]
        return [sys.executable, "-m", "streamlit", "run", str(app), *flags]


def feed_pumps(folder: Path, seed: int = 0) -> None:
    """The sample as it opens. Under another seed it shares no fit or plan with the first."""
    shutil.copytree(TOP / "sample_data" / "feed_pumps", folder, dirs_exist_ok=True)
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8")) | ({"seed": 1000 + seed} if seed else {})
    keys["plan"]["as_of"] = dt.date.today()
    (folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")


@contextlib.contextmanager
def serving(checkout: Path, *writers: Callable[[Path], object]) -> Iterator[tuple[Server, list[str]]]:
    """A checkout's dashboard with a study from each writer, and the studies' ids."""
    with tempfile.TemporaryDirectory() as scratch:
        zips, python = [], [sys.executable, "-c"]
        for number, write in enumerate(writers):
            (folder := Path(scratch, str(number))).mkdir()
            write(folder)
            zips.append(shutil.make_archive(str(folder), "zip", folder))
        its_code = f"import os; os.chdir({str(checkout)!r})\n"
        server = Server(Path(scratch, "home"), [*python, f"{its_code}from engine.cli import main; main()"])
        its_home = f"os.environ['WEARCAST_HOME'] = {str(server.home)!r}"
        ids = subprocess.check_output([*python, its_code + its_home + ADD_STUDIES, *zips], text=True).split()
        with server:
            yield server, ids


def cpu_seconds(server: Server) -> float:
    """Used so far by the server and its workers."""
    process = psutil.Process(server.pid)
    return sum(sum(each.cpu_times()[:4]) for each in (process, *process.children(recursive=True)))


def cost_of(server: Server, tab: Tab, action: Callable[[str], None], values: Sequence[str], warming: int) -> float:
    """The mean CPU seconds of an action with all that follows from it, leaving out the first few."""
    used = []
    for value in values:
        used.append(cpu_seconds(server))
        action(value)
        tab.settle()
        if tab.errors:
            raise RuntimeError(tab.errors[0])
    return (cpu_seconds(server) - used[warming]) / (len(values) - warming)


def move_cost(server: Server, study_id: str, page: str, moves: int) -> float:
    """Of one move of a page's slider."""
    with light_tab(server, study_id) as tab:
        tab.open(page)
        tab.settle()
        return cost_of(server, tab, tab.slide, np.resize(THRESHOLDS, WARMING + moves).tolist(), WARMING)


def bare(moves: int) -> float:
    """It is so cheap that it takes many moves to outlast the ticks of the CPU's clock."""
    with tempfile.TemporaryDirectory() as home, BareServer(Path(home)) as server:
        return move_cost(server, "", "", 10 * moves)


def pumps(checkout: Path, given: argparse.Namespace) -> str:
    """A move on the feed pumps."""
    with serving(checkout, feed_pumps) as (server, ids):
        cost = move_cost(server, ids[0], "timeline", given.moves)
    return f"{1000 * cost:.0f} ms a move, {cost / given.bare:.1f} times the bare page"


def thousand(checkout: Path, given: argparse.Namespace) -> str:
    """A move at 1,000 assets, no two alike."""
    with serving(checkout, lambda folder: write_study(folder, "assets", distinct_assets(1000))) as (server, ids):
        return f"{1000 * move_cost(server, ids[0], 'timeline', given.moves // 2):.0f} ms a move"


def texts(checkout: Path, _: argparse.Namespace) -> str:
    """A click on each tab of the data page, for a raw export with about 15,000 different texts."""
    titles = ["Parts", "Assets", "Check the labels", "Your site's words", "Where the money goes"]
    with serving(checkout, lambda folder: write_export(folder, 15_100)) as (server, ids):
        with light_tab(server, ids[0]) as tab:
            tab.open("")
            tab.settle()
            costs = [[cost_of(server, tab, tab.switch, [title], 0) for title in titles] for _ in range(3)]
    first, later = costs[0], np.mean(costs[1:], axis=0)
    return "; ".join(f"{title} {a:.2f} s, then {b:.2f} s" for title, a, b in zip(titles, first, later, strict=True))


def compare(checkout: Path, _: argparse.Namespace) -> str:
    """The comparison page of the fitted feed pumps: opening it, and then comparing the models that it offers."""
    with serving(checkout, feed_pumps) as (server, ids), light_tab(server, ids[0]) as tab:
        cost_of(server, tab, tab.open, ["fit"], 0)
        opening = cost_of(server, tab, tab.open, ["compare"], 0)
        began, used = time.perf_counter(), cpu_seconds(server)
        tab.click("Compare")
        while not tab.elements("dataframe") and tab.tick():
            pass
        ranked = f"{cpu_seconds(server) - used:.1f} s ({time.perf_counter() - began:.1f} s by the clock)"
        tab.settle()
        whole = f"{cpu_seconds(server) - used:.1f} s ({time.perf_counter() - began:.1f} s)"
    return f"opening {opening:.2f} s; from the click, the ranking in {ranked}, and every model's plan in {whole}"


def people(checkout: Path, given: argparse.Namespace) -> str:
    """Each has their own feed pumps, and moves the slider again a pause after its answer."""

    def keep_moving(place: int) -> list[float]:
        waits: list[float] = []
        time.sleep(given.pause * place / given.people)
        while time.monotonic() < until:
            began = time.monotonic()
            tabs[place].slide(THRESHOLDS[len(waits) % len(THRESHOLDS)])
            waits.append(time.monotonic() - began)
            errors.extend(tabs[place].errors)
            time.sleep(given.pause)
        return waits

    writers = [lambda folder, seed=seed: feed_pumps(folder, seed) for seed in range(given.people)]
    with serving(checkout, *writers) as (server, ids), contextlib.ExitStack() as stack:
        tabs, errors = [stack.enter_context(light_tab(server, study_id)) for study_id in ids], list[str]()
        for tab in tabs:
            tab.open("timeline")
            tab.settle()
        until, used = time.monotonic() + given.seconds, cpu_seconds(server)
        with ThreadPoolExecutor(given.people) as threads:
            waits = np.concatenate(list(threads.map(keep_moving, range(given.people))))
        cost = (cpu_seconds(server) - used) / len(waits)
    return (
        f"{given.people} people, {len(waits)} moves: median wait {np.median(waits):.2f} s, 95th percentile "
        f"{np.quantile(waits, 0.95):.2f} s, {1000 * cost:.0f} ms of CPU a move, {len(errors)} errors"
    )


ROWS = {row.__name__: row for row in (pumps, thousand, texts, compare, people)}


def main() -> None:
    """Print each row for each checkout."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", choices=list(ROWS), help="by default, all but people")
    parser.add_argument("--before", type=Path, action="append", default=[], metavar="CHECKOUT")
    parser.add_argument("--moves", type=int, default=30)
    parser.add_argument("--people", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60, help="for how long the people move their sliders")
    parser.add_argument("--pause", type=float, default=2, help="seconds between an answer and the next move")
    given = parser.parse_args()
    for row in given.rows or list(ROWS)[:-1]:
        if row == "pumps":
            given.bare = bare(given.moves)
            print(f"A bare page: {1000 * given.bare:.1f} ms a move", flush=True)
        for checkout in (*given.before, TOP):
            print(f"{row}, {checkout}: {ROWS[row](checkout.absolute(), given)}", flush=True)


if __name__ == "__main__":
    main()
