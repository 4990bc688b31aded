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


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """Each note once, warnings first."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: note.level != "warning")
    return pd.DataFrame([(note.code, note.level, note.text) for note in ordered], columns=["code", "level", "text"])
