"""What a survey of the records found, in a planner's words, each with its chart and the model that allows for it."""

import calendar
import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.display.finding import Finding
from engine.core.fit import Fit
from engine.core.notes import Note
from engine.methods.life.problem import groups_of
from engine.methods.life.settings import LifeSettings
from engine.methods.life.signs import charts
from engine.methods.life.signs.actors import failures_by_asset
from engine.methods.life.signs.bunching import FailureDays, Season
from engine.methods.life.signs.early import Mixture
from engine.methods.life.signs.runs import Runs
from engine.methods.life.signs.survey import Survey, survey
from engine.methods.life.signs.trends import Trend


def findings(fit: Fit, data: Dataset, settings: LifeSettings) -> tuple[Finding, ...]:
    """The one that most changes the plan first."""
    lives = data.tables.get("lives")
    told = _told(survey(lives, settings, fit), settings, data.unit)
    return tuple(_workable(finding, lives, settings) if finding.model and lives else finding for finding in told)


def _workable(finding: Finding, lives: Table, settings: LifeSettings) -> Finding:
    """With whatever else its model needs. Known parameters get no other model, and none goes with effects by group."""
    if settings.estimator == "given" or groups_of(lives)[0]:
        return Finding(finding.note, finding.chart)
    needed: dict[str, Any] = {"exposure": "cumulative"} if settings.exposure == "paper" else {}
    needs_wear = bool(finding.model.keys() & {"restoration", "early_failures"})
    if settings.distribution == "normal" or (needs_wear and settings.distribution != "weibull"):
        needed |= {"distribution": "weibull", "parameters": {}}
        needed |= {"priors": "default"} if settings.priors == "paper" else {}
    return replace(finding, model={**finding.model, **needed})


def hints(data: Dataset, settings: LifeSettings) -> list[Mapping[str, Any]]:
    """The keys of each model that the records hint at, for the comparison to try.

    Repairs and a change of life both make a trend, so repairs are tried whichever was found.
    """
    result = survey(data.tables.get("lives"), settings, None)
    hinted = [finding.model for finding in _told(result, settings, data.unit) if finding.model]
    if result.trend and result.runs and result.runs.in_sequence and not settings.is_patched:
        hinted += [keys for keys in ({"restoration": "learn"}, {"restoration": 0.0}) if keys not in hinted]
    return hinted


def _told(result: Survey, settings: LifeSettings, unit: str) -> Iterator[Finding]:
    if result.totals is not None:
        yield _totals(result.totals, unit)
    if (runs := result.runs) is None:
        return
    if result.trend:
        yield _repairs(runs, settings, unit) if result.trend.cause == "repairs" else _change(runs, result.trend, unit)
    if result.early and result.ordinary:
        yield _early(result.ordinary, result.early, unit)
    if result.actors and not settings.asset_effects:
        yield _actors(runs, result.actors)
    if result.season:
        yield _season(result.season)
    if result.days and result.days.is_batch.any():
        yield _batches(result.days)


