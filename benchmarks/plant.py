"""A simulated plant of many part types, from its file to a schedule and an order list: `python -m benchmarks.plant`."""

import contextlib
import datetime as dt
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

ASSETS_PER_TYPE = 100


def write_plant(folder: Path, types: int) -> Path:
    """Each type is in 100 machines, with its own Weibull life. Three shutdowns hold too little, as does the budget."""
    rng, rows = np.random.default_rng(1), []
    for number in range(types):
        shape, scale = rng.uniform(1.5, 3.5), rng.lognormal(np.log(2500), 0.4)
        for machine in rng.choice(10 * types + ASSETS_PER_TYPE, ASSETS_PER_TYPE, replace=False):
            left = rng.uniform(500, 2000)
            while (life := scale * rng.weibull(shape)) < left:
                rows.append((f"M{machine}", f"Type {number}", life, "failed"))
                left -= life
            rows.append((f"M{machine}", f"Type {number}", left, "running"))
    pd.DataFrame(rows, columns=["asset", "type", "days", "status"]).round(1).to_csv(folder / "lives.csv", index=False)
    start = dt.date(2027, 1, 4)
    plan = {"as_of": start, "threshold": 0.8, "planned_cost": 1000, "failure_cost": 8000, "setup_cost": 300}
    plan |= {"shutdowns": [{"date": start + dt.timedelta(day), "jobs": 12 * types} for day in (30, 150, 270)]}
    plan |= {"budget": 30_000 * types, "part_cost": 200}
    keys = {"format": 1, "method": "life", "unit": "days", "by": "type", "tables": {"lives": {"file": "lives.csv"}}}
    (folder / "study.toml").write_text(tomli_w.dumps({**keys, "plan": plan}), "utf-8")
    return folder / "study.toml"


def measure(types: int) -> None:
    """The command as a user runs it, with the memory of its workers added to its own."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", "from engine.cli import main; main()", "run", write_plant(Path(folder), types)]
        began, peak, work = time.perf_counter(), 0, dict[int, float]()
        process = psutil.Popen(
            [*command, "--out", Path(folder) / "out"],
            env={**os.environ, "WEARCAST_HOME": folder},
            stdout=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                work |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.2)
        seconds, jobs = time.perf_counter() - began, len(pd.read_csv(Path(folder) / "out" / "schedule.csv"))
        held = pd.read_csv(Path(folder) / "out" / "shutdowns.csv")
        print(
            f"{types} types, {types * ASSETS_PER_TYPE:,} assets, {jobs:,} jobs in {held['jobs_cap'].sum():,.0f} slots: "
            f"{seconds:.0f} s, {peak / 1e9:.2f} GB. CPU: {work.pop(process.pid):.0f} s, and {sum(work.values()):.0f} "
            "s in workers"
        )


if __name__ == "__main__":
    for count in sys.argv[1:] or ("50", "100", "200"):
        measure(int(count))
