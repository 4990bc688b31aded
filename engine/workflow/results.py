"""A study with its model chosen, and the plan that follows."""

import contextlib
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.data.tables import Dataset
from engine.core.display.panel import PanelContext
from engine.core.display.report import ResultTable
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit, Scores, named
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.core.study.plan import Plan
from engine.core.study.study import Settings, Study
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.schedule.assets import typical_curve
from engine.workflow.choice import Choice, choose, expanded, try_models
from engine.workflow.fitting import fit_key
from engine.workflow.memory import Recent, key_of
from engine.workflow.studies import dated, method_of, read

_SCORE_LABELS = {
    "log_likelihood": "Log-likelihood",
    "p_value": "Bayesian p-value",
    "loo": "LOO (higher is better)",
    "dic": "DIC (lower is better)",
    "lpml": "LPML (higher is better)",
    "aic": "AIC (lower is better)",
}
_CACHES = Recent[ForecastCache](32)
_PART_PLANS = Recent[PartPlan](64)


def forecast_key(study: Study, data: Dataset, settings: Settings, fit: Fit) -> str:
    """Everything that a forecast depends on. No rule, threshold, cost or shutdown is among it."""
    plan, lines = study.plan, [(table.source, table.lines[[0, -1]].tolist()) for table in data.tables.values()]
    state = data.fingerprint, lines, data.events, plan.now, plan.usage_per_day, plan.loads
    return key_of(fit_key(study, data, settings), settings, fit.estimates, state)


def part_plan_of(study: Study, data: Dataset, settings: Settings, fit: Fit) -> PartPlan:
    """The plan under one fitted model."""
    plan, key = study.plan.until_end_of_service(), forecast_key(study, data, settings, fit)

    def forecast_cache() -> ForecastCache:
        return ForecastCache(method_of(study).forecast(fit, data, settings, plan))

    return _PART_PLANS.get(
        key_of(key, plan), lambda: PartPlan(_CACHES.get(key, forecast_cache), plan, study.unit, study.seed)
    )


@dataclass(frozen=True)
class FittedPart:
    """A study with its models fitted, and the start of its plan settled."""

    study: Study
    data: Dataset
    choice: Choice

    @property
    def part_plan(self) -> PartPlan:
        """The plan under the chosen model."""
        return part_plan_of(self.study, self.data, self.choice.settings, self.choice.fit)

    @property
    def forecast(self) -> Forecast:
        """The fleet's future under the chosen model, if nothing is done."""
        return self.part_plan.forecast

    @property
    def context(self) -> PanelContext[Any]:
        """What the method's panels draw on."""
        rivals = {trial.name: (trial.settings, trial.fit) for trial in self.choice.ranking.trials if trial.fit}
        return PanelContext(self.data, self.choice.settings, self.study.plan, self.study.seed, self.choice.fit, rivals)

    @property
    def model_notes(self) -> tuple[Note, ...]:
        """On the tables, the model, and how far it is stretched. A fleet that cannot be forecast hides no fit."""
        try:
            stretched = [note for note in self.forecast.notes if note.code in ("extrapolation", "prior_conflict")]
        except InputError:
            stretched = []
        return *self.data.notes, *self.choice.notes, *stretched

    @property
    def fit_tables(self) -> list[ResultTable]:
        """The method's own tables about the fit."""
        try:
            return [each for each in self.part_plan.own_tables if each.page == "fit"]
        except InputError:
            return []

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the tables, the model and the plan."""
        return *self.data.notes, *self.choice.notes, *self.part_plan.notes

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
            own = trial.fit.estimates if trial.fit else ()
            row |= {name: named(own, name).estimate for name in method_of(self.study).compared_by}
            row |= {each.name: each.estimate for each in own if each.name == "lpml_error"}
            rows.append(row)
        return pd.DataFrame(rows)

    def comparison(self, progress: Progress = silent) -> pd.DataFrame:
        """Those rows, with what the plan would be under each model."""
        trials, rows = self.choice.ranking.trials, []
        for index, trial in enumerate(trials):
            progress(index / len(trials), f"Planning under model {index + 1} of {len(trials)}")
            rows.append(self._decision(trial.settings, trial.fit))
        return self.standings.join(pd.DataFrame(rows))

    def _decision(self, settings: Settings, fit: Fit | None) -> dict[str, float]:
        try:
            rows = part_plan_of(self.study, self.data, settings, fit).decision if fit else ()
        except InputError:
            rows = ()  # A model that cannot plan still has its scores.
        return {name: named(rows, name).estimate for name in ("due_age", "planned_jobs", "expected_failures", "stock")}

    def curves(self, names: list[str]) -> dict[str, pd.DataFrame]:
        """A new part's reliability against age under several models, on one range of ages."""
        works = {}
        for trial in self.choice.ranking.trials:
            if trial.fit and trial.name in names:
                with contextlib.suppress(InputError):
                    works[trial.name] = part_plan_of(self.study, self.data, trial.settings, trial.fit).work
        reach = [work.typical.remaining(0.8)[0] for work in works.values()]
        oldest = min(float(np.median(reach)), 1e30) if reach else 1.0
        return {name: typical_curve(work, oldest) for name, work in works.items()}

    def under(self, plan: Plan) -> PartPlan:
        """The chosen model under another plan."""
        return replace(self, study=self.study.changed(plan=plan)).part_plan


def summary_table(rows: tuple[Estimate, ...]) -> pd.DataFrame:
    """The `summary` result table."""
    table = pd.DataFrame(map(asdict, rows))[["name", "estimate", "sd", "low", "high", "label"]]
    return table.astype(dict.fromkeys(("estimate", "sd", "low", "high"), float))


def analyse(study: Study, progress: Progress = silent, cache: bool = True) -> FittedPart:
    """Read the tables, fit the models and choose one."""
    data = read(study)
    study = expanded(study, progress, data)
    return FittedPart(dated(study, data), data, choose(study, try_models(study, data, progress, cache)))
