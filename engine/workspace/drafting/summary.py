"""What was understood of a study's files, in sentences, and what is still to be answered."""

import contextlib
from dataclasses import dataclass

from engine.core import wording
from engine.core.data.columns import Words
from engine.core.data.tables import TableSpec
from engine.core.data.units import UNKNOWN_UNIT
from engine.core.errors import InputError
from engine.core.study.source import TableSource
from engine.core.study.study import Study
from engine.workflow.studies import specs_of, table_of
from engine.workspace.drafting.joins import names_in
from engine.workspace.drafting.sheets import Place
from engine.workspace.preview import preview


@dataclass(frozen=True)
class Understood:
    """One table of a study, as it is read."""

    spec: TableSpec
    places: tuple[Place, ...]
    """Its first file, and each later export."""
    rows: int
    """In the first file."""
    columns: str
    """Which column is which."""
    guesses: tuple[str, ...]
    """How it joins the others, and what its words are taken to mean."""

    @property
    def lines(self) -> list[str]:
        """One for each file."""
        first, *later = self.places
        about = " ".join(
            [f"{self.spec.label.lower()}, {wording.count(self.rows, 'row')}.", self.columns, *self.guesses]
        )
        return [f"{first.title}: {about}", *(f"{each.title}: a later export of {first.title}." for each in later)]


def understood(study: Study) -> list[Understood]:
    """Each table, the one that the study rests on first."""
    found = []
    for spec in specs_of(study):
        source, seen = study.tables[spec.name], preview(study, spec)
        roles = [f'{role.label.lower()} "{seen.roles[role.name]}"' for role in spec.roles if role.name in seen.roles]
        guesses = (*_join(study, spec), *_meanings(source))
        if pace := seen.roles.get("usage_per_day"):
            guesses += (f'Ages are in {study.unit}: each day counts at the asset\'s "{pace}".',)
        places = tuple(Place(file, source.sheet) for file in source.files)
        found.append(Understood(spec, places, seen.rows, f"Columns: {', '.join(roles) or 'none known'}.", guesses))
    return found


def _join(study: Study, spec: TableSpec) -> list[str]:
    lead = specs_of(study)[0]
    if spec is not lead and spec.name != "tests" and lead.name in ("work_orders", "history", "readings"):
        with contextlib.suppress(InputError):
            ours, theirs = table_of(study, spec), table_of(study, lead)
            if "asset" in ours.headings and "asset" in theirs.headings:
                listed, named = (names_in(Words.of(each.frame["asset"].unique())) for each in (ours, theirs))
                return [
                    f'Joined by "{ours.headings["asset"]}" to "{theirs.headings["asset"]}" in {theirs.file}: it has '
                    f"{len(listed & named):,} of the {wording.count(len(named), 'asset')} named there."
                ]
    return []


def _meanings(source: TableSource) -> list[str]:
    meant = {
        "failures": source.failed or (),
        "other removals": source.removed,
        "repairs": tuple(source.repairs),
        "no renewal": () if isinstance(source.ignore, dict) else source.ignore,
        "cancelled": tuple(word for words in source.cancelled.values() for word in words),
    }
    return [f"Taken as {meaning}: {wording.quoted(words)}." for meaning, words in meant.items() if words]


def open_questions(study: Study) -> list[str]:
    """What must be settled before a study can run, each with the key that settles it."""
    found = []
    for spec in specs_of(study):
        if error := preview(study, spec).error:
            found += [*error.problems, f"The keys of this table go under [tables.{spec.name}]."]
    if study.unit == UNKNOWN_UNIT:
        found.append(
            'What are the ages measured in? The headings do not say. Answer with a key such as `unit = "hours"`.'
        )
    return found
