"""The `work_orders` table: an export of every order, in which only the text names the part."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Role, Table, TableSpec
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.records.assets import ASSET, METER, SITE
from engine.records.history.reasons import cancelled, cancelling_notes
from engine.records.history.table import HISTORY

BY_PART = "part"
"""The `by` of a study of such an export: each part that its orders name is a part of the plant."""

_OF_HISTORY = {role.name: role for role in HISTORY.roles}


def _check(table: Table) -> Table:
    """Adds `action`: `done`, or why the order does not count (`cancelled`, `undated`, `no_asset`)."""
    frame = table.frame
    if frame["time"].isna().all():
        raise InputError(f'{table.file}: the column "{table.headings["time"]}" holds no date. Choose another column.')
    reasons = {"cancelled": cancelled(table), "undated": frame["time"].isna(), "no_asset": table.texts("asset") == ""}
    table = replace(table, frame=frame.assign(action=np.select(list(reasons.values()), list(reasons), "done")))
    if not (table.frame["action"] == "done").any():
        raise InputError(f"{table.file} has no order with an asset and a date that was done. Check its columns.")
    return replace(table, notes=(*table.notes, *_notes(table)))


def _notes(table: Table) -> Iterator[Note]:
    action = table.texts("action")
    for kind, lack in (("undated", "no date, so are taken as not yet done"), ("no_asset", "no asset, so are left out")):
        if (rows := action == kind).any():
            text = (
                f"{table.file}: {wording.count(rows.sum(), 'order')} with {lack} ({wording.lines(table.lines[rows])})."
            )
            yield Note("rows_set_aside", "warning" if rows.mean() > 0.05 else "info", text)
    if count := int((action == "cancelled").sum()):
        yield Note("rows_set_aside", "info", f"{table.file}: {wording.count(count, 'cancelled order')} left out.")
    yield from cancelling_notes(table)


def _join(tables: list[Table]) -> Table:
    """Exports may overlap. An order that a later one lists again, by its number or else its cells, is `updated`."""
    assert HISTORY.join
    joined = HISTORY.join(tables)
    frame = joined.frame
    same = [pd.Series(joined.texts(role)) for role in ("asset", "text")] + [frame["time"]]
    listed_later = frame["file"] < frame["file"].groupby(same, dropna=False).transform("max")
    again = listed_later & (joined.texts("order") == "")
    return replace(joined, frame=frame.assign(action=frame["action"].mask(again, "updated")))


WORK_ORDERS = TableSpec(
    name="work_orders",
    label="Work orders",
    help="An export from SAP PM, Maximo or any maintenance system, as it comes: a row per order with its asset, date "
    "and text. The parts, the work and the failures are read from the text.",
    roles=(
        ASSET,
        replace(_OF_HISTORY["time"], kind="date", help="When the work was done, or the fault found.", by_unit=False),
        Role(
            "text",
            "Text",
            "text",
            "What the order says was wrong, or was done.",
            exported="short text, kurztext, original short text, description, order description, work description, "
            "beschreibung, text, order text, summary, work done, long text, langtext, comment, comments, remarks",
        ),
        Role(
            "type",
            "Order type",
            "text",
            "Tells corrective work from preventive.",
            exported="order type, auftragsart, pm type, work type, wo type, maintenance type, job type, "
            "notification type, notifictn type, meldungsart, type",
        ),
        Role(
            "cost",
            "Cost",
            "reading",
            "What the order cost in all.",
            exported="total act costs, total actual costs, total actual cost, actual cost, actual costs, act total "
            "cost, total cost, total costs, cost, costs, gesamtkosten ist, istkosten, summe ist, kosten",
        ),
        Role(
            "downtime",
            "Downtime (hours)",
            "reading",
            "How long the asset stood still.",
            exported="downtime, downtime hours, down time, hours down, breakdown dur, breakdown duration, "
            "ausfalldauer, ausfallzeit, stillstand, stillstandszeit",
        ),
        _OF_HISTORY["order"],
        Role(
            "part",
            "Part code",
            "text",
            "Where it is filled in, it names the part in place of the text.",
            exported="part, part name, component, object part, object part text, object part code, objektteil, bauteil",
        ),
        Role(
            "position",
            "Position",
            "text",
            "Which of an asset's like parts, where the export has a column for it.",
            exported="position, side, einbauort",
        ),
        Role(
            "damage",
            "Damage code",
            "text",
            "An order that has one tells of a fault.",
            exported="damage code, damage, damage text, problem code, failure code, failure mode, schadensbild, "
            "schadenscode",
        ),
        replace(METER, help="The asset's hour meter or counter on that date."),
        SITE,
    ),
    needs=(("asset",), ("time",), ("text",)),
    template="order,asset,date,type,text,cost\nA4001,P-101,2025-03-14,PM01,DE bearing seized - replaced,3900\n"
    "A4002,P-102,2025-05-30,PM02,Inspect coupling,90\nA4003,P-101,2026-02-17,PM02,Planned c/o NDE brg,850\n",
    check=_check,
    keys=("cancelled", "records_from", "unknown_start", "added", "in_service", "retired", "unavoidable"),
    join=_join,
    adding="a later export",
    starts=True,
)
