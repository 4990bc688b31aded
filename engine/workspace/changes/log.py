"""The changes to one study on disk: a small file each, in the study's folder."""

import contextlib
import datetime as dt
import os
import re
import tomllib
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path

import tomli_w

from engine.core.errors import InputError
from engine.storage.files import discard, write_whole
from engine.workspace.changes.patches import Patch, differences

CHANGE_FORMAT = 1
MOST_CHANGES = 500
_FOLDER, _NAME = "changes", re.compile(r"[0-9]{8}\.toml")


@dataclass(frozen=True)
class Entry:
    """One save of one study."""

    number: int
    action: str
    """Shared by the saves that one click made, in whichever studies."""
    studies: tuple[str, ...]
    """The ids of the studies that the action may have changed."""
    at: dt.datetime
    person: str
    patches: tuple[Patch, ...]
    undone: bool = False
    prepares: bool = False
    """Whether it only spells out what held already, such as the day of a count. Later changes may rest on that."""


@dataclass(frozen=True)
class _Action:
    studies: tuple[str, ...]
    id: str = field(default_factory=lambda: uuid.uuid4().hex[:12])


_ACTION: ContextVar[_Action | None] = ContextVar("action", default=None)
_PREPARING = ContextVar("preparing", default=False)


@contextlib.contextmanager
def as_one(study_ids: tuple[str, ...]) -> Iterator[None]:
    """The saves in this block, to any of these studies, are listed and undone as one change."""
    token = _ACTION.set(_ACTION.get() or _Action(study_ids))
    try:
        yield
    finally:
        _ACTION.reset(token)


@contextlib.contextmanager
def preparing() -> Iterator[None]:
    """The saves in this block only spell out what held already, so that the change itself is a plain difference."""
    token = _PREPARING.set(True)
    try:
        yield
    finally:
        _PREPARING.reset(token)


def _names(folder: Path) -> list[str]:
    """Every click lists hundreds of them, and names are far quicker to list and sort than paths."""
    try:
        return sorted(filter(_NAME.fullmatch, os.listdir(folder / _FOLDER)))  # noqa: PTH208
    except OSError:
        return []


def record(folder: Path, before: bytes, after: bytes, person: str) -> None:
    """Note a save. The study is on disk by now, so a full disk is no reason to report that it failed."""
    if not (patches := tuple(differences(tomllib.loads(before.decode()), tomllib.loads(after.decode())))):
        return
    names, action = _names(folder), _ACTION.get() or _Action((folder.name,))
    number = int(Path(names[-1]).stem) + 1 if names else 1
    now = dt.datetime.now(dt.UTC)
    with contextlib.suppress(InputError):
        save(folder, Entry(number, action.id, action.studies, now, person, patches, prepares=_PREPARING.get()))
    for name in names[: 1 - MOST_CHANGES]:
        discard(folder / _FOLDER / name)


def save(folder: Path, entry: Entry) -> None:
    """Write an entry, in place of any with its number."""
    patches = [{key: value for key, value in asdict(patch).items() if value is not None} for patch in entry.patches]
    values = {"format": CHANGE_FORMAT, **vars(entry), "patches": patches}
    write_whole(folder / _FOLDER / f"{entry.number:08}.toml", tomli_w.dumps(values).encode())


def entries(folder: Path) -> list[Entry]:
    """Oldest first. One that is damaged, or in a newer format, is passed over."""
    readable = []
    for name in _names(folder):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            readable.append(_parsed((folder / _FOLDER / name).read_bytes()))
    return readable


@lru_cache(4 * MOST_CHANGES)
def _parsed(content: bytes) -> Entry:
    values = tomllib.loads(content.decode())
    if values.pop("format") > CHANGE_FORMAT:
        raise ValueError("a newer format")
    patches = tuple(Patch(**patch | {"path": tuple(patch["path"])}) for patch in values["patches"])
    values.update(studies=tuple(values["studies"]), patches=patches)
    return Entry(**values)
