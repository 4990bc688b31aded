"""Which column has which role."""

import re

from engine.core import wording
from engine.core.errors import InputError, suggestion
from engine.core.study import TableSource
from engine.core.tables import Role, TableSpec
from engine.core.units import unit_named, words_of
from engine.reading.layout import Cells
from engine.reading.statuses import looks_like_status

_BY_NAME, _BY_NAME_AND_UNIT, _BY_HINT = 3, 2, 1


def match(role: Role, heading: str) -> int:
    """How well a heading names a role; 0 if it does not."""
    names = {"".join(words_of(name)) for name in role.headings.split(",") if name}
    words = words_of(re.sub(r"\s*[(\[].*?[)\]]", "", heading) or heading)
    if "".join(words) in names or "".join(words_of(heading)) in names:
        return _BY_NAME
    if role.kind in ("age", "moment") and unit_named(heading):
        if "".join(word for word in words if not unit_named(word) and word != "in") in names:
            return _BY_NAME_AND_UNIT
        # "Year" or "Install month" heads a date, not an age.
        if role.by_unit and not {"year", "month", "week", "day", "d"} & set(words):
            return _BY_HINT
    return _BY_HINT if set(role.by_word) & set(words) else 0


def guess_roles(cells: Cells, spec: TableSpec, source: TableSource, unit: str) -> dict[str, list[str]]:
    """For each role, the headings that fit best: the user's choice where there is one, else guesses."""
    roles = {role.name: role for role in spec.roles}
    found: dict[str, list[str]] = {}
    for name, heading in source.columns.items():
        if name not in roles:
            raise InputError(f'tables.{spec.name}.columns: "{name}" is not a role. {suggestion(name, roles)}')
        found[name] = [_heading(cells, heading, roles[name])] if heading else []
    free = [heading for heading in cells.columns if [heading] not in found.values()]
    for strength in (_BY_NAME, _BY_NAME_AND_UNIT, _BY_HINT):
        for role in spec.roles:
            if role.name not in found and (fits := [h for h in free if match(role, h) == strength]):
                found[role.name] = _narrowed(role, fits, cells, unit)
                free = [heading for heading in free if heading not in found[role.name]]
    for role in spec.roles:
        if role.kind == "status" and role.name not in found:
            found[role.name] = [heading for heading in free if looks_like_status(cells.columns[heading])][:1]
    return {name: headings for name, headings in found.items() if headings}


def _narrowed(role: Role, fits: list[str], cells: Cells, unit: str) -> list[str]:
    if role.kind == "text":
        names = ["".join(words_of(name)) for name in role.headings.split(",")]
        return [next((h for name in names for h in fits if "".join(words_of(h)) == name), fits[0])]
    if role.kind == "status":
        return [heading for heading in fits if looks_like_status(cells.columns[heading])] or fits
    return [heading for heading in fits if unit_named(heading) and unit_named(heading) == unit_named(unit)] or fits


def _heading(cells: Cells, wanted: str, role: Role) -> str:
    alike = [heading for heading in cells.columns if words_of(heading) == words_of(wanted)]
    if wanted in cells.columns or len(alike) == 1:
        return wanted if wanted in cells.columns else alike[0]
    raise InputError(
        f'{cells.file} has no column "{wanted}" to give the {role.label.lower()}. {suggestion(wanted, cells.columns)}'
    )


def settle_roles(cells: Cells, spec: TableSpec, source: TableSource, unit: str) -> dict[str, str]:
    """One heading per role, or an error that says which to name."""
    found = guess_roles(cells, spec, source, unit)
    labels = {role.name: role.label.lower() for role in spec.roles}
    for name, headings in found.items():
        if len(headings) > 1:
            raise InputError(
                f"{cells.file}: the {labels[name]} could be in {wording.quoted(headings).replace(' and ', ' or ')}. "
                f'Choose its column (in a study file: `columns = {{ {name} = "{headings[0]}" }}`).'
            )
        if twice := [other for other in found if other != name and found[other] == headings]:
            raise InputError(
                f'{cells.file}: "{headings[0]}" is chosen for both the {labels[name]} and the {labels[twice[0]]}. '
                "Give each its own column."
            )
    for either in spec.needs:
        if not any(name in found for name in either):
            raise InputError(
                f"{cells.file}: no column was recognised as the {labels[either[0]]}; the headings are "
                f"{wording.quoted(cells.columns)}. Choose its column (in a study file: "
                f'`columns = {{ {either[0]} = "..." }}`).'
            )
    return {name: headings[0] for name, headings in found.items()}
