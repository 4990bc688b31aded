"""One part with its model chosen: its scores, its forecast, and what it would plan alone."""

import contextlib
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from engine.core.data.stresses import unstated_uses
from engine.core.data.tables import Dataset
from engine.core.display.finding import Finding
from engine.core.display.panel import PanelContext
from engine.core.display.report import ResultTable
from engine.core.errors import InputError
from engine.core.fit import Estimate, Scores, named
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.core.study.study import Study
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.schedule.assets import typical_curve
from engine.workflow.choice import Choice
from engine.workflow.fitting import fit_key
from engine.workflow.memory import Editions, Recent, key_of
from engine.workflow.ranking import Trial
from engine.workflow.studies import method_of, strategy_of

_SCORE_LABELS = {
    "log_likelihood": "Log-likelihood",
    "p_value": "Bayesian p-value",
    "loo": "LOO (higher is better)",
    "dic": "DIC (lower is better)",
    "lpml": "LPML (higher is better)",
    "aic": "AIC (lower is better)",
}
_COMPARED = ("due_age", "planned_jobs", "expected_failures", "stock")
_CACHES = Editions(Recent[ForecastCache](200_000, weight=lambda cache: 100 + len(cache.forecast.fleet)), most=12)
"""Weighed in assets, with 100 for what a cache holds however small its fleet."""
_FINDINGS = Recent[tuple[Finding, ...]](4096)
_PART_PLANS = Recent[PartPlan](64)


