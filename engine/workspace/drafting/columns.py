"""Which column is which, where the cells say more than the headings do."""

import re

from engine.core.data.tables import TableSpec
from engine.core.data.units import unit_named, words_of
from engine.reading import contents
from engine.reading.doubts import rivals
from engine.workspace.drafting.sheets import SPECS, Sheet, role_of
from engine.workspace.drafting.signals import has_many_signals

_VAGUE = {"id", "name", "serial", "serial no", "serial number"}
"""Headings that name the asset in a register, but may name the row itself in a log."""
_PART = r"parts?|part (?:type|name)|comp|component(?: type| name)?|object part(?: text)?|bauteil|komponente|objektteil"
_MOST_CODES = 50
_MOST_CONDITION_VALUES, _MOST_LOOKS = 20, 8


def _with_word(sheet: Sheet, pattern: str, among: list[str]) -> list[str]:
    return [heading for heading in among if re.search(pattern, " ".join(words_of(heading)))]


def logged_asset(sheet: Sheet, taken: tuple[str | None, ...] = ()) -> str | None:
    """The column that names the asset in a log. Of those headed so, the first that is well filled."""
    named = [
        heading
        for heading in sheet.named(role_of("work_orders", "asset"))
        if heading not in taken and not (" ".join(words_of(heading)) in _VAGUE and contents.is_unique(sheet[heading]))
    ]
    if named:
        fullest = max(sheet[heading].filled.mean() for heading in named)
        usual = sheet.roles(SPECS["work_orders"]).get("asset")
        named.sort(key=lambda heading: heading != usual)
        return next(heading for heading in named if sheet[heading].filled.mean() >= 0.9 * fullest)
    free = [heading for heading in sheet.headings if heading not in taken]
    return next(iter(contents.asset_columns(sheet.cells, free) or sheet.named(role_of("assets", "asset"))), None)


def event_date(sheet: Sheet) -> str | None:
    """The column with the date of each row's event. A date installed is none."""
    usual = sheet.roles(SPECS["work_orders"]).get("time")
    installed = sheet.named(role_of("assets", "installed"))
    if sheet.has_dates(usual) and usual not in installed:
        return usual
    return next(iter(contents.date_columns(sheet.cells, [h for h in sheet.headings if h not in installed])), None)


def order_text(sheet: Sheet) -> str | None:
    """The column of free text that tells of each order. SAP heads the asset's own description the same way."""
    named = [
        heading for heading in sheet.named(role_of("work_orders", "text")) if contents.is_free_text(sheet[heading], 1.5)
    ]
    usual = sheet.roles(SPECS["work_orders"]).get("text")
    most = max((contents.variety(sheet[heading]) for heading in named), default=0)
    named.sort(key=lambda heading: (contents.variety(sheet[heading]) < most / 2, heading != usual))
    for heading in [*named, *contents.text_columns(sheet.cells, sheet.headings)]:
        asset = logged_asset(sheet, (heading,))
        if asset is None or not contents.describes(sheet[heading], sheet[asset]):
            return heading
    return None


def part_column(sheet: Sheet) -> str | None:
    """The column that says which of several kinds of part a row is about."""
    named = _with_word(sheet, f"^(?:{_PART})$", sheet.headings)
    coded = (each for each in named if 1 < contents.variety(sheet[each]) <= _MOST_CODES and sheet[each].filled.all())
    return next((each for each in coded if not sheet.has_numbers(each)), None)


def _cost(sheet: Sheet, free: list[str]) -> str | None:
    """By a word in its heading, by a currency sign, or as the only column of amounts under a heading such as F5."""
    numeric = list(filter(sheet.has_numbers, free))
    worded = _with_word(sheet, r"cost|kosten|amount|spend|betrag|\b(?:eur|usd|gbp|aud)\b", numeric)
    signed = [each for each in numeric if contents.mostly(contents.sample(sheet[each]), r".*[€$£].*")]
    amounts = [each for each in numeric if any(re.search(r"[.,]\d\d$", cell) for cell in contents.sample(sheet[each]))]
    unhelpful = _with_word(sheet, r"^(?:[a-z]|[a-z]+ ?\d+)$", amounts) if len(amounts) == 1 else []
    return next(iter(worded + signed + unhelpful), None)


def _of_orders(sheet: Sheet, usual: dict[str, str]) -> dict[str, str | None]:
    text, time = order_text(sheet) or usual.get("text"), event_date(sheet) or usual.get("time")
    found = {"text": text, "time": time, "asset": logged_asset(sheet, (text, time))}
    free = [heading for heading in sheet.headings if heading not in (*found.values(), *usual.values())]
    if "type" not in usual:
        found["type"] = next((heading for heading in free if contents.holds_order_types(sheet[heading])), None)
    if "cost" not in usual:
        found["cost"] = _cost(sheet, free)
    return found


