"""A study and its tables as one zip file."""

import contextlib
import io
import os
import re
import tomllib
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from engine.core.errors import InputError
from engine.storage.study_file import STUDY_FILE

MOST_UNPACKED_BYTES = 1_000_000_000
_NAME_IS_UTF8 = 0x800
_CODE_PAGES = (
    *("utf-8", "cp437", "cp850", "cp852", "cp866", "cp857", "cp737", "cp775", "cp862", "cp720", "cp874"),
    *("cp932", "cp936", "cp949", "cp950", "cp1258", "cp1252", "cp1250", "cp1251"),
)
"""A zip does not say which its names are in. macOS writes UTF-8, and Windows the code page of its language."""


def pack(files: Mapping[str, bytes]) -> bytes:
    """A zip of files, by their paths."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return buffer.getvalue()


def unpack(content: bytes, file: str) -> dict[str, bytes]:
    """The files beside and below the study file, by their paths from it. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if not (studies := [entry for entry in entries if _path(entry, "cp437").name == STUDY_FILE]):
                raise InputError(f"{file} holds no {STUDY_FILE}. Choose a zip that Wearcast saved.")
            if sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
                raise InputError(f"{file} unpacks to more than 1 GB. Leave out the files that the study does not use.")
            named = {part for entry in studies for part in _path_parts(archive.read(entry).decode(errors="replace"))}
            members = _by_path(entries, named)
            top = min((path.parent for path in members if path.name == STUDY_FILE), key=lambda path: len(path.parts))
            return {
                str(path.relative_to(top)): archive.read(entry)
                for path, entry in members.items()
                if path.is_relative_to(top)
            }
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        raise InputError(f"{file} is damaged, has a password, or is not a zip. Save the study again.") from None


def _path_parts(study_text: str) -> list[str]:
    """Every name of a file or folder that a study's text could hold. One that does not parse is refused later."""
    with contextlib.suppress(tomllib.TOMLDecodeError):
        study = tomllib.loads(study_text.removeprefix("\ufeff"))
        return [part for text in _texts(study) for part in re.split(r"[/\\]", text)]
    return []


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _by_path(entries: list[zipfile.ZipInfo], named: set[str]) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """The members, spelt as the studies spell them, under the code page by which most of them are found."""
    as_named = {unicodedata.normalize("NFC", part): part for part in named}
    readings = ([_path(entry, code_page) for entry in entries] for code_page in _CODE_PAGES)
    paths = max(readings, key=lambda reading: sum(path.name in as_named for path in reading))
    spelt = (PurePosixPath(*(as_named.get(part, part) for part in path.parts)) for path in paths)
    return dict(zip(spelt, entries, strict=True))


def _path(entry: zipfile.ZipInfo, code_page: str) -> PurePosixPath:
    """A member's path, with the accents that macOS splits from their letters joined again."""
    name = entry.filename
    if not entry.flag_bits & _NAME_IS_UTF8 and name == entry.orig_filename.replace(os.sep, "/"):
        name = entry.orig_filename.encode("cp437").decode(code_page, "replace")
    return PurePosixPath(unicodedata.normalize("NFC", name).replace("\\", "/"))
