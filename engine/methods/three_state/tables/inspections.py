"""The `inspections` table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Role, Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.three_state.stays import SOUND
from engine.methods.three_state.tables import ages, grades
from engine.records.assets import AGE_HEADINGS, ASSET, COUNT, SITE, USAGE, bad_counts, bad_usage, negative

GRADE = Role(
    "state",
    "Grade",
    "text",
    "What the inspection found, on any scale.",
    "state, grade, condition, condition grade, condition class, condition rating, condition state, condition score, "
    "rating, zustand, zustandsklasse, zustandsnote, substanzklasse, status, result, finding, score",
)


def _on_names(table: Table) -> Iterator[Note]:
    """With no column of assets, one that looks like it."""
    if "asset" in table.frame or "asset" in table.source.columns:
        return
    for heading, column in table.others.items():
        if not column.is_numeric and column.words.filled.all() and len(column.words.distinct) > 12 + len(table) / 12:
            text = (
                f'{table.file}: if "{heading}" names the assets, choose it as the asset. Until then each row counts '
                "as another asset, named for its line, and later looks at one part make the ranges too narrow."
            )
            yield Note("assets_unnamed", "warning", text)
            return


def _check(table: Table) -> Table:
    """Adds `code`, the state. A grade that has none yet is kept, so that the upload page can ask about it."""
    codes, notes = grades.states_of(table), [*ages.on_dates(table), *_on_names(table)]
    table = ages.with_ages(table)
    table = replace(table, frame=table.frame.assign(code=codes))
    reasons = {
        "it has no grade": codes == grades.BLANK,
        "a part cannot be worn at age 0": (table.floats("time") == 0) & (codes > SOUND),
    }
    if reasons["it has no grade"].all():
        heading = table.headings["state"]
        raise InputError(f'{table.file}: the column "{heading}" holds no grades. Choose another column.')
    for why, rows in reasons.items():
        if rows.any():
            lines = f"line{'s' if rows.sum() > 1 else ''} {wording.listing(map(str, table.lines[rows]))}"
            text = f"{table.file}: the inspection is left out on {lines}, since {why}."
            notes.append(Note("rows_set_aside", "warning", text))
    table = table.keeping(~np.logical_or(*reasons.values()) & (table.floats("count", 1) != 0))
    if not len(table):
        raise InputError(f"{table.file}: no row is a usable inspection. Check the ages and the numbers of units.")
    missing = "the age is not known. Give it, or the dates of installation and inspection."
    table.refuse(
        (np.isnan(table.floats("time")), "time", lambda row: missing),
        negative(table, "time"),
        bad_counts(table),
        bad_usage(table),
    )
    if grades.is_numbered_by_default(table):
        text = f"{table.file}: grade 1 is taken as sound, 2 as degraded and 3 as failed."
        notes.append(Note("grades_assumed", "info", text))
    return replace(table, notes=(*table.notes, *notes), unsettled=grades.open_question(table))


INSPECTIONS = TableSpec(
    name="inspections",
    label="Inspections",
    help="A row per inspection: the part's age and the grade it was given. Further columns are its conditions.",
    roles=(
        replace(ASSET, by_word=("id",)),
        Role(
            "time",
            "Age",
            "age",
            "How long the part had run when it was inspected.",
            f"{AGE_HEADINGS}, age at inspection, inspection age, time in service",
            by_unit=True,
            by_word=("age",),
        ),
        GRADE,
        Role(
            "date",
            "Date inspected",
            "date",
            "The part goes on ageing from then. Without it, every inspection is taken to be recent.",
            "date, inspected, inspected on, inspection date, date inspected, date of inspection, survey date, datum",
        ),
        Role(
            "installed",
            "Date installed",
            "date",
            "With the date inspected, it stands in for the age.",
            "installed, install date, installation date, date installed, installed on, einbaudatum",
        ),
        COUNT,
        USAGE,
        SITE,
    ),
    needs=(("time", "installed"), ("time", "date"), ("state",)),
    template="asset,days,grade,inspected on,steam cycles per week,material\nV-1,45,sound,2026-03-02,6,EPDM\n"
    "V-2,120,degraded,2026-03-02,9,EPDM\nV-3,160,failed,2026-04-11,14,PTFE\nV-4,130,sound,2026-04-11,4,PTFE\n",
    check=_check,
    derive=ages.at_the_plans_pace,
    keys=("states",),
    edit=grades.ask_states,
)


def states(table: Table) -> Ints:
    """Each row's state."""
    return table.frame["code"].to_numpy(dtype=int)


def totals(table: Table) -> Floats:
    """How many units were found in each state."""
    return np.bincount(states(table), table.floats("count", 1), minlength=3)
