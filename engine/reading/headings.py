"""Which column has which role."""

import re
from functools import cache, lru_cache

from engine.core.data.columns import Words
from engine.core.data.tables import Role, TableSpec
from engine.core.data.units import unit_named, words_of
from engine.core.errors import InputError, suggestion
from engine.core.study.source import TableSource
from engine.reading import contents
from engine.reading.dates import holds_clocks, holds_periods
from engine.reading.layout import Cells
from engine.reading.notation import is_percentage
from engine.reading.statuses import looks_like_status, says_none
from engine.reading.uses import NO_USES, Uses

_BY_NAME, _BY_NAME_AND_UNIT, _AS_EXPORTED, _BY_PATTERN, _BY_HINT = 5, 4, 3, 2, 1
_OF_THE_WORK = re.compile(
    r"\b(?:(?<!since )(?<!since last )(?<!between )(?:repairs?|reparatur\w*)|mttr|ttr|labou?r|man ?hours|crew|outage"
    r"|down|downtime|lost|waiting|lead|delay|stillstand\w*|ausfalldauer|remaining|next|interval|fix|stoppage|restor\w*"
    r"|parada|paro|arret|reparacion|reparation|reparo|riparazione|fermo)\b"
)
"""Hours of something else than a part's life."""
_AN_AGE = re.compile(
    r"up ?time|run length|(?:service|useful|part|component) life|life achieved|ts[or]|mt[bt]f|edad|idade|eta|leeftijd"
    r"|(?:tiempo|tempo|temps|duree|durata|vida)(?: (?:de|di|en|hasta la|entre)? ?(?:util|vi[dt]a|vie|uso|servicio"
    r"|operacion|(?:bon )?fonctionnement|fall[ao]s?))?|ore(?: di \w+)?|(?:draai|bedrijfs)?uren"
)
"""Taken where no heading has the role otherwise."""
_NO_AGE = re.compile(
    r"\b(?:per|pro|length|lange|chainage|position|location|depth|speed|downtime|(?:km|miles|distance) (?:to|from))\b"
)


@cache
def _names(headings: str) -> tuple[str, ...]:
    return tuple("".join(words_of(name)) for name in headings.split(",") if name)


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[tuple[str, ...], str]:
    """A heading's words outside any brackets, and all of its words run together."""
    return tuple(words_of(re.sub(r"\s*[(\[].*?[)\]]", "", heading) or heading)), "".join(words_of(heading))


def match(role: Role, heading: str) -> int:
    """How well a heading names a role; 0 if it does not."""
    names = _names(role.headings)
    words, whole = _words(heading)
    if "".join(words) in names or whole in names:
        return _BY_NAME
    if "".join(words) in _names(role.exported):
        return _AS_EXPORTED
    if role.by_pattern and re.search(role.by_pattern, " ".join(words_of(heading))):
        return _BY_PATTERN
    if role.kind in ("age", "moment") and unit_named(heading):
        if "".join(word for word in words if not unit_named(word) and word != "in") in names:
            return _BY_NAME_AND_UNIT
        # "Year" or "Install month" heads a date, not an age.
        if role.by_unit and not {"year", "month", "week", "day", "d"} & set(words) and not _is_no_age(heading):
            return _BY_HINT
    return _BY_HINT if set(role.by_word) & set(words) else 0


def _is_no_age(heading: str) -> bool:
    """A rate, a size or a place may name a unit of age too."""
    title = " ".join(words_of(heading))
    is_of_a_life = re.search(r"fail|ausfall|life|servi|run|remov|repla|new|date|part|unit", title)
    is_of_the_work = _OF_THE_WORK.search(title) and not re.search(r"\b(?:at|until|before) ", title)
    return bool(is_of_the_work or re.search(r"\b(?:per|pro)\b", title) or (_NO_AGE.search(title) and not is_of_a_life))


def suits(role: Role, heading: str, cells: Cells, qualified: str | None = None) -> bool:
    """Whether a column's cells are such as a role has. `qualified` heads the names that the role would tell apart."""
    words = cells.columns[heading]
    if role.qualifies:
        return qualified is not None and contents.parts_names(words, cells.columns[qualified])
    if role.sparse and ((unfilled := says_none(words)).all() or not unfilled.any()):
        return False
    if role.kind == "date":
        return contents.holds_dates(words, "date") or holds_periods(words)
    if role.whole and (is_percentage(heading, words) or not (role.beside or contents.holds_whole_numbers(words))):
        return False
    return role.kind in ("text", "status") or contents.holds_numbers(words)


