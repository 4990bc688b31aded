"""Run the cases and print their tables. The exit status is 1 if a target is missed."""

import argparse
import sys

from benchmarks.calibration import report
from benchmarks.calibration.running import CASES, DATA_SETS, Run, keep, kept, run, usual_data_sets


def main() -> int:
    """Cases that are not run again are shown as they last came out."""
    parser = argparse.ArgumentParser("python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("method", nargs="?", choices=list(CASES), help="all five if left out")
    parser.add_argument("--case", default="", help="run only the cases with this text in their name")
    parser.add_argument("--resume", action="store_true", help="run only the cases that have no kept result")
    parser.add_argument("--data-sets", type=int, help=f"per case (default: {DATA_SETS} for most)")
    asked = parser.parse_args()
    if asked.data_sets is not None and asked.data_sets < 2:
        parser.error("give at least 2 data sets")
    every: list[Run] = []
    for method in [asked.method] if asked.method else CASES:
        runs = []
        for case in CASES[method]:
            data_sets = asked.data_sets or usual_data_sets(case)
            done = kept(method, case, data_sets)
            if asked.case in case.name and not (done and asked.resume):
                keep(method, done := run(case, data_sets))
                print(f"{method}, {case.name}: {done.cpu_seconds:.0f} CPU s", file=sys.stderr, flush=True)
            runs += [done] if done else []
        if runs:
            print(f"\n## {method}\n\n{report.coverage_table(runs)}", flush=True)
        if costed := [each for each in runs if any(outcome.extra_cost for outcome in each.outcomes)]:
            print(f"\n{report.cost_table(costed)}", flush=True)
        every += runs
    if not every:
        parser.error(f'no case has "{asked.case}" in its name')
    missed, checked = (sum(len(find(each)) for each in every) for find in (report.misses, report.coverages))
    full = [not outcome.is_light for each in every for outcome in each.outcomes]
    print(
        f"\n{missed} of {checked} coverages miss their target. {sum(full)} of {len(full):,} data sets "
        f"needed a full fit. {sum(each.cpu_seconds for each in every) / 60:.0f} CPU minutes."
    )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
