"""The `inspections` table, and which of a part's looks are used."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset, Role, Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import SOUND
from engine.methods.three_state.tables import ages, grades
from engine.records.assets import AGE_HEADINGS, ASSET, COUNT, USAGE, bad_counts, bad_usage, negative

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
        if not column.is_numeric and column.words.filled.all() and len(column.words.distinct) > 20 + len(table) / 3:
            text = (
                f'{table.file}: if "{heading}" names the assets, choose it as the asset. Until then each row counts '
                "as another asset, named for its line."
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


def _looks(table: Table) -> pd.DataFrame:
    """Each asset's looks in order, indexed by row. Where the dates show its age falling, a new `part` begins."""
    names, rows = table.texts("asset"), np.arange(len(table))
    asset = np.where(names == "", -1 - rows, pd.factorize(names)[0])
    looks = pd.DataFrame({"asset": asset, "age": table.floats("time"), "state": states(table), "date": 0})
    if "date" in table.frame:
        dated = table.frame["date"].notna().groupby(asset).transform("all")
        looks["date"] = table.frame["date"].rank(method="dense").where(dated, 0)
    looks = looks.sort_values(["asset", "date", "age", "state"], kind="stable")
    return looks.assign(part=((looks["asset"].diff() != 0) | (looks["age"].diff() < 0)).cumsum())


def latest_looks(table: Table) -> Table:
    """The last inspection of each asset; of two at one age, the worse."""
    return table.keeping(np.sort(_looks(table).drop_duplicates("asset", keep="last").index.to_numpy()))


def learnt_from(data: Dataset, settings: ThreeStateSettings) -> Table | None:
    """One look per part, leaving out those at age 0, which say nothing. None if there are no such looks."""
    if (table := data.tables.get("inspections")) is None:
        return None
    if data.obstacle:
        raise InputError(*data.obstacle.problems)
    looks = _looks(table).query("age > 0")
    if not settings.destructive:
        looks = looks.drop_duplicates(["part", "age"], keep="last")
        looks = looks.drop_duplicates("part", keep="first" if settings.look == "first" else "last")
    return table.keeping(np.sort(looks.index.to_numpy())) if len(looks) else None


def on_looks(table: Table, settings: ThreeStateSettings) -> Iterator[Note]:
    """Which looks were used, and any that contradict each other."""
    looks = _looks(table)
    if new := int((looks["age"] == 0).sum()):
        text = f"The fit leaves out {wording.count(new, 'inspection')} at age 0, when every part is sound."
        yield Note("rows_set_aside", "info", text)
    again = looks["part"].duplicated()
    if settings.destructive or not again.any():
        return
    why = {
        "first": "since whether a part is inspected again tends to depend on what was found",
        "latest": "as you chose; that overstates wear if parts were watched until they looked bad",
    }
    text = (
        f"{wording.count(looks['part'][again].nunique(), 'part')} had more than one inspection. The model takes one "
        f"look per part, and the fit uses the {settings.look}, {why[settings.look]}. The forecast uses the latest."
    )
    yield Note("repeat_inspections", "info", text)
    if len(better := looks.index[again & (looks["state"].diff() < 0)]):
        text = (
            f"A later inspection gave a better grade to {wording.listing(dict.fromkeys(table.texts('asset')[better]))}"
            ", and the forecast believes it. If the part was replaced, give the new part's age and the dates inspected."
            f' Check too that "{table.headings["asset"]}" names single parts, and not groups.'
        )
        yield Note("not_monotone", "warning", text)
