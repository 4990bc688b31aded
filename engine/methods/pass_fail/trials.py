"""The `trials` table: counts in two or three states, or one row per trial."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.core.tables import Fault, Role, Table, TableSpec
from engine.core.units import words_of
from engine.methods.pass_fail.blocks import tidy

STATES = ("safe", "potential", "failed")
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
_RESULTS = {
    "safe": "p, pass, passed, success, successful, succeeded, ok, good, safe, sound, worked, started, bestanden, io",
    "potential": "potential, potential failure, degraded, marginal",
    "failed": "f, fail, failed, failure, functional failure, not ok, nok, bad, no start, nicht bestanden, nio",
}
_STATE_OF = {word: state for state, words in _RESULTS.items() for word in words.split(", ")}
_YES, _NO = ("1", "1 0", "yes", "y", "true", "ja"), ("0", "0 0", "no", "n", "false", "nein")
_FIELD = ("", "field", "site", "on site", "current", "new", "test", "feld")
_HISTORY = ("history", "historical", "historic", "past", "earlier", "previous", "prior", "historie")


def plain(cells: Texts) -> Texts:
    """Without case or punctuation."""
    codes, distinct = pd.factorize(cells)
    return np.array([" ".join(words_of(cell)) for cell in distinct], dtype=object)[codes]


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
    source, names = plain(table.texts("source")), table.texts("component")
    itemised = pd.Series(table.texts("item") != "")
    table.refuse(
        _nameless(table),
        (
            ~np.isin(source, _FIELD + _HISTORY),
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
    by_result = "result" in table.frame and not {"successes", *STATES} & set(table.frame)
    (safe, potential, failed), graded = _from_results(table) if by_result else _from_counts(table)
    frame = pd.DataFrame(
        {"component": np.where(names == "", UNNAMED, names), "item": table.texts("item")}
        | {"past": np.isin(source, _HISTORY), "graded": graded, "safe": safe, "potential": potential, "failed": failed}
    )
    return replace(table, frame=frame, notes=(*table.notes, *_notes(table)))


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


def _from_results(table: Table) -> tuple[Floats, Flags]:
    cells, heading = table.texts("result"), table.headings["result"]
    table.refuse((cells == "", "result", lambda row: 'the result is missing. Write "pass" or "fail", or drop the row.'))
    if len(table) > 3 and (np.diff(table.floats("trials")) == 1).all():
        raise InputError(
            f'{table.file}: the column "{table.headings["trials"]}" seems to number the rows, and not to count trials. '
            'Choose no column for the trials (in a study file: `columns = { trials = "" }`).'
        )
    words, meanings = plain(cells), dict(_STATE_OF)
    if (asked := _STATE_OF.get(" ".join(words_of(heading)))) in ("safe", "failed"):
        meanings |= dict.fromkeys(_YES, asked) | dict.fromkeys(_NO, "failed" if asked == "safe" else "safe")
    if table.source.failed is not None:
        failing = set(plain(np.array(table.source.failed, dtype=object)))
        meanings = {word: meanings.get(word, "safe") for word in set(words)} | dict.fromkeys(failing, "failed")
    if unclear := [row for row, word in enumerate(words) if word not in meanings]:
        raise InputError(
            f'{table.file}, line {table.lines[unclear[0]]}, column "{heading}": nothing says whether '
            f'"{cells[unclear[0]]}" is a pass or a failure. Correct it, or list every result that is a failure with '
            'the table\'s key `failed = ["..."]`.',
            question=Question(
                "failed",
                f'In the column "{heading}", which values mean that the trial failed?',
                {cell: f"{cell} ({wording.count(rows, 'row')})" for cell, rows in Counter(cells).items()},
                several=True,
            ),
        )
    states = np.array([meanings[word] for word in words])
    return np.array([states == state for state in STATES]) * table.floats("trials", 1), states == "potential"


def _notes(table: Table) -> Iterator[Note]:
    """What could pool trials that do not belong together, or part those that do."""
    unused = [heading for heading, column in table.others.items() if column.words.filled.any()]
    if unused and "component" not in table.frame:
        text = (
            f"{table.file}: no column was recognised as the component, so all rows count as one. If "
            f"{wording.quoted(unused).replace(' and ', ' or ')} names it, choose that column."
        )
        yield Note("one_component", "warning", text)
    for heading in unused if "source" not in table.frame else ():
        if np.isin(plain(table.others[heading].words.distinct.to_numpy(dtype=object)), _HISTORY).any():
            text = (
                f'{table.file}: every row counts as a field trial. If "{heading}" marks history, choose it as the '
                "source."
            )
            yield Note("one_source", "warning", text)
    names = pd.Series(pd.unique(table.texts("component")), dtype="str")
    if len(alike := names[names.str.casefold().duplicated(keep=False)]):
        text = f"{table.file}: {wording.quoted(alike)} count as different components. Spell one component one way."
        yield Note("similar_names", "warning", text)
    if table.source.failed is not None and "result" in table.frame:
        seen, failing = plain(table.texts("result")), plain(np.array(table.source.failed, dtype=object))
        if absent := [word for word, key in zip(table.source.failed, failing, strict=True) if key not in seen]:
            text = f"{table.file}: {wording.quoted(absent)} is said to mean a failure, but no trial has that result."
            yield Note("status_words", "warning", text)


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
        ),
        Role(
            "successes",
            "Successes",
            "number",
            "How many of them worked. Give this, or the failures.",
            "successes, success, passes, passed, pass, successful, ok, s, erfolge, bestanden",
            by_word=("successes", "successful", "passes", "passed"),
        ),
        Role(
            "failed",
            "Failures",
            "number",
            "How many of them failed.",
            "failed, failures, failure, fails, fail, f, functional failure, functional failures, ausfalle",
            by_word=("failures", "failed"),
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
            "result, outcome, status, state, pass fail, test result, ergebnis",
            by_answers=("passed", "pass", "success", "successful", "ok", "failed", "fail", "failure"),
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
