"""Signs that a table of trials means something other than what was read from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.data.units import words_of
from engine.core.notes import Note
from engine.methods.pass_fail.tables.results import STATE_OF, plain

HISTORY = ("history", "historical", "historic", "past", "earlier", "previous", "prior", "historie")
_KINDS = {"type", "model", "class", "kind", "family", "typ"}


def misreadings(table: Table, failed: Floats) -> Iterator[Note]:
    """`failed` is each row's failures, as they were read."""
    for code, text in (*_grouping(table), *_outcomes(table, failed)):
        yield Note(code, "warning", f"{table.file}: {text}")


def _grouping(table: Table) -> Iterator[tuple[str, str]]:
    """What could pool trials that do not belong together, or part those that do."""
    unused = [heading for heading, column in table.others.items() if column.words.filled.any()]
    names, items = pd.Series(table.texts("component")), pd.Series(table.texts("item"))
    if "component" not in table.frame and "component" not in table.source.columns:
        if items.nunique() > 1:
            yield (
                "one_component",
                (
                    f'the names under "{table.headings["item"]}" count as test items of one component, which must pass '
                    "them all. If they are separate equipment, choose that column as the component."
                ),
            )
        elif unused:
            yield (
                "one_component",
                (
                    "no column was recognised as the component, so all rows count as one. If "
                    f"{wording.quoted(unused).replace(' and ', ' or ')} names it, choose that column."
                ),
            )
    elif len(table) > 3 and items.str.isdigit().all() and items.is_unique and "item" not in table.source.columns:
        yield (
            "numbered_items",
            (
                f'each number under "{table.headings["item"]}" counts as a test item of its own. If it only numbers '
                "the "
                "rows, choose no column for the test item."
            ),
        )
    for heading in unused:
        words = table.others[heading].words
        if "source" not in table.frame and np.isin(plain(words.distinct.to_numpy(dtype=object)), HISTORY).any():
            yield (
                "one_source",
                f'every row counts as a field trial. If "{heading}" marks history, choose it as the source.',
            )
        if _KINDS & set(words_of(heading)) and "component" not in table.source.columns:
            kinds = pd.Series(words.codes)
            if kinds.nunique() < names.nunique() and (kinds.groupby(names).nunique() == 1).all():
                yield (
                    "could_be_pooled",
                    (
                        f'each "{table.headings["component"]}" is judged on its own trials alone. If those of one '
                        f'"{heading}" are alike, choose that column as the component: they then share trials and '
                        "spares."
                    ),
                )
    distinct = names.drop_duplicates()
    if len(alike := distinct[distinct.str.casefold().duplicated(keep=False)]):
        yield "similar_names", f"{wording.quoted(alike)} count as different components. Spell one component one way."


def _outcomes(table: Table, failed: Floats) -> Iterator[tuple[str, str]]:
    """What could hide failures, or invent trials."""
    outcomes = [
        role for role in ("trials", "successes", "safe", "potential", "failed", "result") if role in table.frame
    ]
    if outcomes in (["successes"], ["failed"]) and pd.Series(table.texts("component")).is_unique:
        yield (
            "one_trial_each",
            "no column gives the number of trials, so each row counts as one. If it is more, add it.",
        )
    if "result" not in table.frame:
        return
    for heading, column in table.others.items() if "result" not in table.source.columns else ():
        states = column.words.spread([STATE_OF.get(" ".join(words_of(word)), "") for word in column.words.distinct])
        if (states != "").mean() > 0.5 and (hidden := int(((states == "failed") & (failed == 0)).sum())):
            yield (
                "other_result",
                (
                    f'the results are read from "{table.headings["result"]}", but "{heading}" shows '
                    f"{wording.count(hidden, 'more failure')}. Choose the column that says how the part was found, "
                    "before "
                    "any repair."
                ),
            )
    seen, failure_words = set(plain(table.texts("result"))), table.source.failed or ()
    if absent := [word for word in failure_words if " ".join(words_of(word)) not in seen]:
        yield "status_words", f"{wording.quoted(absent)} is said to mean a failure, but no trial has that result."
