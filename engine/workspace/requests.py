"""Which fit the user has asked for, and the way back if it fails or is cancelled."""

import contextlib
from collections.abc import Callable, Iterator

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.progress import at_checkpoints, silent
from engine.core.study.study import Study
from engine.core.version import VERSION
from engine.workflow.choice import expanded, ranking_key
from engine.workflow.memory import key_of
from engine.workflow.studies import method_of, read
from engine.workspace.library import workspace


def _edition(study: Study) -> str:
    """Changes with what the key of a fit is made of, so that the keys of two editions cannot be compared."""
    method = method_of(study)
    return key_of(VERSION, method.version, sorted(method.settings.model_fields))[:8] + ":"


def request_fit(study_id: str, change: Callable[[Study], Study]) -> str:
    """Save a change of model and have the study fitted from now on. Returns the key of that work."""
    study = workspace().edit(study_id, change)
    key = ranking_key(study, read(study))
    workspace().want_fit(study_id, _edition(study) + key)
    return key


def is_requested(study_id: str, study: Study, data: Dataset) -> bool:
    """Whether a fit has been asked for since the records or the model last changed, or before an update."""
    wanted, edition = workspace().wanted_fit(study_id), _edition(study)
    return wanted == edition + ranking_key(study, data) if wanted.startswith(edition) else bool(wanted)


@contextlib.contextmanager
def keeping_the_fit(study_id: str) -> Iterator[None]:
    """Surrounds a change that may alter the evidence or the model. A study that was fitted is fitted again unasked."""
    before = workspace().open(study_id)
    yield
    with at_checkpoints(silent):  # The change is saved, so it is too late to cancel.
        refit_if_fitted(study_id, before)


def refit_if_fitted(study_id: str, before: Study) -> None:
    """Ask for the fit of a study as it now is, if that of an earlier state was asked for."""
    with contextlib.suppress(InputError):  # The data page says what is wrong with its tables.
        if workspace().wanted_fit(study_id) and is_requested(study_id, before, read(before)):
            now = workspace().open(study_id)
            workspace().want_fit(study_id, _edition(now) + ranking_key(now, read(now)))


def go_back(study_id: str) -> bool:
    """Return to the models that last worked. False if there are none other than those in use."""
    before, now = workspace().last_working(study_id), workspace().open(study_id)
    if before is None or (before.model, before.candidates, before.chosen) == (now.model, now.candidates, now.chosen):
        return False
    request_fit(
        study_id, lambda study: study.changed(model=before.model, candidates=before.candidates, chosen=before.chosen)
    )
    return True


def give_up(study_id: str) -> None:
    """After a cancel: back to what worked, or else to no fit."""
    if not go_back(study_id):
        workspace().want_fit(study_id, "")


def load_zip(content: bytes, file: str) -> str:
    """Add a saved study, ready to show its results."""
    study_id = workspace().add_zip(content, file)
    with contextlib.suppress(InputError), at_checkpoints(silent):  # The upload page says what is wrong with its tables.
        if not workspace().open(study_id).has_parts:
            request_fit(study_id, expanded)
    return study_id
