"""Questions about columns: which of several has a role, and whether one that has none would change the answer."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.columns import Words
from engine.core.data.tables import Role, TableSpec
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.reading import contents
from engine.reading.headings import guess_roles, match, suits
from engine.reading.layout import Cells
from engine.reading.notation import is_percentage
from engine.reading.statuses import tells_of_survivors
from engine.reading.uses import NO_USES, Uses

_MOST_STATUSES = 6
_A_LIFE = re.compile(
    r"^(?!.*\b(?:design|rated|expected|nominal|target|planned|remaining|left|predicted|shelf|log|ln|pm|percent)\b)"
    r"(?:.*\b(?:life|up ?time|mt[bt]f|run length|vida|vie|lebensdauer|standzeit|entre fall[ao]s)\b|interval$"
    r"|(?!machine|asset|pump|engine|vehicle|plant|unit|equipment|operator|start|initial|entry|current)\w+ age$)"
)
"""Headings that speak of a part's life, where the one that was guessed speaks only of time."""


def _says(pattern: str, heading: str) -> bool:
    return bool(pattern and re.search(pattern, " ".join(words_of(heading))))


def rivals(cells: Cells, role: Role, headings: Mapping[str, str], unit: str, uses: Uses = NO_USES) -> list[str]:
    """The unused columns that could be an age as well as the one that was guessed."""
    if role.kind != "age" or not role.by_unit or role.name not in headings or _says(role.doubts, headings[role.name]):
        return []
    is_vague = unit_named(headings[role.name]) != unit_named(unit)
    is_mere_time = role.doubts and not _says(rf"{_A_LIFE.pattern}|fail|ausfall|^(?:age|ttf)\b", headings[role.name])

    def could_be(heading: str) -> bool:
        words = cells.columns[heading]
        has_the_unit = is_vague and unit_named(unit) and unit_named(heading) == unit_named(unit)
        is_a_life = is_mere_time and _says(_A_LIFE.pattern, heading) and contents.variety(words) > len(words) / 2
        is_named = _says(role.doubts, heading) or (has_the_unit and match(role, heading)) or is_a_life
        return bool(is_named) and contents.holds_numbers(words) and not is_percentage(heading, words)

    return list(filter(could_be, _unused(cells, headings, uses)))


def _unused(cells: Cells, headings: Mapping[str, str], uses: Uses) -> list[str]:
    return [heading for heading in cells.columns if heading not in headings.values() and heading not in uses]


def _counts(words: Words) -> Floats:
    return words.spread(words.distinct.str.replace(r"\D", "", regex=True).str[:15].replace("", "1").astype(float))


def _could_have(cells: Cells, role: Role, heading: str, headings: Mapping[str, str], pattern: str) -> bool:
    words = cells.columns[heading]
    if role.kind == "status" and pattern:
        is_coded = 1 < len(words.distinct) <= _MOST_STATUSES and _says(pattern, heading)
        return tells_of_survivors(words) or (is_coded and not contents.holds_dates(words, heading))
    if not _says(pattern, heading) or not suits(role, heading, cells, headings.get(role.qualifies)):
        return False
    if role.whole:
        counts = _counts(words)
        return not (counts == 1).all() and not (len(counts) > 2 and (np.diff(counts) > 0).all())  # Row numbers.
    return True


def _looks_counted(cells: Cells, role: Role, heading: str, headings: Mapping[str, str], free: list[str]) -> bool:
    """Where rows have no names, a count needs little of its heading, and nothing if it is the only spare column."""
    if not role.whole or not role.hints or "asset" in headings:
        return False
    if _could_have(cells, role, heading, headings, role.hints):
        return True
    if free != [heading] or not _could_have(cells, role, heading, headings, "^"):
        return False
    # The numbers of lots or machines run from 1 with no gap, or stand in blocks.
    counts = _counts(cells.columns[heading])
    distinct = len(np.unique(counts))
    return bool(counts.min() == 1 and counts.max() > distinct > 2 and (np.diff(counts) != 0).sum() >= distinct)


