"""Fitting a study's models to each fold, choosing among them afresh, and checking the choice."""

import contextlib
import datetime as dt
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds
from engine.core.notes import Note
from engine.core.progress import Cancelled, Progress, silent, step
from engine.core.study.study import Settings, Study
from engine.workflow.backtest import scoring
from engine.workflow.backtest.hindsight import in_hindsight, replayed
from engine.workflow.choice import Choice, choose, models_of, trials_of
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitting import fit_models
from engine.workflow.studies import method_of, strategy_of


class TooLittle(InputError):
    """The records allow no back-test."""


@dataclass(frozen=True)
class Backtest:
    """The `backtest` result table, a row per fold, and what is needed to read it."""

    table: pd.DataFrame
    verdict: scoring.Verdict
    bias: scoring.Bias
    folds: Folds[Any]
    skipped: tuple[str, ...]
    """Why each fold that has no row has none."""
    own_answer: str = ""
    """Where the method gave the verdict, since too few failures were hidden: that verdict in a sentence."""

    @property
    def is_dated(self) -> bool:
        """Whether its cutoffs are dates."""
        return isinstance(self.folds.each[0].cutoff, dt.date)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The warning on its bias, if it found one."""
        if self.bias == "none":
            return ()
        predicted, seen = f"{self.table['predicted'].sum():,.0f}", self.table["observed"].sum()
        late, few = ("late", "few") if self.bias == "too_few" else ("early", "many")
        text = (
            f"Tested on records that it had not seen, the model predicted about {predicted} {self.folds.event}s where "
            f"{seen:,} came. Its dates may be too {late}, and its spares too {few}."
        )
        return (Note("backtest_bias", "warning", text),)


def backtest(results: FittedPart, progress: Progress = silent) -> Backtest:
    """`TooLittle` says why the records allow none."""
    progress(0.0, "Going back through the records")
    return _tested(results, _folds(results), progress, with_plans=True)


def bias_over_time(results: FittedPart, progress: Progress = silent) -> Backtest | None:
    """The test of the forecasts alone, if the records have dates and it finds a bias. No rule or cost changes it.

    Nobody asked for this test, so one that breaks stops no page. The full back-test says why.
    """
    try:
        if (folds := _folds(results)).each and isinstance(folds.each[0].cutoff, dt.date):
            return test if (test := _tested(results, folds, progress, with_plans=False)).bias != "none" else None
    except (InputError, Cancelled):
        pass
    except Exception:
        logging.getLogger(__name__).exception("The back-test failed")
    return None


def _folds(results: FittedPart) -> Folds[Any]:
    study, method = results.study, method_of(results.study)
    rows = sum(map(len, method.evidence(results.data).tables.values()))
    try:
        asked = study.backtest.suited_to(rows, len(study.candidates))
        return method.folds_for(results.choice.settings, results.data, study.plan, asked, study.seed)
    except InputError as error:
        raise TooLittle(*error.problems) from None


def _tested(results: FittedPart, folds: Folds[Any], progress: Progress, with_plans: bool) -> Backtest:
    study = results.study
    choices = _choices(results, folds.each, lambda share, text: progress(0.8 * share, text))
    rows, checks, skipped = [], [], []
    for index, (fold, choice) in enumerate(zip(folds.each, choices, strict=True)):
        progress(0.8 + 0.2 * index / len(choices), f"Checking forecast {index + 1} of {len(choices)}")
        try:
            if isinstance(choice, InputError):
                raise choice
            outcome = fold.judge(choice.fit, choice.settings)
        except InputError as error:
            skipped.append(error.problems[0])
            continue
        row = {"cutoff": str(fold.cutoff), "horizon": fold.horizon, **scoring.figures(outcome.check), **outcome.figures}
        if with_plans and outcome.sequel:
            then = study.plan.changed(as_of=fold.cutoff, horizon_days=int(fold.horizon))
            strategy = strategy_of(study.with_plan(rule="run_to_failure"), choice.settings)
            row |= in_hindsight(outcome.sequel, strategy, then, study.unit, study.seed)
        elif with_plans and outcome.replay and None not in (study.plan.planned_cost, study.plan.failure_cost):
            with contextlib.suppress(InputError):
                row |= replayed(outcome.replay(), study.plan)
        rows.append(row | {"model": choice.name, "parameter_error": choice.fit.has_uncertainty})
        checks.append(outcome.check)
    if not rows:
        raise TooLittle(*skipped[:1] or ["The records are too few to hide any."])
    verdict, bias = scoring.verdict(checks), scoring.bias(checks)
    table, answer = pd.DataFrame(rows), ""
    if verdict == "too_little" and (judged := folds.own_verdict(table)):
        verdict, answer = judged.verdict, judged.answer
    return Backtest(table.assign(verdict=verdict, bias=bias), verdict, bias, folds, tuple(skipped), answer)


def backtest_table(fitted: FittedPart, progress: Progress = silent) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The result table, empty where the records allow none. A failure is a warning, so no run loses its plan."""
    try:
        test = backtest(fitted, progress)
        return test.table, test.notes
    except TooLittle:
        return pd.DataFrame(), ()
    except Cancelled:
        raise
    except InputError as error:
        cause = error.problems[0]
    except Exception as error:
        logging.getLogger(__name__).exception("The back-test failed")
        cause = f"That is a fault in Wearcast, and not in your records ({type(error).__name__}: {error})."
    return pd.DataFrame(), (Note("backtest_failed", "warning", f"The back-test could not be worked out. {cause}"),)


def _models(results: FittedPart, fold: Fold[Any]) -> dict[str, Settings]:
    """The ranking and any search saw the hidden records, so they are done again. The user's own pick stands."""
    study, method = results.study, method_of(results.study)
    if study.chosen:
        return {results.choice.name: results.choice.settings}
    with contextlib.suppress(InputError):
        if searched := method.expand(fold.known, study.model, silent):
            return {method.label(settings): settings for settings in searched}
    return models_of(study) if study.candidates else {results.choice.name: results.choice.settings}


def _choices(results: FittedPart, folds: Sequence[Fold[Any]], progress: Progress) -> list[Choice | InputError]:
    study, models = results.study, []
    for index, fold in enumerate(folds):
        progress(0.0, f"Preparing forecast {index + 1} of {len(folds)}")
        models.append(_models(results, fold))
    wanted = [
        (study, fold.known, settings)
        for fold, fold_models in zip(folds, models, strict=True)
        for settings in fold_models.values()
    ]
    fits = iter(fit_models(wanted, step(progress, 0, 1, "Fitting without the hidden records"), light=True))
    return [
        _choice(study, fold, fold_models, [next(fits) for _ in fold_models], progress)
        for fold, fold_models in zip(folds, models, strict=True)
    ]


def _choice(
    study: Study, fold: Fold[Any], models: dict[str, Settings], fits: list[Fit | InputError], progress: Progress
) -> Choice | InputError:
    """Where only NUTS would do, maximum likelihood stands in."""
    try:
        if not any(isinstance(fit, Fit) for fit in fits):
            plain = [settings.changed(estimator="mle") for settings in models.values() if _is_sampled(settings)]
            if plain:
                models = {method_of(study).label(settings): settings for settings in plain}
                fits = fit_models([(study, fold.known, settings) for settings in models.values()], progress, light=True)
        return choose(study, trials_of(models, fits))
    except InputError as error:
        return error


def _is_sampled(settings: Settings) -> bool:
    return getattr(settings, "estimator", "") in ("bayes", "nuts")
