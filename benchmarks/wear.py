"""Wear readings: speed, and forecasts of real lasers. `python -m benchmarks.wear [speed|lasers CSV]`."""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

import engine
from benchmarks.wear_fleets import Wear
from engine.core.study.source import Addition
from engine.core.study.study import Study
from engine.methods.degradation.forecast import state_of
from engine.workflow.fitted_plant import fit_part


def write_study(tables: dict[str, pd.DataFrame], **model: Any) -> Study:
    """In the workspace's folder."""
    folder = Path(os.environ["WEARCAST_HOME"])
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    sources = {name: {"file": f"{name}.csv"} for name in tables}
    keys = {"format": 1, "method": "degradation", "unit": "years", "tables": sources, "model": model}
    (folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")
    return engine.load(folder)


def speed() -> None:
    """A thousand simulated units with 20 readings each at uneven ages, then one more reading of each."""
    for wear in (Wear(), Wear("wiener", scatter=0.25, spread=0.2, noise=0.3)):
        table = wear.fleet(1000, 21, 10, np.random.default_rng(1))[0]
        is_new = table.groupby("asset").cumcount() == 20
        study = write_study({"readings": table[~is_new]}, limit=10, process=wear.process)
        table[is_new].to_csv(study.folder / "new.csv", index=False)
        began = time.perf_counter()
        engine.fit(study)
        fitted = time.perf_counter()
        work = fit_part(study.with_table("readings", added=[Addition(file="new.csv")])).part_plan.cache
        work.current.remaining(0.5)
        updated = time.perf_counter()
        _ = work.remaining_life
        print(
            f"{wear.process}: fit {fitted - began:.1f} s; new file to every unit's median life "
            f"{updated - fitted:.1f} s; "
            f"its range and mean {time.perf_counter() - updated:.1f} s more"
        )


def lasers(path: str) -> None:
    """Each of the GaAs lasers of Meeker and Escobar, forecast from the other 14 and its own first 2,000 hours."""
    table = pd.read_csv(path).rename(columns={"unit": "asset", "hours": "time", "increase": "value"})
    for process in ("gamma", "wiener"):
        inside = 0
        for name, own in table.groupby("asset"):
            tables = {"tests": table[table["asset"] != name], "readings": own[own["time"] <= 2000]}
            results = fit_part(write_study(tables, limit=10, process=process), cache=False)
            state = state_of(results.choice.fit, results.data, results.choice.settings, results.study.plan)
            lives = state.field_lives
            pace = state.pace(state.shared.vectors, state.service.terms)
            place = state.believe(pace, lives).below(4000**pace.c - 2000**pace.c, own["value"].to_numpy()[-1:]).mean()
            inside += int(0.05 <= place <= 0.95)
        print(f"{process}: the reading at 4,000 hours is in the 90% band for {inside} of {table['asset'].nunique()}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["WEARCAST_HOME"] = home
        wanted = sys.argv[1:] or ["speed"]
        if "speed" in wanted:
            speed()
        if "lasers" in wanted:
            lasers(wanted[-1])
