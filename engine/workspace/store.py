"""The dashboard's studies: a folder each, holding `study.toml` and its tables as they were uploaded."""

import contextlib
import datetime as dt
import hashlib
import json
import posixpath
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from cachetools import LRUCache, cached

from engine.core import wording
from engine.core.errors import InputError
from engine.core.method import Method
from engine.core.study.included import filled_in
from engine.core.study.study import Study
from engine.planning.strategies import strategy_for
from engine.storage import locks
from engine.storage.archive import pack, unpack
from engine.storage.files import ASIDE, abandoned, discard, move, patiently, safe_name, write_whole, writing
from engine.storage.study_file import STUDY_FILE, parse_study, study_bytes
from engine.workspace import seen
from engine.workspace.changes import log
from engine.workspace.stock import count_at_the_start, following

WORKSPACE_FORMAT = 1
_ID = re.compile(r"[0-9a-f]{12}")
_FIT_WANTED, _LAST_WORKING = "fit-wanted.txt", "last-working.toml"
_SCRATCH = "scratch"
"""Where a study is put together, out of sight."""

type Work = Literal["save", "fit"]
_WORKS: tuple[Work, ...] = ("save", "fit")


@dataclass(frozen=True)
class Listing:
    """A study in the list of studies."""

    id: str
    name: str
    changed: dt.datetime
    can_be_included: bool


