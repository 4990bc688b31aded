"""Where one renewal process is the wrong model: whether that is noticed, and how good the plan is once it is mended."""

import argparse
import os
import sys
import tempfile
import time
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import tomli_w

import engine
from benchmarks.calibration.trial import FAILURE_COST, PLANNED_COST, share_within
from benchmarks.calibration.truths import END, SOUND, TRUTHS, YEAR, Truth
from engine.core.arrays import Ints
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.progress import silent
from engine.core.study.study import Settings, Study
from engine.inference.light import light_fits
from engine.workflow.backtest import bias_over_time
from engine.workflow.choice import choose, models_of, trials_of, with_rivals
from engine.workflow.fitted_part import FittedPart
from engine.workflow.studies import method_of, read

_FUTURES, _COVERAGE, _MOST_COST, _MOST_FALSE_ALARMS = 500, (0.85, 0.95), 1.08, 0.1


@dataclass(frozen=True)
class Score:
    """One model's forecast of next year's failures, and its plan, against the truth."""

    model: str
    forecast: float
    true: float
    held: float
    cost: float


def study_of(truth: Truth, index: int, folder: Path) -> tuple[Study, Ints]:
    """A history as a study with the default model, and next year's failures in each true future."""
    rng = np.random.default_rng([zlib.crc32(truth.name.encode()), index])
    orders, register, fleet = truth.history(rng)
    (folder := folder / f"{truth.name} {index}").mkdir(exist_ok=True)
    orders.to_csv(folder / "orders.csv", index=False)
    register.to_csv(folder / "register.csv", index=False)
    history = {"file": "orders.csv", "failed": ["breakdown"], "as_of": END}
    plan = {"as_of": END, "horizon_days": YEAR, "planned_cost": PLANNED_COST, "failure_cost": FAILURE_COST}
    keys = {"method": "life", "unit": "days", "tables": {"history": history, "assets": {"file": "register.csv"}}}
    (folder / "study.toml").write_text(tomli_w.dumps({"format": 1, **keys, "plan": plan}), "utf-8")
    return engine.load(folder), truth.next_year(fleet, _FUTURES, rng)


def _fit(study: Study, data: Dataset, settings: Settings) -> Fit | InputError:
    method = method_of(study)
    try:
        with light_fits(True):
            return method.fit(method.evidence(data), settings, study.seed, silent)
    except InputError as error:
        return error


def fitted(study: Study) -> FittedPart:
    """Under the best of its models, by light fits."""
    data, models = read(study), models_of(study)
    fits = [_fit(study, data, settings) for settings in models.values()]
    return FittedPart(study, data, choose(study, trials_of(models, fits)))


def compared(part: FittedPart) -> FittedPart:
    """After one click on the comparison page, with its controls as they stand."""
    form = Mock()
    form.columns.side_effect = lambda count: [form] * count
    form.section.return_value = form
    form.choices.side_effect = form.choice.side_effect = lambda key, label, options, value, help="": value
    study = part.study
    return fitted(with_rivals(study, method_of(study).rivals(form, study.model, part.data)))


def warnings_of(part: FittedPart) -> set[str]:
    """The codes of the signs of a wrong model, the back-test's among them."""
    return {finding.note.code for finding in part.findings} | ({"backtest_bias"} if bias_over_time(part) else set())


def scored(part: FittedPart, truth: Truth, true_futures: Ints) -> Score:
    """The forecast is for a year with no planned job, and the plan is that of the least cost."""
    left, cheapest = (
        FittedPart(part.study.with_plan(rule=rule), part.data, part.choice).part_plan
        for rule in ("run_to_failure", "cost")
    )
    failures = left.demand(_FUTURES).unplanned[:, :YEAR].sum(axis=1)
    cost = truth.cost_over_best(cheapest.policy.interval)
    return Score(part.choice.name, failures.mean(), true_futures.mean(), share_within(failures, true_futures), cost)


def _cells(scores: Sequence[Score]) -> tuple[str, bool]:
    values = np.array([(score.forecast, score.true, score.held, score.cost) for score in scores])
    (forecast, true, held, cost), error = values.mean(axis=0), values[:, 2].std(ddof=1) / len(scores) ** 0.5
    text = f"{forecast:.0f} / {true:.0f} | {held:.0%} ± {100 * error:.0f} | {cost:.2f}"
    return text, _COVERAGE[0] <= held <= _COVERAGE[1] and cost <= _MOST_COST


def row(truth: Truth, histories: int, folder: Path) -> bool:
    """Print a truth's row. False if it misses a target."""
    before, after, told = [], [], 0
    for index in range(histories):
        study, true_futures = study_of(truth, index, folder)
        part = fitted(study)
        told += any(finding.note.code == truth.finding for finding in part.findings)
        before.append(scored(part, truth, true_futures))
        after.append(scored(compared(part), truth, true_futures))
    (mended, is_met), noticed = _cells(after), f"{told} of {histories}" if truth.finding else ""
    print(f"| {truth.name} | {noticed} | {_cells(before)[0]} | {mended} |", flush=True)
    print(dict(Counter(score.model.split(" on ")[0] for score in after)), file=sys.stderr)
    return is_met


def false_alarms(histories: int, folder: Path) -> bool:
    """Print how many sound histories get a warning. False if too many do."""
    codes = [warnings_of(fitted(study_of(SOUND, index, folder)[0])) for index in range(histories)]
    each = ", ".join(f"{code} {count}" for code, count in Counter(code for some in codes for code in some).items())
    print(f"\n{sum(map(bool, codes))} of {histories} sound histories get a warning. {each}")
    return sum(map(bool, codes)) < _MOST_FALSE_ALARMS * histories


def main() -> int:
    """The exit status is 1 if a target is missed."""
    parser = argparse.ArgumentParser("python -m benchmarks.calibration.wrong_model", description=__doc__)
    parser.add_argument("--histories", type=int, default=20, help="per truth, 2 or more (default: %(default)s)")
    parser.add_argument("--sound", type=int, default=200, help="histories for false alarms (default: %(default)s)")
    parser.add_argument("--case", default="", help="run only the truths with this text in their name")
    asked, began = parser.parse_args(), time.process_time()
    if asked.histories < 2:
        parser.error("give at least 2 histories")
    scores = "forecast / true | Range holds | Cost"
    print(f"| Truth | Noticed | Default: {scores} | Picked: {scores} |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WEARCAST_HOME"] = folder
        met = [row(truth, asked.histories, Path(folder)) for truth in TRUTHS if asked.case in truth.name]
        met += [false_alarms(asked.sound, Path(folder))] if asked.sound else []
    print(f"\n{met.count(False)} of {len(met)} miss a target. {time.process_time() - began:.0f} CPU seconds.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
