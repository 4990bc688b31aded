"""Which method suits a set of sheets, and which of its tables each sheet becomes."""

import contextlib
import datetime as dt
from collections.abc import Mapping

import numpy as np

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.source import Addition, TableSource
from engine.core.study.study import Study
from engine.methods import METHODS
from engine.reading.dates import date_columns
from engine.reading.numbers import number_columns
from engine.workflow.studies import content_of, method_of, sheet_like
from engine.workspace.drafting.columns import columns_of, event_date
from engine.workspace.drafting.joins import lists_assets
from engine.workspace.drafting.kinds import Kinds
from engine.workspace.drafting.period import ORDER_TABLES
from engine.workspace.drafting.sheets import SPECS, Place, Sheet, Unused

LEADING = ("work_orders", "lives", "readings", "inspections", "overhauls", "trials", "history")
"""The tables that a study can rest on. Of several that cannot share a study, the first is taken."""
_BESIDE_ORDERS = ("work_orders", "assets", "meters")


def tables_beside(method: str, present: Kinds) -> Kinds:
    """The tables that a study of a method can take, given those that it has."""
    if "work_orders" in present:
        return _BESIDE_ORDERS
    names = tuple(spec.name for spec in METHODS[method].tables)
    return tuple(name for name in names if name != "work_orders" or not {"lives", "history"} & set(present))


def method_for(kinds: Mapping[Sheet, Kinds], stated: Kinds) -> str:
    """The method that takes most sheets. The kinds that the user stated come before that, and then raw orders."""
    firsts = tuple(each[0] for each in kinds.values() if each)

    def merit(method: str) -> tuple[bool, bool, int, int, int]:
        taken = [name for name in tables_beside(method, ()) if name in firsts]
        usable = sum(bool(set(each) & set(tables_beside(method, firsts))) for each in kinds.values())
        rank = min((LEADING.index(name) for name in taken if name in LEADING), default=len(LEADING))
        return set(stated) <= set(taken), "work_orders" in taken, usable, -rank, len(taken)

    return max(METHODS, key=merit)


def _latest(sheet: Sheet) -> float:
    """Its last date or greatest age, for putting exports in order. Zero where that is not known."""
    if heading := event_date(sheet):
        with contextlib.suppress(InputError):
            return float(date_columns(sheet.cells, [heading], None)[heading].dropna().astype("int64").max())
    elif (age := sheet.roles(SPECS["readings"]).get("time")) and sheet.has_numbers(age):
        return float(np.nanmax(number_columns(sheet.cells, [age], None)[age].numbers))
    return 0.0


def in_order(kinds: Mapping[Sheet, Kinds]) -> list[Sheet]:
    """Leading tables first, and exports with the same headings from the earliest to the latest."""

    def key(sheet: Sheet) -> tuple[bool, int, int, float]:
        rank = LEADING.index(kinds[sheet][0]) if kinds[sheet] and kinds[sheet][0] in LEADING else len(LEADING)
        alike = sum(set(other.headings) == set(sheet.headings) for other in kinds)
        # Of two tables of wear, the one with more columns has the conditions of a test.
        width = len(sheet.headings) if rank == LEADING.index("readings") else 0
        return "assets" in kinds[sheet], rank, width, _latest(sheet) if alike > 1 else 0.0

    return sorted(kinds, key=key)


def _is_found_again(study: Study, table: str, place: Place) -> bool:
    """Whether a later file, which is kept without the name of a sheet, would be read at this one."""
    with contextlib.suppress(InputError):
        return sheet_like(study, SPECS[table], content_of(study, place.file), place.file) == place.sheet
    return False


def _as_later_export(study: Study, table: str, place: Place) -> Study | Unused:
    source = study.tables[table]
    first = Place(source.file, source.sheet)
    if place.sheet == first.sheet and place.file in source.files:
        return Unused(place, f"{place.title} is in the study already.")
    if place.sheet != first.sheet and (place.file in source.files or not _is_found_again(study, table, place)):
        remedy = "Put their rows in one sheet, or save each as a CSV file"
        return Unused(place, f"{place.title} has the same headings as {first.title}, but is another sheet. {remedy}.")
    read_on = None if table in ORDER_TABLES else dt.date.today()  # Orders are dated by the last of them.
    return study.with_table(table, added=(*source.added, Addition(file=place.file, as_of=read_on)))


def placed(study: Study, sheets: dict[str, Sheet], sheet: Sheet, kinds: Kinds) -> Study | Unused:
    """The study with one more sheet, or why it has no place. A new table's sheet is entered in `sheets`."""
    place, specs = sheet.place, {spec.name: spec for spec in method_of(study).tables}
    if same := next((each for each in sheets.values() if each.place == place), None):
        return Unused(place, f"{same.place.title} is in the study already.")
    for name, first in sheets.items():
        if specs[name].join and set(first.headings) == set(sheet.headings) and kinds[:1] != ("tests",):
            return _as_later_export(study, name, place)
    if not (kinds := kinds or (("assets",) if lists_assets(study, sheets, sheet) else ())):
        return Unused(place, fits_nothing(sheet))
    allowed = [name for name in kinds if name in tables_beside(study.method, tuple(study.tables))]
    label = SPECS[(allowed or kinds)[0]].label.lower()
    if not allowed:
        return Unused(place, f"{place.title} looks like {label}, which this study cannot use. Start another with it.")
    if not (vacant := [name for name in allowed if name not in study.tables]):
        return Unused(
            place,
            f"{place.title} looks like {label}, but the study has those from {sheets[allowed[0]].place.title}. Put "
            "the rows of both in one file, or use one in place of the other.",
        )
    name = vacant[0]
    sheets[name] = sheet
    source = TableSource(file=place.file, sheet=place.sheet, columns=columns_of(sheet, specs[name]))
    return study.changed(tables={**study.tables, name: source})


def fits_nothing(sheet: Sheet) -> str:
    """What to tell of a sheet that looks like no kind of table."""
    return (
        f"{sheet.place.title} looks like no table that Wearcast reads: its headings are "
        f"{wording.quoted(sheet.headings)}. Work orders need an asset, a date and a text, and failure records an age "
        "and a status. Check the file, or say what kind of table it is."
    )
