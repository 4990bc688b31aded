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


def pressure_log(seed: int = 4) -> pd.DataFrame:
    """Four valves over 600 hours: one steady, one pushed harder, one eased off, and one with a spell on standby."""
    rng, hours = np.random.default_rng(seed), np.arange(601)
    levels = {
        "V-11": np.full(601, 2.5),
        "V-12": np.interp(hours, [150, 450], [2.5, 9]),
        "V-13": np.where(hours < 260, 9.0, 4.0),
        "V-14": np.where((hours > 300) & (hours < 420), 0.0, 5.0),
    }
    logs = []
    for name, level in levels.items():
        drift = np.convolve(rng.normal(0, 1.2, 620), np.ones(20) / 20, "valid")
        logs.append(pd.DataFrame({"asset": name, "hour": hours, "pressure": ((level + drift) * (level > 0)).round(2)}))
    return pd.concat(logs)


if __name__ == "__main__":
    feed_pumps().to_csv(HERE / "feed_pumps" / "seals.csv", index=False, lineterminator="\n")
    pressure_log().to_csv(HERE / "pressure_log" / "pressure.csv", index=False, lineterminator="\n")
