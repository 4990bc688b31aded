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
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tomli_w

from benchmarks.dashboard import Server
from benchmarks.labelling import write_export
from benchmarks.light_tab import Tab, light_tab
from benchmarks.timeline import distinct_assets, write_study

TOP = Path(__file__).parents[1]
THRESHOLDS = [f"{percent}%" for percent in (*range(79, 59, -1), *range(81, 99))]
"""A step at a time from the studies' own 80%, with none twice."""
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
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    keys["plan"]["as_of"] = dt.date.today()
    if seed:
        keys["seed"] = 1000 + seed
    (folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")


def free_text_reasons(folder: Path) -> None:
    """A history whose 15,100 orders give 15,060 different reasons, none of them marked yet."""
    write_export(folder, 15_100)
    orders = pd.read_csv(folder / "orders.csv")[["Equipment", "Date", "Short text"]]
    orders.to_csv(folder / "orders.csv", header=["asset", "date", "reason"], index=False)
    tables = {"history": {"file": "orders.csv", "new_reasons": "ask"}}
    (folder / "study.toml").write_text(tomli_w.dumps({"method": "life", "unit": "days", "tables": tables}))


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
        added = subprocess.run([*python, its_code + its_home + ADD_STUDIES, *zips], capture_output=True, text=True)
        if added.returncode:
            sys.exit(f"{checkout} cannot open a study, so name fewer rows. {added.stderr.splitlines()[-1]}")
        with server:
            yield server, added.stdout.split()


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


def move_cost(server: Server, tab: Tab, page: str, moves: int) -> float:
    """Of one move of a page's slider."""
    tab.open(page)
    tab.settle()
    return cost_of(server, tab, tab.slide, np.resize(THRESHOLDS, WARMING + moves).tolist(), WARMING)


def bare() -> float:
    """It is so cheap that it takes many moves to outlast the ticks of the CPU's clock."""
    with tempfile.TemporaryDirectory() as home, BareServer(Path(home)) as server, light_tab(server) as tab:
        return move_cost(server, tab, "", 200)


def pumps(server: Server, tab: Tab, given: argparse.Namespace) -> str:
    """A move on the feed pumps to a new threshold, and back to one of the last ten."""
    new = move_cost(server, tab, "timeline", given.moves)
    seen = cost_of(server, tab, tab.slide, THRESHOLDS[: WARMING + given.moves][-2:-12:-1], 0)
    return "; ".join(
        f"{1000 * cost:.0f} ms {where}, {cost / given.bare:.1f} times the bare page"
        for cost, where in ((new, "to a new threshold"), (seen, "to one just seen"))
    )


def thousand(server: Server, tab: Tab, given: argparse.Namespace) -> str:
    """A move at 1,000 assets, no two alike."""
    return f"{1000 * move_cost(server, tab, 'timeline', given.moves // 2):.0f} ms a move"


def reasons(server: Server, tab: Tab, _: argparse.Namespace) -> str:
    """A search among the reasons of a history, on the data page."""
    tab.open("")
    while psutil.Process(server.pid).cpu_percent(interval=1) > 5:  # A new server goes on loading libraries.
        pass
    search = partial(tab.fill, "Find a reason")
    return f"{cost_of(server, tab, search, ['seal', 'hose', 'fan', 'pin'], 1):.2f} s a click"


def orders(server: Server, tab: Tab, _: argparse.Namespace) -> str:
    """A click on each tab of the data page in turn, twice, for a raw export with about 15,000 different texts."""
    titles = ["Parts", "Assets", "Check the labels", "Your site's words", "Where the money goes"]
    tab.open("")
    tab.settle()
    costs = [cost_of(server, tab, tab.switch, [title], 0) for title in 2 * titles]
    return f"{np.mean(costs):.2f} s a click, and at most {max(costs):.2f} s"


def compare(server: Server, tab: Tab, _: argparse.Namespace) -> str:
    """The 20 models that the comparison page offers for the feed pumps: fitted, ranked, and each planned."""
    cost_of(server, tab, tab.open, ["compare"], 0)
    began = cpu_seconds(server)
    tab.click("Compare")
    while len(tab.elements("heading")) < 2 and tab.tick():
        pass
    fitted = cpu_seconds(server)
    while not tab.elements("dataframe") and tab.tick():
        pass
    ranked = cpu_seconds(server)
    tab.settle()
    spans = (fitted - began, ranked - began, cpu_seconds(server) - began)
    return "from the click, the verdict after {:.1f} s, the table after {:.1f} s, all after {:.1f} s".format(*spans)


def people(checkout: Path, given: argparse.Namespace) -> str:
    """Each has their own feed pumps, and moves the slider again a pause after the page is finished."""

    def keep_moving(place: int) -> list[tuple[float, float]]:
        tab, waits = tabs[place], list[tuple[float, float]]()
        time.sleep(given.pause * place / given.people)
        while not waits or time.monotonic() < until:
            began = time.monotonic()
            tab.slide(THRESHOLDS[len(waits) % len(THRESHOLDS)])
            waits.append((tab.arrived["plotly_chart"] - began, time.monotonic() - began))
            errors.extend(tab.errors)
            time.sleep(given.pause)
        return waits

    writers = [partial(feed_pumps, seed=seed) for seed in range(given.people)]
    with serving(checkout, *writers) as (server, ids), contextlib.ExitStack() as stack:
        tabs, errors = [stack.enter_context(light_tab(server, study_id)) for study_id in ids], list[str]()
        for tab in tabs:
            tab.open("timeline")
            tab.settle()
        until, used = time.monotonic() + given.seconds, cpu_seconds(server)
        with ThreadPoolExecutor(given.people) as threads:
            charts, whole = np.concatenate(list(threads.map(keep_moving, range(given.people)))).T
        cost = (cpu_seconds(server) - used) / len(whole)
    return (
        f"{given.people} people, {len(whole)} moves: median wait {np.median(charts):.2f} s for the dates and charts, "
        f"{np.median(whole):.2f} s for the whole page (95th percentile {np.quantile(whole, 0.95):.2f} s); "
        f"{1000 * cost:.0f} ms of CPU a move; {len(errors)} errors"
    )


ROWS: dict[str, tuple[Callable[[Server, Tab, argparse.Namespace], str], Callable[[Path], object]]] = {
    "pumps": (pumps, feed_pumps),
    "thousand": (thousand, lambda folder: write_study(folder, "assets", distinct_assets(1000))),
    "reasons": (reasons, free_text_reasons),
    "orders": (orders, partial(write_export, count=15_100)),
    "compare": (compare, partial(feed_pumps, seed=1)),
}
"""What is measured with one tab, and what writes its study."""


def main() -> None:
    """Print each row for each checkout."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", choices=[*ROWS, "people"], help="by default, all but people")
    parser.add_argument("--before", type=Path, action="append", default=[], metavar="CHECKOUT")
    parser.add_argument("--moves", type=int, default=20, choices=range(2, 36), metavar="N")
    parser.add_argument("--people", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60, help="for how long the people move their sliders")
    parser.add_argument("--pause", type=float, default=2, help="seconds between an answer and the next move")
    given = parser.parse_args()
    rows = [row for row in given.rows or ROWS if row in ROWS]
    if "pumps" in rows:
        given.bare = bare()
        print(f"A bare page: {1000 * given.bare:.1f} ms a move")
    for checkout in (*(path.absolute() for path in given.before), TOP):
        print(checkout, flush=True)
        if rows:
            with serving(checkout, *(ROWS[row][1] for row in rows)) as (server, ids):
                for row, study_id in zip(rows, ids, strict=True):
                    with light_tab(server, study_id) as tab:
                        print(f"  {row}: {ROWS[row][0](server, tab, given)}", flush=True)
        if "people" in given.rows:
            print(f"  {people(checkout, given)}", flush=True)


if __name__ == "__main__":
    main()
