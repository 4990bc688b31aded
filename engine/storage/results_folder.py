"""The command's folder of results: replaced as a whole, and never at the cost of a file that is the user's."""

import contextlib
import hashlib
import json
import shutil
import uuid
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from engine.core import wording
from engine.core.errors import InputError
from engine.storage.files import move, patiently, write_whole, writing

LIST_FILE = ".wearcast-results.json"
"""Each file that the last run wrote, with the SHA-256 of its content."""
KEPT_FOLDER = "earlier"
_LIST_FORMAT = 1
_NOTES = "notes.csv"


def replace_results(folder: Path, files: Mapping[str, bytes], inputs: Collection[Path]) -> list[Path]:
    """Put these files in place of the last run's. If that fails, the folder is as it was.

    An earlier result that the user may have changed is not deleted. It moves to one of the paths that are returned.
    """
    listed = _listed(folder)
    present = [name for name in dict.fromkeys([*files, *listed]) if (folder / name).exists()]
    read = [name for name in present if any(path.exists() and path.samefile(folder / name) for path in inputs)]
    _refuse(folder, [name for name in read if name in files], "one of the study's own files")
    earlier = [name for name in present if name not in read]
    unlisted = [name for name in earlier if name not in listed]
    if listed or not _holds_results(folder, files):
        _refuse(folder, unlisted, "a file that Wearcast did not make")
    changed = [name for name in earlier if not _is_among(folder / name, listed.get(name), _digest(files.get(name)))]
    kept = {name: _free_path(folder / KEPT_FOLDER, name) for name in changed}

    digests = {name: _digest(content) for name, content in files.items()}
    new = {**files, LIST_FILE: json.dumps({"format": _LIST_FORMAT, "files": digests}, indent=1).encode()}
    stage = folder / f".{uuid.uuid4().hex[:12]}.part"
    leaving = [*earlier, *([LIST_FILE] if (folder / LIST_FILE).exists() else [])]
    moves = [(folder / name, kept.get(name, stage / "old" / name)) for name in leaving]
    try:
        for name, content in new.items():
            write_whole(stage / name, content)
    except BaseException:
        shutil.rmtree(stage, ignore_errors=True)
        raise
    _move_all([*moves, *((stage / name, folder / name) for name in new)], stage)
    return list(kept.values())


def _digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _is_among(path: Path, *digests: str | None) -> bool:
    with writing(path):
        return path.is_file() and _digest(path.read_bytes()) in digests


def _listed(folder: Path) -> dict[str, str]:
    """A list that is damaged or of a later format vouches for nothing. Nor does it for a file in another folder."""
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        stored = json.loads((folder / LIST_FILE).read_bytes())
        if stored["format"] == _LIST_FORMAT:
            return {name: digest for name, digest in stored["files"].items() if Path(name).name == name != ".."}
    return {}


def _holds_results(folder: Path, files: Mapping[str, bytes]) -> bool:
    """Results with no list, as older releases leave them, are known by the headings of their notes."""
    with contextlib.suppress(OSError), (folder / _NOTES).open("rb") as notes:
        return notes.readline(1000) == files.get(_NOTES, b"").partition(b"\n")[0] + b"\n"
    return False


def _refuse(folder: Path, names: list[str], what: str) -> None:
    if names:
        raise InputError(
            f"{folder / names[0]} is {what}, and a result of the same name would be written over it. Nothing was "
            "written. Choose another folder with --out, or rename the file."
        )


def _free_path(folder: Path, name: str) -> Path:
    taken = [path.stem for path in folder.glob(f"*{Path(name).suffix}")]
    return folder / (wording.unused(Path(name).stem, taken) + Path(name).suffix)


def _move_all(moves: list[tuple[Path, Path]], stage: Path) -> None:
    """Every move or none. The stage is left only if it holds an earlier result that could not be put back."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            with writing(source if target.is_relative_to(stage) else target):  # The stage means nothing to the user.
                target.parent.mkdir(exist_ok=True)
                patiently(partial(source.replace, target))
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            move(target, source)
        shutil.rmtree(stage, ignore_errors=True)
        raise
    shutil.rmtree(stage, ignore_errors=True)
