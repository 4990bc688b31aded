"""What a draft assumes beyond its columns: the unit of age, and what the reasons and statuses of orders mean."""

import contextlib
import re
from collections.abc import Mapping

from engine.core.data.columns import Words
from engine.core.data.tables import TableSpec
from engine.core.data.units import UNKNOWN_UNIT, unit_named
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.reading import contents
from engine.records.history import reasons
from engine.workflow.studies import method_of, specs_of, table_of
from engine.workspace.drafting.period import ORDER_TABLES
from engine.workspace.drafting.sheets import Sheet


def unit_of_pace(heading: str) -> str | None:
    """The unit that a heading such as "Hours per day" counts."""
    return unit_named(re.split(r"/| per | pro ", heading.replace("_", " "), flags=re.IGNORECASE)[0])


def _unit_of_meter(sheet: Sheet, columns: Mapping[str, str]) -> str | None:
    names = sheet[columns["name"]].distinct.tolist() if columns.get("name") else []
    units = {unit_named(name) or ("hours" if re.search(r"(?i)hours|hrs", name) else None) for name in names}
    return unit_named(columns.get("value", "")) or (units.pop() if len(units) == 1 else None)


def _units_named(study: Study, sheets: Mapping[str, Sheet]) -> list[str]:
    """By the headings of the ages, the main table's first."""
    headings = [
        (sheets[spec.name], heading)
        for spec in specs_of(study)
        for role in spec.roles
        if role.kind in ("age", "moment") and (heading := study.tables[spec.name].columns.get(role.name))
        if not sheets[spec.name].has_dates(heading)
    ]
    said = [unit_named(heading) or _unit_typed(sheet[heading]) for sheet, heading in headings]
    wide = [heading for sheet in sheets.values() for heading in sheet.headings if heading[0].isdigit()]
    said += [_unit_typed(Words.of(wide))]
    return list(filter(None, said)) or ["months" for source in study.tables.values() if source.columns.get("shipped")]


def _unit_typed(words: Words) -> str | None:
    """The unit in cells such as "1200 h"."""
    units = {unit_named(re.sub(r"[\d.,+]+", " ", cell)) for cell in contents.sample(words)} - {None}
    return units.pop() if len(units) == 1 else None


def _without_role(study: Study, table: str, role: str) -> Study:
    columns = study.tables[table].columns if table in study.tables else {}
    return study.with_table(table, columns={**columns, role: ""}) if columns.get(role) else study


def with_unit(study: Study, sheets: Mapping[str, Sheet]) -> Study:
    """With the unit that the headings name. Dated orders give days, unless a meter or a use per day gives another."""
    if not any(spec.has_ages for spec in method_of(study).tables):
        return study.changed(unit="demands")
    columns = {name: source.columns for name, source in study.tables.items()}
    pace = next(filter(None, (unit_of_pace(each.get("usage_per_day", "")) for each in columns.values())), None)
    orders = next((name for name in ORDER_TABLES if name in columns), "")
    dated = [columns[orders].get(role) or None for role in ("time", "removed", "installed")] if orders else []
    if study.tables.keys() & {"lives", "readings", "inspections"} or not any(
        sheets[orders].has_dates(each) for each in dated
    ):
        by_dates = any(each.get("date") and not each.get("time") for each in columns.values())
        otherwise = "years" if by_dates else UNKNOWN_UNIT
        return study.changed(unit=next(iter(_units_named(study, sheets)), pace or otherwise))
    if "meters" in columns:
        return study.changed(unit=_unit_of_meter(sheets["meters"], columns["meters"]) or pace or UNKNOWN_UNIT)
    metered = unit_named(columns[orders].get("meter", ""))
    unit = metered or pace or "days"
    if unit == "days":
        study = _without_role(_without_role(study, orders, "meter"), "assets", "usage_per_day")
    if unit_named(columns.get("assets", {}).get("age", "")) != unit:
        study = _without_role(study, "assets", "age")
    return study.changed(unit=unit)


def with_meanings(study: Study, spec: TableSpec) -> Study:
    """With the statuses that look cancelled left out, and each reason meaning what its words suggest."""
    with contextlib.suppress(InputError):  # A table that cannot be read says so where it is shown.
        if "cancelled" in spec.keys and (signs := reasons.signs_of_cancelling(table_of(study, spec))):
            study = study.with_table(spec.name, cancelled=signs)
        if "new_reasons" in spec.keys:
            table = table_of(study := study.with_table(spec.name, new_reasons="ask"), spec)
            keys = reasons.as_keys(table, reasons.suggestions(table), table.source.cancelled)
            study = study.with_table(spec.name, **keys)
    return study
