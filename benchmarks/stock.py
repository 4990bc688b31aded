"""Whether a stock runs short as often as it promises, and what waiting for spares costs in time. All is simulated.

python -m benchmarks.stock promise [TRIALS]
python -m benchmarks.stock time [PARTS]
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
from scipy import stats

import engine
from engine.workflow.fitted_plant import fit_part
from engine.workflow.planning import analyse

_ASSETS, _LIFE, _BETWEEN_REWINDS, _WATCHED, _LEAD = 60, 400.0, 1600.0, 500.0, 60


def _study(folder: Path, records: pd.DataFrame, keys: dict[str, Any], **top: Any) -> Any:
    records.to_csv(folder / "lives.csv", index=False)
    tables = {"lives": {"file": "lives.csv", "failed": ["failed"], "removed": ["rewind"], **keys}}
    (folder / "study.toml").write_text(tomli_w.dumps({"method": "life", "unit": "days", "tables": tables, **top}))
    return engine.load(folder)


def _records(rng: np.random.Generator, life: float = _LIFE) -> pd.DataFrame:
    """Each asset's parts, which fail and are taken out for a rewind at constant rates."""
    rows = []
    for asset in range(_ASSETS):
        left = _WATCHED
        while left > 0:
            days, status = min(
                (rng.exponential(life), "failed"), (rng.exponential(_BETWEEN_REWINDS), "rewind"), (left, "running")
            )
            rows.append((f"M{asset}", days, status))
            left -= days
    return pd.DataFrame(rows, columns=["asset", "days", "status"])


def promise(folder: Path, trials: int = 200) -> None:
    """The true demand of a lead time is Poisson, so each suggested stock's true chance of shortage is exact."""
    rng, truth = np.random.default_rng(1), stats.poisson(_ASSETS * _LEAD * (1 / _LIFE + 1 / _BETWEEN_REWINDS))
    plan = {"rule": "run_to_failure", "lead_time_days": _LEAD, "horizon_days": _LEAD}
    rows = []
    for _ in range(trials):
        records = _records(rng)
        for name, keys in (("Rewinds left out", {}), ("Rewinds unavoidable", {"unavoidable": ["rewind"]})):
            study = _study(folder, records, keys, model={"distribution": "exponential"}, plan=plan)
            stock = fit_part(study).part_plan.spares.stock
            assert stock
            rows.append((name, 100 * (1 - stock.cover), 100 * truth.sf(stock.level)))
    table = pd.DataFrame(rows, columns=["study", "promised (%)", "true (%)"])
    print(table.groupby("study").agg(["mean", "sem"]).round(2))


def timing(folder: Path, parts: int = 20) -> None:
    """CPU seconds for the futures, stock and orders of a plant, over a year."""
    rng = np.random.default_rng(1)
    records = pd.concat(_records(rng, rng.uniform(300, 1500)).assign(kind=f"Part {part}") for part in range(parts))
    plan = {"rule": "run_to_failure", "lead_time_days": _LEAD, "part_cost": 500}
    for keys in ({}, {"downtime_cost": 300}, {"downtime_cost": 300, "stock_budget": 2000 * parts}):
        study = _study(folder, records, {}, model={"estimator": "mle"}, by="kind", plan=plan | keys)
        plant, began = replace(analyse(study).plan, _simulations=[]), time.process_time()
        plant.simulate()
        print(f"{parts} parts on {_ASSETS} machines, {keys or 'no waiting'}: {time.process_time() - began:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["WEARCAST_HOME"] = home
        {"promise": promise, "time": timing}[sys.argv[1]](Path(home), *map(int, sys.argv[2:]))
