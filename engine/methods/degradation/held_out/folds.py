"""The back-test on whole parts: each batch is hidden in turn, and forecast from its early readings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import checks, wording
from engine.core.data.tables import Dataset
from engine.core.display.report import Axis, Chart, Columns, Series
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, part_name
from engine.core.forecast import Curves
from engine.core.study.backtesting import Backtesting
from engine.methods.degradation.backtest import rows_of
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.draws import vectors_of
from engine.methods.degradation.evidence import Evidence, learned_from
from engine.methods.degradation.health import fitting
from engine.methods.degradation.health.records import Histories, learned
from engine.methods.degradation.held_out import processes
from engine.methods.degradation.held_out.marks import BETWEEN_CUTS, Cuts, Marks, by_age_alone, in_batches, typical_life
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.tables.runs import Run

_COLUMNS: Columns = {
    "lives": ("Lives forecast", "whole"),
    "lives_inside": ("Inside their range", "whole"),
    "life_error": ("Miss in the life", "number"),
    "age_error": ("Miss from age alone", "number"),
}


def folds(data: Dataset, settings: DegradationSettings, asked: Backtesting) -> Folds[DegradationSettings]:
    """Batches of the parts that the fit learns from."""
    data = learned_from(data)
    histories = Histories.of(data, settings)
    name, each = "tests" if "tests" in data.tables else "readings", []
    for index, (known, hidden) in enumerate(in_batches(histories.runs, asked.folds)):
        rows = np.ones(len(histories.table), dtype=bool)
        rows[np.concatenate([run.rows for run in hidden])] = False
        rest = Dataset(data.unit, {**data.tables, name: rows_of(histories.table, rows)})
        each.append(Fold(part_name(index, asked.folds), np.nan, rest, _Judge(data, rest, known, hidden)))
    how = (
        "Whole parts were hidden, and each was forecast at several ages from its readings so far, by a model fitted to "
        "the others. A failure counts in the forecast made last before it."
    )
    return Folds(
        each,
        how,
        columns=_COLUMNS,
        remarks=lambda table: _remarks(table, data.unit),
        charts=lambda table: _charts(table, data.unit),
    )


@dataclass(frozen=True)
class _Judge:
    data: Dataset
    rest: Dataset
    known: list[Run]
    hidden: list[Run]

    def __call__(self, fit: Fit, settings: DegradationSettings) -> Outcome:
        # Models differ in their signals, so each reads the hidden parts for itself.
        firsts = {run.rows[0] for run in self.hidden}
        hidden = [run for run in Histories.of(self.data, settings).runs if run.rows[0] in firsts]
        if (
            not any(run.ending == "failed" for run in self.known)
            or not (cuts := Cuts.of(hidden, typical_life(self.known))).heads
        ):
            raise InputError("Too few parts were followed to their end to hide any.")
        curves, draws = self._curves(cuts, fit, settings)
        marks, by_age = Marks.of(cuts, curves, draws), Marks.of(cuts, by_age_alone(self.known, cuts))
        figures = {
            "lives": len(marks.miss),
            "lives_inside": int(marks.held[cuts.failed].sum()),
            "life_error": marks.error,
            "age_error": by_age.error,
        }
        return Outcome(self._check(cuts, curves, draws), figures)

    def _curves(self, cuts: Cuts, fit: Fit, settings: DegradationSettings) -> tuple[Curves, int]:
        if settings.follows_path:
            return fitting.curves_at(cuts, learned(self.rest, settings)[1], [fit.estimate("trust").estimate])[0], 1
        evidence, vectors = Evidence.of(self.data, settings), vectors_of(fit, PROCESSES[settings.process])
        return processes.curves_at(
            cuts, {life.rows[0]: life for life in evidence.lives}, vectors, evidence
        ), processes.DRAWS

    def _check(self, cuts: Cuts, curves: Curves, draws: int) -> checks.Check:
        """Each forecast stands until the part's next cut. Its last stands until the part failed or was last seen."""
        draw, every = np.arange(draws)[:, None], np.arange(len(cuts.heads))
        is_last = np.r_[np.diff(cuts.part) != 0, True]
        use, failed = np.where(is_last, cuts.left, np.r_[np.diff(cuts.read), 0]), is_last & cuts.failed
        window = np.where(failed, np.minimum(use, 0.02 * cuts.life), 0)
        start, lasted, whole, ahead = (
            -curves.log_reliability(draw, every, np.asarray(at))
            for at in (0.0, use - window, use, BETWEEN_CUTS * cuts.life)
        )
        rate = checks.failures_per_use(
            sum(run.ending == "failed" for run in self.known), sum(run.end for run in self.known)
        )
        plain = rate * np.array([use - window, np.where(failed, window, np.nan)])
        return checks.timed(lasted - start, whole - lasted, plain, np.ones(len(use)), (ahead - start).mean(axis=0))


def _remarks(table: pd.DataFrame, unit: str) -> list[str]:
    if not len(table := table.dropna(subset="life_error")):
        return []
    inside, lives = table["lives_inside"].sum(), table["lives"].sum()
    model, age = np.sqrt(np.average(table[["life_error", "age_error"]] ** 2, axis=0, weights=table["lives"]))
    return [
        f"Of {wording.count(lives, 'forecast')} of a remaining life, {inside:,} ({inside / lives:.0%}) held the "
        f"true one in their 90% range. They missed it by about {wording.number(model, 2)} {unit}; age alone missed by "
        f"{wording.number(age, 2)}."
    ]


def _charts(table: pd.DataFrame, unit: str) -> list[Chart]:
    x, model, age = (table[name].to_numpy() for name in ("cutoff", "life_error", "age_error"))
    series = Series("diamonds", "Model", x, model, 0), Series("open_points", "Age alone", x, age, 1)
    axes = Axis("Batch hidden", "category"), Axis(f"Miss in the remaining life ({unit})", "whole")
    return (
        [Chart("How far the hidden lives were missed", "Lower is better.", *axes, series)]
        if np.isfinite(model).any()
        else []
    )