def _date(day: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(int(day))


def _totals(rows: pd.DataFrame, unit: str) -> Finding:
    text = (
        f"The ages look like each asset's running total: in {wording.count(rows['asset'].nunique(), 'asset')} they "
        "only rise. The model reads every row as a separate part, so lives seem longer than they are."
    )
    note, chart = Note("ages_cumulative", "warning", text), charts.totals_chart(rows, unit)
    return Finding(note, chart, "Read the ages as running totals", tables={"lives": {"cumulative": True}})


def _repairs(runs: Runs, settings: LifeSettings, unit: str) -> Finding:
    gaps, text = charts.between_failures(runs), "Failures come sooner after each repair"
    if len(gaps) > 1 and gaps.index[0] == "None" and gaps.iloc[-1] < gaps.iloc[0]:
        text += (
            f": every {wording.number(gaps.iloc[0], 2)} {unit} at first, and every {wording.number(gaps.iloc[-1], 2)} "
            f"after {gaps.index[-1]} {'repair' if gaps.index[-1] == '1' else 'repairs'}"
        )
    taken = "credits a repair with too much" if settings.is_patched else "takes every repair as a new part"
    note = Note("not_as_new", "warning", f"{text}. The model {taken}, so expect more failures than it forecasts.")
    return Finding(note, charts.repairs_chart(gaps, unit), "Learn what a repair restores", {"restoration": "learn"})


def _change(runs: Runs, trend: Trend, unit: str) -> Finding:
    date, later, is_worse = _date(trend.day), trend.term > 0, trend.ratio > 1
    curves = [charts.share_failed(runs, rows) for rows in (later, ~later)]
    text = f"Parts fitted since about {wording.day(date)} {'fail sooner' if is_worse else 'last longer'}"
    for words, share in (("half", 0.5), ("a quarter", 0.25), ("a tenth", 0.1)):
        if all(failed.max(initial=0) >= share for _, failed in curves):
            new, old = (wording.number(ages[np.argmax(failed >= share)], 2) for ages, failed in curves)
            text += f": {words} have failed by {new} {unit}, against {old} before"
            break
    text += (
        ". Look for a change of supplier, duty or practice. The model mixes the two, so its dates are too "
        f"{'late' if is_worse else 'early'} for the newer parts."
    )
    chart = charts.change_chart(runs, later, wording.day(date), unit)
    return Finding(Note("lives_changed", "warning", text), chart, "Allow for the change", {"changed_on": date})


def _early(runs: Runs, mixture: Mixture, unit: str) -> Finding:
    text = (
        f"About {mixture.share:.0%} of parts fail soon after fitting, typically by "
        f"{wording.number(mixture.early_median, 2)} {unit}, while the rest last about "
        f"{wording.number(mixture.main_median, 2)}. Every planned replacement runs that risk again, so replacing early "
        "prevents less than it seems to. Check how parts are stored and fitted."
    )
    chart = charts.early_chart(runs, mixture, unit)
    return Finding(Note("early_failures", "warning", text), chart, "Allow for early failures", {"early_failures": True})


def _actors(runs: Runs, named: list[str]) -> Finding:
    assets = failures_by_asset(runs, named)
    worst = assets.loc[named].sort_values("failures", ascending=False, kind="stable")
    text = (
        f"{wording.listing(worst.index, 5)} {'fails' if len(named) == 1 else 'fail'} far more than the rest: "
        f"{worst['failures'].sum():,.0f} failures where {wording.number(worst['expected'].sum(), 2)} would be usual. "
        "Find the cause, which a new part will not cure. The model treats all assets alike, so its dates are too late "
        "for a bad actor and too early for the others."
    )
    note, chart = Note("bad_actors", "warning", text), charts.actors_chart(assets, named)
    return Finding(note, chart, "Give each asset its own rate", {"asset_effects": True})


def _season(season: Season) -> Finding:
    first, last = (calendar.month_name[month + 1] for month in season.peak[[0, -1]])
    text = (
        f"Failures come {wording.number(season.swing, 2)} times as often from {first} to {last} as in the rest of the "
        "year. The model spreads them evenly, so its stock may run out in those months."
    )
    return Finding(
        Note("seasonal", "warning", text), charts.season_chart(season), "Allow for the seasons", {"seasonal": True}
    )


def _batches(days: FailureDays) -> Finding:
    worst = int(np.argmax(days.failures * days.is_batch))
    text = (
        f"Failures come in batches: {days.failures[worst]:,.0f} assets failed on {wording.day(_date(days.day[worst]))}"
    )
    if others := int(days.is_batch.sum()) - 1:
        text += f", and there {'was' if others == 1 else 'were'} {wording.count(others, 'more such day')}"
    text += (
        ". The stock allows for more like them, and planned jobs will not prevent them. Look for a common cause, or "
        "for orders that were booked together."
    )
    return Finding(Note("batches", "warning", text), charts.batches_chart(days))
