"""What a slider move and other clicks cost the server: `python -m benchmarks.slider [ROW ...] [--before CHECKOUT]`.

Each row drives a real server on loopback through light tabs, and counts the server's CPU seconds. `--before` measures
another checkout in the same run. The rows `people` and `beside` have several tabs at once, and give the wait.
"""

import argparse
from pathlib import Path

from benchmarks.light_tab import light_tab
from benchmarks.slider.clicks import ROWS, bare
from benchmarks.slider.crowds import CROWDS
from benchmarks.slider.servers import (
    TOP,
    serving,
)


def main() -> None:
    """Print each row for each checkout."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", choices=[*ROWS, *CROWDS], help="by default, all but people and beside")
    parser.add_argument("--before", type=Path, action="append", default=[], metavar="CHECKOUT")
    parser.add_argument("--moves", type=int, default=20, choices=range(2, 36), metavar="N")
    parser.add_argument("--people", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60, help="for how long the people move their sliders")
    parser.add_argument("--pause", type=float, default=2, help="seconds between an answer and the next move")
    given = parser.parse_args()
    rows = [row for row in given.rows or ROWS if row in ROWS]
    if "pumps" in rows:
        given.bare = bare()
        print(f"A bare page: {1000 * given.bare:.1f} ms a move; {1000 * bare(False):.1f} ms under Streamlit's defaults")
    for checkout in (*(path.absolute() for path in given.before), TOP):
        print(checkout, flush=True)
        if rows:
            with serving(checkout, *(ROWS[row][1] for row in rows)) as (server, ids):
                for row, study_id in zip(rows, ids, strict=True):
                    with light_tab(server, study_id) as tab:
                        print(f"  {row}: {ROWS[row][0](server, tab, given)}", flush=True)
        for row in (row for row in CROWDS if row in given.rows):
            print(f"  {row}: {CROWDS[row](checkout, given)}", flush=True)


if __name__ == "__main__":
    main()