@dataclass(frozen=True)
class Workspace:
    """Every change is on disk before its method returns."""

    root: Path
    methods: Mapping[str, Method[Any]]

    def __post_init__(self) -> None:
        marker = self.root / "workspace.json"
        if not marker.exists():
            write_whole(marker, json.dumps({"format": WORKSPACE_FORMAT}).encode())
        elif (version := re.search(rb"\d+", marker.read_bytes())) and int(version[0]) > WORKSPACE_FORMAT:
            raise InputError(
                f"The studies in {self.root} were saved by a newer Wearcast. Update Wearcast to open them."
            )

    def _folder(self, study_id: str, shelf: str = "studies") -> Path:
        if not _ID.fullmatch(study_id) or not (self.root / shelf / study_id / STUDY_FILE).exists():
            raise InputError("That study is not in this workspace: it may have been deleted. Open another.")
        return self.root / shelf / study_id

    def _ids(self, shelf: str) -> list[str]:
        return [path.parent.name for path in (self.root / shelf).glob(f"*/{STUDY_FILE}")]

    def _begin(self, folder: Path) -> None:
        """For a subclass to put its own files in a new study's folder, before anyone can see the study."""

    @contextlib.contextmanager
    def _alone_with(self, study_id: str, shelf: str = "studies") -> Iterator[Path]:
        """A study's folder, which no other thread or process changes or moves meanwhile."""
        self._folder(study_id, shelf)
        with locks.held(self.root, study_id):
            yield self._folder(study_id, shelf)

    def _parsed(self, content: bytes) -> Study:
        return _parsed(content, self.methods)

    def listings(self, shelf: str = "studies") -> list[Listing]:
        """The studies, or with `shelf="deleted"` the deleted ones, last changed first."""
        listings = []
        for study_id in self._ids(shelf):
            path = self.root / shelf / study_id / STUDY_FILE
            with contextlib.suppress(FileNotFoundError):  # Another tab has just moved it.
                changed = dt.datetime.fromtimestamp(path.stat().st_mtime)
                try:
                    study = self._parsed(content := _read(path))
                    listings.append(Listing(study_id, study.name, changed, bool(study.tables and not study.include)))
                    seen.glance(study_id, content)
                except InputError:
                    listings.append(Listing(study_id, "A study that cannot be read", changed, False))
        return sorted(listings, key=lambda listing: listing.changed, reverse=True)

    def saved(self, study_id: str) -> bytes:
        """The study's file."""
        return _read(self._folder(study_id) / STUDY_FILE)

    def open(self, study_id: str) -> Study:
        """The study as last saved."""
        return self._parsed(self.saved(study_id)).located(self._folder(study_id))

    def edit(self, study_id: str, change: Callable[[Study], Study]) -> Study:
        """Apply a change to the study as it is on disk, and list it. Every page's changes come through here."""
        return self.rewrite(study_id, lambda study: following(study, change(study)), listed=True)

    def rewrite(self, study_id: str, change: Callable[[Study], Study], listed: bool = False) -> Study:
        """Save a study, unless it would not open again, or would undo what the asking tab has not seen."""
        with self._alone_with(study_id) as folder, self.underway(study_id, "save"):
            before, study = self.saved(study_id), change(self.open(study_id))
            with seen.saving(study_id, before, after := self._loadable(study), self._parsed):
                write_whole(folder / STUDY_FILE, after)
            if listed:
                self._list(folder, self._parsed(before), study)
        return study

    def _list(self, folder: Path, before: Study, after: Study) -> None:
        with log.as_one((folder.name,)):
            if after.plan.counted and not before.plan.counted:
                undated, before = before, before.with_plan(counted=count_at_the_start(before))
                with log.preparing():
                    log.record(folder, study_bytes(undated), study_bytes(before), self._editor())
            log.record(folder, study_bytes(before), study_bytes(after), self._editor())

    def _editor(self) -> str:
        """Who is making changes, where people sign in."""
        return ""

    def _loadable(self, study: Study) -> bytes:
        """A study's file, once it is known to open."""
        try:
            strategy_for(self._parsed(content := study_bytes(study)).plan.rule)
        except InputError as error:
            raise InputError("That was not saved, because the study would no longer open.", *error.problems) from None
        return content

    def add(self, study: Study, contents: Mapping[str, bytes]) -> str:
        """Keep a new study, whole or not at all, given the bytes of each of its files. A name in use gets a number."""
        for left in list(abandoned(self.root / _SCRATCH, "*")):
            shutil.rmtree(left, ignore_errors=True)
        study_id = uuid.uuid4().hex[:12]
        folder = self.root / _SCRATCH / study_id
        try:
            with writing(folder):
                folder.mkdir(parents=True)
            self._begin(folder)
            for name, source in study.tables.items():
                added = [
                    addition.changed(file=_store(folder, addition.file, contents[addition.file]))
                    for addition in source.added
                ]
                study = study.with_table(name, file=_store(folder, source.file, contents[source.file]), added=added)
            name = wording.unused(study.name, {listing.name for listing in self.listings()}, study.name[:190])
            write_whole(folder / STUDY_FILE, self._loadable(study.changed(name=name)))
            move(folder, self.root / "studies" / study_id)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        return study_id

    def keep_file(self, study_id: str, file: str, content: bytes) -> str:
        """Put an uploaded file in a study's folder, and return its path there."""
        with self._alone_with(study_id) as folder, self.underway(study_id, "save"):
            return _store(folder, file, content)

    def underway(self, study_id: str, work: Work) -> contextlib.AbstractContextManager[None]:
        """Marks work on a study for as long as it lasts, so that `cut_short` can tell if it never ended."""
        return locks.marked(self.root, f"{self._folder(study_id).name}.{work}")

    def cut_short(self, study_id: str) -> list[Work]:
        """What a process was doing to the study when it died. Each is told once, and its remains are cleared."""
        name = self._folder(study_id).name
        interrupted = [work for work in _WORKS if locks.take_orphans(self.root, f"{name}.{work}")]
        if "save" in interrupted:
            with self._alone_with(study_id) as folder:
                for path in [*folder.glob(ASIDE), *folder.glob(f"*/{ASIDE}"), *folder.glob(f"tables/*/{ASIDE}")]:
                    discard(path)
        return interrupted

    def copy(self, study_id: str) -> str:
        """A new study with the same tables and settings."""
        study = self.open(study_id)
        new_id = self.add(study.changed(name=f"{study.name[:190]} (copy)"), contents_of(study))
        self.want_fit(new_id, self.wanted_fit(study_id))
        return new_id

    def delete(self, study_id: str) -> None:
        """Move a study to the deleted ones."""
        with self._alone_with(study_id) as folder:
            move(folder, self.root / "deleted" / study_id)

    def restore(self, study_id: str) -> None:
        """Bring a deleted study back."""
        with self._alone_with(study_id, "deleted") as folder:
            move(folder, self.root / "studies" / study_id)

    def erase(self, study_id: str) -> None:
        """Remove a deleted study for good."""
        with self._alone_with(study_id, "deleted") as folder:
            with writing(folder):  # This file first, so that half a study can never be restored.
                patiently((folder / STUDY_FILE).unlink)
            shutil.rmtree(folder, ignore_errors=True)

    def as_zip(self, study_id: str) -> bytes:
        """The study and the tables that it uses, and likewise each study that it includes."""
        study, files = self.open(study_id), dict[str, bytes]()
        folders = [f"included/{number + 1}" for number in range(len(study.include))]
        for folder, path in zip(folders, study.include, strict=True):
            member = self.open(PurePosixPath(path).parent.name)
            member_files = {STUDY_FILE: study_bytes(member), **contents_of(member)}
            files |= {f"{folder}/{name}": content for name, content in member_files.items()}
        study = study.changed(include=[f"{folder}/{STUDY_FILE}" for folder in folders])
        return pack({STUDY_FILE: study_bytes(study), **contents_of(study), **files})

    def add_zip(self, content: bytes, file: str) -> str:
        """Keep the study in a zip. All that it uses comes from the zip alone, whatever paths it gives."""
        files = unpack(content, file)

        def fetch(path: str) -> bytes:
            if path not in files:
                raise InputError(f"{file} does not hold {path}, which its study needs. Add that file to the zip.")
            return files[path]

        return self.add_whole(parse_study(files[STUDY_FILE], f"{file}: {STUDY_FILE}", self.methods), fetch)

    def add_whole(self, study: Study, fetch: Callable[[str], bytes]) -> str:
        """Keep a study, and as studies of their own those that it includes. `fetch` takes a path from its folder."""

        def beside(folder: str, file: str) -> str:
            return posixpath.normpath(posixpath.join(folder, file.replace("\\", "/")))

        def contents(member: Study, folder: str) -> dict[str, bytes]:
            return {file: fetch(beside(folder, file)) for source in member.tables.values() for file in source.files}

        paths = list(dict.fromkeys(beside("", path) for path in study.include))
        members = filled_in(
            study, {PurePosixPath(path): parse_study(fetch(path), path, self.methods) for path in paths}
        )
        if nested := [member.name for member in members if member.include]:
            raise InputError(f'"{nested[0]}" itself includes other studies. Include those directly.')
        plant_files, theirs = contents(study, ""), list(map(contents, members, map(posixpath.dirname, paths)))
        ids = list[str]()
        try:
            for member, files in zip(members, theirs, strict=True):
                ids.append(self.add(member.with_plan(as_of=member.plan.as_of or study.plan.as_of), files))
            names = {member.name: self.open(new).name for member, new in zip(members, ids, strict=True)}
            parts = {_renamed(name, names): part for name, part in study.parts.items()}
            return self.add(study.changed(include=list(map(include_path, ids)), parts=parts), plant_files)
        except InputError:
            for new in ids:
                shutil.rmtree(self._folder(new), ignore_errors=True)
            raise

    def wanted_fit(self, study_id: str) -> str:
        """The key of the fit that the user last asked for, or an empty text."""
        path = self._folder(study_id) / _FIT_WANTED
        return _read(path).decode("ascii", "replace") if path.exists() else ""

    def want_fit(self, study_id: str, key: str) -> None:
        """Remember that the user asked for a fit, so that a reload or a restart carries on with it."""
        with self._alone_with(study_id) as folder:
            write_whole(folder / _FIT_WANTED, key.encode())

    def last_working(self, study_id: str) -> Study | None:
        """The study as it was when its models were last fitted with success, if that is known."""
        path = self._folder(study_id) / _LAST_WORKING
        with contextlib.suppress(InputError):
            return self._parsed(_read(path))
        return None

    def it_worked(self, study_id: str, study: Study) -> None:
        """Remember a study's models as ones to go back to. A full disk is no reason to withhold their results."""
        path = self._folder(study_id) / _LAST_WORKING
        content = study_bytes(study.changed(tables={}, plan={}, scenarios=(), events=()))
        with contextlib.suppress(InputError):
            if not path.exists() or _read(path) != content:
                with self._alone_with(study_id):
                    write_whole(path, content)


