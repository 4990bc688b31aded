"""A plant's many notes as a few: one for each kind, with the warnings that most change the plan first."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.notes import Note, gravity
from engine.workflow.parts.members import WHOLE
from engine.workflow.planning import Plant

WARNINGS_SHOWN = 3

_EACH_TOLD = 2


def digest(notes: pd.DataFrame, parts: pd.DataFrame | None = None) -> list[Note]:
    """From the result tables `notes` and `parts`. The part that counts for most in the plan speaks for the rest.

    A kind of warning weighs its gravity times the share of the plan that it touches.
    """
    shares, weighed = _shares(notes, parts), []
    for (code, level), rows in notes.groupby(["code", "level"], sort=False):
        whole, of_parts = rows["text"][rows["part"] == WHOLE], rows[rows["part"] != WHOLE]
        of_parts = of_parts.iloc[np.argsort(-shares.reindex(of_parts["part"]).fillna(0).to_numpy(), kind="stable")]
        names = list(of_parts["part"].unique())
        weighed += [(gravity(code), Note(code, level, text)) for text in _of_the_whole(list(whole))]
        weight = gravity(code) * float(shares.reindex(names).sum())
        texts = list(of_parts["part"] + ": " + of_parts["text"])
        if len(names) > _EACH_TOLD:
            texts = [f"{texts[0]} Likewise {wording.listing(names[1:], 4)}."]
        weighed += [(weight, Note(code, level, text)) for text in texts]
    return [note for _, note in sorted(weighed, key=lambda pair: (pair[1].level != "warning", -pair[0]))]


def _of_the_whole(texts: list[str]) -> list[str]:
    if len(texts) <= _EACH_TOLD:
        return texts
    return [f"{texts[0]} There are {len(texts) - 1:,} more like this in the table of notes."]


def _shares(notes: pd.DataFrame, parts: pd.DataFrame | None) -> pd.Series:
    """Each part's share of the plan: the mean of its shares of the jobs, the failures and the cost."""
    if parts is None:
        names = notes["part"].unique()
        return pd.Series(1 / max(len(names), 1), names)
    figures = parts.set_index("part")[["planned_jobs", "expected_failures", "expected_cost"]].astype(float)
    return (figures / figures.sum()).mean(axis=1).fillna(1 / len(parts))


def notes_of(plant: Plant) -> list[Note]:
    """The notes to show for a study: one part's as they are, and a plant's digest."""
    if plant.study.has_parts:
        return digest(plant.notes, plant.overview.parts)
    return [Note(row.code, row.level, row.text) for row in plant.notes.itertuples()]