def _is_plainly_not(role: Role, heading: str, cells: Cells) -> bool:
    """Whatever its heading, a column of dates, years or times of day is no age. An error names any stray word."""
    words = cells.columns[heading]
    if role.whole and not role.out_of:
        return is_percentage(heading, words)
    if role.kind != "age":
        return False
    if contents.holds_numbers(words):
        return unit_named(heading) == "years" and contents.mostly(contents.sample(words), r"(?:1[89]|20)\d\d")
    return contents.holds_dates(words, heading) or (holds_clocks(words) and unit_named(heading) != "hours")


def _counts_both(cells: Cells, spec: TableSpec, free: list[str]) -> dict[str, list[str]]:
    """Two roles that go only together, as the failures and the survivors of a life table do, have the first pick."""
    paired = [role for role in spec.roles if role.by_pattern and role.beside and role.whole]
    fits = {r.name: [h for h in free if match(r, h) == _BY_PATTERN and suits(r, h, cells)] for r in paired}
    return fits if all(fits.values()) and len(free) > len(paired) else {}


def _is_of_another_unit(heading: str, unit: str) -> bool:
    """Starts per week are a condition, and not the use, where ages are in hours."""
    counted = next(filter(None, map(unit_named, re.findall(r"[^\W_]+", re.split(r"(?i)/|\bper\b", heading)[0]))), None)
    says_period = re.search(r"(?i)^(?:usage|use)\b", heading)
    return bool(counted and not says_period and unit_named(unit) not in (None, counted))


def is_named(role: Role, heading: str) -> bool:
    """Whether a heading says anything of a role, so that more than its cells speak for it."""
    return bool(match(role, heading)) or " ".join(words_of(heading)) in role.by_answers


def is_exported(role: Role, heading: str) -> bool:
    """Whether a maintenance system's export gives a role this heading."""
    return match(role, heading) == _AS_EXPORTED


def _not_in_use(role: Role, fits: list[str], strength: int, uses: Uses, free: list[str]) -> list[str]:
    """A condition may be the use per day or the site too. It has no other role that is in any doubt."""
    if strength == _BY_PATTERN:
        return [h for h in fits if not uses.splits_by(h) and (role.daily or role.shared or h not in uses)]
    has_another = role.by_unit and any(match(role, h) for h in free if h not in uses)
    if role.doubts and (role.kind == "status" or has_another):
        return [h for h in fits if h not in uses or uses.splits_by(h)]
    return fits


def guess_roles(
    cells: Cells, spec: TableSpec, source: TableSource, unit: str, uses: Uses = NO_USES
) -> dict[str, list[str]]:
    """For each role, the headings that fit best: the user's choice where there is one, else guesses."""
    roles = {role.name: role for role in spec.roles}
    guesses: dict[str, list[str]] = {}
    for name, heading in source.columns.items():
        if name not in roles:
            raise InputError(f'tables.{spec.name}.columns: "{name}" is not a role. {suggestion(name, roles)}')
        guesses[name] = [_heading(cells, heading, roles[name])] if heading else []
    free = [heading for heading in cells.columns if [heading] not in guesses.values()]
    # Several headings such as "500 h" are the times of a wide table.
    if len(times := [heading for heading in free if heading[0].isdigit()]) > 1:
        free = [heading for heading in free if heading not in times]
    for role in spec.roles:
        asked = [heading for heading in free if " ".join(words_of(heading)) in role.by_answers]
        if (
            worded := [heading for heading in asked if _holds_answers(cells.columns[heading])]
        ) and role.name not in guesses:
            guesses[role.name], free = worded[:1], [heading for heading in free if heading != worded[0]]
    if not (pair := _counts_both(cells, spec, [h for h in free if h not in uses])).keys() & guesses.keys():
        guesses |= pair
        free = [heading for heading in free if not any(heading in taken for taken in pair.values())]
    for strength in (_BY_NAME, _BY_NAME_AND_UNIT, _AS_EXPORTED, _BY_PATTERN, _BY_HINT):
        for role in spec.roles:
            fits = [h for h in free if match(role, h) == strength and not _is_plainly_not(role, h, cells)]
            fits = _not_in_use(role, fits, strength, uses, free) if fits else fits
            if strength == _BY_PATTERN:
                qualified = next(iter(guesses.get(role.qualifies, ())), None)
                fits = [h for h in fits if not guesses.get(role.unless) and suits(role, h, cells, qualified)]
                if role.daily:
                    aged = guesses.get("time") or guesses.get("age") or [h for h in free if h not in fits]
                    ages = unit or next(filter(None, map(unit_named, aged)), "")
                    fits = [heading for heading in fits if not _is_of_another_unit(heading, ages)]
            if strength < _BY_NAME_AND_UNIT and role.kind in ("date", "moment"):
                fits = _without_false_times(role, fits, cells, free)
            if role.unique and strength == _AS_EXPORTED:
                fits = [heading for heading in fits if len(cells.columns[heading].distinct) == len(cells.lines)]
            if fits and role.name not in guesses:
                guesses[role.name] = (
                    _best_exported(role, fits, cells)
                    if strength == _AS_EXPORTED
                    else _narrowed(role, fits, cells, unit)
                )
                free = [heading for heading in free if heading not in guesses[role.name]]
    for role in spec.roles:
        if role.kind == "status" and role.name not in guesses:
            guesses[role.name] = [heading for heading in free if looks_like_status(cells.columns[heading])][:1]
        is_outdone = guesses.get(role.unless) and all(match(role, h) == _BY_PATTERN for h in guesses.get(role.name, ()))
        if (is_outdone or (role.beside and not guesses.get(role.beside))) and role.name not in source.columns:
            guesses.pop(role.name, None)
    for either in reversed(spec.needs):
        if not any(name in guesses for name in either):
            free = [heading for heading in free if not any(heading in taken for taken in guesses.values())]
            guesses[either[0]] = _by_cells(roles[either[0]], cells, free)[:1]
    return {name: headings for name, headings in guesses.items() if headings}


