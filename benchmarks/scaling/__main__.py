"""The CPU time of each model at two sizes, ten times apart. The exit status is 1 if it grows more than twelvefold."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import engine
from benchmarks.scaling.records import CASES, Case

MOST_GROWTH, _WARM_UP_ROWS = 12.0, 300


def cpu_seconds(case: Case, rows: int, fit_only: bool) -> list[float]:
    """From the files to the fit, and then to every result table, in a workspace that has nothing cached."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WEARCAST_HOME"] = scratch
        study, spent = case.study(rows, Path(scratch)), []
        began = time.process_time()
        for work in (engine.fit,) if fit_only else (engine.fit, engine.run):
            work(study)
            spent.append(time.process_time() - began)
    return spent


def main() -> int:
    """Print a row of Markdown for each case."""
    parser = argparse.ArgumentParser("python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--case", default="", help="run only the cases with this text in their name")
    parser.add_argument("--rows", type=int, default=20_000, help="the larger size (default: %(default)s)")
    parser.add_argument("--fit-only", action="store_true", help="leave out the plan and the result tables")
    asked = parser.parse_args()
    if not (cases := {name: case for name, case in CASES.items() if asked.case in name}):
        parser.error(f'no case has "{asked.case}" in its name')
    if asked.rows // 10 <= _WARM_UP_ROWS:
        parser.error(f"give more than {10 * _WARM_UP_ROWS:,} rows")
    stages = ["Fit"] if asked.fit_only else ["Fit", "Every table"]
    heading = [
        cell for stage in stages for cell in (f"{stage}, {asked.rows // 10:,} rows", f"{asked.rows:,}", "Growth")
    ]
    print(f"| Model | {' | '.join(heading)} |\n{'|---' * (len(heading) + 1)}|")
    worst = 0.0
    for case in {case.method: case for case in cases.values()}.values():
        cpu_seconds(case, _WARM_UP_ROWS, asked.fit_only)  # Loads the libraries.
    for name, case in cases.items():
        small, large = (cpu_seconds(case, rows, asked.fit_only) for rows in (asked.rows // 10, asked.rows))
        cells = [f"{few:.2f} s | {many:.2f} s | {many / few:.1f}" for few, many in zip(small, large, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        worst = max(worst, *(many / few for few, many in zip(small, large, strict=True)))
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
