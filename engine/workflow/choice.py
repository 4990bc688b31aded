"""From a study to the one fitted model that plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.core.study.study import Candidate, Settings, Study
from engine.workflow.fitting import fit_key, fit_models
from engine.workflow.memory import key_of
from engine.workflow.ranking import Ranking, Trial
from engine.workflow.studies import method_of, read


@dataclass(frozen=True)
class Choice:
    """The model that plans, and the ranking that it came from."""

    name: str
    settings: Any
    fit: Fit
    ranking: Ranking

    @property
    def notes(self) -> Iterator[Note]:
        """The fit's own notes, and what follows from choosing it."""
        yield from self.fit.notes
        trials, best = self.ranking.trials, self.ranking.best
        if len(trials) > 1 and best.status != "ok":
            yield Note("all_rejected", "warning", self.ranking.verdict)
        elif self.fit.scores.contradicted:
            fault = Trial(self.name, self.settings, self.fit).fault
            text = f"{self.name} is a poor model here. {fault}. Compare other models before you rely on its dates."
            yield Note("poor_fit", "warning", text)
        if passed_over := self.ranking.passed_over:
            text = (
                f"{passed_over.name} predicts the records clearly better than {best.name}, but was rejected. "
                f"{passed_over.fault}. Compare their dates, and prefer the earlier."
            )
            yield Note("better_model_rejected", "warning", text)
        if self.name != best.name:
            yield Note("overruled", "info", f"The plan uses {self.name} by your choice; {best.name} ranks first.")
        elif any(self.ranking.is_close(trial) for trial in trials[1:]):
            yield Note("close_models", "info", self.ranking.verdict)
        if not self.fit.has_uncertainty:
            text = "The plan uses one set of parameters, so its ranges leave out the error in those parameters."
            yield Note("no_parameter_error", "info", text)


def models_of(study: Study) -> dict[str, Settings]:
    """The candidates, or else the one model, by name."""
    return dict(study.models) or {method_of(study).label(study.model): study.model}


def ranking_key(study: Study, data: Dataset) -> str:
    """Changes exactly when some model of the study, or its evidence, does."""
    models = models_of(study).items()
    return key_of([(name, fit_key(study, data, model), *_unfitted(study, model).values()) for name, model in models])


def _unfitted(study: Study, settings: Settings) -> dict[str, Any]:
    return {key: getattr(settings, key) for key in sorted(method_of(study).unfitted)}


def try_models(study: Study, data: Dataset, progress: Progress = silent, cache: bool = True) -> tuple[Trial, ...]:
    """Fit every candidate, or the study's one model. A candidate that cannot be fitted does not stop the rest."""
    models = models_of(study)
    return trials_of(models, fit_models([(study, data, model) for model in models.values()], progress, cache))


def trials_of(models: Mapping[str, Settings], fits: Sequence[Fit | InputError]) -> tuple[Trial, ...]:
    """What came of each model; the first error, if none could be fitted."""
    if isinstance(fits[0], InputError) and not any(isinstance(fit, Fit) for fit in fits):
        raise fits[0]
    return tuple(
        Trial(name, settings, fit) if isinstance(fit, Fit) else Trial(name, settings, None, fit.problems[0])
        for (name, settings), fit in zip(models.items(), fits, strict=True)
    )


def choose(study: Study, trials: Sequence[Trial]) -> Choice:
    """The user's pick if there is one, else the best."""
    ranking = Ranking.of(trials, study.rank_by)
    trial = next((trial for trial in trials if trial.name == study.chosen), ranking.best)
    if trial.fit is None:
        raise InputError(f'The chosen model, "{trial.name}", cannot be fitted. {trial.error}')
    return Choice(trial.name, trial.settings, trial.fit, ranking)


def expanded(study: Study, progress: Progress = silent, data: Dataset | None = None) -> Study:
    """Where the model asks for a search and no candidates are listed yet, the study with those of the search."""
    models = () if study.candidates else method_of(study).expand(data or read(study), study.model, progress)
    return with_rivals(study, models).changed(rank_by="lpml") if models else study


def with_model(study: Study, settings: Settings) -> Study:
    """The study planning with these settings. After a comparison they join the candidates, so it is not lost."""
    alone = expanded(study.changed(model=settings, candidates=(), chosen=None))
    if alone.candidates or not study.candidates:
        return alone
    shared = _unfitted(study, settings) | settings.on_records
    known = {name: model.changed(**shared) for name, model in study.models.items()}
    models = _named(study, [settings], known)
    chosen: str | None = next(name for name, model in models.items() if model == settings)
    if known != study.models and study.chosen is None and chosen == _best_name(study):
        chosen = None  # Only what the forecast uses has changed, so the ranking still decides.
    candidates = [Candidate.of(name, model, settings) for name, model in models.items()]
    return study.changed(model=settings, candidates=candidates, chosen=chosen)


def _best_name(study: Study) -> str:
    try:
        return choose(study, try_models(study, read(study))).name
    except InputError:
        return ""


def with_rivals(study: Study, rivals: Sequence[Settings]) -> Study:
    """The study comparing these models. One that the user chose, for it or any part, stays and is still chosen."""
    picked = {study.chosen, *(part.chosen for part in study.parts.values())}
    models = _named(study, rivals, {name: model for name, model in study.models.items() if name in picked})
    return study.changed(candidates=[Candidate.of(name, model, study.model) for name, model in models.items()])


def _named(study: Study, models: Sequence[Settings], known: Mapping[str, Settings]) -> dict[str, Settings]:
    """A model whose label is taken is named for what sets it apart."""
    named: dict[str, Settings] = dict(known)
    for settings in models:
        if settings not in named.values():
            label = method_of(study).label(settings)
            name = f"{label} ({_difference(settings, named[label])})" if label in named else label
            named[wording.unused(name, named)] = settings
    return named


def _difference(settings: Settings, other: Settings) -> str:
    mine, theirs = (dict(_flattened(model.model_dump(mode="json"))) for model in (settings, other))
    differing = [words for words in mine | theirs if mine.get(words) != theirs.get(words)]
    return wording.listing([f"{words}: {mine.get(words, 'not set')}" for words in differing], 3)


def _flattened(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each setting in words, with its value: `stresses.load.use = 4` is ("usual load", "4")."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(
                inner, keys if key == "stresses" else ("usual", *keys) if key == "use" else (*keys, key)
            )
    elif value not in (None, []):
        values = value if isinstance(value, list) else [value]
        said = (wording.exact(item) if isinstance(item, float) else str(item) for item in values)
        yield " ".join(keys).replace("_", " "), ", ".join(said)
