"""A check on the server's `config.toml` files, since Streamlit passes over one that it cannot read."""

import codecs
import tomllib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from engine.storage.files import dashboard_folder

_REMEDY = 'Save it as plain UTF-8 (in Notepad, "UTF-8" and not "UTF-8 with BOM"), and restart Wearcast.'


def config_files() -> list[Path]:
    """Where Streamlit looks for its settings."""
    folders = dict.fromkeys((Path.home(), Path.cwd(), dashboard_folder()))
    return [folder / ".streamlit" / "config.toml" for folder in folders]


def fault_of(path: Path) -> str:
    """Why the settings meant for this file are not in force; empty if they are, or if there are none."""
    try:
        return _parsed(path.read_bytes(), path)[1]
    except (FileNotFoundError, NotADirectoryError):
        if (misnamed := path.with_name(f"{path.name}.txt")).exists():
            return f"{misnamed} is not read, because its name ends in .txt. Rename it, and restart Wearcast."
        return ""
    except OSError as error:
        return f"{path} cannot be read ({error.strerror}). Let Wearcast's account read it, and restart Wearcast."


def names_a_header(path: Path) -> bool:
    """Whether a readable file tries to set `trustedUserHeaders`, even if misspelt or in the wrong section."""
    try:
        keys = _keys(_parsed(path.read_bytes(), path)[0])
    except OSError:
        return False
    return any("header" in key and ("trust" in key or "user" in key) for key in keys)


def _keys(section: Mapping[str, object]) -> Iterator[str]:
    for key, value in section.items():
        yield key.lower()
        if isinstance(value, Mapping):
            yield from _keys(value)


@lru_cache(8)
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
