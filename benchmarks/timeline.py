"""The time from a slider move to new dates, and the time and memory for a sensor log. All data are simulated."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import engine
from engine.workflow.fitted_plant import fit_part, plant_of_one
from engine.workflow.planning import plan_plant

STUDY = """method = "life"
[tables.lives]
file = "lives.csv"
[tables.{table}]
file = "{table}.csv"
{keys}
[model.stresses]
pressure = {{ use = 8 }}
[plan]
planned_cost = 2400
failure_cost = 14000
"""


def write_study(folder: Path, table: str, rows: pd.DataFrame, keys: str = "") -> Path:
    """A Weibull model with one stress, learned from 200 lives."""
    rng = np.random.default_rng(0)
    pressure = rng.uniform(4, 12, 200)
    hours = 12_000 * np.exp(-0.07 * (pressure - 8)) * rng.weibull(2.4, 200)
    pd.DataFrame({"hours": hours, "pressure": pressure}).to_csv(folder / "lives.csv", index=False)
    rows.to_csv(folder / f"{table}.csv", index=False)
    (folder / "study.toml").write_text(STUDY.format(table=table, keys=keys))
    return folder / "study.toml"


def distinct_assets(count: int) -> pd.DataFrame:
    """No two alike, so that no work is shared between them."""
    rng = np.random.default_rng(1)
    columns = {"age": rng.uniform(0, 9000, count), "pressure": rng.uniform(4, 12, count)}
    return pd.DataFrame({"asset": np.arange(count), **columns, "usage_per_day": rng.choice([8, 16, 24], count)})


def slider(folder: Path, count: int) -> None:
    """The median of five moves, after the page has been drawn once."""
    results = fit_part(engine.load(write_study(folder, "assets", distinct_assets(count))))
    dates, rest = [], []
    for threshold in (0.9, 0.7, 0.75, 0.8, 0.85, 0.92):
        began = time.perf_counter()
        part_plan = plan_plant(
            plant_of_one(replace(results, study=results.study.with_plan(threshold=threshold)))
        ).only_part
        assert part_plan
        _ = part_plan.assets, part_plan.schedule
        dates.append(time.perf_counter() - began)
        _ = part_plan.decision, part_plan.economics.trade_off
        rest.append(time.perf_counter() - began - dates[-1])
    print(
        f"{count:,} assets: dates and risks in {np.median(dates[1:]):.2f} s, simulated figures and costs "
        f"{np.median(rest[1:]):.1f} s later; the first drawing takes {dates[0] + rest[0]:.1f} s"
    )


def sensor_log(folder: Path, assets: int) -> None:
    """In a fresh process, so that its peak memory is its own."""
    rng, hours = np.random.default_rng(2), pd.date_range("2026-01-01", periods=8760, freq="h").astype(str)
    pressure = rng.uniform(5, 11, (assets, 1)) + rng.normal(0, 0.6, (assets, 8760))
    pressure *= np.repeat(rng.random((assets, 365)) > 0.1, 24, axis=1)
    names = np.repeat([f"P-{number}" for number in range(assets)], 8760)
    rows = pd.DataFrame({"asset": names, "timestamp": np.tile(hours, assets), "pressure": pressure.ravel().round(2)})
    path = write_study(folder, "sensors", rows, "standby = { pressure = 0 }")
    del rows, names
    print(f"{assets:,} assets x 8,760 readings: ", end="", flush=True)
    subprocess.run([sys.executable, "-m", "benchmarks.timeline", str(path)], check=True)


def run_one(path: str) -> None:
    """From the files to every result table, replay included, with the libraries loaded."""
    study = engine.load(path)
    engine.fit(study.changed(tables={"lives": study.tables["lives"]}))
    began = time.perf_counter()
    engine.run(study)
    print(f"{time.perf_counter() - began:.1f} s, {peak_memory():.2f} GB at the peak")


def peak_memory() -> float:
    """Of this process, in GB. Only Linux tells."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e6 if status.exists() else np.nan


def main() -> None:
    """Print each measurement."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WEARCAST_HOME"] = folder
        for count in (1000, 10_000):
            slider(Path(folder), count)
        for assets in (100, 1000):
            sensor_log(Path(folder), assets)


if __name__ == "__main__":
    run_one(sys.argv[1]) if sys.argv[1:] else main()
