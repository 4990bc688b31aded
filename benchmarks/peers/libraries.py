"""SurPyval and lifelines, each called as its manual shows. A script for a Python that need not have Wearcast.

It reads a request per line of JSON, and answers each with a line. Only the call that fits is timed.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import lifelines  # type: ignore[import-not-found,import-untyped,unused-ignore]
import numpy as np
import pandas as pd
import surpyval  # type: ignore[import-not-found,import-untyped,unused-ignore]

type Call = tuple[Callable[[], Any], Callable[[Any], list[float]]]
"""The fit, and how to read its answer."""

_NAMES = {"weibull": "Weibull", "lognormal": "LogNormal"}


def _xcnt(rows: pd.DataFrame) -> dict[str, Any]:
    start, end = rows["start"].to_numpy(), rows["end"].to_numpy()
    flag = np.select([start == end, np.isinf(end), start == 0], [0, 1, -1], 2)
    age = np.where(flag == 1, start, end)
    data = {"x": np.column_stack([np.where(flag == 2, start, age), age]) if (flag == 2).any() else age, "c": flag}
    data |= {"n": rows["count"].to_numpy(int)} if (rows["count"] > 1).any() else {}
    return data | ({"tl": rows["entry"].to_numpy()} if rows["entry"].any() else {})


def surpyval_mle(rows: pd.DataFrame, terms: list[str], name: str) -> Call:
    """Its answer is the log-likelihood."""
    fitter = getattr(surpyval, name + "AFT" * bool(terms))
    data = _xcnt(rows) | ({"Z": rows[terms].to_numpy()} if terms else {})
    return lambda: fitter.fit(**data), lambda model: [-model.neg_ll()]


def surpyval_bayes(rows: pd.DataFrame, terms: list[str], name: str) -> Call:
    """The default call, a normal approximation, is timed. The answer is from the slower one that corrects it:

    the median of each coefficient, with the sign turned, since in SurPyval a positive one shortens life.
    """
    fitter, data = getattr(surpyval, name + "AFT"), _xcnt(rows) | {"Z": rows[terms].to_numpy()}
    return (
        lambda: fitter.fit_bayes(**data),
        lambda _: list(-fitter.fit_bayes(**data, importance=True).params[-len(terms) :]),
    )


def lifelines_mle(rows: pd.DataFrame, terms: list[str], name: str) -> Call:
    """Its answer is the log-likelihood."""
    failed = np.isfinite(rows["end"])
    ranged = (failed & (rows["start"] < rows["end"])).any()
    ages = {"lower": rows["start"].clip(lower=1e-9), "upper": rows["end"]} if ranged else {}
    ages = ages or {"age": rows["start"], "failed": failed}
    extra = {"weights": rows["count"]} if (rows["count"] > 1).any() else {}
    extra |= {"entry": rows["entry"]} if rows["entry"].any() else {}
    frame = rows[terms].assign(**ages, **extra)

    def fit() -> Any:
        fitter = getattr(lifelines, name + ("AFTFitter" if terms else "Fitter"))()
        call = fitter.fit_interval_censoring if ranged else fitter.fit
        return call(frame, *ages, **{f"{key}_col": key for key in extra}) if terms else call(*ages.values(), **extra)

    return fit, lambda model: [model.log_likelihood_]


def answer(
    call: str, distribution: str, terms: list[str], rows: dict[str, list[float]], runs: int
) -> list[list[float]]:
    """The CPU seconds of each run, and the answer."""
    make = {each.__name__: each for each in (surpyval_mle, surpyval_bayes, lifelines_mle)}[call]
    fit, read = make(pd.DataFrame(rows), terms, _NAMES[distribution])
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        model = fit()
        seconds.append(time.process_time() - began)
    return [seconds, list(map(float, read(model)))]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    replies, sys.stdout = sys.stdout, sys.stderr
    print(json.dumps(f"SurPyval {version('surpyval')}, lifelines {version('lifelines')}"), file=replies, flush=True)
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), file=replies, flush=True)
