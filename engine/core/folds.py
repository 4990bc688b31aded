"""What a method hands to a back-test: records as they were known, and a way to hold a fit against the rest."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.core.checks import Check
from engine.core.data.stresses import Conditions, Design, level_key, read_stress
from engine.core.data.tables import Dataset, Table
from engine.core.display.report import Chart, Columns
from engine.core.fit import Fit
from engine.core.forecast import Forecast
from engine.core.study.backtesting import Backtesting
from engine.core.study.study import Settings


@dataclass(frozen=True)
class Sequel:
    """The forecast made at a cutoff, and every renewal in its fleet until the horizon."""

    forecast: Forecast
    asset: Ints
    day: Floats
    failed: Flags
    is_first: Flags
    """Whether it ended the part that was in service at the cutoff."""


@dataclass(frozen=True)
class Replay:
    """Hidden lives with no dates, each as a new asset of a forecast."""

    forecast: Forecast
    count: Floats
    age: Floats
    use: Floats
    """How much of that age was on record."""
    failed: Flags
    removed: Flags


@dataclass(frozen=True)
class Outcome:
    """How one fit fared."""

    check: Check
    figures: Mapping[str, float] = field(default_factory=dict)
    """The method's own columns of the result table."""
    sequel: Sequel | None = None
    """Only where every failure has its day can a stock be tested."""
    replay: Callable[[], Replay] | None = None
    """Without days, the rule can still be costed by the age."""


@dataclass(frozen=True)
class Fold[S: Settings]:
    """One cutoff, or one hidden part of the records."""

    cutoff: dt.date | str
    horizon: float
    """In days after a date, else in units of age. NaN where each hidden record has its own."""
    known: Dataset
    judge: Callable[[Fit, S], Outcome]


@dataclass(frozen=True)
class OwnVerdict:
    """A method's judgement of a back-test, against a plain forecast of its own choosing."""

    verdict: Literal["better", "worse", "no_difference"]
    answer: str


@dataclass(frozen=True)
class Folds[S: Settings]:
    """All of a study's folds, with the words for them."""

    each: list[Fold[S]]
    how: str
    """What was hidden, in a sentence."""
    hidden: str = "Batch hidden"
    """What to call a cutoff that is no date."""
    event: str = "failure"
    columns: Columns = field(default_factory=dict)
    """How to show the outcomes' own figures."""
    remarks: Callable[[pd.DataFrame], list[str]] = lambda table: []
    """What the outcomes' own figures show, in sentences."""
    own_verdict: Callable[[pd.DataFrame], OwnVerdict | None] = lambda table: None
    """Where too few failures were hidden to judge by: what the outcomes' own figures say, if they are enough."""
    charts: Callable[[pd.DataFrame], list[Chart]] = lambda table: []


def part_name(index: int, parts: int) -> str:
    """The cutoff of a fold that has none."""
    return f"batch {index + 1} of {parts}"


def batches[S: Settings](
    unit: str,
    name: str,
    table: Table,
    asked: Backtesting,
    seed: int,
    judge: Callable[[Dataset, Table, Fit, S], Outcome],
) -> list[Fold[S]]:
    """A fold for each random batch of a table's counted units. `judge` is given the known records, then the hidden."""
    counts, folds = table.floats("count", 1).astype(np.int64), []
    for index, hidden in enumerate(asked.dealt(table.texts("asset"), counts, seed)):
        if hidden.any() and (hidden < counts).any():
            known = Dataset(unit, {name: _with_counts(table, counts - hidden)})
            judged = partial(judge, known, _with_counts(table, hidden))
            folds.append(Fold(part_name(index, asked.folds), np.nan, known, judged))
    return folds


def _with_counts(table: Table, counts: Ints) -> Table:
    """The rows that keep a unit, with these counts."""
    return replace(table, frame=table.frame.assign(count=counts.astype(float))).keeping(counts > 0)


def foreseeable(design: Design, table: Table) -> tuple[Flags, Conditions]:
    """The rows in categories that a model has met, and their conditions."""
    met = np.ones(len(table), dtype=bool)
    for factor in design.factors:
        if factor.levels:
            keys = pd.Series(table.column(factor.name).text, dtype=object).map(level_key)
            met &= keys.isin(set(map(level_key, factor.levels))).to_numpy()
    rows = table.keeping(met)
    return met, {
        factor.name: factor.known_levels(rows)
        if factor.levels
        else read_stress(rows, factor.name, factor.law, factor.unit)
        for factor in design.factors
    }
