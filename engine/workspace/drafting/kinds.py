"""What kind of table a sheet is, by its headings and its cells."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.core.data.units import unit_named, words_of
from engine.reading import contents
from engine.reading.numbers import number_columns
from engine.reading.statuses import looks_like_status
from engine.workspace.drafting.columns import columns_of, event_date, order_text
from engine.workspace.drafting.sheets import SPECS, Sheet, role_of
from engine.workspace.drafting.signals import has_many_signals, ran_to_failure

type Kinds = tuple[str, ...]
"""The names of the tables that a sheet could be, the likeliest first."""

_GRADES = r"sound|good|fair|poor|degraded|worn|gut|mittel|schlecht"
_PART_WORDS = {"part", "component", "position", "teil", "bauteil"}
_MOST_GRADES = 12
_RESULTS = r"pass(?:ed)?|fail(?:ed|ure)?|success(?:ful)?|ok|not ok|(?:nicht )?bestanden"


def _numeric(sheet: Sheet, table: str) -> set[str]:
    """The roles of a kind of table that have a column of numbers."""
    return {role for role, heading in sheet.roles(SPECS[table]).items() if sheet.has_numbers(heading)}


def _holds(sheet: Sheet, heading: str, pattern: str) -> bool:
    return bool(sheet[heading].distinct.str.fullmatch(pattern, case=False).any())


def _pass_fail(sheet: Sheet) -> Kinds:
    if "expert" in (roles := sheet.roles(SPECS["votes"])):
        if {"low", "high"} <= _numeric(sheet, "experts"):
            return ("experts",)
        if "level" in roles and "round" in roles:
            return ("votes",)
    counted = _numeric(sheet, "trials")
    if {"safe", "failed"} <= counted:
        are_shares = _holds(sheet, sheet.roles(SPECS["trials"])["safe"], r"\d*[.,]\d+|.*%")
        return ("states",) if are_shares else ("trials", "states")
    if _numeric(sheet, "lives") & {"time", "end"} - _same_column(sheet, "trials"):
        return ()
    if ("trials" in counted and counted & {"successes", "failed"}) or {"successes", "failed"} <= counted:
        return ("trials",)
    result = sheet.roles(SPECS["trials"]).get("result")
    if result and contents.mostly(contents.sample(sheet[result]), _RESULTS):
        return ("trials",) if _holds(sheet, result, r"pass.*|success.*|bestanden|ok") else ()
    is_worded = result and result.lower() in ("result", "test result") and not sheet.has_numbers(result)
    has_component = "component" in sheet.roles(SPECS["trials"])
    return ("trials",) if result and is_worded and has_component and not event_date(sheet) else ()


def _same_column(sheet: Sheet, role: str) -> set[str]:
    """The roles of failure records whose column is that of a role of trials: "demands" is an age, and a count."""
    heading = sheet.roles(SPECS["trials"]).get(role)
    return {name for name, each in sheet.roles(SPECS["lives"]).items() if each == heading}


def _filled_template(sheet: Sheet) -> Kinds:
    """By their cells, a wear test's units look like assets in service, and typed orders that repeat look like codes."""
    headings, alike = ",".join(sheet.headings), (("tests", "readings"), ("work_orders", "history"))
    return next((kinds for kinds in alike if headings == SPECS[kinds[0]].template.partition("\n")[0]), ())


def _overhauls(sheet: Sheet) -> Kinds:
    return ("overhauls",) if {"time", "rejected"} <= _numeric(sheet, "overhauls") else ()


def _dated_register(sheet: Sheet) -> Kinds:
    """A row for each asset, or each of its parts, with a date installed and no event: a register."""
    roles, event = columns_of(sheet, SPECS["assets"]), event_date(sheet)
    if (
        not sheet.named(role_of("assets", "installed"))
        or not roles.get("asset")
        or "removed" in sheet.roles(SPECS["history"])
    ):
        return ()
    has_event = event is not None and (
        sheet.named(role_of("work_orders", "time")) or sheet.named(role_of("inspections", "date"))
    )
    status = sheet.roles(SPECS["lives"]).get("status")
    if has_event or (status and looks_like_status(sheet[status])):
        return ()
    parts = [heading for heading in sheet.headings if _PART_WORDS & set(words_of(heading))]
    names = pd.DataFrame({heading: sheet[heading].codes for heading in (roles["asset"], *parts)})
    return ("assets",) if contents.is_unique(sheet[roles["asset"]]) or (parts and not names.duplicated().any()) else ()


