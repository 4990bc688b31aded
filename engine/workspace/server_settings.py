"""A check on the server's settings, since Streamlit passes over those that it cannot read or does not know."""

import codecs
import time
import tomllib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from engine.storage.files import dashboard_folder

_SETTLING_SECONDS = 3
_REMEDY = 'Save it as plain UTF-8 (in Notepad, "UTF-8" and not "UTF-8 with BOM"), and restart Wearcast.'


def config_files() -> list[Path]:
    """Where Streamlit looks for its settings."""
    folders = dict.fromkeys((Path.home(), Path.cwd(), dashboard_folder()))
    return [folder / ".streamlit" / "config.toml" for folder in folders]


def fault_of(path: Path) -> str:
    """Why the settings meant for this file are not in force; empty if they are, or if there are none."""
    try:
        return _settings(path)[1]
    except (FileNotFoundError, NotADirectoryError):
        return misnamed(path)
    except OSError as error:
        return f"{path} cannot be read ({error.strerror}). Let Wearcast's account read it, and restart Wearcast."


def misnamed(path: Path) -> str:
    """What to say if Notepad has added `.txt` to the name of a file; else empty."""
    if not path.exists() and (other := path.with_name(f"{path.name}.txt")).exists():
        return f"{other} is not read, because its name ends in .txt. Rename it, and restart Wearcast."
    return ""


def names_a_header(path: Path) -> bool:
    """Whether a readable file tries to set `trustedUserHeaders`, even if misspelt or in the wrong section."""
    try:
        return holds_a_header(_settings(path)[0])
    except OSError:
        return False


def holds_a_header(settings: Mapping[str, object]) -> bool:
    """Whether settings hold a key like `trustedUserHeaders`, or one of its lines without it."""
    return any(
        ("header" in key and ("trust" in key or "user" in key)) or ("-" in key and value == "email")
        for key, value in _entries(settings)
    )


def holds_a_list(secrets: Mapping[str, object]) -> bool:
    """Whether secrets try to say who may come in, even if misspelt or in the wrong section."""
    return any(key in ("wearcast", "allowed") for key, _ in _entries(secrets))


def _entries(section: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for key, value in section.items():
        yield key.lower(), value
        if isinstance(value, Mapping):
            yield from _entries(value)


def _settings(path: Path) -> tuple[Mapping[str, object], str]:
    """A file is read again when it changes, and while it is so new that a second change could leave the same time."""
    state = path.stat()
    if time.time() - max(state.st_mtime, state.st_ctime) < _SETTLING_SECONDS:
        return _parsed(path.read_bytes(), path)
    return _remembered(path, (state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns))


@lru_cache(8)
def _remembered(path: Path, _state: tuple[int, ...]) -> tuple[Mapping[str, object], str]:
    return _parsed(path.read_bytes(), path)


def _parsed(content: bytes, path: Path) -> tuple[Mapping[str, object], str]:
    """A file's settings, or none and the reason."""
    if content.startswith(codecs.BOM_UTF8):
        return {}, f"{path} starts with a byte-order mark, so its settings are not read. {_REMEDY}"
    try:
        return tomllib.loads(content.decode()), ""
    except UnicodeDecodeError:
        return {}, f"{path} is not in UTF-8, so its settings are not read. {_REMEDY}"
    except tomllib.TOMLDecodeError as error:
        return {}, f"{path} is not valid TOML: {error}. Correct it, and restart Wearcast."