def _of_history(sheet: Sheet, usual: dict[str, str]) -> dict[str, str | None]:
    time = None if "removed" in usual else event_date(sheet)
    found = {"time": time or usual.get("time"), "asset": logged_asset(sheet, (time, usual.get("reason")))}
    if "removed" in usual and "time" in usual and not sheet.named(role_of("history", "time")):
        found["time"] = None
    if "reason" not in usual:
        free = [each for each in sheet.headings if each not in (*found.values(), *usual.values(), part_column(sheet))]
        coded = [
            heading
            for heading in free
            if contents.variety(sheet[heading]) <= _MOST_CODES and sheet[heading].filled.mean() > 0.5
            if not sheet.has_numbers(heading) and not sheet.has_dates(heading)
        ]
        worded = _with_word(sheet, r"reason|cause|type|kind|code|event|grund|ursache|art\b", coded)
        found["reason"] = next(iter(worded or (coded if len(coded) == 1 else [])), None)
    return found


def _of_register(sheet: Sheet, usual: dict[str, str]) -> dict[str, str | None]:
    found: dict[str, str | None] = {}
    free = [heading for heading in sheet.headings if heading not in usual.values()]
    if "asset" not in usual:
        names = (each for each in contents.name_columns(sheet.cells, free) if contents.is_unique(sheet[each]))
        found["asset"] = next(names, None)
    if "installed" not in usual:
        dated = contents.date_columns(sheet.cells, free)
        worded = _with_word(sheet, r"instal|commission|service|built|start|betrieb|einbau", dated)
        found["installed"] = next(iter(worded or _with_word(sheet, r"^(?:date|[a-z]|[a-z]+ ?\d+)$", dated)), None)
    return found


def _of_readings(sheet: Sheet, usual: dict[str, str]) -> dict[str, str | None]:
    """Of wear readings and meters. Where no heading names the value, it is the column of numbers that varies most."""
    found: dict[str, str | None] = {}
    if not usual.keys() & {"time", "date"}:
        timed = _with_word(sheet, r"cycles$|hours$|time$", list(filter(sheet.has_numbers, sheet.headings)))
        if not (time := event_date(sheet) or next(iter(timed), None)) or time[0].isdigit():
            return {}
        found["time"] = time
    if "asset" not in usual:
        found["asset"] = logged_asset(sheet, (*usual.values(), *found.values()))
    known = usual | found
    if has_many_signals(sheet, known.get("asset"), known.get("time") or known.get("date")):
        return found
    if "value" not in usual and (found.get("asset") or "asset" in usual):
        free = [each for each in sheet.headings if each not in (*usual.values(), *found.values())]
        numeric = [each for each in free if sheet.has_numbers(each) and not unit_named(each) and not each[0].isdigit()]
        found["value"] = max(numeric, key=lambda each: contents.variety(sheet[each]), default=None)
    return found


def _of_inspections(sheet: Sheet, usual: dict[str, str]) -> dict[str, str | None]:
    """Where no heading names the asset, it is the one column of words with too many values for a condition."""
    free = contents.name_columns(sheet.cells, [each for each in sheet.headings if each not in usual.values()])
    fewest = max(_MOST_CONDITION_VALUES, len(sheet.cells.lines) / _MOST_LOOKS)
    names = [each for each in free if not sheet.has_numbers(each) and contents.variety(sheet[each]) > fewest]
    return {"asset": names[0]} if len(names) == 1 and "asset" not in usual else {}


_BY_CELLS = {
    "inspections": _of_inspections,
    "work_orders": _of_orders,
    "history": _of_history,
    "assets": _of_register,
    "readings": _of_readings,
    "tests": _of_readings,
    "meters": _of_readings,
}


def columns_of(sheet: Sheet, spec: TableSpec) -> dict[str, str]:
    """A table's `columns`: role to heading. An empty heading overrules what the headings alone would suggest."""
    usual = sheet.roles(spec)
    better = _BY_CELLS[spec.name](sheet, usual) if spec.name in _BY_CELLS else {}
    if "date" in {role.name for role in spec.roles} and sheet.has_dates(better.get("time")):
        better["date"] = better.pop("time")
    chosen = {role: "" if heading in better.values() else heading for role, heading in usual.items()}
    chosen |= {role: heading or "" for role, heading in better.items() if heading or role in usual}
    return without_doubts(sheet, spec, {role.name: chosen[role.name] for role in spec.roles if role.name in chosen})


def without_doubts(sheet: Sheet, spec: TableSpec, columns: dict[str, str]) -> dict[str, str]:
    """An age that another column could be as well is left unsaid, so that the user is asked."""
    doubted = {role.name for role in spec.roles if rivals(sheet.cells, role, columns, "")}
    return {role: heading for role, heading in columns.items() if role not in doubted}
