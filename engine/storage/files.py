"""Where Wearcast keeps things, and how it writes them without ever leaving half a file."""

import os
import re
import uuid
from pathlib import Path

import platformdirs

from engine.core.errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def home() -> Path:
    """The user's data folder, unless `WEARCAST_HOME` names another."""
    return Path(os.environ.get("WEARCAST_HOME") or platformdirs.user_data_path("Wearcast", appauthor=False)).resolve()


def dashboard_folder() -> Path:
    """Where `app.py`, the pages and the samples are: the checkout, or their copy in an installed wheel."""
    top = Path(__file__).parents[2]
    return top if (top / "sample_data").is_dir() and (top / "app.py").exists() else top / "wearcast_dashboard"


def write_whole(path: Path, content: bytes) -> None:
    """Write aside and rename, so that a reader finds the old file or the new one."""
    aside = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with aside.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Close it in other programs, and check that its folder "
            "can be written to and has room."
        ) from None


def safe_name(text: str, otherwise: str) -> str:
    """A file name that is valid on every system and stays in its folder."""
    name = re.sub(r"[^\w\-. ()]+", "_", text).strip(" ._-")
    name = name if len(name) <= 60 else f"{name[:45]}_{name[-14:]}"
    return f"_{name}" if _RESERVED.fullmatch(name) else name or otherwise
