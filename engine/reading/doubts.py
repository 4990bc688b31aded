"""Questions about columns: which of several has a role, and whether one that has none would change the answer."""

import re
from collections.abc import Mapping

import numpy as np

from engine.core import wording
from engine.core.data.tables import Role, TableSpec
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError, Question
from engine.core.study.source import TableSource
from engine.reading import contents
from engine.reading.headings import guess_roles, match, suits
from engine.reading.layout import Cells
from engine.reading.statuses import tells_of_survivors

_MOST_STATUSES = 6


def _is_doubted(role: Role, heading: str) -> bool:
    return bool(role.doubts and re.search(role.doubts, " ".join(words_of(heading))))


def rivals(cells: Cells, role: Role, headings: Mapping[str, str], unit: str) -> list[str]:
    """The unused columns that could be an age as well as the one that was guessed."""
    if role.kind != "age" or not role.by_unit or role.name not in headings or _is_doubted(role, headings[role.name]):
        return []
    is_vague = unit_named(headings[role.name]) != unit_named(unit)

    def could_be(heading: str) -> bool:
        has_the_unit = is_vague and unit_named(unit) and unit_named(heading) == unit_named(unit)
        is_named = _is_doubted(role, heading) or (has_the_unit and match(role, heading))
        return bool(is_named) and contents.holds_numbers(cells.columns[heading])

    return [heading for heading in cells.columns if heading not in headings.values() and could_be(heading)]


def _could_have(cells: Cells, role: Role, heading: str, headings: Mapping[str, str]) -> bool:
    words = cells.columns[heading]
    if role.kind == "status" and role.doubts:
        is_coded = 1 < len(words.distinct) <= _MOST_STATUSES
        return tells_of_survivors(words) or (is_coded and _is_doubted(role, heading))
    if not _is_doubted(role, heading) or not suits(role, heading, cells, headings.get(role.qualifies)):
        return False
    if role.whole:
        counts = words.spread(words.distinct.str.replace(r"\D", "", regex=True).str[:15].replace("", "1").astype(float))
        return not (counts == 1).all() and not (len(counts) > 2 and (np.diff(counts) > 0).all())  # Row numbers.
    return True


def raise_doubts(cells: Cells, spec: TableSpec, source: TableSource, headings: Mapping[str, str], unit: str) -> None:
    """Ask about the first such column. A role that the study names, even as empty, is in no doubt."""
    free = [heading for heading in cells.columns if heading not in headings.values()]
    for role in spec.roles:
        if role.name in source.columns or role.unless in headings:
            continue
        if others := rivals(cells, role, headings, unit):
            raise which_column(cells, role, [headings[role.name], *others])
        if role.name in headings or role.by_unit or any(each.unless == role.name for each in _used(spec, headings)):
            continue
        if doubted := next((heading for heading in free if _could_have(cells, role, heading, headings)), None):
            raise column_question(cells.file, role, doubted)


def _used(spec: TableSpec, headings: Mapping[str, str]) -> list[Role]:
    return [role for role in spec.roles if role.name in headings]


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


def settle_roles(cells: Cells, spec: TableSpec, source: TableSource, unit: str) -> dict[str, str]:
    """One heading per role, or an error that says which to name."""
    guesses = guess_roles(cells, spec, source, unit)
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