def _orders(sheet: Sheet) -> Kinds:
    if sheet.has_dates(sheet.roles(SPECS["history"]).get("removed")):
        return ("history",)
    if not event_date(sheet) or not order_text(sheet):
        return ()
    lives = _lives(sheet)
    if lives and looks_like_status(sheet[sheet.roles(SPECS["lives"]).get("status", sheet.headings[0])]):
        return *lives, "work_orders"
    return _or_register(sheet, "work_orders")


def _or_register(sheet: Sheet, kind: str) -> Kinds:
    """Dated rows in which no asset comes twice may be a register, if other files hold the orders."""
    asset = columns_of(sheet, SPECS[kind]).get("asset")
    return (kind, "assets") if asset and contents.is_unique(sheet[asset]) else (kind,)


def _many_signals(sheet: Sheet) -> Kinds:
    roles = columns_of(sheet, SPECS["readings"])
    if not has_many_signals(sheet, roles.get("asset"), roles.get("time") or roles.get("date")):
        return ()
    return ("tests", "readings") if ran_to_failure(sheet) else ("readings", "tests", "sensors")


def _grades(sheet: Sheet) -> Kinds:
    roles = sheet.roles(SPECS["inspections"])
    if "state" not in roles or not (sheet.has_numbers(roles.get("time")) or {"date", "installed"} <= roles.keys()):
        return ()
    states, is_status = sheet[roles["state"]], roles["state"] in sheet.named(role_of("lives", "status"))
    if looks_like_status(states) or contents.variety(states) > _MOST_GRADES:
        return ()
    is_graded = contents.variety(states) > 2 and sheet.has_numbers(roles["state"])
    return ("inspections",) if is_graded or not is_status or _holds(sheet, roles["state"], _GRADES) else ()


def _rises(sheet: Sheet, asset: str | None, heading: str) -> float:
    """The share of steps, from one of an asset's rows to its next, in which a column's number does not fall."""
    values = pd.Series(number_columns(sheet.cells, [heading], None)[heading].numbers)
    steps = values.groupby(sheet[asset].codes if asset else np.zeros(len(values))).diff().dropna()
    return float((steps >= 0).mean()) if len(steps) else np.nan


def _lives(sheet: Sheet) -> Kinds:
    roles, numeric = sheet.roles(SPECS["lives"]), _numeric(sheet, "lives")
    if {"start", "end"} <= numeric or "shipped" in numeric:
        return ("lives",)
    if "time" not in numeric or "status" not in roles:
        return ()
    is_plain = looks_like_status(sheet[roles["status"]])
    is_named = roles["status"] in sheet.named(role_of("lives", "status"))
    is_coded = is_named and (is_plain or sheet.has_numbers(roles["status"]))
    if event_date(sheet) and (not is_coded or "order" in sheet.roles(SPECS["history"])):
        return ()
    is_event = roles["status"] == sheet.roles(SPECS["history"]).get("reason") and "asset" in roles
    if is_event and not is_plain and _rises(sheet, roles["asset"], roles["time"]) == 1:
        return "history", "lives"
    return ("lives", "history") if is_event else ("lives",)


def _lives_without_status(sheet: Sheet) -> Kinds:
    """Survivors in a column of their own, with a plus sign or with no date of failure; or ages that end in failure."""
    roles = sheet.roles(SPECS["lives"])
    if not sheet.has_numbers(roles.get("time")) or "status" in roles:
        return ()
    if roles.keys() & {"survived", "survivors"} or _holds(sheet, roles["time"], r".*\d ?\+|> ?\d.*"):
        return ("lives",)
    if "failed_on" in roles:
        return ("lives",)
    says_failed = re.search(r"\b(?:to|at|between) fail|^(?:ttf|tbf)\b|^failure", " ".join(words_of(roles["time"])))
    return ("lives",) if says_failed and not event_date(sheet) else ()