def _open_roles(spec: TableSpec, source: TableSource, headings: Mapping[str, str]) -> list[Role]:
    """A role that the study names, even as empty, is in no doubt."""
    return [role for role in spec.roles if role.name not in source.columns and role.unless not in headings]


def raise_doubts(
    cells: Cells, spec: TableSpec, source: TableSource, headings: Mapping[str, str], unit: str, uses: Uses
) -> None:
    """Ask about the first unused column that looks as if it matters."""
    free, outdone = _unused(cells, headings, uses), {role.unless for role in spec.roles if role.name in headings}
    for role in _open_roles(spec, source, headings):
        if others := rivals(cells, role, headings, unit, uses):
            raise which_column(cells, role, [headings[role.name], *others])
        if role.name in headings or role.by_unit or role.name in outdone:
            continue
        for heading in free:
            if _could_have(cells, role, heading, headings, role.doubts):
                raise column_question(cells.file, role, heading)
            if _looks_counted(cells, role, heading, headings, free):
                raise column_question(cells.file, role, heading)


def lesser_doubts(
    cells: Cells, spec: TableSpec, source: TableSource, headings: Mapping[str, str], uses: Uses
) -> Iterator[Note]:
    """Warn of the columns that may matter, but too seldom to stop a study for. A condition may be a site too."""
    for role in _open_roles(spec, source, headings):
        free = _unused(cells, headings, replace(uses, conditions=()) if role.qualifies else uses)
        for heading in free if role.hints and role.name not in headings else ():
            if _could_have(cells, role, heading, headings, role.hints):
                yield Note("column_guessed", "warning", str(column_question(cells.file, role, heading)))
                break


def column_question(file: str, role: Role, heading: str) -> InputError:
    """Whether a column has a role that would change the answer."""
    return InputError(
        f'{file}: the column "{heading}" may be of the kind "{role.label}". {role.help} If it is, choose it (in a '
        f'study file: `columns = {{ {role.name} = "{heading}" }}`). If not, choose none (`{role.name} = ""`).',
        question=Question(
            "columns",
            f'Is the column "{heading}" of the kind "{role.label}"? {role.help}',
            {heading: "Yes, read it so", "": "No, it is something else"},
            role=role.name,
        ),
    )


def which_column(cells: Cells, role: Role, headings: list[str]) -> InputError:
    """The question which of several columns has a role. It suggests none, since a suggestion would be followed."""
    return InputError(
        f"{cells.file}: the {role.label.lower()} could be in {wording.quoted(headings).replace(' and ', ' or ')}. "
        f'{role.help} Choose its column (in a study file: `columns = {{ {role.name} = "..." }}`).',
        question=Question(
            "columns",
            f"Which column holds the {role.label.lower()}? {role.help}",
            {
                heading: f"{heading} (such as {wording.short(cells.columns[heading][0], 30) or 'empty'})"
                for heading in headings
            },
            role=role.name,
        ),
    )


def settle_roles(cells: Cells, spec: TableSpec, source: TableSource, unit: str, uses: Uses) -> dict[str, str]:
    """One heading per role, or an error that says which to name."""
    guesses = guess_roles(cells, spec, source, unit, uses)
    labels = {role.name: role.label.lower() for role in spec.roles}
    for name, headings in guesses.items():
        if len(headings) > 1:
            raise which_column(cells, next(role for role in spec.roles if role.name == name), headings)
        if twice := [other for other in guesses if other != name and guesses[other] == headings]:
            raise InputError(
                f'{cells.file}: "{headings[0]}" is chosen for both the {labels[name]} and the {labels[twice[0]]}. '
                "Give each its own column."
            )
    for either in spec.needs:
        if not any(name in guesses for name in either):
            raise InputError(
                f"{cells.file}: no column was recognised as the {labels[either[0]]}; the headings are "
                f"{wording.quoted(cells.columns)}. Choose its column (in a study file: "
                f'`columns = {{ {either[0]} = "..." }}`).'
            )
    return {name: headings[0] for name, headings in guesses.items()}
