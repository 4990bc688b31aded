"""Writes the simulated tables of the samples. Run it from the project's top folder."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def feed_pumps(seed: int = 11) -> pd.DataFrame:
    """Sixty pumps over six years. Seal life is Weibull with shape 2.4, and shorter with pressure and in slurry."""
    rng = np.random.default_rng(seed)
    rows = []
    for number in range(101, 161):
        pressure, medium = round(rng.uniform(4, 12), 1), rng.choice(["water", "slurry"], p=[0.7, 0.3])
        usage = int(rng.choice([8, 16, 24], p=[0.2, 0.3, 0.5]))
        scale = 19_000 * np.exp(-0.07 * (pressure - 8) - 0.45 * (medium == "slurry"))
        left = usage * rng.uniform(5, 6) * 365
        while left > 0:
            life, overhaul = scale * rng.weibull(2.4), rng.uniform(6_000, 40_000)
            age, status = min((life, "failed"), (overhaul, "removed"), (left, "running"))
            rows.append((f"P-{number}", max(round(age), 1), status, pressure, medium, usage))
            left -= age
    return pd.DataFrame(rows, columns=["pump", "hours", "status", "pressure", "medium", "hours per day"])


if __name__ == "__main__":
    feed_pumps().to_csv(HERE / "feed_pumps" / "seals.csv", index=False, lineterminator="\n")
