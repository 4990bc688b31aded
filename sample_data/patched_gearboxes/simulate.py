"""Writes the two simulated tables of this sample."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE, END = Path(__file__).parent, pd.Timestamp("2026-12-01")


def gearboxes(seed: int = 2) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Thirty-six gearboxes of up to nine years old, whose repairs leave them as old as they were."""
    rng, orders, register = np.random.default_rng(seed), [], []
    for number in range(101, 137):
        installed = END - pd.Timedelta(days=int(rng.uniform(200, 3300)))
        register.append((f"GB-{number}", installed.date()))
        days = installed + pd.to_timedelta(np.ceil(1000 * rng.exponential(size=60).cumsum() ** (1 / 2.3)), "D")
        orders += [(f"GB-{number}", day.date(), "breakdown") for day in days.unique() if day <= END]
    return (
        pd.DataFrame(orders, columns=["asset", "date", "reason"]).sort_values(["date", "asset"]),
        pd.DataFrame(register, columns=["asset", "installed"]),
    )


if __name__ == "__main__":
    for name, table in zip(("repairs", "gearboxes"), gearboxes(), strict=True):
        table.to_csv(HERE / f"{name}.csv", index=False, lineterminator="\n")
