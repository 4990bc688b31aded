"""Drafts in the workspace: a new study from dropped files, more files for a study, and a file read as another kind."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.core.progress import Progress, silent
from engine.core.study.study import Study
from engine.storage.files import write_whole
from engine.workspace.drafting.draft import Draft, draft, extended, reread_as
from engine.workspace.drafting.sheets import Place, Unused
from engine.workspace.library import still_readable, workspace
from engine.workspace.requests import keeping_the_fit
from engine.workspace.store import stored_name


@dataclass(frozen=True)
class Upload:
    """A dropped file."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Unsaved:
    """A draft that is not in the workspace yet, and the bytes of each file that it names."""

    draft: Draft
    contents: dict[str, bytes]


def draft_of(uploads: Sequence[Upload], progress: Progress = silent) -> Unsaved:
    """The slow half of starting a study from files. It leaves nothing behind, so it may be broken off."""
    contents = {f"{index}/{stored_name(each.name)}": each.content for index, each in enumerate(uploads)}
    with tempfile.TemporaryDirectory() as folder:
        for file, content in contents.items():
            write_whole(Path(folder) / file, content)
        return Unsaved(draft(list(contents), Path(folder), progress), contents)


def start_from(found: Unsaved) -> tuple[str, list[Unused]]:
    """The id of the new study, and the files that it does not use. Those are kept too, to be given a kind."""
    study_id, unused = workspace().add(found.draft.study, found.contents), []
    for each in found.draft.unused:
        file = workspace().keep_file(study_id, each.place.file, found.contents[each.place.file])
        unused.append(Unused(Place(file, each.place.sheet), each.why))
    return study_id, unused


def kept_for(study_id: str, uploads: Sequence[Upload], progress: Progress = silent) -> list[Place]:
    """The slow half of adding files: they are stored and read, and the study stays as it is."""
    places = [Place(workspace().keep_file(study_id, each.name, each.content)) for each in uploads]
    extended(workspace().open(study_id), places, progress=progress)
    return places


def add_files(study_id: str, places: Sequence[Place]) -> list[Unused]:
    """Give a study a register, meters or a later export. Returns the files that it cannot use."""

    def with_files(study: Study) -> Draft:
        # Its tables keep the day on which their ages were read, though the start may move.
        found = extended(study.starting(study.plan.as_of) if study.plan.as_of else study, places)
        if found.study.tables.keys() == study.tables.keys():  # A new table may first need its columns chosen.
            still_readable(study, found.study)
        return found

    with keeping_the_fit(study_id):
        return _redraft(study_id, with_files)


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
