"""Writes the two simulated tables of this sample."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def elbows(seed: int = 3) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Thirty-six elbows that lose about 0.3 mm a year, each at its own pace, read every year or two."""
    rng, readings, assets = np.random.default_rng(seed), [], []
    for number in range(201, 237):
        start, limit = ((9.5, 5.5), (12.7, 7.5))[number % 3 == 0]
        age, beta = rng.uniform(4, 13), rng.gamma(12, 20 / 12)
        years = np.cumsum(np.r_[0, rng.uniform(0.8, 2.2, 16)]).round(1)
        years = years[years < age]
        wall = start - np.cumsum(np.r_[0, rng.gamma(6 * np.diff(years), 1 / beta)])
        if wall[-1] < limit - 0.1:  # It would have been replaced by now, so take it at an earlier age.
            years, wall = years[wall > limit + 0.4], wall[wall > limit + 0.4]
            age = years[-1] + 0.3
        readings += [(f"E-{number}", year, round(value, 2)) for year, value in zip(years, wall, strict=True)]
        assets.append((f"E-{number}", round(age, 1), limit if start > 10 else None))
    return (
        pd.DataFrame(readings, columns=["asset", "years", "thickness (mm)"]),
        pd.DataFrame(assets, columns=["asset", "age", "limit"]),
    )


if __name__ == "__main__":
    for name, table in zip(("readings", "elbows"), elbows(), strict=True):
        table.to_csv(HERE / f"{name}.csv", index=False, lineterminator="\n")
