"""Fitting models, through the cache of traces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.core.study.study import Settings, Study
from engine.inference.light import light_fits
from engine.methods import METHODS
from engine.storage.grants import privacy
from engine.storage.locks import in_turn
from engine.storage.traces import DamagedTrace, load_trace, save_trace
from engine.workflow import executor
from engine.workflow.memory import key_of
from engine.workflow.studies import method_of


def fit_key(study: Study, data: Dataset, settings: Settings) -> str:
    """Everything that a fit depends on. The plan is not among it."""
    method = method_of(study)
    model = settings.model_dump_json(exclude=set(method.unfitted_in(settings)))
    return key_of(
        method.evidence(data).fingerprint, study.method, method.version, model, study.seed, *privacy(study.folder)
    )


@dataclass(frozen=True)
class _Task:
    method: str
    evidence: Dataset
    settings: Settings
    seed: int
    light: bool
    is_alone: bool


def _fit(task: _Task, progress: Progress) -> Fit:
    """One fit's checks can wait until they are read. Those of many add up, so they are done under the progress bar."""
    with light_fits(task.light):
        fit = METHODS[task.method].fit(task.evidence, task.settings, task.seed, progress)
    return fit if task.is_alone else fit.completed()


def fit_models(
    wanted: Sequence[tuple[Study, Dataset, Settings]], progress: Progress, cache: bool = True, light: bool = False
) -> list[Fit | InputError]:
    """A fit or an error for each request. Sampled fits are kept and loaded again; the others take no time."""
    keys = [key_of(fit_key(*request), "light") if light else fit_key(*request) for request in wanted]
    fits: dict[str, Fit | InputError] = {}
    asked, damaged = dict(zip(keys, wanted, strict=True)), dict[str, str]()

    def is_kept(key: str) -> bool:
        try:
            if cache and (kept := load_trace(key)):
                fits[key] = kept
                progress(0.0, "Loading saved fits")
        except DamagedTrace as fault:
            damaged[key] = str(fault)
        return key in fits

    def make(claimed: list[str]) -> Iterator[str]:
        order = [key for key in claimed if not is_kept(key)]  # Another request may have made some meanwhile.
        tasks = [
            _Task(study.method, method_of(study).evidence(data), settings, study.seed, light, len(asked) == 1)
            for study, data, settings in map(asked.__getitem__, order)
        ]
        yield from set(claimed) - set(order)
        for place, fit in executor.each(_fit, tasks, progress, "Model"):
            key = order[place]
            fits[key] = fit if isinstance(fit, InputError) else _kept(key, fit, cache, damaged.get(key, ""))
            yield key

    missing = [key for key in asked if not is_kept(key)]
    if cache:
        in_turn(missing, make, progress)
    else:
        list(make(missing))
    return [fits[key] for key in keys]


def _kept(key: str, fit: Fit, cache: bool, damage: str) -> Fit:
    notes = [Note("trace_refitted", "info", damage)] if damage else []
    if cache and fit.has_uncertainty:
        try:
            save_trace(key, fit)
        except InputError as error:
            notes.append(Note("trace_not_saved", "info", f"The fit could not be saved for next time. {error}"))
    return fit.with_notes(last=notes)


def fit_model(study: Study, data: Dataset, settings: Settings, progress: Progress, cache: bool = True) -> Fit:
    """One model's fit through the cache, with any error raised."""
    if isinstance(fit := fit_models([(study, data, settings)], progress, cache)[0], InputError):
        raise fit
    return fit
