"""Which candidate plans: reject those that cannot be trusted, and rank the rest."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.fit import Fit
from engine.core.study.study import Settings

CRITERIA = {"loo": "LOO", "dic": "DIC", "lpml": "LPML", "aic": "AIC"}
_CLEAR_GAP = 4.0
"""In log predictive density. A lead is real only if it passes this, and twice its own standard error."""


@dataclass(frozen=True)
class Trial:
    """One candidate and what came of fitting it."""

    name: str
    settings: Settings
    fit: Fit | None
    error: str = ""
    other_records: tuple[str, ...] = ()
    """The keys by which it is scored on other records than the first candidate."""

    @property
    def status(self) -> str:
        """`ok`, `rejected` or `failed`."""
        return "failed" if self.fit is None else "rejected" if self.fault else "ok"

    @property
    def fault(self) -> str:
        """Why it should not plan, if there is a reason."""
        if self.fit is None:
            return self.error
        if self.other_records:
            keys = wording.listing(f"`{key}`" for key in self.other_records)
            return f"Its score cannot be compared: it differs from the first candidate in {keys}, so uses other records"
        if not self.fit.diagnostics.converged:
            return "The sampler did not converge"
        if self.fit.scores.contradicted:
            p_value = self.fit.scores.p_value
            cause = "The records contradict it" if p_value < 0.5 else "It fits the records too well to be believed"
            return f"{cause} (p-value {p_value:.3f})"
        return ""

    def merit(self, criterion: str) -> float:
        """On the scale of a log predictive density, where higher is better. NaN if it has no such score."""
        score = getattr(self.fit.scores, criterion) if self.fit and not self.other_records else np.nan
        return -score / 2 if criterion in ("dic", "aic") else score


@dataclass(frozen=True)
class Ranking:
    """The candidates, best first: those that pass, then the rejected, then those that could not be fitted."""

    trials: tuple[Trial, ...]
    criterion: str

    @classmethod
    def of(cls, trials: Sequence[Trial], criterion: str) -> "Ranking":
        """Where no candidate has a posterior, AIC stands in for the criterion."""
        scored = next((trial.settings.on_records for trial in trials if trial.fit), {})
        trials = [
            replace(trial, other_records=keys)
            if (keys := tuple(key for key, value in scored.items() if trial.settings.on_records[key] != value))
            else trial
            for trial in trials
        ]
        if all(np.isnan(trial.merit(criterion)) for trial in trials):
            criterion = "aic"
        if len(trials) == 1:
            return cls(tuple(trials), criterion)

        def order(trial: Trial) -> tuple[int, float]:
            return ("ok", "rejected", "failed").index(trial.status), np.nan_to_num(-trial.merit(criterion), nan=np.inf)

        ranking = cls(tuple(sorted(trials, key=order)), criterion)
        # The best of many scores is partly luck, so an average of the close ones goes first.
        leading = sorted(ranking.trials, key=lambda trial: not (trial.settings.is_average and ranking.is_close(trial)))
        return cls(tuple(leading), criterion)

    @property
    def best(self) -> Trial:
        """The one that plans unless the user overrules it."""
        return self.trials[0]

    def gap(self, trial: Trial) -> tuple[float, float]:
        """How far a candidate is behind the best, and the standard error of that from the records' own scatter."""
        behind = self.best.merit(self.criterion) - trial.merit(self.criterion)
        fits = [rival.fit for rival in (self.best, trial) if rival.fit and "pointwise" in rival.fit.trace.children]
        if len(fits) < 2:
            return behind, np.nan
        first, second = (fit.trace["pointwise"] for fit in fits)
        if first["loo"].shape != second["loo"].shape:
            return behind, np.nan
        difference, count = first["loo"].to_numpy() - second["loo"].to_numpy(), first["count"].to_numpy()
        return behind, float(np.sqrt(count @ (difference - np.average(difference, weights=count)) ** 2))

    @cached_property
    def _close(self) -> set[str]:
        def within_error(trial: Trial) -> bool:
            behind, error = self.gap(trial)
            return trial.status == "ok" and bool(behind <= np.fmax(_CLEAR_GAP, 2 * error))

        return {trial.name for trial in itertools.takewhile(within_error, self.trials)}

    @property
    def passed_over(self) -> Trial | None:
        """A model that the records contradict, and that yet has a real lead over the best of those that pass."""
        for trial in self.trials if self.best.status == "ok" else ():
            if trial.fit and trial.status == "rejected" and trial.fit.diagnostics.converged:
                behind, error = self.gap(trial)
                return trial if -behind > np.fmax(_CLEAR_GAP, 2 * error) else None
        return None

    def is_close(self, trial: Trial) -> bool:
        """Whether it passes, and the records can tell neither it nor any model above it from the best."""
        return trial.name in self._close

    def reason(self, trial: Trial) -> str:
        """A candidate's standing in words."""
        if trial.fault:
            return trial.fault
        if trial is self.best:
            if trial.settings.is_average:
                return "Averages the best"
            if self._rejected_rival:
                return "The best of those that pass"
            alone = all(np.isnan(other.merit(self.criterion)) for other in self.trials[1:])
            return "Passes its checks" if alone else "Predicts the records best"
        if np.isnan(trial.merit(self.criterion)):
            return "Not ranked: it gives one answer with no range"
        return "As good as the best, within error" if self.is_close(trial) else "Clearly behind the best"

    @property
    def verdict(self) -> str:
        """Who won, and whether the lead is real."""
        if self.best.status != "ok":
            return f"Every model was rejected. {self.best.name} is the least bad, so treat its dates with caution."
        if self.best.settings.is_average:
            return "The weighted average ranks first: it blends the models that predict about as well as the best."
        if close := [trial for trial in self.trials[1:] if self.is_close(trial)]:
            others = close[0].name if len(close) == 1 else wording.count(len(close), "other model")
            return f"{self.best.name} predicts best, but its lead over {others} is within the error of the comparison."
        if len(self.trials) == 1:
            return f"{self.best.name} is the only model tried, and the records do not contradict it."
        if any(trial.status == "ok" for trial in self.trials[1:]) and np.isnan(self.trials[1].merit(self.criterion)):
            return f"The plan uses {self.best.name}: only it allows for how few the records are."
        if any(trial.status == "ok" for trial in self.trials[1:]) and not self._rejected_rival:
            return f"{self.best.name} predicts best, and its lead is real."
        if rival := self._rejected_rival:
            standing = "better" if self.gap(rival)[0] < 0 else "about as well"
            rejected = f"{rival.name} scores {standing}, but was rejected."
            return f"{self.best.name} is the best that passes its checks. {rejected}"
        return f"{self.best.name} is the only model that passes its checks."

    @property
    def _rejected_rival(self) -> Trial | None:
        """A rejected model over which the best has no real lead."""
        for trial in self.trials:
            if trial.status == "rejected" and (gap := self.gap(trial))[0] <= np.fmax(_CLEAR_GAP, 2 * gap[1]):
                return trial
        return None


def decision_spread(comparison: pd.DataFrame, unit: str) -> list[str]:
    """How far the plan moves among the models that the records cannot tell apart."""
    close = comparison[comparison["close"]]

    def span(column: str, suffix: str) -> str:
        low, high = (wording.number(end) for end in (close[column].min(), close[column].max()))
        return (
            f"is {low} {suffix.removesuffix('s') if low == '1' else suffix}"
            if low == high
            else f"runs from {low} to {high} {suffix}"
        )

    figures = {"due_age": ("the due age", unit), "stock": ("the stock", "spares")}
    spreads = [
        f"{name} {span(column, suffix)}" for column, (name, suffix) in figures.items() if close[column].notna().any()
    ]
    if len(close) < 2 or not spreads:
        return []
    ages = close["due_age"]
    settled = ages.isna().all() or (ages.notna().all() and ages.max() <= 1.25 * ages.min())
    advice = (
        "The choice among them hardly moves the dates." if settled else "The choice matters: prefer the earlier dates."
    )
    return [f"Among the {len(close)} models that fit equally well, {' and '.join(spreads)}. {advice}"]
