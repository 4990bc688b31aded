"""The processor time for many components under each prior, and for a large system. All data are simulated."""

import os
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

import engine
from engine.core.study.study import Study
from engine.methods.pass_fail.settings import PRIORS
from engine.workflow.fitted_plant import fit_part, plant_of_one
from engine.workflow.planning import plan_plant
from engine.workflow.tables import result_tables


def write_study(folder: Path, components: int, **model: Any) -> Study:
    """Every component has its own counts and its own history."""
    rng = np.random.default_rng(components)
    trials, reliability = rng.integers(1, 400, 2 * components), np.tile(rng.beta(30, 1, components), 2)
    rows = {
        "component": [f"U{at}" for at in range(components)] * 2,
        "source": np.repeat(["field", "history"], components),
    }
    table = pd.DataFrame(rows).assign(trials=trials, successes=rng.binomial(trials, reliability))
    table.to_csv(folder / "trials.csv", index=False)
    (folder / "experts.csv").write_text("low,high,trust\n0.55,0.85,0.7\n0.35,0.75,0.9\n")
    (folder / "votes.csv").write_text("level\nlow\nlow\n")
    tables = {name: {"file": f"{name}.csv"} for name in ("trials", "experts", "votes")}
    keys = {"method": "pass_fail", "tables": tables, "model": model, "plan": {"usage_per_day": 0.03}}
    (folder / "study.toml").write_text(tomli_w.dumps(keys))
    return engine.load(folder / "study.toml")


def measure(label: str, study: Study) -> None:
    """From the files to the limits, warnings, draws, and any system's states and ranking. Then all the rest."""
    began = time.process_time()
    results = fit_part(study)
    for result_table in results.part_plan.own_tables:
        if result_table.name in ("components", "gains"):
            result_table.table()
    answered = time.process_time() - began
    result_tables(plan_plant(plant_of_one(results)))
    print(f"{label}: {answered:.2f} s; with the plan and every table, {time.process_time() - began:.2f} s")


def main(folder: Path) -> None:
    """A first small study loads the libraries."""
    engine.run(write_study(folder, 3))
    for prior in PRIORS:
        measure(f"1,000 components, {prior}", write_study(folder, 1000, prior=prior, floor=[0.5, 0.8]))
    units = [f"U{at}" for at in range(200)]
    trains = [{"k": 3, "of": units[at : at + 4]} for at in range(0, 200, 4)]
    nested = {"series": [{"parallel": trains[at : at + 2]} for at in range(0, 50, 2)]}
    for name, system in (("nested", nested), ("100 of 200", {"k": 100, "of": units})):
        measure(f"200 units, {name}", write_study(folder, 200, system=system))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WEARCAST_HOME"] = scratch
        main(Path(scratch))
