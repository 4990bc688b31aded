"""From stress columns to the terms of the regression."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, Self, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import model_validator

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.columns import Words
from engine.core.data.tables import Table
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.core.study.section import Section, Word

KELVIN_PER_EV = 11604.5
_MOST_TEST_LEVELS = 6
_SPEEDS_UP = r"temp|celsius|kelvin|volt"
MOST_LEVELS = 30

type Conditions = Mapping[str, NDArray[Any]]
"""Each stress's values, one per row."""


type Law = Literal["linear", "quadratic", "power", "arrhenius", "category"]


class Stress(Section):
    """How one column changes life."""

    law: Law = "linear"
    use: str | float | None = None
    """The stress's usual value in service."""
    unit: Word | None = None

    @model_validator(mode="after")
    def _fits_its_law(self) -> Self:
        if self.law == "arrhenius" and self.unit not in ("C", "K", "F"):
            raise ValueError('the Arrhenius law needs the unit of the temperature. Set `unit` to "C", "K" or "F".')
        if self.law != "category" and isinstance(self.use, str):
            raise ValueError(f'`use` is "{self.use}", which is not a number. Give a number, or use law = "category".')
        return self


@runtime_checkable
class Stressed(Protocol):
    """The settings of a model that has stresses."""

    @property
    def estimator(self) -> str: ...
    @property
    def stresses(self) -> Mapping[str, Stress]: ...
    @property
    def interactions(self) -> tuple[tuple[str, str], ...]: ...
    @property
    def parameters(self) -> Mapping[str, float]: ...


def check_interactions(stresses: Mapping[str, Stress], pairs: tuple[tuple[str, str], ...]) -> None:
    """Refuse an interaction that is not of two different stresses."""
    for pair in pairs:
        if pair[0] == pair[1]:
            raise ValueError(f'an interaction pairs "{pair[0]}" with itself. Use law = "quadratic" instead.')
        for name in pair:
            if name not in stresses:
                raise ValueError(f'an interaction names "{name}", which is not a stress. {suggestion(name, stresses)}')


@dataclass(frozen=True)
class Factor:
    """A stress, with what the data add to its settings."""

    name: str
    law: Law
    unit: str
    use: Any
    use_is_stated: bool
    levels: tuple[str, ...] = ()
    """A category's levels. The one in use is first, against which the others are measured."""
    tested: tuple[float, float] | None = None

    @property
    def title(self) -> str:
        """The name with its unit."""
        return f"{self.name} ({self._symbol})" if self.unit else self.name

    @property
    def _symbol(self) -> str:
        return f"°{self.unit}" if self.unit in ("C", "F") else self.unit

    def said(self, value: Any) -> str:
        """One of its values in words."""
        return str(value) if self.law == "category" else f"{wording.number(value, 4)} {self._symbol}".strip()

    def known_levels(self, table: Table) -> NDArray[Any]:
        """A table's values of this category as the model spells them, or an error for one that it does not know."""
        column, spelt = table.column(self.name), {level_key(level): level for level in self.levels}
        given = Words.of(column.text)
        values = given.spread(np.array([spelt.get(level_key(word), "") for word in given.distinct], dtype=object))
        remedy = f"Use one of {wording.quoted(self.levels)}, or leave this column out of the model."
        table.refuse(
            (
                (values == "") & given.filled,
                self.name,
                lambda row: f'the model knows nothing of "{given[row]}". {remedy}',
            )
        )
        return values

    def terms(self, values: NDArray[Any]) -> dict[str, Floats]:
        """This factor's columns of the regression, by name."""
        match self.law:
            case "category":
                return {f"{self.name}[{level}]": (values == level).astype(float) for level in self.levels[1:]}
            case "quadratic":
                return {self.name: values, f"{self.name}^2": values**2}
            case "power":
                return {self.name: np.log(values)}
            case "arrhenius":
                return {self.name: KELVIN_PER_EV / _kelvin(values, self.unit)}
        return {self.name: values}


@dataclass(frozen=True)
class Design:
    """Every stress and interaction of a model."""

    factors: tuple[Factor, ...]
    interactions: tuple[tuple[str, str], ...]

    def terms(self, conditions: Conditions) -> dict[str, Floats]:
        """Every column of the regression, by name."""
        by_factor = {factor.name: factor.terms(conditions[factor.name]) for factor in self.factors}
        terms = {name: column for columns in by_factor.values() for name, column in columns.items()}
        for first, second in self.interactions:
            for (a, left), (b, right) in itertools.product(by_factor[first].items(), by_factor[second].items()):
                if a != f"{first}^2" and b != f"{second}^2":
                    terms[f"{a}*{b}"] = left * right
        return terms

    def matrix(self, conditions: Conditions, rows: int) -> Floats:
        """The terms side by side."""
        return np.column_stack([np.empty((rows, 0)), *self.terms(conditions).values()])

    def at_use(self, rows: int = 1) -> dict[str, NDArray[Any]]:
        """The usual conditions."""
        return {f.name: np.full(rows, f.use, dtype=object if f.law == "category" else float) for f in self.factors}

    @property
    def names(self) -> list[str]:
        """The terms' names, in order."""
        return list(self.terms(self.at_use()))

    @property
    def use_terms(self) -> Floats:
        """The terms at the usual conditions."""
        return self.matrix(self.at_use(), 1)[0]

    @property
    def use_in_words(self) -> str:
        """A phrase to follow a figure; empty with no stresses."""
        usual = wording.listing(f"{factor.name} {factor.said(factor.use)}" for factor in self.factors)
        return f" at {usual}" if usual else ""


def _kelvin(values: Floats, unit: str) -> Floats:
    return {"C": values + 273.15, "F": (values + 459.67) * 5 / 9}.get(unit, values)


