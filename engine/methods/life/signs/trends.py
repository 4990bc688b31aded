"""Whether later runs differ from earlier ones, and why: repairs, a change on some date, or assets that differ."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core.arrays import Floats, evenly
from engine.methods.life.signs.hazards import Hazards, RiskSets
from engine.methods.life.signs.runs import Runs

_WEAR_LEAD, _DATE_LEAD, _ASSET_LEAD = 4.0, 6.5, 3.0
"""Gains in log-likelihood that chance gives under once in 100. The date's allows for trying many (Andrews, 1993)."""
_SEARCH_COST = 2.0
"""What the best of many dates gains by luck alone, which it gives up before it is set against the other causes."""
_DATE_DISCOUNT = 0.75
"""Where assets went in together, an early date parts first lives from repaired ones. It must beat repairs clearly."""
_FEWEST_ON_A_SIDE, _LEAST_SHARE, _DATES_TRIED = 4, 0.05, 60
_LEAST_RATIO = 1.25
"""With thousands of failures a trifle is significant, so a failure rate must also change by this factor."""
_PRIOR_FAILURES = 2.0


@dataclass(frozen=True)
class Trend:
    """One explanation, set against the model without it."""

    cause: Literal["repairs", "date"]
    term: Floats
    """What it adds to the model, per run."""
    lead: float
    """Its gain in log-likelihood."""
    ratio: float
    """The failure rate of the repaired or the later runs, over that of the others at the same age."""
    day: float = np.nan


def record_so_far(plain: Hazards) -> Floats:
    """Per run, the log of its asset's earlier failures over those expected: a gamma frailty's running estimate."""
    runs = plain.sets.runs
    seen, expected = runs.before(runs.count * runs.failed), runs.before(plain.expected)
    return np.log((_PRIOR_FAILURES + seen) / (_PRIOR_FAILURES + expected))


def find_trend(sets: RiskSets, repairs: bool, dates: bool, assets_differ: bool) -> Trend | None:
    """The cause that best explains a trend, among those asked for; None if there is no clear trend.

    Assets that differ look like one, since the worst supply most of the later runs. So that is allowed for first,
    where `assets_differ` or where it explains more than the other causes do.
    """
    plain = Hazards.fit(sets)
    record = record_so_far(plain)
    uneven = Hazards.fit(sets, record)
    lead = (uneven.log_likelihood - plain.log_likelihood) * (uneven.effects[-1] > 0)
    trend = _clearest(plain, (), repairs, dates)
    if assets_differ or (trend and lead > max(_ASSET_LEAD, _merit(trend))):
        return _clearest(uneven, (record,), repairs, dates)
    return trend


def _merit(trend: Trend) -> float:
    return trend.lead - (_SEARCH_COST if trend.cause == "date" else 0.0)


def _clearest(base: Hazards, known: tuple[Floats, ...], repairs: bool, dates: bool) -> Trend | None:
    trends = [*(_by_repairs(base, known) if repairs else ()), *(_by_date(base, known) if dates else ())]
    clear = (trend for trend in trends if trend.lead > (_DATE_LEAD if trend.cause == "date" else _WEAR_LEAD))
    return max(clear, key=lambda trend: _merit(trend) * (_DATE_DISCOUNT if trend.cause == "date" else 1), default=None)


def _by_repairs(base: Hazards, known: tuple[Floats, ...]) -> list[Trend]:
    """A power-law hazard at virtual age v + x is about that at x times a power of 1 + v / (a usual run)."""
    runs, trends = base.sets.runs, []
    usual = np.median(runs.stop[runs.failed])
    for restoration in (0.0, 0.5, 0.8):
        worn = runs.virtual_age(restoration)
        repaired = worn > 0
        if runs.count[repaired & runs.failed].sum() < _FEWEST_ON_A_SIDE:
            break
        term = np.log1p(2 * worn / usual)
        model = Hazards.fit(base.sets, *known, term)
        ratio = np.exp(model.effects[-1] / max(term.std(), 1e-12) * term[repaired].mean())
        if ratio > _LEAST_RATIO:
            trends.append(Trend("repairs", term, model.log_likelihood - base.log_likelihood, float(ratio)))
    return trends


def _by_date(base: Hazards, known: tuple[Floats, ...]) -> list[Trend]:
    """The likeliest date is sought by score tests: among a few first, and then among its neighbours."""
    runs = base.sets.runs
    days = _possible_days(runs, base.expected)
    if not len(days):
        return []

    def likeliest(among: Floats) -> float:
        tried = among[evenly(len(among), _DATES_TRIED)]
        later = (runs.began[:, None] >= tried).astype(float)
        score, information = base.slopes(later)
        return float(tried[np.argmax(score**2 / np.maximum(np.diag(information), 1.0))])

    place, reach = np.searchsorted(days, likeliest(days)), len(days) // _DATES_TRIED + 1
    day = likeliest(days[max(place - reach, 0) : place + reach + 1])
    term = (runs.began >= day).astype(float)
    model = Hazards.fit(base.sets, *known, term)
    ratio = float(np.exp(model.effects[-1] / term.std()))
    if 1 / _LEAST_RATIO < ratio < _LEAST_RATIO:
        return []
    return [Trend("date", term, model.log_likelihood - base.log_likelihood, ratio, day)]


def _possible_days(runs: Runs, expected: Floats) -> Floats:
    """The days of fitting that leave enough failures on each side, either seen or expected."""
    known = np.isfinite(runs.began)
    days, which = np.unique(np.floor(runs.began[known]), return_inverse=True)
    fewest, sides = max(_FEWEST_ON_A_SIDE, _LEAST_SHARE * runs.failures), []
    for failures in (runs.count * runs.failed, expected):
        later = np.cumsum(np.bincount(which, failures[known], len(days))[::-1])[::-1]
        sides.append([later, failures.sum() - later])
    return days[(np.max(sides, axis=0) >= fewest).all(axis=0)]
