"""The speed of the three-state method, and the coverage of its ranges. All data are simulated.

python -m benchmarks.three_state                 speed, in CPU seconds
python -m benchmarks.three_state coverage 200    how often the 90% ranges hold the truth, over so many data sets
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import engine
from engine.core.arrays import Floats
from engine.core.progress import silent
from engine.core.study import Study, TableSource
from engine.methods.three_state import screening
from engine.methods.three_state.settings import ThreeStateSettings
from engine.workflow.results import analyse
from engine.workflow.studies import read

SAMPLE = Path(__file__).parents[1] / "sample_data" / "diaphragms" / "inspections.csv"
TRUTH = {"scale_1": 275.0, "shape_1": 2.0, "scale_2": 245.0, "shape_2": 2.4, "x1": 1.8, "x2": 1.5, "x3": 1.0, "x7": 0.5}


def lives(truth: dict[str, float], shift: Floats, rng: np.random.Generator) -> Floats:
    """The age at which each part degrades, and that at which it fails."""
    stays = [
        truth[f"scale_{i}"] * (rng.standard_exponential(len(shift)) / np.exp(shift)) ** (1 / truth[f"shape_{i}"])
        for i in (1, 2)
    ]
    return np.cumsum(stays, axis=0)


def inspections(count: int, truth: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """One look per part, at ages like the sample's. Any key of `truth` but the four of the stays is a covariate."""
    columns = {name: rng.beta(0.6, 1.2, count).round(2) for name in truth if not name.startswith(("scale", "shape"))}
    shift = sum((truth[name] * values for name, values in columns.items()), np.zeros(count))
    days = (10 + 160 * rng.beta(1.2, 2.4, count)).round(1)
    return pd.DataFrame({"days": days, "state": 1 + (days > lives(truth, shift, rng)).sum(axis=0), **columns})


def study_of(folder: Path, records: pd.DataFrame, **model: object) -> Study:
    """A study of these records."""
    records.to_csv(folder / "inspections.csv", index=False)
    tables = {"inspections": TableSource(file="inspections.csv")}
    return Study(method="three_state", unit="days", tables=tables, model=ThreeStateSettings.checked(model)).located(
        folder
    )


def timed(label: str, work: Callable[[], object]) -> float:
    """Print and return the CPU time of some work."""
    began = time.process_time()
    work()
    print(f"{label}: {(spent := time.process_time() - began):.1f} s", flush=True)
    return spent


def speed(folder: Path) -> None:
    """Both steps of the selection on the sample, and how a fit and a plan grow with the records."""
    sample, rng, four = pd.read_csv(SAMPLE).drop(columns="diaphragm"), np.random.default_rng(1), list(TRUTH)[4:]
    engine.fit(study_of(folder, sample), cache=False)  # Loads the libraries.
    study = study_of(folder, sample, select=True)
    data, settings = read(study), ThreeStateSettings(select=True)
    timed("4,096 ordinal models", lambda: screening.screen(data, settings, screening.offered(data, settings), silent))
    timed("16 Bayesian subsets", lambda: analyse(study))
    timed("The same from the cache", lambda: analyse(study))
    timed("Every result table, with a plan under each subset", lambda: engine.run(study))
    small = timed("One fit of 109 rows", lambda: engine.fit(study_of(folder, sample, covariates=four), cache=False))
    large = study_of(folder, inspections(2000, TRUTH, rng), covariates=four)
    print(f"  which is {timed('One fit of 2,000 rows', lambda: engine.fit(large)) / small:.1f} times as long")
    timed("Every result table for those 2,000 assets", lambda: engine.run(large))


def coverage(folder: Path, repeats: int) -> None:
    """For 40, 109 and 300 parts in turn, each time with other shapes, stays and effects."""
    rng, rows = np.random.default_rng(2), []
    for index in range(repeats):
        shapes, scale = np.exp(rng.uniform(0, np.log(4), 2)), 60 * np.exp(rng.uniform(np.log(0.7), np.log(2.5)))
        truth = {"scale_1": scale, "shape_1": shapes[0], "scale_2": scale * np.exp(rng.uniform(-1.2, 0.4))}
        truth |= {"shape_2": shapes[1], "x1": rng.normal(0, 1.8), "x2": rng.normal(0, 1.8)}
        for i in (1, 2):
            truth[f"scale_{i}"] *= np.exp((truth["x1"] + truth["x2"]) / 3 / truth[f"shape_{i}"])
        count, use = (40, 109, 300)[index % 3], {"x1": 1 / 3, "x2": 1 / 3}
        found = engine.fit(study_of(folder, inspections(count, truth, rng), covariates=list(use), use=use), cache=False)
        degrades, fails = lives(truth, np.full(200_000, (truth["x1"] + truth["x2"]) / 3), rng)
        truth |= {"b10": np.quantile(fails, 0.1), "b50": np.median(fails), "median_sound": np.median(degrades)}
        row = {name: found.estimate(name).low <= value <= found.estimate(name).high for name, value in truth.items()}
        rows.append(
            {"parts": count, **row, "rejected": found.scores.contradicted, "nuts": found.diagnostics.route == "nuts"}
        )
    table = pd.DataFrame(rows).set_index("parts")
    shares = pd.concat([table.groupby("parts").mean(), table.mean().to_frame("all").T])
    print((100 * shares).round(1).to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WEARCAST_HOME"] = scratch
        if sys.argv[1:2] == ["coverage"]:
            coverage(Path(scratch), int(sys.argv[2]) if sys.argv[2:] else 200)
        else:
            speed(Path(scratch))
