"""The readings that a fit learns from, with the conditions that each part ran under."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Design, build_design
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.processes.gauge import Gauge
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.steps import MOST_TO_LEARN, Steps
from engine.methods.degradation.tables.lives import Life, WearPaths, read_lives


def learned_from(data: Dataset) -> Dataset:
    """Tests where there are any. Added readings update each unit, and call for a new fit once they double the rest."""
    if "tests" in data.tables or "readings" not in data.tables:
        return data.only("tests")
    readings, assets = data.tables["readings"], data.tables.get("assets")
    tells = assets and (readings.is_dated or assets.others or "start" in assets.frame)
    chosen = data.only("readings", "history", *(["assets"] if tells else []))
    batch, last = readings.frame["batch"].to_numpy(), 0
    for index, rows in enumerate(totals := np.cumsum(np.bincount(batch))):
        last = index if rows >= 2 * totals[last] else last
    if last == batch.max():
        return chosen
    return replace(chosen, tables={**chosen.tables, "readings": readings.keeping(batch <= last)})


def main_table(data: Dataset) -> Table | None:
    """The table that the fit learns from: the tests, or else the readings."""
    return data.tables.get("tests") or data.tables.get("readings")


def row_with(table: Table, lives: tuple[Life, ...], stress: str) -> Ints:
    """For each part, a row that gives a stress. It need not be filled in on every row, but must not change."""
    column, rows = table.column(stress), []
    text, filled = column.text, column.words.filled
    for life in lives:
        given = life.rows[filled[life.rows]]
        if len(changed := given[text[given] != text[given[:1]]]):
            raise InputError(
                f'{table.file}, line {table.lines[changed[0]]}, column "{stress}": "{life.asset}" has '
                f"{text[changed[0]]} "
                f"here and {text[given[0]]} before. A stress must stay the same for a part: give its mean on every row."
            )
        rows.append(given[0] if len(given) else life.rows[0])
    return np.array(rows, dtype=int)


def _per_part(records: WearPaths, data: Dataset, settings: DegradationSettings) -> Table:
    """A row per part with its stresses, from beside its readings or else from the table of assets."""
    table, lives, assets, others = records.table, records.lives, data.tables.get("assets"), {}
    for name in settings.stresses:
        if table.find(name) is None and assets and "tests" not in data.tables and (column := assets.find(name)):
            place = pd.Series(range(len(assets)), index=assets.texts("asset"))
            if missing := sorted({life.asset for life in lives} - set(place.index)):
                raise InputError(f'{assets.file} gives no "{name}" for {wording.listing(missing)}. Add a row for each.')
            others[name] = column.keeping(place[[life.asset for life in lives]].to_numpy())
        elif table.find(name) or settings.estimator != "given":
            others[name] = table.column(name).keeping(row_with(table, lives, name))
    return replace(table.keeping(np.array([life.rows[0] for life in lives], dtype=int)), others=others)


@dataclass(frozen=True)
class Evidence:
    """`terms` has a row per part, counted from the usual conditions."""

    records: WearPaths | None
    design: Design
    terms: Floats
    settings: DegradationSettings

    @classmethod
    def of(cls, data: Dataset, settings: DegradationSettings) -> Self:
        """The evidence in the tables that `learned_from` gives."""
        if (table := main_table(data)) is None:
            design = build_design(settings, None)[0]
            return cls(None, design, np.empty((0, len(design.names))), settings)
        records = read_lives(table, data, settings.start)
        design, conditions = build_design(settings, _per_part(records, data, settings))
        return cls(records, design, design.matrix(conditions, len(records.lives)) - design.use_terms, settings)

    @property
    def lives(self) -> tuple[Life, ...]:
        """Every part's path."""
        return self.records.lives if self.records else ()

    @property
    def sign(self) -> int:
        """The direction of wear; 0 if the readings do not show it."""
        return self.records.sign if self.records else 0

    @property
    def gauge(self) -> Gauge:
        """The conversion between readings and wear."""
        return Gauge(self.sign, self.settings.crack)

    def steps(self, lives: tuple[Life, ...] | None = None) -> Steps:
        """The steps of these parts, or of all, as the model's process needs them."""
        rising = PROCESSES[self.settings.process].rising
        return Steps.of(self.lives if lives is None else lives, self.gauge, rising, MOST_TO_LEARN)