@dataclass(frozen=True)
class FittedPart:
    """A study with its models fitted, and the start of its plan settled."""

    study: Study
    data: Dataset
    choice: Choice
    member: str = ""
    """Its name, in a study of several parts."""

    @cached_property
    def forecast_key(self) -> str:
        """Everything that its forecast depends on. No rule, threshold, cost or shutdown is among it."""
        data, plan, choice = self.data, self.study.plan, self.choice
        lines = [(table.source, table.lines[[0, -1]].tolist()) for table in data.tables.values()]
        state = data.fingerprint, lines, data.events, plan.now, plan.usage_per_day, plan.loads
        return key_of(fit_key(self.study, data, choice.settings), choice.settings, choice.fit.estimates, state)

    @property
    def cache(self) -> ForecastCache:
        """Its forecast, with the work on it that every plan shares."""
        forecast = partial(method_of(self.study).forecast, self.choice.fit, self.data, self.choice.settings)
        whose = self.study.folder, self.member, self.choice.name
        return _CACHES.get(whose, self.forecast_key, lambda: ForecastCache(forecast(self.study.plan)))

    @property
    def forecast(self) -> Forecast:
        """The fleet's future under the chosen model, if nothing is done."""
        return self.cache.forecast

    @property
    def strategy(self) -> type[PartPlan]:
        """How it is planned."""
        return strategy_of(self.study, self.choice.settings)

    @property
    def part_plan(self) -> PartPlan:
        """Its plan with no other part beside it, and no budget."""
        study, plan = self.study, self.study.plan.until_end_of_service()
        key = key_of(self.forecast_key, plan)
        events = self.data.events
        return _PART_PLANS.get(key, lambda: self.strategy(self.cache, plan, study.unit, study.seed, events=events))

    def with_trial(self, trial: Trial) -> "FittedPart":
        """As it would be under another of its fitted candidates."""
        assert trial.fit
        return replace(self, choice=replace(self.choice, name=trial.name, settings=trial.settings, fit=trial.fit))

    @property
    def context(self) -> PanelContext[Any]:
        """What the method's panels draw on."""
        rivals = {trial.name: (trial.settings, trial.fit) for trial in self.choice.ranking.trials if trial.fit}
        return PanelContext(self.data, self.choice.settings, self.study.plan, self.study.seed, self.choice.fit, rivals)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What the records show that the chosen model does not allow for."""
        find = partial(method_of(self.study).findings, self.choice.fit, self.data, self.choice.settings)
        return _FINDINGS.get(self.forecast_key, find)

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the model and the tables. A finding comes first, since it names the cause of what the others report."""
        unstated = unstated_uses(self.choice.settings, self.data.tables)
        return *(finding.note for finding in self.findings), *unstated, *self.data.notes, *self.choice.notes

    @property
    def model_notes(self) -> tuple[Note, ...]:
        """On the tables, the model, and how far it is stretched. A fleet that cannot be forecast hides no fit."""
        try:
            stretched = [note for note in self.forecast.notes if note.code in ("extrapolation", "prior_conflict")]
        except InputError:
            stretched = []
        return *self.notes, *stretched

    @property
    def fit_tables(self) -> list[ResultTable]:
        """The method's own tables about the fit."""
        try:
            return [table for table in self.part_plan.own_tables if table.page == "fit"]
        except InputError:
            return []

    @property
    def fit_estimates(self) -> tuple[Estimate, ...]:
        """The model's rows of the summary."""
        scores = asdict(self.choice.fit.scores)
        known = (Estimate(name, _SCORE_LABELS[name], value) for name, value in scores.items() if not np.isnan(value))
        return *self.choice.fit.estimates, *known

    @property
    def standings(self) -> pd.DataFrame:
        """A row per model, the best first."""
        ranking, rows = self.choice.ranking, []
        for index, trial in enumerate(ranking.trials):
            scores = trial.fit.scores if trial.fit else Scores()
            ranked = trial.status == ranking.best.status and not np.isnan(trial.merit(ranking.criterion))
            behind, error = ranking.gap(trial)
            row = {"model": trial.name, "status": trial.status, "rank": index + 1 if ranked else np.nan}
            row |= {name: getattr(scores, name) for name in ("loo", "dic", "lpml", "p_value", "aic")}
            row |= {"reason": ranking.reason(trial), "behind": behind, "behind_se": error}
            row |= {"close": trial is ranking.best or ranking.is_close(trial), "chosen": trial.name == self.choice.name}
            estimates = trial.fit.estimates if trial.fit else ()
            row |= {name: named(estimates, name).estimate for name in method_of(self.study).compared_by}
            row |= {estimate.name: estimate.estimate for estimate in estimates if estimate.name == "lpml_error"}
            rows.append(row)
        return pd.DataFrame(rows)

    def comparison(
        self, progress: Progress = silent, planned: PartPlan | None = None, rivals: bool = True, share: float = 1.0
    ) -> pd.DataFrame:
        """The standings, with the plan under each model: `planned` for the chosen one, and for `rivals` each alone.

        With the `share` that another call's progress has reached, only the plans that it has finished are given.
        """
        trials, rows = self.choice.ranking.trials, []
        for index, trial in enumerate(trials):
            progress(index / len(trials), f"Planning under model {index + 1} of {len(trials)}")
            row = dict.fromkeys(_COMPARED, np.nan)
            with contextlib.suppress(InputError):  # A model that cannot plan still has its scores.
                if planned and trial.name == self.choice.name:
                    row = _compared(planned)
                elif trial.fit and rivals and index < round(share * len(trials)):
                    row = _compared(self.with_trial(trial).part_plan)
            rows.append(row)
        return self.standings.join(pd.DataFrame(rows))

    def curves(self, names: list[str]) -> dict[str, pd.DataFrame]:
        """A new part's reliability against age under several models, on one range of ages."""
        caches = {}
        for trial in self.choice.ranking.trials:
            if trial.fit and trial.name in names:
                with contextlib.suppress(InputError):
                    caches[trial.name] = self.with_trial(trial).cache
        reach = [cache.typical.remaining(0.8)[0] for cache in caches.values()]
        oldest = min(float(np.median(reach)), 1e30) if reach else 1.0
        return {name: typical_curve(cache, oldest) for name, cache in caches.items()}


def _compared(plan: PartPlan) -> dict[str, float]:
    """The figures by which models' plans are compared. They need no order list, and no demand by period."""
    rows, level = (*plan.counts, *plan.spares.totals), plan.spares.level
    return {name: named(rows, name).estimate for name in _COMPARED} | ({} if level is None else {"stock": level})


def summary_table(rows: tuple[Estimate, ...]) -> pd.DataFrame:
    """The `summary` result table."""
    table = pd.DataFrame(map(asdict, rows))[["name", "estimate", "sd", "low", "high", "label"]]
    return table.astype(dict.fromkeys(("estimate", "sd", "low", "high"), float))
