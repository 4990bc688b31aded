"""The speed of the three-state method, in CPU seconds. All data are simulated."""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import engine
from engine.core.arrays import Floats
from engine.core.fit import Fit
from engine.core.progress import silent
from engine.core.study.source import TableSource
from engine.core.study.study import Study
from engine.methods.three_state import expansion, screening
from engine.methods.three_state.settings import ThreeStateSettings
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read

SAMPLE = Path(__file__).parents[1] / "sample_data" / "diaphragms" / "inspections.csv"
TRUTH = {"scale_1": 275.0, "shape_1": 2.0, "scale_2": 245.0, "shape_2": 2.4, "x1": 1.8, "x2": 1.5, "x3": 1.0, "x7": 0.5}


def lives(truth: dict[str, float], shift: Floats, rng: np.random.Generator) -> Floats:
    """The age at which each part degrades, and that at which it fails. `shift` may have a row per stay."""
    stays = [
        truth[f"scale_{i}"] * (rng.standard_exponential(len(own)) / np.exp(own)) ** (1 / truth[f"shape_{i}"])
        for i, own in enumerate(np.broadcast_to(shift, (2, shift.shape[-1])), 1)
    ]
    return np.cumsum(stays, axis=0)


def inspections(count: int, truth: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """One look per part, at ages like the sample's. Any key of `truth` but the four of the stays is a covariate."""
    columns = {name: rng.beta(0.6, 1.2, count).round(2) for name in truth if not name.startswith(("scale", "shape"))}
    shift = sum((truth[name] * values for name, values in columns.items()), np.zeros(count))
    days = (10 + 160 * rng.beta(1.2, 2.4, count)).round(1)
    return pd.DataFrame({"days": days, "state": 1 + (days > lives(truth, shift, rng)).sum(axis=0), **columns})


def regraded(changes: Floats, gap: float, looks: int, rng: np.random.Generator) -> pd.DataFrame:
    """Looks about a gap apart at parts with these `lives`, up to the one that finds a part failed."""
    ages = np.cumsum(gap * rng.uniform(0.5, 1.5, (changes.shape[1], looks)), axis=1).round(2)
    state = 1 + (ages > changes[:, :, None]).sum(axis=0)
    part, look = np.nonzero(np.cumsum(state == 3, axis=1) <= 1)
    return pd.DataFrame(
        {"asset": [f"V{at}" for at in part], "time": ages[part, look], "state": state[part, look]}, part
    )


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
    timed("16 Bayesian subsets", lambda: fit_part(study))
    timed("The same from the cache", lambda: fit_part(study))
    timed("Every result table, with a plan under each subset", lambda: engine.run(study))
    small = timed("One fit of 109 rows", lambda: engine.fit(study_of(folder, sample, covariates=four), cache=False))
    many = study_of(folder, inspections(2000, TRUTH, rng), covariates=four)
    print(f"  which is {timed('One fit of 2,000 rows', lambda: engine.fit(many)) / small:.1f} times as long")
    timed("Every result table for those 2,000 assets", lambda: engine.run(many))


def large(folder: Path, rows: int, exactly: bool) -> None:
    """One fit of very many inspections. `exactly` fits them without the polynomial too, and compares the two."""
    engine.fit(study_of(folder, pd.read_csv(SAMPLE)[["days", "state"]]), cache=False)  # Loads the libraries.
    study = study_of(folder, inspections(rows, TRUTH, np.random.default_rng(1)), covariates=list(TRUTH)[4:])
    fits: list[Fit] = []
    timed(f"One fit of {rows:,} rows", lambda: fits.append(engine.fit(study, cache=False)))
    if exactly:
        with mock.patch.object(expansion, "FEWEST_ROWS", np.inf):
            timed("The same, with every value exact", lambda: fits.append(engine.fit(study, cache=False)))
        quick, exact = fits
        gap = max(
            abs(quick.estimate(name).estimate - (row := exact.estimate(name)).estimate) / row.sd for name in TRUTH
        )
        print(f"  estimates differ by at most {gap:.3f} sd, and LOO by {abs(quick.scores.loo - exact.scores.loo):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.three_state", description=__doc__)
    parser.add_argument("--rows", type=int, help="time only one fit, of so many inspections")
    parser.add_argument("--exactly", action="store_true", help="fit those without the polynomial too")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WEARCAST_HOME"] = scratch
        if asked.rows:
            large(Path(scratch), asked.rows, asked.exactly)
        else:
            speed(Path(scratch))
