"""The `trials` table: counts in two or three states, or one row per trial."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.tables import Fault, Role, Table, TableSpec
from engine.methods.pass_fail.blocks import tidy
from engine.methods.pass_fail.tables.misreadings import HISTORY, misreadings
from engine.methods.pass_fail.tables.results import STATES, carried_out, from_results, plain

UNNAMED = "Component"
COMPONENT = Role(
    "component",
    "Component",
    "text",
    "The kind of unit. Rows with the same name are added up.",
    "component, component name, unit, module, part, device, equipment, asset, tag, name, type, model, bauteil, "
    "komponente",
    by_word=("component", "type", "vehicle", "valve", "pump"),
)
_COUNTS = ("trials", "successes", *STATES)
_MOST_TRIALS = 1e10
_AS_FOUND = ("as found", "as found result", "result as found", "as found status")
_FIELD = ("", "field", "site", "on site", "current", "new", "test", "feld")


def tidied(table: Table) -> Table:
    """With every name that tables share spelt one way."""
    shared = [role for role in ("component", "item", "group", "asset") if role in table.frame]
    return replace(table, frame=table.frame.assign(**{role: table.frame[role].map(tidy) for role in shared}))


def _nameless(table: Table) -> Fault:
    """Rows with no component, in a table that names them."""
    empty = table.texts("component") == ""
    return empty & ~empty.all(), "component", lambda row: "the component has no name. Name it on every row."


def _check(table: Table) -> Table:
    table = tidied(table)
    unfilled = [role for role in _COUNTS if role in table.frame and table.frame[role].isna().all()]
    if {"result", "successes", "safe", "failed"} & set(table.frame) - set(unfilled):
        table = replace(table, frame=table.frame.drop(columns=unfilled))
    by_result = "result" in table.frame and not {"successes", *STATES} & set(table.frame)
    table = carried_out(table) if by_result else table
    source, names = plain(table.texts("source")), table.texts("component")
    itemised = pd.Series(table.texts("item") != "")
    table.refuse(
        _nameless(table),
        (
            ~np.isin(source, _FIELD + HISTORY),
            "source",
            lambda row: f'"{table.texts("source")[row]}" is not a source. Write "field" or "history".',
        ),
        (
            (~itemised & itemised.groupby(names).transform("any")).to_numpy(),
            "item",
            lambda row: (
                f'other rows of "{names[row] or UNNAMED}" name a test item, and this one does not. Name its item.'
            ),
        ),
        *(_not_counts(table, role) for role in _COUNTS),
    )
    (safe, potential, failed), graded = from_results(table) if by_result else _from_counts(table)
    frame = pd.DataFrame(
        {"component": np.where(names == "", UNNAMED, names), "item": table.texts("item")}
        | {"past": np.isin(source, HISTORY), "graded": graded, "safe": safe, "potential": potential, "failed": failed}
    )
    frame = frame.assign(asset=table.texts("asset")) if "asset" in table.frame else frame
    return replace(table, frame=frame, notes=(*table.notes, *misreadings(table, failed)))


def _not_counts(table: Table, role: str) -> Fault:
    counts = table.floats(role, 0)
    return (
        (counts < 0) | (counts != np.round(counts)) | (counts > _MOST_TRIALS),
        role,
        lambda row: f"{wording.exact(counts[row])} is not a count. Give a whole number from 0 to ten billion.",
    )


def _from_counts(table: Table) -> tuple[Floats, Flags]:
    """Whichever count is left out follows from the others. A potential failure is a trial that still worked."""
    trials, successes, safe, potential, failed = map(table.floats, _COUNTS)
    graded, potential = ~np.isnan(potential), np.nan_to_num(potential)
    given = [role for role in _COUNTS if role in table.frame]
    if given in (["successes"], ["failed"]) and table.floats(given[0], 0).max() <= 1:
        trials = np.ones(len(table))
    worked = np.where(np.isnan(safe), successes, safe + potential)
    good = "successes" if "successes" in given else "safe"
    total = np.nan_to_num(worked, nan=0) + np.nan_to_num(failed)
    total += potential * np.isnan(worked)
    known = np.isfinite([trials, worked, failed]).sum(axis=0)

    def say(values: Floats, row: int, one: str, many: str = "") -> str:
        return wording.count(values[row], one, many)

    table.refuse(
        (
            (known < 2) & (trials != 0),
            next((role for role in reversed(given) if table.frame[role].isna().any()), given[0]),
            lambda row: (
                "a count is missing. Give two of trials, successes and failures; write 0 where there were none."
            ),
        ),
        (
            worked > trials,
            good,
            lambda row: (
                f"{say(worked, row, 'success', 'successes')} in {say(trials, row, 'trial')} is more successes than "
                "trials. Check whether the two are swapped."
            ),
        ),
        (
            ~(worked > trials) & ((total > trials) | ((known == 3) & (total < trials))),
            "failed" if "failed" in given else "trials",
            lambda row: (
                f"the outcomes add up to {wording.exact(total[row])}, against {say(trials, row, 'trial')}. "
                "Correct one of the counts."
            ),
        ),
        (
            (np.abs(successes - worked) > 0) | (potential > worked),
            good,
            lambda row: (
                "the successes are not the safe trials plus the potential failures. With three states, give the "
                "safe trials in a column of their own."
            ),
        ),
    )
    worked = np.where(np.isnan(worked), trials - np.nan_to_num(failed), worked)
    return np.array([worked - potential, potential, np.where(np.isnan(failed), trials - worked, failed)]), graded


TRIALS = TableSpec(
    name="trials",
    label="Trials",
    help="How many trials each component had, and how many it passed. Or one row per trial, with its result.",
    roles=(
        COMPONENT,
        Role(
            "trials",
            "Trials",
            "number",
            "How many trials the row stands for.",
            "trials, tests, demands, attempts, starts, launches, shots, tested, n, count, total, sample size, "
            "number of trials, number of tests, number of demands, number of starts, number of launches, no of tests, "
            "no of trials, total tests, total trials, versuche, prufungen",
            doubts=r"^(?:qty|quantity|frequency|anzahl|(?:number|no) of (?:units|valves|items|parts|times))$",
            unless="failed",
            whole=True,
        ),
        Role(
            "successes",
            "Successes",
            "number",
            "How many of them worked. Give this, or the failures.",
            "successes, success, passes, passed, pass, successful, ok, s, erfolge, bestanden",
            by_word=("successes", "successful", "passes", "passed"),
            whole=True,
            out_of="trials",
        ),
        Role(
            "failed",
            "Failures",
            "number",
            "How many of them failed.",
            "failed, failures, failure, fails, fail, f, functional failure, functional failures, ausfalle",
            by_word=("failures", "failed"),
            whole=True,
            out_of="trials",
        ),
        Role("item", "Test item", "text", "A component passes only if all of its items do.", "item, test item, check"),
        Role(
            "source",
            "Source",
            "text",
            'Either "field" (the default) or "history".',
            "source, data source, origin, quelle",
        ),
        Role(
            "result",
            "Result",
            "text",
            "With one row per trial: pass or fail.",
            f"result, outcome, test result, pass fail, ergebnis, status, state, {', '.join(_AS_FOUND)}",
            by_answers=(*_AS_FOUND, "passed", "pass", "success", "successful", "ok", "failed", "fail", "failure"),
        ),
        Role(
            "asset",
            "Asset",
            "text",
            "Which one of that component was tried. Without a table of assets in service, the plan is for these.",
            "tag, asset, equipment",
        ),
        Role("safe", "Safe", "number", "With three states: the trials that showed no fault.", "safe, sound"),
        Role(
            "potential",
            "Potential failures",
            "number",
            "With three states: the trials that worked, but showed a fault on its way.",
            "potential, potential failure, potential failures, degraded",
        ),
    ),
    needs=(("successes", "failed", "result", "safe"),),
    template="component,trials,successes,source,item\nRelief valve,8,8,field,\nRelief valve,100,95,history,\n"
    "Fire pump,24,23,field,Starts\nFire pump,23,23,field,Reaches pressure\n",
    check=_check,
    typed=True,
)
