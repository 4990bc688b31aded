"""A draft as the command leaves it: a study file in the folder of the results."""

import itertools
from collections.abc import Sequence
from pathlib import Path

from engine.core.progress import Progress
from engine.core.study.study import Study
from engine.reading.tables import read_file
from engine.storage.files import move, write_whole
from engine.storage.study_file import STUDY_FILE, study_bytes
from engine.workspace.drafting.draft import Draft, draft


def draft_for(files: Sequence[Path], out: Path, progress: Progress) -> Draft:
    """A draft to be saved in `out`. Files in that folder are named relative to it, and others by their whole path."""
    folder, paths = out.resolve(), [file.parent.resolve() / file.name for file in files]
    for path in paths:
        if not path.is_file():
            read_file(path)
    names = [(path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix() for path in paths]
    return draft(names, folder, progress)


def save(study: Study) -> Path | None:
    """Write a study's file. One there that differs may have been edited: it is kept, at the path that is returned."""
    path, content, kept = study.folder / STUDY_FILE, study_bytes(study), None
    if path.exists() and read_file(path) != content:
        names = (path.with_name(f"study.earlier-{number}.toml") for number in itertools.count(1))
        move(path, kept := next(name for name in names if not name.exists()))
    write_whole(path, content)
    return kept
