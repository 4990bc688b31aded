"""Warnings as data, so that they reach a page and an export alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Note:
    """A `warning` could change the decision; `info` states an assumption."""

    code: str
    level: Literal["warning", "info"]
    text: str


_GRAVE = ("part_left_out", "found_failed", "past_limit", "not_converged", "all_rejected", "poor_fit", "no_failures")
"""Where only a few warnings can be shown, these must be among them."""


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    """Each once, the gravest first."""
    found = (note for note in dict.fromkeys(notes) if note.level == "warning")
    return sorted(found, key=lambda note: note.code not in _GRAVE)


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """Each note once, warnings first."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: note.level != "warning")
    return pd.DataFrame([(note.code, note.level, note.text) for note in ordered], columns=["code", "level", "text"])
