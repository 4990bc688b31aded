"""Fitting one model, through the cache of traces."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.core.study import Settings, Study
from engine.core.tables import Dataset
from engine.storage.traces import DamagedTrace, load_trace, save_trace
from engine.workflow.memory import key_of
from engine.workflow.studies import method_of


def fit_key(study: Study, data: Dataset, settings: Settings) -> str:
    """Everything that a fit depends on. The plan is not among it."""
    method = method_of(study)
    model = settings.model_dump_json(exclude=set(method.unfitted))
    return key_of(method.evidence(data).fingerprint, study.method, method.version, model, study.seed)


def fit_model(study: Study, data: Dataset, settings: Settings, progress: Progress, cache: bool = True) -> Fit:
    """Load the fit if it has been made before. Only sampled fits are kept, since the others take no time."""
    method, key = method_of(study), fit_key(study, data, settings)
    notes = []
    try:
        if cache and (kept := load_trace(key)):
            return kept
    except DamagedTrace:
        notes.append(Note("trace_refitted", "info", "The saved fit was damaged, so the model was fitted again."))
    fit = method.fit(method.evidence(data), settings, study.seed, progress)
    if cache and fit.has_uncertainty:
        try:
            save_trace(key, fit)
        except InputError as error:
            notes.append(Note("trace_not_saved", "info", f"The fit could not be saved for next time. {error}"))
    return replace(fit, notes=(*fit.notes, *notes))
