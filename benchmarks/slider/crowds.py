"""How long people wait when several use the server at once."""

import argparse
import contextlib
import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.light_tab import light_tab
from benchmarks.plant import write_plant
from benchmarks.slider.servers import (
    THRESHOLDS,
    WARMING,
    cpu_seconds,
    feed_pumps,
    serving,
)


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


def beside(checkout: Path, given: argparse.Namespace) -> str:
    """One person's slider, alone and then while another's plant of 200 types is fitted and planned."""

    def wait_at(value: str) -> float:
        began = time.monotonic()
        mover.slide(value)
        waited = time.monotonic() - began
        time.sleep(0.5)
        return waited

    def plan_the_plant() -> None:
        planner.open("timeline")
        planner.settle()

    with (
        serving(checkout, feed_pumps, partial(write_plant, types=200)) as (server, ids),
        light_tab(server, ids[0]) as mover,
        light_tab(server, ids[1]) as planner,
        ThreadPoolExecutor(1) as thread,
    ):
        mover.open("timeline")
        mover.settle()
        values = itertools.cycle(f"{percent}%" for percent in range(98, 20, -1))
        alone, waits = [wait_at(next(values)) for _ in range(10)][WARMING:], []
        plant = thread.submit(plan_the_plant)
        while not plant.done():
            waits.append(wait_at(next(values)))
    return (
        f"median wait {np.median(alone):.2f} s alone, and {np.median(waits):.2f} s beside the plant "
        f"(95th percentile {np.quantile(waits, 0.95):.2f} s, longest {max(waits):.2f} s, {len(waits)} moves)"
    )


CROWDS = {"people": people, "beside": beside}
"""What is measured with several tabs, on a server of its own."""
