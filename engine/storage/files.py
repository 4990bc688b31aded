"""Where Wearcast keeps things, and how it writes them without ever leaving half a file."""

import contextlib
import errno
import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs

from engine.core.errors import InputError

ASIDE = ".*.part"
"""The names of files that are still being written."""
_RESERVED = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", re.IGNORECASE)
_PAUSES = (0.01, 0.03, 0.1, 0.2, 0.4, 0.8)
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))
_DAY = 86_400


def home() -> Path:
    """The user's data folder, unless `WEARCAST_HOME` names another."""
    return Path(os.environ.get("WEARCAST_HOME") or platformdirs.user_data_path("Wearcast", appauthor=False)).resolve()


def dashboard_folder() -> Path:
    """Where `app.py`, the pages and the samples are: the checkout, or their copy in an installed wheel."""
    top = Path(__file__).parents[2]
    return top if (top / "sample_data").is_dir() and (top / "app.py").exists() else top / "wearcast_dashboard"


def patiently[T](action: Callable[[], T]) -> T:
    """Windows denies access for as long as a reader, a rename or a virus scanner has the file open."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the system's refusal into an error that says what to do."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise InputError(
                f"The disk is full, so {path} could not be written. What was saved before is unchanged. Make room, "
                "and try again."
            ) from None
        raise InputError(
            f"{path} cannot be written ({error.strerror}). What was saved before is unchanged. Close it in other "
            "programs, check that its folder can be written to, and try again."
        ) from None


def write_whole(path: Path, content: bytes) -> None:
    """Write aside and rename, so that a reader finds the old file or the new one."""
    aside = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with aside.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            move(aside, path)
        except BaseException:
            discard(aside)
            raise


def move(source: Path, target: Path) -> None:
    """Rename a file or folder in one step that outlasts a power cut. It is never copied, so never half moved."""
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        patiently(lambda: source.replace(target))
    with contextlib.suppress(OSError):  # Windows and some network drives cannot flush a folder.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def discard(path: Path) -> None:
    """Remove a file that does no harm if it stays."""
    with contextlib.suppress(OSError):
        path.unlink()


def abandoned(folder: Path, pattern: str) -> Iterator[Path]:
    """What matches and has not changed for a day."""
    for path in folder.glob(pattern):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - _DAY:
                yield path


def safe_name(text: str, otherwise: str) -> str:
    """A file name that is valid on every system and stays in its folder."""
    name = re.sub(r"[^\w\-. ()]+", "_", text).strip(" ._-")
    name = name if len(name) <= 60 else f"{name[:45]}_{name[-14:]}"
    return f"_{name}" if _RESERVED.fullmatch(name) else name or otherwise
