"""One row per trial: what the words for its result mean."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.tables import LeftOut, Table
from engine.core.data.units import words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note

STATES = ("safe", "potential", "failed")
_RESULTS = {
    "safe": "p, pass, passed, success, successful, succeeded, ok, good, safe, sound, worked, started, bestanden, io, "
    "i o, sat, satisfactory",
    "potential": "potential, potential failure, degraded, marginal",
    "failed": "f, fail, failed, failure, functional failure, not ok, nok, bad, no start, nicht bestanden, nio, n i o, "
    "unsat, unsatisfactory, failed to start, failed to open, failed to close",
}
STATE_OF = {word: state for state, words in _RESULTS.items() for word in words.split(", ")}
_YES, _NO = ("1", "1 0", "yes", "y", "true", "ja"), ("0", "0 0", "no", "n", "false", "nein")
_NO_TRIAL = (
    "not tested, untested, no test, not done, not performed, not run, not applicable, n a, na, skipped, deferred, "
    "postponed, cancelled, canceled, pending, planned, scheduled, overdue, nicht gepruft, not inspected, not checked, "
    "not attempted, not used, no access, void, aborted, abandoned, invalid, inconclusive, not carried out, "
    "no probado, no ensayado, non teste, nicht getestet"
)


def plain(cells: Texts) -> Texts:
    """Without case or punctuation."""
    codes, distinct = pd.factorize(cells)
    return np.array([" ".join(words_of(cell)) for cell in distinct], dtype=object)[codes]


def _failing(table: Table) -> list[str]:
    return list(plain(np.array(table.source.failed or (), dtype=object)))


def carried_out(table: Table) -> Table:
    """A trial that never took place is neither a pass nor a failure."""
    cells = table.texts("result")
    undone = np.isin(plain(cells), [word for word in _NO_TRIAL.split(", ") if word not in _failing(table)])
    if not undone.any():
        return table
    if undone.all():
        raise InputError(f"{table.file}: no row is a trial that took place. Give counts instead, with 0 trials.")
    text = (
        f"{table.file}: {wording.count(int(undone.sum()), 'row')} with the result "
        f"{wording.quoted(dict.fromkeys(cells[undone]))} counted as no trial."
    )
    left_out = tuple(LeftOut(table.file, int(line), "No trial took place") for line in table.lines[undone])
    notes = (*table.notes, Note("rows_set_aside", "info", text))
    return replace(table.keeping(~undone), notes=notes, left_out=(*table.left_out, *left_out))


def _is_a_counter(table: Table) -> bool:
    """Whether the trials go up in ones down the file, or only ever rise (or fall) down each component's rows."""
    trials = pd.Series(table.floats("trials"))
    rises = trials.groupby([table.texts(role) for role in ("component", "item", "source")]).diff().dropna()
    in_ones = len(table) > 3 and (np.diff(trials) == 1).all()
    repeats = table.frame.duplicated(
        [role for role in ("component", "item", "source", "result") if role in table.frame]
    )
    return bool(in_ones or (len(rises) > 2 and repeats.any() and ((rises > 0).all() or (rises < 0).all())))


def _refuse_denied_passes(table: Table, words: Texts, meanings: dict[str, str]) -> None:
    """Beside "Fired", "Not fired" is a failure or no trial, but cannot be a pass too."""
    passes = {word for word, state in meanings.items() if state == "safe"}
    stems = {word[:4] for word in passes}
    denials = (re.fullmatch(r"(?:not|did not|no|non|nicht|failed to) (.+)", word) for word in passes)
    denied = [denial[0] for denial in denials if denial and denial[1][:4] in stems]
    table.refuse(
        (
            np.isin(words, denied),
            "result",
            lambda row: (
                f'"{table.texts("result")[row]}" is the opposite of a result that counts as a pass. If it is a '
                "failure, list it with the table's key `failed`. If no trial took place, set the row aside."
            ),
        )
    )


def from_results(table: Table) -> tuple[Floats, Flags]:
    """The count in each state per row, and the rows that are potential failures."""
    cells, heading = table.texts("result"), table.headings["result"]
    table.refuse((cells == "", "result", lambda row: 'the result is missing. Write "pass" or "fail", or drop the row.'))
    if "trials" not in table.source.columns and _is_a_counter(table):
        counter = table.headings["trials"]
        raise InputError(
            f'{table.file}: the column "{counter}" seems to number the rows, and not to count trials. Choose no column '
            'for the trials (in a study file: `columns = { trials = "" }`). If it does count them, choose it again '
            f'(`trials = "{counter}"`).'
        )
    words, meanings = plain(cells), dict(STATE_OF)
    if (asked := STATE_OF.get(" ".join(words_of(heading)))) in ("safe", "failed"):
        meanings |= dict.fromkeys(_YES, asked) | dict.fromkeys(_NO, "failed" if asked == "safe" else "safe")
    if table.source.failed is not None:
        meanings = {word: meanings.get(word, "safe") for word in set(words)} | dict.fromkeys(_failing(table), "failed")
        _refuse_denied_passes(table, words, meanings)
    if unclear := [row for row, word in enumerate(words) if word not in meanings]:
        raise InputError(
            f'{table.file}, line {table.lines[unclear[0]]}, column "{heading}": nothing says whether '
            f'"{cells[unclear[0]]}" is a pass or a failure. Correct it, or list every result that is a failure with '
            'the table\'s key `failed = ["..."]`.',
            question=Question(
                "failed",
                f'In the column "{heading}", which values mean that the trial failed? The rest count as passes.',
                {cell: f"{cell} ({wording.count(rows, 'row')})" for cell, rows in Counter(cells).items()},
                several=True,
            ),
        )
    states = np.array([meanings[word] for word in words])
    return np.array([states == state for state in STATES]) * table.floats("trials", 1), states == "potential"
