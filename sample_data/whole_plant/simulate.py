"""Writes the simulated tables of this sample."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
PUMPS = [f"P-{number}" for number in range(101, 125)]
WEIBULL_LIVES = {
    "Seal": (2.6, 17_000),
    "Drive bearing": (2.2, 30_000),
    "Motor bearing": (2.0, 36_000),
    "Coupling": (2.4, 42_000),
}


def lives(rng: np.random.Generator) -> pd.DataFrame:
    """Five years of running. Only six of the pumps have a coupling."""
    rows = []
    for pump in PUMPS:
        for part, (shape, scale) in WEIBULL_LIVES.items():
            if part == "Coupling" and pump not in PUMPS[:6]:
                continue
            left = rng.uniform(4, 5) * 365 * 20
            while (life := scale * rng.weibull(shape)) < left:
                rows.append((pump, part, max(round(life), 1), "failed"))
                left -= life
            rows.append((pump, part, round(left), "running"))
    return pd.DataFrame(rows, columns=["pump", "part", "hours", "status"])


def casings(rng: np.random.Generator) -> pd.DataFrame:
    """A gamma process that takes about 0.4 mm a year from 14 mm."""
    rows = []
    for pump in PUMPS:
        years = np.linspace(0, rng.uniform(4, 9), 5).round(1)
        wall = 14 - np.cumsum(np.r_[0, rng.gamma(8 * np.diff(years), 1 / rng.gamma(25, 0.8))])
        rows += [(pump, year, round(value, 2)) for year, value in zip(years, wall, strict=True)]
    return pd.DataFrame(rows, columns=["pump", "years", "thickness"])


def hoses(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Hoses cut open at removal, with stays of scale 1,100 and 700 days; and those in service."""
    days = rng.uniform(200, 2200, 120).round()
    sound, degraded = 1100 * rng.weibull(2.5, 120), 700 * rng.weibull(2.5, 120)
    state = np.select([days < sound, days < sound + degraded], ["sound", "degraded"], "failed")
    seen = pd.DataFrame({"asset": [f"H{number}" for number in range(120)], "days": days, "state": state})
    return seen, pd.DataFrame({"asset": PUMPS, "days": rng.uniform(0, 1100, len(PUMPS)).round()})


def gearboxes(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Twelve rollers each, with a Weibull life of shape 3 and scale 24,000 hours, overhauled every 10,000."""
    rows = []
    for pump in PUMPS[:6]:
        worn_at = 24_000 * rng.weibull(3, 12)
        for hours in (10_000, 20_000, 30_000):
            rows.append((pump, hours, int((worn := worn_at < hours).sum())))
            worn_at[worn] = hours + 24_000 * rng.weibull(3, worn.sum())
    fleet = pd.DataFrame({"asset": PUMPS[:6], "hours": rng.uniform(30_500, 39_500, 6).round()})
    return pd.DataFrame(rows, columns=["asset", "hours", "rejected"]), fleet


def main(seed: int = 2) -> None:
    """The relief valves pass 97% of their trials."""
    rng = np.random.default_rng(seed)
    tables = {"lives": lives(rng), "casings": casings(rng)}
    tables["hose_inspections"], tables["hoses"] = hoses(rng)
    tables["overhauls"], tables["gearboxes"] = gearboxes(rng)
    tables["valve_trials"] = pd.DataFrame(
        {"component": ["Relief valve"], "trials": 90, "successes": rng.binomial(90, 0.97)}
    )
    tables["valves"] = pd.DataFrame({"asset": PUMPS, "component": "Relief valve", "demands_per_year": 2})
    for name, table in tables.items():
        table.to_csv(HERE / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