@cached(LRUCache(128), key=lambda content, methods: (content, *methods.items()), lock=threading.Lock())
def _parsed(content: bytes, methods: Mapping[str, Method[Any]]) -> Study:
    """One click opens its study a dozen times. A study is frozen, so all who read the same bytes can share it."""
    return parse_study(content, STUDY_FILE, methods)


def _read(path: Path) -> bytes:
    try:
        return patiently(path.read_bytes)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Close it in other programs, and try again."
        ) from None


def include_path(study_id: str) -> str:
    """How one study in the workspace names another."""
    return f"../{study_id}/{STUDY_FILE}"


def _renamed(part: str, names: Mapping[str, str]) -> str:
    """A part is named for its study, which gets a number if its name is taken."""
    old = next((name for name in names if part == name or part.startswith(f"{name}: ")), None)
    return part if old is None else names[old] + part.removeprefix(old)


def stored_name(file: str) -> str:
    """The name under which an uploaded file is kept."""
    return safe_name(PurePosixPath(file.replace("\\", "/")).name, "table.csv")


def _store(folder: Path, file: str, content: bytes) -> str:
    """Each content has its own folder, so a new upload never overwrites an old one of the same name."""
    path = f"tables/{hashlib.sha256(content).hexdigest()[:8]}/{stored_name(file)}"
    write_whole(folder / path, content)
    return path


def contents_of(study: Study) -> dict[str, bytes]:
    """The bytes of each file that a study uses."""
    try:
        return {file: (study.folder / file).read_bytes() for source in study.tables.values() for file in source.files}
    except OSError as error:
        raise InputError(f"A table of this study cannot be read ({error.strerror}). Upload it again.") from None