def _without_false_times(role: Role, fits: list[str], cells: Cells, free: list[str]) -> list[str]:
    """A heading that only hints at a time gives way to a column of dates, if its cells are such as "12-16 hours"."""

    def could_be(heading: str) -> bool:
        words = cells.columns[heading]
        is_meter = role.kind == "moment" and contents.holds_numbers(words)
        return is_meter or not contents.sample(words) or contents.holds_dates(words, "date")

    true = list(filter(could_be, fits))
    return true if true == fits or contents.date_columns(cells, free) else fits


def _by_cells(role: Role, cells: Cells, free: list[str]) -> list[str]:
    """For a role that the table needs and no heading names: the columns whose cells suit it, the best first."""
    if role.name == "time" and role.kind in ("date", "moment"):
        return contents.date_columns(cells, free)
    if role.kind == "age" and role.doubts:
        named = [heading for heading in free if _AN_AGE.fullmatch(" ".join(_words(heading)[0]))]
        return [heading for heading in named if contents.holds_numbers(cells.columns[heading])]
    if role.name == "text":
        return contents.text_columns(cells, free)
    return contents.asset_columns(cells, free) if role.name == "asset" and not role.unique else []


def _holds_answers(words: Words) -> bool:
    return bool(words.distinct.str.fullmatch(r"[^\W\d]{1,12}").any() and not words.distinct.str.contains(r"\d").any())


def _best_exported(role: Role, fits: list[str], cells: Cells) -> list[str]:
    """A failure date or a damage code is often empty on planned work, which renews the part too."""
    order = {name: place for place, name in enumerate(_names(role.exported))}
    filled = {heading: cells.columns[heading].filled.sum() for heading in fits}

    def enough(heading: str) -> float:
        if "".join(words_of(heading)) in _names(role.when_done):
            return 2 / 3
        return 1.0 if role.kind == "moment" else 0.9

    full = [heading for heading in fits if filled[heading] >= enough(heading) * max(filled.values())]
    return [min(full, key=lambda heading: order.get("".join(words_of(heading)), len(order)))]


def clock_column(cells: Cells, role: Role) -> str | None:
    """The column with the time of day, where a moment is spread over two."""
    return next((h for h, words in cells.columns.items() if match(role, h) == _BY_NAME and holds_clocks(words)), None)


def _narrowed(role: Role, fits: list[str], cells: Cells, unit: str) -> list[str]:
    if role.kind == "moment" and len(fits) > 1:
        fits = [heading for heading in fits if not holds_clocks(cells.columns[heading])] or fits
    if role.kind == "text":
        names = _names(role.headings)
        return [next((h for name in names for h in fits if "".join(words_of(h)) == name), fits[0])]
    if role.whole:
        return [heading for heading in fits if not is_percentage(heading, cells.columns[heading])] or fits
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
