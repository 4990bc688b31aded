"""What a file says of the unit of its ages, in a heading or in a column of units."""

import re
from collections.abc import Mapping

from engine.core import wording
from engine.core.data.tables import Role
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.reading.layout import Cells

_HEADS_UNITS = re.compile(r"(?:time |age |life )?(?:units?|uom|einheit|unidad|unite)(?: of (?:measure|time|age))?")
_IN_THOUSANDS = re.compile(r"[x×*] ?1[,. ]?000\b|'000|\b000s|thousand|tausend|\btsd\b", re.IGNORECASE)


def heading_notes(file: str, heading: str, unit: str) -> list[Note]:
    """A warning if a heading names another unit than the study's."""
    named, stated = unit_named(heading), unit_named(unit)
    if named and _IN_THOUSANDS.search(heading) and words_of(unit) == [stated]:
        named = f"thousands of {named}"
    return [_mismatch(file, f'the column "{heading}" seems to be in {named}', unit)] * bool(
        named and stated and named != stated
    )


def _mismatch(file: str, finding: str, unit: str) -> Note:
    text = (
        f"{file}: {finding}, but the study is in {unit}, and its numbers are taken as {unit}. If that is wrong, "
        "change the study's unit of age."
    )
    return Note("unit_mismatch", "warning", text)


def unit_column_notes(cells: Cells, roles: Mapping[str, Role], unit: str) -> list[Note]:
    """The same for a column of units beside ages whose heading names none. Raises if the rows differ in unit."""
    if not any(role.by_unit and role.doubts and not unit_named(heading) for heading, role in roles.items()):
        return []
    for heading, words in cells.columns.items():
        if not _HEADS_UNITS.fullmatch(" ".join(words_of(heading))):
            continue
        units = {unit_named(word) if word.isalpha() else None for word in words.distinct[:20] if word}
        if None in units or not (named := sorted(filter(None, units))):
            continue
        if len(named) > 1:
            raise InputError(
                f'{cells.file}: the column "{heading}" gives the ages in {wording.listing(named)}. Convert them all '
                "to one unit, and write that unit on every row."
            )
        if unit_named(unit) not in (None, named[0]):
            return [_mismatch(cells.file, f'the column "{heading}" says that the ages are in {named[0]}', unit)]
    return []
