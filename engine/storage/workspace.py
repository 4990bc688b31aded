"""The dashboard's studies: a folder each, holding `study.toml` and its tables as they were uploaded."""

import datetime as dt
import hashlib
import json
import posixpath
import re
import shutil
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from filelock import FileLock

from engine.core import wording
from engine.core.errors import InputError
from engine.core.method import Method
from engine.core.study import Study
from engine.storage.archive import pack, unpack
from engine.storage.files import safe_name, write_whole
from engine.storage.study_file import STUDY_FILE, parse_study, study_bytes

WORKSPACE_FORMAT = 1
_ID = re.compile(r"[0-9a-f]{12}")
_FIT_WANTED, _LAST_WORKING = "fit-wanted.txt", "last-working.toml"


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
        elif (found := re.search(rb"\d+", marker.read_bytes())) and int(found[0]) > WORKSPACE_FORMAT:
            raise InputError(
                f"The studies in {self.root} were saved by a newer Wearcast. Update Wearcast to open them."
            )

    def _folder(self, study_id: str, shelf: str = "studies") -> Path:
        if not _ID.fullmatch(study_id) or not (self.root / shelf / study_id / STUDY_FILE).exists():
            raise InputError("That study is not in this workspace: it may have been deleted. Open another.")
        return self.root / shelf / study_id

    def listings(self, shelf: str = "studies") -> list[Listing]:
        """The studies, or with `shelf="deleted"` the deleted ones, last changed first."""
        found = []
        for path in (self.root / shelf).glob(f"*/{STUDY_FILE}"):
            try:
                study = parse_study(path.read_bytes(), STUDY_FILE, self.methods)
                name, is_plain = study.name, bool(study.tables and not study.include)
            except InputError:
                name, is_plain = "A study that cannot be read", False
            found.append(Listing(path.parent.name, name, dt.datetime.fromtimestamp(path.stat().st_mtime), is_plain))
        return sorted(found, key=lambda listing: listing.changed, reverse=True)

    def open(self, study_id: str) -> Study:
        """The study as last saved."""
        folder = self._folder(study_id)
        return parse_study((folder / STUDY_FILE).read_bytes(), STUDY_FILE, self.methods).located(folder)

    def edit(self, study_id: str, change: Callable[[Study], Study]) -> Study:
        """Apply a change to the study as it is on disk, so that another tab's changes are kept."""
        with FileLock(self.root / "studies.lock"):
            study = change(self.open(study_id))
            write_whole(study.folder / STUDY_FILE, study_bytes(study))
        return study

    def add(self, study: Study, contents: Mapping[str, bytes]) -> str:
        """Keep a new study, given the bytes of each of its files. A name already in use gets a number."""
        study_id = uuid.uuid4().hex[:12]
        folder = self.root / "studies" / study_id
        for name, source in study.tables.items():
            added = [each.changed(file=_store(folder, each.file, contents[each.file])) for each in source.added]
            study = study.with_table(name, file=_store(folder, source.file, contents[source.file]), added=added)
        name = wording.unused(study.name, {listing.name for listing in self.listings()}, study.name[:190])
        write_whole(folder / STUDY_FILE, study_bytes(study.changed(name=name)))
        return study_id

    def keep_file(self, study_id: str, file: str, content: bytes) -> str:
        """Put an uploaded file in a study's folder, and return its path there."""
        return _store(self._folder(study_id), file, content)

    def copy(self, study_id: str) -> str:
        """A new study with the same tables and settings."""
        study = self.open(study_id)
        new_id = self.add(study.changed(name=f"{study.name[:190]} (copy)"), contents_of(study))
        self.want_fit(new_id, self.wanted_fit(study_id))
        return new_id

    def delete(self, study_id: str) -> None:
        """Move a study to the deleted ones."""
        (self.root / "deleted").mkdir(exist_ok=True)
        shutil.move(self._folder(study_id), self.root / "deleted")

    def restore(self, study_id: str) -> None:
        """Bring a deleted study back."""
        shutil.move(self._folder(study_id, "deleted"), self.root / "studies")

    def erase(self, study_id: str) -> None:
        """Remove a deleted study for good."""
        shutil.rmtree(self._folder(study_id, "deleted"))

    def as_zip(self, study_id: str) -> bytes:
        """The study and the tables that it uses, and likewise each study that it includes."""
        study, files = self.open(study_id), dict[str, bytes]()
        folders = [f"included/{number + 1}" for number in range(len(study.include))]
        for folder, path in zip(folders, study.include, strict=True):
            member = self.open(PurePosixPath(path).parent.name)
            own = {STUDY_FILE: study_bytes(member), **contents_of(member)}
            files |= {f"{folder}/{name}": content for name, content in own.items()}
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

        def contents(each: Study, folder: str) -> dict[str, bytes]:
            return {file: fetch(beside(folder, file)) for source in each.tables.values() for file in source.files}

        paths = list(dict.fromkeys(beside("", path) for path in study.include))
        members = [parse_study(fetch(path), path, self.methods) for path in paths]
        if nested := [each.name for each in members if each.include]:
            raise InputError(f'"{nested[0]}" itself includes other studies. Include those directly.')
        own, theirs = contents(study, ""), list(map(contents, members, map(posixpath.dirname, paths)))
        start = study.plan.as_of
        ids = [
            self.add(each.with_plan(as_of=each.plan.as_of or start), files)
            for each, files in zip(members, theirs, strict=True)
        ]
        names = {each.name: self.open(new).name for each, new in zip(members, ids, strict=True)}
        parts = {_renamed(name, names): part for name, part in study.parts.items()}
        return self.add(study.changed(include=list(map(include_path, ids)), parts=parts), own)

    def wanted_fit(self, study_id: str) -> str:
        """The key of the fit that the user last asked for, or an empty text."""
        path = self._folder(study_id) / _FIT_WANTED
        return path.read_text("ascii", errors="replace") if path.exists() else ""

    def want_fit(self, study_id: str, key: str) -> None:
        """Remember that the user asked for a fit, so that a reload or a restart carries on with it."""
        write_whole(self._folder(study_id) / _FIT_WANTED, key.encode())

    def last_working(self, study_id: str) -> Study | None:
        """The study as it was when its models were last fitted with success."""
        path = self._folder(study_id) / _LAST_WORKING
        return parse_study(path.read_bytes(), _LAST_WORKING, self.methods) if path.exists() else None

    def it_worked(self, study_id: str, study: Study) -> None:
        """Remember a study's models as ones to go back to."""
        path, content = (
            self._folder(study_id) / _LAST_WORKING,
            study_bytes(study.changed(tables={}, plan={}, scenarios=(), events=())),
        )
        if not path.exists() or path.read_bytes() != content:
            write_whole(path, content)


def include_path(study_id: str) -> str:
    """How one study in the workspace names another."""
    return f"../{study_id}/{STUDY_FILE}"


def _renamed(part: str, names: Mapping[str, str]) -> str:
    """A part is named for its study, which gets a number if its name is taken."""
    old = next((name for name in names if part == name or part.startswith(f"{name}: ")), None)
    return part if old is None else names[old] + part.removeprefix(old)


def _store(folder: Path, file: str, content: bytes) -> str:
    """Each content has its own folder, so a new upload never overwrites an old one of the same name."""
    name = safe_name(PurePosixPath(file.replace("\\", "/")).name, "table.csv")
    path = f"tables/{hashlib.sha256(content).hexdigest()[:8]}/{name}"
    write_whole(folder / path, content)
    return path


def contents_of(study: Study) -> dict[str, bytes]:
    """The bytes of each file that a study uses."""
    try:
        return {file: (study.folder / file).read_bytes() for source in study.tables.values() for file in source.files}
    except OSError as error:
        raise InputError(f"A table of this study cannot be read ({error.strerror}). Upload it again.") from None
