"""Every test, in an order that keeps one cause from setting off the test for another."""

import threading
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.core.fit import Fit, named
from engine.methods.life.settings import LifeSettings
from engine.methods.life.signs.actors import bad_actors
from engine.methods.life.signs.bunching import FailureDays, Season, find_season
from engine.methods.life.signs.by_age import Careers
from engine.methods.life.signs.early import Mixture, find_early_failures
from engine.methods.life.signs.hazards import Hazards, RiskSets
from engine.methods.life.signs.runs import Runs
from engine.methods.life.signs.totals import running_totals
from engine.methods.life.signs.trends import Trend, find_trend

FEWEST_FAILURES = 12


@dataclass(frozen=True)
class Survey:
    """What the records show that a model does not allow for. Bad actors and batches are listed even if it does."""

    runs: Runs | None = None
    totals: pd.DataFrame | None = None
    trend: Trend | None = None
    actors: list[str] = field(default_factory=list)
    early: Mixture | None = None
    ordinary: Runs | None = None
    """The runs in which `early` was sought."""
    days: FailureDays | None = None
    season: Season | None = None
    careers: Careers | None = None


def survey(table: Table | None, settings: LifeSettings, fit: Fit | None) -> Survey:
    """The survey of a `lives` table under a model. Recent ones are kept, since every plan asks for them."""
    return Survey() if table is None else _survey(table, settings, _restoration(settings, fit))


@cached(
    LRUCache(2_000_000, getsizeof=lambda result: min(500 + len(result.runs or ()), 2_000_000)),
    key=lambda table, settings, restoration: (table.fingerprint, settings.model_dump_json(), restoration),
    lock=threading.Lock(),
)
def _survey(table: Table, settings: LifeSettings, restoration: float) -> Survey:
    """Nothing is sought in a table that is probably misread, or that lacks the model's stresses."""
    if "carried" not in table.frame and (totals := running_totals(table)) is not None:
        return Survey(totals=totals)
    try:
        runs = Runs.of(table, settings)
    except InputError:
        return Survey()
    result = Survey(runs, days=FailureDays.of(table), careers=Careers.of(table))
    if result.days:  # A batch takes young parts too, and would pass for a change on its date or for early failures.
        is_batched = np.isin(np.floor(runs.ended), result.days.day[result.days.is_batch])
        runs = replace(runs, found=np.where(is_batched, np.inf, runs.found))
    if runs.failures < FEWEST_FAILURES:
        return result
    explained: list[Floats] = []
    if runs.is_timed:
        sets = RiskSets(runs, runs.virtual_age(restoration))
        result = _trend_and_actors(result, sets, settings)
        explained = [result.trend.term] if result.trend else []
        if runs.is_dated and result.days and not settings.seasonal:
            model = Hazards.fit(sets, *explained, _is_named(runs, result.actors))
            result = replace(result, season=find_season(model))
    if settings.early_failures or settings.is_patched or (result.trend and result.trend.cause == "repairs"):
        return result
    ordinary = replace(runs, terms=np.column_stack([runs.terms, *explained])).keeping(
        _is_named(runs, result.actors) == 0
    )
    return replace(result, early=find_early_failures(ordinary), ordinary=ordinary)


def _restoration(settings: LifeSettings, fit: Fit | None) -> float:
    if settings.restoration != "learn":
        return settings.restoration
    return float(np.nan_to_num(named(fit.estimates if fit else (), "restoration").estimate, nan=0.5))


def _is_named(runs: Runs, names: list[str]) -> Floats:
    return pd.Series(runs.asset).isin(names).to_numpy(dtype=float)


def _trend_and_actors(result: Survey, sets: RiskSets, settings: LifeSettings) -> Survey:
    """A trend makes the oldest assets look bad, and bad actors make a trend, so each test allows for the other."""
    runs = sets.runs

    def trend_in(among: RiskSets) -> Trend | None:
        repairs = runs.in_sequence and settings.restoration not in (0, "learn")
        dates = runs.is_dated and not settings.changed_on and not settings.is_patched
        return find_trend(among, repairs, dates, settings.asset_effects) if repairs or dates else None

    trend = trend_in(sets)
    if actors := bad_actors(sets, *([trend.term] if trend else [])):
        marked = replace(runs, terms=np.column_stack([runs.terms, _is_named(runs, actors)]))
        if trend and not (trend := trend_in(RiskSets(marked, sets.offset))):
            actors = bad_actors(sets)
    return replace(result, trend=trend, actors=actors)
