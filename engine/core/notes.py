"""Warnings as data, so that they reach a page and an export alike. `note_codes.toml` registers their codes."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Note:
    """A `warning` could change the decision; `info` states an assumption."""

    code: str
    level: Literal["warning", "info"]
    text: str


@dataclass(frozen=True)
class NoteKind:
    """What the registry says of a code."""

    code: str
    area: str
    meaning: str
    gravity: Literal["grave", "serious", "usual", "mild"] = "usual"
    """Where only a few warnings can be shown, the grave ones must be among them."""
    aliases: Sequence[str] = ()
    """Other codes for the same note."""


NOTE_KINDS = tuple(
    NoteKind(code, area, **entry)
    for area, entries in tomllib.loads(Path(__file__).with_name("note_codes.toml").read_text("utf-8")).items()
    for code, entry in entries.items()
)
_WEIGHTS: Mapping[str, float] = {"grave": 4.0, "serious": 2.0, "usual": 1.0, "mild": 0.5}
_WEIGHT_OF = {code: _WEIGHTS[kind.gravity] for kind in NOTE_KINDS for code in (kind.code, *kind.aliases)}


def gravity(code: str) -> float:
    """How much a kind of warning tends to change a decision. A code from another version's saved fit is usual."""
    return _WEIGHT_OF.get(code, _WEIGHTS["usual"])


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    """Each warning once, the grave ones first."""
    warnings = (note for note in dict.fromkeys(notes) if note.level == "warning")
    return sorted(warnings, key=lambda note: gravity(note.code) < _WEIGHTS["grave"])


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """The `notes` result table: each note once, warnings first."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: note.level != "warning")
    return pd.DataFrame([(note.code, note.level, note.text) for note in ordered], columns=["code", "level", "text"])