def _coded_orders(sheet: Sheet) -> Kinds:
    roles = columns_of(sheet, SPECS["history"])
    if not roles.get("asset") or not (event_date(sheet) or sheet.has_numbers(roles.get("time"))):
        return ()
    usual = sheet.roles(SPECS["history"])
    if contents.is_unique(sheet[roles["asset"]]) and (usual.keys() & {"installed"} or not event_date(sheet)):
        return ()
    if usual.keys() & {"reason", "order"}:
        return () if "value" in _numeric(sheet, "readings") else ("history",)
    if not event_date(sheet) or _numeric(sheet, "meters") & {"value"} or _numeric(sheet, "readings") & {"value"}:
        return ()
    spare = [heading for heading in sheet.headings if heading not in roles.values()]
    return _or_register(sheet, "history") if roles.get("reason") or not any(map(sheet.has_numbers, spare)) else ()


def _log(sheet: Sheet) -> Kinds:
    """Meters, wear readings and sensor logs: an asset, a time, and numbers."""
    roles, meters = columns_of(sheet, SPECS["readings"]), sheet.roles(SPECS["meters"])
    asset, value = roles.get("asset"), roles.get("value")
    if sum(heading[0].isdigit() for heading in sheet.headings) > 1:
        return ("readings",)
    if {"tag", "value"} <= sheet.roles(SPECS["sensors"]).keys():
        return ("sensors",)
    if not (roles.get("time") or event_date(sheet)) or (asset and contents.is_unique(sheet[asset])):
        return ("readings",) if roles.get("time") and "value" in _numeric(sheet, "readings") else ()
    if asset and event_date(sheet) and sheet.has_numbers(meters.get("value")):
        said = " ".join(words_of(meters["value"]))
        if "name" in meters or unit_named(said) or re.search(r"meter|counter|hlerstand", said):
            return ("meters",)
        return (
            ("readings", "meters", "sensors") if _rises(sheet, asset, meters["value"]) < 0.9 else ("readings", "meters")
        )
    if not value or not sheet.has_numbers(value):
        return ("sensors",) if event_date(sheet) and any(map(sheet.has_numbers, sheet.headings)) else ()
    if value in sheet.named(role_of("readings", "value")):
        return "readings", "tests"
    has_trend = abs(_rises(sheet, asset, value) - 0.5) > 0.3 and len(sheet[value]) < 100 * contents.variety(
        sheet[asset or value]
    )
    return ("readings", "tests", "sensors") if has_trend else ("sensors", "readings")


def _register(sheet: Sheet) -> Kinds:
    """Also ages with no status: failures if no asset is named, else the parts in service."""
    roles = columns_of(sheet, SPECS["assets"])
    is_named = "asset" in sheet.roles(SPECS["assets"])
    if sheet.has_numbers(roles.get("age")) and not is_named:
        return "lives", "assets"
    if (
        roles.get("asset")
        and (is_named or roles.get("installed"))
        and contents.variety(sheet[roles["asset"]]) > 0.8 * len(sheet.cells.lines)
    ):
        return ("assets",)
    if sheet.has_numbers(roles.get("age")):
        return ("lives",)
    return ("assets",) if {"component", "count"} <= {*sheet.roles(SPECS["states"]), *roles} else ()


_TESTS: tuple[Callable[[Sheet], Kinds], ...] = (
    _filled_template,
    _overhauls,
    _lives_without_status,
    _dated_register,
    _orders,
    _many_signals,
    _pass_fail,
    _grades,
    _lives,
    _coded_orders,
    _log,
    _register,
)


def kinds_of(sheet: Sheet) -> Kinds:
    """The tables that a sheet could be, the likeliest first. Empty if it looks like none."""
    return next(filter(None, (test(sheet) for test in _TESTS)), ())
