"""Folds of overhaul records: each assembly's last overhauls are hidden."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import checks, wording
from engine.core.arrays import Flags
from engine.core.data.tables import Dataset, Table
from engine.core.display.report import Columns
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, part_name
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.methods.overhaul.cohorts import Mix
from engine.methods.overhaul.fitting import life_of
from engine.methods.overhaul.settings import OverhaulSettings
from engine.methods.overhaul.tables import assemblies

_FUTURES = 2000
_COLUMNS: Columns = {"overhauls": ("Overhauls", "whole"), "overhauls_covered": ("With enough parts", "whole")}


def folds(
    settings: OverhaulSettings, data: Dataset, plan: Plan, asked: Backtesting, seed: int
) -> Folds[OverhaulSettings]:
    """The folds of a back-test: each assembly's last overhauls, or whole assemblies where none has had two."""
    if (table := data.tables.get("overhauls")) is None or len(table) < 2:
        raise InputError("It takes two recorded overhauls: one to learn from, and one to forecast.")
    names = table.texts("asset")
    later = pd.Series(names).groupby(names).cumcount(ascending=False).to_numpy()

    def fold(name: str, known: Flags, hidden: Flags) -> Fold[OverhaulSettings]:
        judge = partial(_judge, table, known, hidden, plan.service_level)
        return Fold(name, np.nan, Dataset(data.unit, {"overhauls": table.keeping(known)}), judge)

    if steps := min(asked.folds, -(-2 * int(later.max()) // 3)):
        tests = [
            fold(f"{back} before the last" if back else "last", later > back, (later == back))
            for back in range(steps - 1, -1, -1)
        ]
        how = "Each assembly's last overhauls were hidden in turn, and forecast by a model fitted to the earlier ones."
    else:
        parts = asked.dealt(names, np.ones(len(table), dtype=int), seed) > 0
        tests = [fold(part_name(at, len(parts)), ~rows, rows) for at, rows in enumerate(parts) if rows.any()]
        how = "Each assembly has had one overhaul, so some were hidden in turn and forecast from the others."
    return Folds(tests, how, "Overhaul hidden", "rejection", _COLUMNS, partial(_remarks, plan.service_level))


def _judge(table: Table, known: Flags, hidden: Flags, service: float, fit: Fit, settings: OverhaulSettings) -> Outcome:
    life, rng, past = life_of(fit), np.random.default_rng(0), assemblies(table.keeping(known), settings.fitted)
    gaps = np.concatenate([np.diff(assembly.times, prepend=0) for assembly in past])
    sizes = np.concatenate([np.full(len(assembly.times), float(assembly.fitted)) for assembly in past])
    rate = checks.constant_rate(gaps, sizes, np.concatenate([assembly.rejected for assembly in past]))
    before, draws = {assembly.name: assembly for assembly in past}, np.resize(np.arange(len(life.scale)), _FUTURES)
    coming, chances, futures, since = assemblies(table.keeping(hidden), settings.fitted), [], [], []
    for assembly in coming:
        mix = Mix.of(before[assembly.name], life) if assembly.name in before else Mix.new(assembly.fitted, life)
        chances.append(next(mix.expected(life, assembly.times)).parts[:, -1] / assembly.fitted)
        futures.append(mix.simulated(life, assembly.times, draws, rng)[:, 0])
        since.append(assembly.times[0] - mix.born[-1])
    chance, (fitted, rejected) = np.transpose(chances), np.array([(e.fitted, e.rejected[0]) for e in coming]).T
    check = checks.counted(chance, -np.expm1(-rate * np.array(since)), fitted, rejected, chance.mean(axis=0))
    held = np.quantile(futures, service, axis=1, method="inverted_cdf")
    figures = {"overhauls": len(coming), "overhauls_covered": int((rejected <= held).sum())}
    return Outcome(replace(check, futures=np.sum(futures, axis=0)), figures)


def _remarks(service: float, table: pd.DataFrame) -> list[str]:
    return [
        f"Parts held for a service level of {wording.percent(service)} would have been enough at "
        f"{table['overhauls_covered'].sum():,} of {wording.count(table['overhauls'].sum(), 'overhaul')}."
    ]