def impossible(values: Floats, law: Law, unit: str) -> tuple[Flags, str]:
    """The values that a law cannot take, and why."""
    if law == "arrhenius":
        return _kelvin(values, unit) <= 0, "is at or below absolute zero. Check the temperature's unit."
    return (values <= 0) & (law == "power"), "is not above zero, as the power law needs. Choose the linear law."


def read_stress(table: Table, name: str, law: Law, unit: str) -> NDArray[Any]:
    """A column's values, with NaN or an empty text where a cell is empty."""
    if law == "category":
        return one_spelling(table.column(name).text)
    values = table.numbers(name)
    bad, why = impossible(values, law, unit)
    table.refuse((bad, name, lambda row: f"{wording.exact(values[row])} {why}"))
    return values


def is_test_setting(name: str, law: Law, tables: Mapping[str, Table]) -> bool:
    """Whether records were made at a few set levels of a stress that speeds up ageing, and the assets give none."""
    columns = {table_name: column for table_name, table in tables.items() if (column := table.find(name))}
    speeds_up = law in ("arrhenius", "power") or (law != "category" and bool(re.search(_SPEEDS_UP, name, re.I)))
    if not speeds_up or columns.keys() & {"assets", "sensors"}:
        return False
    counts = (len(set(column.numbers[np.isfinite(column.numbers)])) for column in columns.values())
    return any(1 < count <= _MOST_TEST_LEVELS for count in counts)


def unstated_uses(settings: object, tables: Mapping[str, Table]) -> Iterator[Note]:
    """A warning for each stress of an accelerated test whose value in service is not given."""
    for name, stress in settings.stresses.items() if isinstance(settings, Stressed) else ():
        if stress.use is None and is_test_setting(name, stress.law, tables):
            text = (
                f'The records are from set levels of "{name}", as in an accelerated test, and its usual value in '
                "service is not given. So the figures are for the middle of the test, and units still on test are "
                "planned as if in service. Give the usual value (in a study file: `use`), and list the real assets."
            )
            yield Note("usual_not_given", "warning", text)


def level_key(word: str) -> str:
    """A key that all the ways of typing one category share."""
    return " ".join(unicodedata.normalize("NFKC", word).casefold().split()).rstrip(".")


def one_spelling(text: NDArray[Any]) -> NDArray[Any]:
    """Water, water and WATER are one category, spelt as it most often is."""
    spelling: dict[str, str] = {}
    for word in pd.Series(text, dtype=object).value_counts().index:
        spelling.setdefault(level_key(word), word)
    words = Words.of(text)
    return words.spread(np.array([spelling[level_key(word)] for word in words.distinct], dtype=object))


def build_design(settings: Stressed, table: Table | None) -> tuple[Design, Conditions]:
    """The model's terms, and the conditions of each row of the table."""
    factors, conditions = [], {}
    for name, stress in settings.stresses.items():
        values = None
        if table and not (settings.estimator == "given" and table.find(name) is None):
            values = conditions[name] = read_stress(table, name, stress.law, stress.unit or "")
            empty = values == "" if stress.law == "category" else np.isnan(values)
            table.refuse(
                (empty, name, lambda row: "the cell is empty. Fill it in, or leave this column out of the model.")
            )
        elif stress.use is None:
            raise InputError(f'The stress "{name}" has no usual value, and no records give one. Set its `use`.')
        counts = table.floats("count", 1) if table else np.empty(0)
        if stress.law == "category":
            factors.append(_category(name, stress, values, counts, settings))
        else:
            factors.append(_measured(name, stress, values, counts))
    pairs = {frozenset(pair): pair for pair in reversed(settings.interactions)}
    design = Design(tuple(factors), tuple(reversed(pairs.values())))
    return design, design.at_use(len(table) if table else 0) | conditions


def _measured(name: str, stress: Stress, values: Floats | None, counts: Floats) -> Factor:
    use, tested = stress.use, None
    if values is not None:
        tested = float(values.min()), float(values.max())
        use = float(np.quantile(values, 0.5, weights=counts, method="inverted_cdf")) if use is None else use
    bad, why = impossible(np.array([use], dtype=float), stress.law, stress.unit or "")
    if bad.any():
        raise InputError(f'The usual value of "{name}", {use:g}, {why}')
    return Factor(name, stress.law, stress.unit or "", use, stress.use is not None, tested=tested)


def _category(name: str, stress: Stress, values: NDArray[Any] | None, counts: Floats, settings: Stressed) -> Factor:
    use = f"{stress.use:.15g}" if isinstance(stress.use, float) else stress.use
    levels = [] if values is None else list(pd.Series(counts).groupby(values).sum().sort_values(kind="stable").index)
    if len(levels) > MOST_LEVELS:
        raise InputError(
            f'"{name}" has {len(levels):,} different values, and a category may have {MOST_LEVELS}. If it is a '
            "measurement, choose another law; if it names sites or lots, make it the group column."
        )
    if settings.estimator == "given":
        stated = [
            key[len(name) + 1 : -1] for key in settings.parameters if key.startswith(f"{name}[") and "*" not in key
        ]
        known = {level_key(level) for level in levels}
        levels = [level for level in (*stated, use) if level and level_key(level) not in known] + levels
    spelt = {level_key(level): level for level in levels}
    if use is not None and level_key(use) not in spelt:
        raise InputError(
            f'The usual value of "{name}" is "{use}", which is not in the records. {suggestion(use, levels)}'
        )
    base = levels[-1] if use is None else spelt[level_key(use)]
    return Factor(name, "category", "", base, use is not None, (base, *sorted(set(levels) - {base})))
