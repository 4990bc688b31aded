"""A large raw export, from its file to labelled orders and their totals: `python -m benchmarks.labelling [ORDERS]`."""

import datetime as dt
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tomli_w

import engine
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
            "Date": np.datetime64("2017-01-01") + np.sort(rng.integers(3650, size=count)),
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


if __name__ == "__main__":
    measure(int(sys.argv[1]) if len(sys.argv) > 1 else 200_000)
