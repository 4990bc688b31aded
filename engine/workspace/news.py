"""What has happened to a study since a tab last drew it: changes made elsewhere, and work that was cut short."""

import contextlib
from pathlib import PurePosixPath

from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.methods import METHODS
from engine.storage.study_file import STUDY_FILE, parse_study
from engine.workspace.library import workspace
from engine.workspace.seen import SeenStudies

_CUT_SHORT = {
    "save": "Wearcast was stopped while it was saving a change. The study is as last saved, so check your last change.",
    "fit": "Wearcast was stopped in the middle of a fit. The study is as last saved, and the fit carries on from the "
    "last model that was finished.",
}


def catch_up(seen_studies: SeenStudies, study_id: str) -> dict[str, bytes]:
    """Bring a tab up to date with a study and those in it. Returns the files of changed ones, as the tab knew them."""
    studies, ids = workspace(), [study_id]
    with contextlib.suppress(InputError):
        ids += [PurePosixPath(path).parent.name for path in studies.open(study_id).include]
    cut_short = []
    if study_id not in seen_studies.shown:
        seen_studies.forget_news()
        with contextlib.suppress(InputError):
            cut_short = studies.cut_short(study_id)
    for work in cut_short:
        seen_studies.tell(_CUT_SHORT[work])
    with seen_studies.lock:
        known, seen_studies.shown, earlier = seen_studies.shown, {}, {}
        for member_id in ids:
            with contextlib.suppress(InputError):  # The page says what is wrong with a study that cannot be opened.
                now = seen_studies.shown[member_id] = studies.saved(member_id)
                if known.get(member_id, now) != now:
                    seen_studies.tell_of_changes(_parsed(known[member_id]), _parsed(now))
                    earlier[member_id] = known[member_id]
    return earlier


def _parsed(content: bytes) -> Study:
    return parse_study(content, STUDY_FILE, METHODS)
