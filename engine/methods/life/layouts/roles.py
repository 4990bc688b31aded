"""The roles that only some layouts of failure records have."""

from dataclasses import replace

import pandas as pd

from engine.core.data.tables import Role, Table
from engine.core.notes import Note
from engine.records.assets import HOW_MANY

_AGE = r"(?:time|times|age|ages|hours|hrs|days|months|years|cycles|km|miles|mileage|meter|reading|odometer|counter)"
_UNFAILED = (
    r"(?:suspen[ds]\w*|censor\w*|surviv\w*|unfailed|not failed|still running|withdrawn|withdrawals|censur\w*|zensiert)"
)
_FAILURES = "failed|failures|failing|fails|events?|ausfalle|deaths|broken|fall[ao]s|defaillances|pannes"
_SO_MANY = rf"(?:(?:{HOW_MANY}|units|parts) (?:of )?(?:units |parts )?)?"
_AT_FITTING = rf"{_AGE} (?:reading )?(?:at|on|when|@)? ?(?:install\w*|fit\w*|start|in|on)"
_AT_ENTRY = (
    r"\b(?:enter|entry|entree|entrada|eintritt|enrol|truncat|(?:bei )?beginn?\b|began|first seen|baseline|already)"
    r"|^(?:t0|t ?start|time1|von|(?:observed |watched )?from(?: \w+)?)$"
)

ENTRY = Role(
    "entry",
    "Age when the records begin",
    "age",
    "For parts that were already in service when record-keeping began.",
    "entry, entry age, entry time, age at entry, tstart",
    by_pattern=rf"\b{_AGE} (?:at|on) (?:entry|(?:the )?(?:start|beginning) of (?:the )?(?:observ|stud|record|monitor))"
    rf"|\b(?:entry|truncation) {_AGE}\b|^(?:left )?truncat\w+(?: at)?$",
    doubts=rf"{_AT_FITTING}$|\b(?:initial|prior|previous|starting|start) {_AGE}\b|{_AGE} (?:at first|before)"
    rf"|^(?!.*\b(?:id|no|number|date|temp|press|load|speed|vib|thick))(?=.*(?:{_AGE}|alter|edad|stunden|\b(?:h|at)\b)|\S+$"
    rf"|.* from$).*(?:{_AT_ENTRY})",
    unless="fitted_at",
)
FITTED_AT = Role(
    "fitted_at",
    "Meter when fitted",
    "age",
    "Where the ages are readings of the machine's meter: its reading when the part went in, which is taken off.",
    doubts=rf"^(?!age){_AT_FITTING}$|\b(?:install\w*|fitted|start) (?!age){_AGE}\b",
    unless="entry",
)
SURVIVED = Role(
    "survived",
    "Age of a survivor",
    "age",
    "Where the ages of failed parts are in one column, the column with those of parts that have not failed.",
    by_pattern=rf"^{_UNFAILED} (?:at )?{_AGE}\b|^{_AGE} (?:at |to |of |if )?{_UNFAILED}",
    doubts=rf"^{_UNFAILED}",
    unless="status",
)
FAILED_ON = Role(
    "failed_on",
    "Filled in only for failures",
    "text",
    "Instead of a status: a date of failure, or a cause, that is empty for each part that still runs.",
    by_pattern=r"^(?:(?:failure|fail|failed|breakdown) date|date (?:of )?(?:failure|failed)|failed on|ausfalldatum"
    r"|fecha (?:de )?falla|date (?:de )?(?:panne|defaillance))$",
    doubts=r"\bfail|\bausfall|\bcause\b|\bdefect|\bfault|\bremov|\breplac|\bmode\b|^end(?:ed)?\b"
    r"|\b(?:break|broke|scrap|reason|date out|averia|fall[ao]|falha|panne|casse|defaill|guasto|ursache|caus[ae])",
    unless="status",
    sparse=True,
    shared=True,
)
FAILURES = Role(
    "failures",
    "Number that failed at this age",
    "number",
    "In a life table: how many units failed at the row's age, and not up to it.",
    by_pattern=(_FAILED := rf"^{_SO_MANY}(?:{_FAILURES})(?: units| parts| count)?$"),
    doubts=_FAILED,
    beside="survivors",
    unless="status",
    whole=True,
)
SURVIVORS = Role(
    "survivors",
    "Number last seen working at this age",
    "number",
    "In a life table: how many units are still running at the row's age, or were taken out unfailed.",
    by_pattern=rf"^{_SO_MANY}(?:{_UNFAILED}|running|removed|removals|(?:still )?in (?:service|use)|intact)"
    r"(?: units| parts| count)?$",
    beside="failures",
    unless="status",
    whole=True,
)
SHIPPED = Role(
    "shipped",
    "Units shipped",
    "number",
    "In a warranty chart, which has a row for each month's shipment and a column for each month's returns.",
    by_pattern=rf"^{_SO_MANY}(?:shipped|sold|delivered|shipments?|sales)(?: units| qty| quantity)?$",
    unless="time",
    whole=True,
)


def rearranged(table: Table, frame: pd.DataFrame, text: str, *gone: str) -> Table:
    """The table with a new frame, without some roles, and with a note of how it was read."""
    note = Note("layout_read", "info", f"{table.file}: {text}")
    frame = frame.drop(columns=list(gone), errors="ignore")
    frame = frame.assign(status=frame["status"].astype(object)) if "status" in frame else frame
    return replace(table, frame=frame, notes=(*table.notes, note))
