"""Drafts in the workspace: a new study from dropped files, more files for a study, and a file read as another kind."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from engine.core.study import Study
from engine.storage.files import safe_name, write_whole
from engine.storage.workspace import contents_of
from engine.workflow.drafting.draft import Draft, draft, extended, reread_as
from engine.workflow.drafting.sheets import Place, Unused
from engine.workflow.library import workspace


@dataclass(frozen=True)
class Upload:
    """A dropped file."""

    name: str
    content: bytes


def start_from(uploads: Sequence[Upload]) -> tuple[str, list[Unused]]:
    """The id of a new study drafted from files, and those it does not use. They are kept, to be given a kind."""
    contents = {
        f"{index}/" + safe_name(PurePosixPath(each.name.replace("\\", "/")).name, "table.csv"): each.content
        for index, each in enumerate(uploads)
    }
    with tempfile.TemporaryDirectory() as folder:
        for file, content in contents.items():
            write_whole(Path(folder) / file, content)
        found = draft(list(contents), Path(folder))
        study_id = workspace().add(found.study, contents_of(found.study))
    unused = []
    for each in found.unused:
        file = workspace().keep_file(study_id, each.place.file, contents[each.place.file])
        unused.append(Unused(Place(file, each.place.sheet), each.why))
    return study_id, unused


def add_files(study_id: str, uploads: Sequence[Upload]) -> list[Unused]:
    """Give a study a register, meters or a later export. Returns the files that it cannot use."""
    places = [Place(workspace().keep_file(study_id, each.name, each.content)) for each in uploads]
    return _redraft(study_id, lambda study: extended(study, places))


def change_kind(study_id: str, places: Sequence[Place], kind: str) -> list[Unused]:
    """Read some of a study's files as another kind of table. Returns the files that then have no place."""
    return _redraft(study_id, lambda study: reread_as(study, places, kind))


def _redraft(study_id: str, make: Callable[[Study], Draft]) -> list[Unused]:
    unused: list[Unused] = []

    def change(study: Study) -> Study:
        found = make(study)
        unused.extend(found.unused)
        return found.study

    workspace().edit(study_id, change)
    return unused
