"""The time and memory for demand, stock and the order list over five years. All data are simulated."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import engine
from benchmarks.timeline import distinct_assets, peak_memory, write_study
from engine.workflow.fitted_plant import fit_part, plant_of_one
from engine.workflow.planning import plan_plant


def run_one(count: int) -> None:
    """From a fitted model to the order list: forecast, due dates, simulation, stock and orders."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WEARCAST_HOME"] = folder
        study = engine.load(write_study(Path(folder), "assets", distinct_assets(count)))
        results = fit_part(study.with_plan(horizon_days=1826, threshold=0.8))
        began = time.perf_counter()
        (part,) = plan_plant(plant_of_one(results)).parts.values()
        parts = part.spares.table["total"].sum()
        print(
            f"{count:,} assets, {parts:,.0f} parts: {time.perf_counter() - began:.1f} s, {peak_memory():.2f} GB at "
            "the peak"
        )


if __name__ == "__main__":
    if sys.argv[1:]:
        run_one(int(sys.argv[1]))
    else:
        for assets in ("1000", "10000"):
            subprocess.run([sys.executable, "-m", "benchmarks.spares", assets], check=True)
