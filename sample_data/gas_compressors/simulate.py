"""Writes the two simulated tables of this sample."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
SENSORS = {  # When new, the change by failure, and the noise.
    "vibration (mm/s)": (2.1, 3.4, 0.35),
    "bearing temperature (°C)": (64.0, 11.0, 1.6),
    "discharge temperature (°C)": (118.0, 7.0, 1.8),
    "flow (m³/h)": (940.0, -55.0, 14.0),
    "motor current (A)": (212.0, 6.0, 3.0),
    "suction pressure (bar)": (3.2, 0.0, 0.08),
    "room temperature (°C)": (21.0, 0.0, 2.5),
    "speed (rpm)": (2980.0, 0.0, 0.0),
}
MEDIAN_LIFE, SPREAD, SUDDEN_EVERY, READ_EVERY = 14_000, 0.25, 120_000, 336


def compressor(name: str, life: float, until: float, rng: np.random.Generator) -> pd.DataFrame:
    """Read every two weeks. Its wear is 0 when new, and about 1 at the end of its life."""
    hours, growth = np.arange(0, until, READ_EVERY), rng.lognormal(np.log(4), 0.15)
    wear = rng.normal(0, 0.04) + rng.normal(1, 0.05) * np.expm1(growth * hours / life) / np.expm1(growth)
    signals = {
        key: new + change * wear + rng.normal(0, noise, len(hours)) for key, (new, change, noise) in SENSORS.items()
    }
    return pd.DataFrame({"asset": name, "hours": hours.astype(int), **signals}).round(2)


def compressors(seed: int = 2) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Thirty that ran until they failed, some of them suddenly, and sixteen that still run."""
    rng = np.random.default_rng(seed)
    lives = rng.lognormal(np.log(MEDIAN_LIFE), SPREAD, 46)
    ends = np.minimum(lives[:30], rng.exponential(SUDDEN_EVERY, 30))
    failed = [compressor(f"K-{101 + at}", lives[at], end, rng) for at, end in enumerate(ends)]
    running = [
        compressor(f"K-{201 + at}", life, life * rng.uniform(0.2, 0.96), rng) for at, life in enumerate(lives[30:])
    ]
    return pd.concat(failed), pd.concat(running)


if __name__ == "__main__":
    for file, table in zip(("failed", "in_service"), compressors(), strict=True):
        table.to_csv(HERE / f"{file}.csv", index=False, lineterminator="\n")
