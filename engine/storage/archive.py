"""A study and its tables as one zip file."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath

from engine.core.errors import InputError
from engine.storage.study_file import STUDY_FILE

MOST_UNPACKED_BYTES = 1_000_000_000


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
            members = {PurePosixPath(entry.filename.replace("\\", "/")): entry for entry in archive.infolist()}
            studies = sorted((path for path in members if path.name == STUDY_FILE), key=lambda path: len(path.parts))
            if not studies:
                raise InputError(f"{file} holds no {STUDY_FILE}. Choose a zip that Wearcast saved.")
            if sum(member.file_size for member in members.values()) > MOST_UNPACKED_BYTES:
                raise InputError(f"{file} unpacks to more than 1 GB. Leave out the files that the study does not use.")
            top = studies[0].parent
            return {
                str(path.relative_to(top)): archive.read(member)
                for path, member in members.items()
                if path.is_relative_to(top) and not member.is_dir()
            }
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        raise InputError(f"{file} is damaged, has a password, or is not a zip. Save the study again.") from None
