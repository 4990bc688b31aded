"""The `assets` table, and the roles and checks that other tables share with it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Fault, Role, Table, TableSpec

HOW_MANY = "number|no|nr|num|n|count|qty|quantity|anzahl"
"""The words with which the heading of a count begins."""
ASSET = Role(
    "asset",
    "Asset",
    "text",
    "The name or tag number.",
    "asset, asset id, asset no, asset name, assetnum, unit, unit id, id, tag, tag no, equipment, equipment id, "
    "equipment no, machine, machine id, pump, pump id, serial, serial no, serial number, name, anlage, "
    "functional loc, functional location, techn platz, technischer platz",
    exported="asset number, equipment number, equipmentnummer, equi, equnr, tplnr, func loc, floc, "
    "equipo, activo, equipement, equipamento, location, maschine, pumpe",
)
_SITES = (
    r"^(?:(?:maint\w* |planning )?(?:site|plant|facility|factory|works|wind ?(?:farm|park))(?: code| name| id| no)?"
    r"|[is]?werks?|standort|betrieb|planta|centro|usine|fabrica|stabilimento)$"
)
SITE = Role(
    "site",
    "Site of the asset",
    "text",
    "Where two sites use one number for two assets, it tells them apart.",
    by_pattern=r"^site ?id$",
    doubts=_SITES,
    hints=rf"{_SITES}|^(?:location|area|line|station|building|depot|mine|vessel|ship|region|customer|org(?:id)?)$",
    qualifies="asset",
    shared=True,
)
COUNT = Role(
    "count",
    "Number of units",
    "number",
    "How many identical units the row stands for.",
    "count, frequency, freq, quantity, qty, number in state, number of units, anzahl",
    by_pattern=rf"^(?:(?:{HOW_MANY}) (?:of )?)?(?:units|items|parts|pieces|pcs|assets|specimens)$"
    r"|^(?:unit|item|part) (?:count|qty|quantity)$|^(?:stuck(?:zahl)?|cantidad|quantite|quantidade|quantita|aantal)$",
    doubts=r"^(?:n|no|nr|num|number|menge|nombre|(?:group|batch|lot|sample) size)$|\b(?:qty|quantity|how many)\b"
    r"|^(?:number|no) of (?:pumps|valves|motors|bearings|seals|machines|vehicles|components|samples|devices)$"
    r"|^(?:(?:no|number|units) in group|(?:identical|total) units|multiplicity|occurrences|antal|liczba|anz|nb)$"
    r"|^(?:nombre|numero|nb|no) (?:de|d|di) (?:pieces|unites|unidades|piezas|pecas|pezzi|equipos)$",
    hints=rf"^(?:{HOW_MANY}|nombre|numero) (?:of|in|de) (?!.*(?:prev|prior|repair|overhaul|stage|start|cycle|hour|day))"
    r"|^(?:cases|repeats|population)$",
    whole=True,
)
_OF_USE = "average|avg|typical|mean|operating|running|run|used|worked|driven|of use|de uso|de operacion|de marche"
_USE = (
    rf"(?:(?:{_OF_USE}) )*(?:usage|use|hours|hrs|h|(?:run|running|operating) ?time|cycles|km|miles|mileage|starts"
    rf"|(?:betriebs|lauf)?stunden|std|heures|horas)(?: (?:{_OF_USE}))?"
)
USAGE = Role(
    "usage_per_day",
    "Use per day",
    "number",
    "How much the asset runs in a day, in the unit of age.",
    "usage per day, use per day, usage, daily usage, hours per day, hours day, h day, h d, running hours per day, "
    "cycles per day, km per day, miles per day, starts per day, demands per day, stunden pro tag",
    exported="operating hours per day, betriebsstunden pro tag, laufstunden pro tag, std tag, zyklen pro tag",
    by_pattern=rf"^{_USE}(?: per| pro| par| por| a| each)? (?:day|tag|jour|dia|week|wk|woche|semaine|semana|month"
    rf"|monat|mois|mes|quarter|year|yr|annum|jahr|an|ano|diarias|semanales|mensuales|anuales)(?: avg| average)?$"
    rf"|^(?:daily|weekly|monthly|annual|yearly) {_USE}$|^(?:wochen|monats|jahres)(?:betriebs|lauf)?stunden$",
    hints=rf"^{_USE} (?:per|pro|p a)\b|^(?:utili[sz]ation|duty cycle|auslastung)\b",
    daily=True,
)
INSTALLED = Role(
    "installed",
    "Date installed",
    "date",
    "When the present part was fitted. Used where no age is given.",
    "installed, install date, installdate, installation date, date installed, installed on, einbaudatum",
    exported="date fitted, fitted on, einbau, eingebaut am, start up date, inbetriebnahme, in betrieb ab, commissioned",
)
METER = Role(
    "meter",
    "Meter reading",
    "number",
    "The asset's hour meter or counter, if the work orders are timed by it.",
    "meter, meter reading, hour meter, odometer, counter, counter reading, zahlerstand, zaehlerstand",
)
AGE_HEADINGS = "time, age, life, lifetime, ttf, time to failure, runtime, run time, running time, operating time, alter"
OWN_AGE = (
    r"\b(?:since|seit|depuis|desde) (?!new|neu|commission)|between fail|\b(?:ts[or]|tbf|cso)\b"
    r"|\b(?:part|component) (?:age|hours)\b"
)
"""Headings of the part's own age, beside which another age may be the whole machine's."""


OWN_NUMBERS = ("planned_cost", "failure_cost", "threshold", "job_hours")
"""The keys of the plan for which an asset may have its own value."""
_YES, _NO = ("yes", "y", "true", "1", "x", "ja"), ("no", "n", "false", "0", "nein", "")


def named_twice(table: Table) -> Fault:
    names = table.texts("asset")
    return (
        pd.Series(names).duplicated().to_numpy() & (names != ""),
        "asset",
        lambda row: (
            f'"{names[row]}" is already in service on line {table.lines[names == names[row]][0]}. Keep one '
            'row in service for each asset; in failure records, give its earlier parts the status "removed".'
        ),
    )


def negative(table: Table, role: str) -> Fault:
    """Ages below zero."""
    ages = table.floats(role)
    return (
        ages < 0,
        role,
        lambda row: (
            f"the age is {wording.exact(ages[row])} {table.unit}. If it comes from two dates, "
            "check whether they are swapped."
        ),
    )


def bad_counts(table: Table) -> Fault:
    """Counts that are not whole numbers."""
    counts = table.floats("count", 1)
    return (
        (counts < 0) | (counts != np.round(counts)) | (counts > 1e12),
        "count",
        lambda row: f"{wording.exact(counts[row])} is not a number of units. Give a whole number, 0 or more.",
    )


def bad_usage(table: Table) -> Fault:
    """Use per day below zero."""
    usage = table.floats("usage_per_day")
    return usage < 0, "usage_per_day", lambda row: f"the use per day is {wording.exact(usage[row])}. Give 0 or more."


def _check(table: Table) -> Table:
    threshold, marks = table.floats("threshold"), pd.Series(table.texts("while_running"), dtype="str").str.lower()
    table.refuse(
        negative(table, "age"),
        bad_counts(table),
        bad_usage(table),
        named_twice(table),
        *(
            (table.floats(role) < 0, role, lambda row: "the value is below zero. Give 0 or more.")
            for role in ("planned_cost", "failure_cost", "job_hours")
        ),
        (
            (threshold <= 0) | (threshold == 1) | (threshold >= 100),
            "threshold",
            lambda row: (
                f"{wording.exact(threshold[row])} is not a threshold. Give a share such as 0.9, or 90 per cent."
            ),
        ),
        (
            ~marks.isin(_YES + _NO).to_numpy(),
            "while_running",
            lambda row: f'"{marks[row]}" is neither yes nor no. Say which.',
        ),
    )
    frame = table.frame.assign(age=table.floats("age"), count=table.floats("count", 1))
    frame = frame.assign(threshold=np.where(threshold > 1, threshold / 100, threshold), while_running=marks.isin(_YES))
    return replace(table, frame=frame)


ASSETS = TableSpec(
    name="assets",
    label="Assets in service",
    help="The assets to plan for, with the age of the part in each. Beside work orders, this is the asset register: "
    "every asset, with its use per day and the date installed. Not needed if your other tables show all that is "
    "running.",
    roles=(
        replace(ASSET, unique=True),
        Role("age", "Age", "age", "How long the present part has run.", AGE_HEADINGS, by_unit=True, doubts=OWN_AGE),
        replace(
            INSTALLED,
            by_pattern=r"^(?:(?:years?|yr|ano|annee) (?:of |de |d )?(?:instal|built|laid|fitted|commission|constru|pose"
            r"|mise en)[\w ]*|(?:install|build|construct|commission)\w* (?:year|yr)|(?:ein)?baujahr|built|laid|vintage"
            r"|in service since)$",
            hints=r"^(?:year|jahr|ano|annee)$",
            unless="age",
        ),
        USAGE,
        COUNT,
        Role(
            "planned_cost", "Cost of a planned job", "number", "If it differs from the plan's.", "planned cost, pm cost"
        ),
        Role(
            "failure_cost",
            "Cost of a failure",
            "number",
            "If it differs from the plan's.",
            "failure cost, breakdown cost",
        ),
        Role(
            "threshold", "Own threshold", "number", "If it differs from the plan's.", "threshold, reliability threshold"
        ),
        Role("job_hours", "Crew hours per job", "number", "If they differ from the plan's.", "job hours, crew hours"),
        Role(
            "standby_for",
            "Standby for",
            "text",
            "The duty asset that this one backs up. Outside a shutdown the two are never out on the same day.",
            "standby for, backup for, spare for",
        ),
        Role(
            "while_running",
            "Serviceable while running",
            "text",
            "Yes if its part can be replaced outside a shutdown.",
            "while running, serviceable while running",
        ),
        replace(METER, headings="", exported="meter, meter reading, current meter, last reading, zahlerstand"),
        Role("left_on", "Date taken out of service", "date", "Beside work orders: the asset counts until that day."),
        SITE,
    ),
    needs=(("age", "installed", "asset"),),
    template="asset,age,usage_per_day,planned_cost,failure_cost,standby_for,while_running\n"
    "P-101,5200,24,2400,14000,,no\nP-102,800,16,2400,9000,,yes\nP-103,0,8,,,P-102,yes\n",
    check=_check,
)
