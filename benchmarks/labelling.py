"""Many work orders: `python -m benchmarks.labelling [ORDERS] [--plan] [--before CHECKOUT]`.

It times a raw export from its file to labelled orders and their totals, or with `--plan`, orders from file to plan.
"""

import argparse
import datetime as dt
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tomli_w

import engine
from engine.cli import OBJECTS_BETWEEN_COLLECTIONS
from engine.workflow.orders import order_book

ORDERS_PER_ASSET = 100
_PIECES = (
    "replace|c/o|repl|change out|repair|weld|rebuild|inspect|check|grease|adjust|clean|fit new|||",
    "L/H|R/H|DE|NDE|front|rear|upper|lower|no 1|no 2|#3||||||",
    "hyd|engine|gearbox|pump|motor|boom|bucket|cooling|fuel|slew|conveyor|compressor|feed|brake|||",
    "brg|bearing|seal|hose|cyl|cylinder|valve|filter|coupling|belt|fan|sensor|switch|pin|bush|gasket|shaft|impeller",
    "leaking|u/s|cracked|seized|worn|noisy|failed|broken|blocked|loose|overheating|||||",
    "on night shift|as per PM|at shutdown|see notification {}|urgent|reported by operator|job {}|ref {}||",
)
_PARTS = ("bearing", "seal", "hose", "valve", "filter", "coupling", "belt", "fan", "sensor", "impeller")
_FIRST_DAY = np.datetime64("2017-01-01")
_FILE_TO_PLAN = """
import gc, sys, time
import engine
from engine.workflow import executor
from engine.workflow.planning import analyse
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.orders import has_orders, order_book
from engine.workflow.parts.members import members_of
from engine.workflow.studies import read
from engine.workflow.tables import result_tables

gc.set_threshold(int(sys.argv[2]))
executor.WORTH_A_POOL = float("inf")
study, spent = engine.load(sys.argv[1]), {}

def timed(step, work):
    began, result = time.process_time(), work()
    spent[step] = time.process_time() - began
    return result

timed("reading", lambda: read(study))
timed("labelling", lambda: has_orders(study) and order_book(study).tables)
timed("lives", lambda: members_of(study, lambda share, text: None))
timed("fits", lambda: fit_plant(study))
plant = timed("plan", lambda: analyse(study))
to_the_plan = sum(spent.values()) - spent["labelling"]
tables = timed("then every table, with the back-test", lambda: result_tables(plant))
steps = ", ".join(f"{step} {seconds:.1f}" for step, seconds in spent.items())
print(f"{to_the_plan:.1f} s to plan {len(tables['assets']):,} parts in service, labelling aside ({steps})")
"""
"""Run in a checkout's folder. Each step keeps its result for the next, and all the work is in one process.

The collector goes at the pace that the dashboard and the command set.
"""


def text_of(rng: np.random.Generator, pieces: list[str]) -> str:
    """The pieces as one text. One in ten has lost a letter, and half are in capitals."""
    text = " ".join(filter(None, pieces)).format(rng.integers(100_000))
    if rng.random() < 0.1:
        lost = rng.integers(len(text))
        text = text[:lost] + text[lost + 1 :]
    return text.upper() if rng.random() < 0.5 else text


