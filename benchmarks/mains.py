"""A real city's water mains, planned from the start of 2018 and held against the five years that followed.

    python -m benchmarks.mains FOLDER

The folder holds the City of Kitchener's open data, as `kitchener_breaks.csv` and `kitchener_mains.csv`.
"""

import argparse
import datetime as dt
import os
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import tomli_w

import engine

START, DAYS, RISKIEST = dt.date(2018, 1, 1), 1826, 0.05


def study_of(folder: Path) -> dict[str, object]:
    """Each break is patched, and each main has its own rate."""
    history = {
        "file": str(folder / "kitchener_breaks.csv"),
        "columns": {"asset": "ASSETID", "time": "INCIDENT_DATE", "reason": "BREAK_TYPE"},
        "failed": ["MAIN"],
        "ignore": ["SERVICE"],
        "cancelled": {"STATUS": ["CANCELLED"]},
        "records_from": dt.date(1997, 1, 1),
    }
    assets = {
        "file": str(folder / "kitchener_mains.csv"),
        "columns": {"asset": "WATMAINID", "installed": "INSTALLATION_DATE"},
    }
    stresses = {"MATERIAL": {"law": "category"}, "Shape__Length": {"law": "power"}}
    return {
        "format": 1,
        "method": "life",
        "unit": "years",
        "tables": {"history": history, "assets": assets},
        "model": {"restoration": 0, "asset_effects": True, "seasonal": True, "stresses": stresses},
        "plan": {"as_of": START, "horizon_days": DAYS, "rule": "run_to_failure"},
    }


def later_breaks(folder: Path) -> pd.Series:
    """By main, read from the file without the engine."""
    breaks = pd.read_csv(folder / "kitchener_breaks.csv", dtype=str)
    day = (pd.to_datetime(breaks["INCIDENT_DATE"].str[:10]) - pd.Timestamp(START)).dt.days
    counted = day.between(0, DAYS - 1) & (breaks["BREAK_TYPE"] == "MAIN") & (breaks["STATUS"] != "CANCELLED")
    return breaks["ASSETID"][counted].value_counts()


def main() -> None:
    """The time is that of the fit, the plan, the back-test and every table."""
    parser = argparse.ArgumentParser("python -m benchmarks.mains", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.absolute()
    with tempfile.TemporaryDirectory() as home:
        os.environ["WEARCAST_HOME"] = home
        (file := Path(home) / "study.toml").write_text(tomli_w.dumps(study_of(folder)), "utf-8")
        tables = engine.run(engine.load(file))
    print(f"{time.process_time():.0f} CPU s")
    if sys.platform == "linux":
        import resource

        print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB at most")
    ranked = tables["assets"].sort_values("risk", ascending=False, kind="stable")["asset"]
    came, summary = later_breaks(folder).reindex(ranked, fill_value=0), tables["summary"].set_index("name")
    forecast, low, high = (summary[column]["expected_failures"] for column in ("estimate", "low", "high"))
    print(f"{len(ranked):,} mains: {forecast:.0f} breaks forecast ({low:.0f} to {high:.0f}), and {came.sum()} came")
    print(f"The riskiest {RISKIEST:.0%} had {came.iloc[: round(RISKIEST * len(came))].sum() / came.sum():.1%} of them")
    print(f"Stock {summary['estimate']['stock']:.0f}")
    print(tables["backtest"].filter(["cutoff", "predicted", "observed", "bias"]).to_string(index=False))


if __name__ == "__main__":
    main()
