"""The back-test on simulated work orders with a known truth: python -m benchmarks.backtest [HISTORIES]."""

import datetime as dt
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import engine
from engine.workflow.backtest import backtest
from engine.workflow.fitted_plant import fit_part

START, DAYS = dt.date(2020, 1, 1), 2000
STUDY = f"""
method = "life"
unit = "days"
[tables.history]
file = "orders.csv"
failed = ["failure"]
[plan]
as_of = {START + dt.timedelta(DAYS)}
rule = "run_to_failure"
"""
CASES = {
    "constant rate": (1.0, 50),
    "clear wear-out": (3.0, 50),
    "constant rate, few": (1.0, 8),
    "wear-out, few": (3.0, 8),
}


def orders(shape: float, assets: int, seed: int) -> pd.DataFrame:
    """Weibull lives with a scale of 700 days. Parts are also removed at random, every 1,500 days on average."""
    rng, rows = np.random.default_rng(seed), []
    for asset in range(assets):
        day, reason = rng.uniform(0, 200), "planned"
        while day < DAYS:
            rows.append((f"P{asset}", START + dt.timedelta(int(day)), reason))
            life, removal = 700 * rng.weibull(shape), rng.exponential(1500)
            day, reason = day + min(life, removal), "failure" if life < removal else "planned"
    return pd.DataFrame(rows, columns=["asset", "date", "reason"])


def main(histories: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, os.environ["WEARCAST_HOME"] = Path(name), name
        (folder / "study.toml").write_text(STUDY)
        for case, (shape, assets) in CASES.items():
            tests = []
            for seed in range(histories):
                orders(shape, assets, seed).to_csv(folder / "orders.csv", index=False)
                tests.append(backtest(fit_part(engine.load(folder), cache=False)))
            table = pd.concat(test.table for test in tests)
            inside = table["observed"].between(table["predicted_p05"], table["predicted_p95"]).mean()
            print(
                f"{case}: {table['observed'].sum() / histories:.0f} hidden failures each, "
                f"{table['predicted'].sum() / histories:.0f} predicted, {inside:.0%} of {len(table)} ranges cover, "
                f"{sum(test.bias != 'none' for test in tests)} called biased, "
                f"{dict(Counter(test.verdict for test in tests))}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 30)
