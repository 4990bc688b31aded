"""The CPU seconds of one person's clicks."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.dashboard import Server
from benchmarks.labelling import write_export
from benchmarks.light_tab import Tab, light_tab
from benchmarks.slider.servers import (
    THRESHOLDS,
    WARMING,
    BareServer,
    cpu_seconds,
    feed_pumps,
    free_text_reasons,
)
from benchmarks.timeline import distinct_assets, write_study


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


def bare(has_our_settings: bool = True) -> float:
    """It is so cheap that it takes many moves to outlast the ticks of the CPU's clock."""
    with (
        tempfile.TemporaryDirectory() as home,
        BareServer(Path(home), has_our_settings) as server,
        light_tab(server) as tab,
    ):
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


ROWS: dict[str, tuple[Callable[[Server, Tab, argparse.Namespace], str], Callable[[Path], object]]] = {
    "pumps": (pumps, feed_pumps),
    "thousand": (thousand, lambda folder: write_study(folder, "assets", distinct_assets(1000))),
    "reasons": (reasons, free_text_reasons),
    "orders": (orders, partial(write_export, count=15_100)),
    "compare": (compare, partial(feed_pumps, seed=1)),
}
"""What is measured with one tab, and what writes its study."""