def write_export(folder: Path, count: int) -> tuple[Path, int]:
    """A study of ten years of orders, and how many different texts they have."""
    rng = np.random.default_rng(1)
    pieces = zip(*(rng.choice(options.split("|"), count).tolist() for options in _PIECES), strict=True)
    orders = pd.DataFrame(
        {
            "Order": 4_000_000 + np.arange(count),
            "Equipment": [f"M-{number}" for number in rng.integers(max(count // ORDERS_PER_ASSET, 1), size=count)],
            "Date": _FIRST_DAY + np.sort(rng.integers(3650, size=count)).astype("timedelta64[D]"),
            "Order Type": rng.choice(["PM01", "PM02"], count),
            "Short text": [text_of(rng, list(row)) for row in pieces],
            "Cost": rng.lognormal(6, 1.2, count).round(2),
        }
    )
    orders.to_csv(folder / "orders.csv", index=False)
    keys = {"format": 1, "method": "life", "unit": "days", "by": "part", "plan": {"as_of": dt.date(2027, 1, 4)}}
    (folder / "study.toml").write_text(tomli_w.dumps({**keys, "tables": {"work_orders": {"file": "orders.csv"}}}))
    return folder / "study.toml", orders["Short text"].nunique()


def label(path: Path) -> None:
    """Print the time that the orders take, by the clock and on the CPU, reading the file included."""
    began, worked = time.perf_counter(), time.process_time()
    book = order_book(engine.load(path))
    tables = book.tables
    print(
        f"{len(tables['order_labels']):,} orders labelled, {len(book.parts_found):,} parts, {len(book.doubtful):,} "
        f"wordings in doubt: {time.perf_counter() - began:.1f} s, CPU {time.process_time() - worked:.1f} s"
    )


def measure(count: int) -> None:
    """In a new process, so that the memory which made the export is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        path, texts = write_export(Path(folder), count)
        worker = multiprocessing.get_context("spawn").Process(target=label, args=(path,))
        worker.start()
        watched, peak = psutil.Process(worker.pid), 0
        while worker.is_alive():
            peak = max(peak, watched.memory_info().rss)
            worker.join(0.05)
        print(f"{texts:,} different texts. Peak memory {peak / 1e9:.2f} GB")


def write_renewals(folder: Path, count: int, parts: int, raw: bool) -> Path:
    """Ten years of orders on 20,000 positions for each 200,000 of them. Lives are Weibull, and cut short by plan."""
    rng, positions = np.random.default_rng(2), max(count // 10, parts)
    lives, planned = 460 * rng.weibull(2.5, (positions, 30)), rng.uniform(300, 700, (positions, 30))
    days = np.cumsum(np.ceil(np.minimum(lives, planned)), axis=1) - rng.integers(365, size=(positions, 1))
    last = np.sort(days[days >= 0])[count - 1]
    position, turn = np.nonzero((days >= 0) & (days <= last))
    part, failed = np.array(_PARTS)[position % parts], (lives < planned)[position, turn]
    orders = pd.DataFrame(
        {
            "Order": 4_000_000 + np.arange(len(position)),
            "Equipment": [f"M-{number}" for number in position // parts],
            "Date": _FIRST_DAY + days[position, turn].astype("timedelta64[D]"),
        }
    )
    keys: dict[str, object] = {"format": 1, "method": "life", "unit": "days"}
    if raw:
        before, after = np.where(failed, "failed", ""), np.where(failed, "", "as per PM")
        notes = rng.choice(["", "job {}", "urgent", "see notification {}"], len(part))
        texts = zip(np.full(len(part), "replace"), before, part, after, notes, strict=True)
        orders["Order Type"] = np.where(failed, "PM01", "PM02")
        orders["Short text"] = [text_of(rng, list(pieces)) for pieces in texts]
        orders["Cost"] = (rng.lognormal(6, 0.5, len(part)) * np.where(failed, 4, 1)).round(2)
        keys["tables"] = {"work_orders": {"file": "orders.csv"}}
    else:
        orders["Reason"] = np.where(failed, "worn out", "planned")
        keys["tables"] = {"history": {"file": "orders.csv", "failed": ["worn out"], "removed": ["planned"]}}
        if parts > 1:
            orders["Part"], keys["by"] = part, "Part"
    orders.sort_values("Date", kind="stable").to_csv(folder / "orders.csv", index=False)
    keys["plan"] = {"as_of": (_FIRST_DAY + np.timedelta64(int(last), "D")).item()}
    (folder / "study.toml").write_text(tomli_w.dumps(keys))
    return folder / "study.toml"


def measure_plans(count: int, checkouts: list[Path]) -> None:
    """CPU seconds by step, each time in a new process with no fit cached."""
    for title, parts, raw in (("Coded, one part", 1, False), ("Coded, ten parts", 10, False), ("Raw", 10, True)):
        with tempfile.TemporaryDirectory() as folder:
            path = write_renewals(Path(folder), count, parts, raw)
            for number, checkout in enumerate(checkouts):
                print(f"{title}, {checkout}: ", end="", flush=True)
                env = os.environ | {"WEARCAST_HOME": f"{folder}/home{number}", "OPENBLAS_NUM_THREADS": "1"}
                command = [sys.executable, "-c", _FILE_TO_PLAN, str(path), str(OBJECTS_BETWEEN_COLLECTIONS)]
                subprocess.run(command, cwd=checkout, env=env, check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="?", type=int, default=200_000)
    parser.add_argument("--plan", action="store_true")
    parser.add_argument("--before", type=Path, action="append", default=[], metavar="CHECKOUT", help="with --plan")
    given = parser.parse_args()
    if given.plan:
        measure_plans(given.orders, [*given.before, Path(__file__).parents[1]])
    else:
        measure(given.orders)
