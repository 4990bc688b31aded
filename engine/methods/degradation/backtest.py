"""Folds of wear readings: the later ones are hidden, by date or else by age."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import checks, special, wording
from engine.core.arrays import Flags, Floats
from engine.core.data.tables import Dataset, Table
from engine.core.display.report import Axis, Chart, Columns, Series
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, OwnVerdict
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.methods.degradation.processes.gauge import Gauge
from engine.methods.degradation.processes.process import Belief
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.state import WearState
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD
from engine.methods.degradation.tables.lives import Life, read_lives

_ENOUGH_IN_THE_FIELD, _FIRST_CUTOFF, _MOST_LOOKS = 12, 0.45, 6
_ENOUGH_TO_JUDGE, _HOLDS_ENOUGH = 15, 0.85
_CLEAR_LEAD = 1.5
"""Two standard errors of the mean of absolute normal misses, as a share of that mean, times the root of their count."""
_COLUMNS: Columns = {
    "readings": ("Readings forecast", "whole"),
    "readings_inside": ("Inside their range", "whole"),
    "reading_error": ("Mean miss", "number"),
    "line_error": ("Mean miss of a straight line", "number"),
}


def folds(data: Dataset, plan: Plan, asked: Backtesting, seed: int) -> Folds[DegradationSettings]:
    """Folds of the field readings, or of the tests where the field readings are few."""
    field = data.tables.get("readings")
    if "tests" in data.tables and (field is None or len(field) < _ENOUGH_IN_THE_FIELD):
        data, name = data.only("tests"), "tests"
    elif field:
        name = "readings"
    else:
        raise InputError("The study has no readings to test the model on.")
    table = data.tables[name]
    dates = table.frame.get("time" if table.is_dated else "date")
    stops: list[tuple[dt.date | str, float, Flags, Flags]] = []
    if dates is not None and dates.notna().all():
        days = dates.dt.date
        for cutoff, end in asked.windows(days.min(), min(days.max(), plan.today), plan.horizon_days):
            stops.append((cutoff, (end - cutoff).days, (days <= cutoff).to_numpy(), (days <= end).to_numpy()))
    else:
        age = table.floats("time")
        ages = np.unique(np.quantile(age, np.linspace(_FIRST_CUTOFF, 1, asked.folds + 1), method="lower"))
        for at, until in zip(ages[ages > 0], ages[ages > 0][1:], strict=False):
            stops.append((f"{at:.6g} {data.unit}", float(until - at), age <= at, age <= until))
    by_cutoff = [
        Fold(cutoff, horizon, _until(data, name, known, cutoff), _Judge(data, name, known, seen, cutoff))
        for cutoff, horizon, known, seen in stops
        if known.sum() < seen.sum()
    ]
    how = (
        "The later readings were hidden, and each part was forecast from its own earlier ones by a model fitted "
        "without them. A failure here is a reading at or past the limit, and a part counts only while it was read."
    )
    hidden = "Readings known up to"
    return Folds(by_cutoff, how, hidden, columns=_COLUMNS, remarks=_remarks, own_verdict=_verdict, charts=_charts)


def rows_of(table: Table, rows: Flags) -> Table:
    """Some rows, as if they had all come in one file."""
    source = table.source
    source = source.changed(as_of=source.added[-1].as_of, added=()) if source.added else source
    return replace(table, source=source, frame=table.frame.assign(batch=0)).keeping(rows)


def _until(data: Dataset, name: str, known: Flags, cutoff: dt.date | str) -> Dataset:
    tables = {**data.tables, name: rows_of(data.tables[name], known)}
    if isinstance(cutoff, dt.date) and (history := tables.get("history")) and history.is_dated:
        begun = history.frame.filter(["time", "installed"]).min(axis=1) < pd.Timestamp(cutoff + dt.timedelta(1))
        tables["history"] = history.keeping(begun.to_numpy())
    return Dataset(data.unit, {key: table for key, table in tables.items() if len(table)})


@dataclass(frozen=True)
class _Judge:
    data: Dataset
    name: str
    known: Flags
    seen: Flags
    """The rows of the table up to the cutoff, and up to the horizon."""
    cutoff: dt.date | str

    def __call__(self, fit: Fit, settings: DegradationSettings) -> Outcome:
        state = WearState(fit, _until(self.data, self.name, self.known, self.cutoff), settings, AFTER_EVERY_RECORD)
        lives, terms, limit = _parts(state)
        gauge = state.gauge
        limit = gauge.wear(limit)
        later = read_lives(rows_of(self.data.tables[self.name], self.seen), self.data, settings.start, gauge.sign).lives
        seen_rows, known_rows = np.flatnonzero(self.seen), np.flatnonzero(self.known)
        by_row = {row: life for life in later for row in seen_rows[life.rows]}
        crossed = np.array([(gauge.wear(life.value) >= end).any() for life, end in zip(lives, limit, strict=True)])
        sequels = [by_row.get(known_rows[life.rows[-1]], life) for life in lives]
        going = [at for at, life in enumerate(lives) if not crossed[at] and sequels[at].age[-1] > life.age[-1]]
        if not going:
            raise InputError("No part was read both before and after the cutoff.")
        rate = checks.failures_per_use(crossed.sum(), sum(map(_time_sound, lives, limit, [gauge] * len(lives))))
        lives, limit = [lives[at] for at in going], limit[going]
        looks = [_looks(life, sequels[at], end, gauge) for life, at, end in zip(lives, going, limit, strict=True)]
        pace = state.pace(state.shared.vectors, terms[going], lives)
        belief, read = state.believe(pace, lives), np.array([life.age[-1] for life in lives])

        def clock(age: Floats) -> Floats:
            return age**pace.c - read**pace.c

        # Each look is a trial for a part that was short of its limit at the one before.
        age, wear = np.array(looks).transpose(1, 2, 0)
        short = np.minimum.accumulate([belief.below(clock(look_age), limit) for look_age in age])
        failing = 1 - short / np.maximum(np.concatenate([np.ones_like(short[:1]), short[:-1]]), 1e-300)
        gap = np.diff(age, axis=0, prepend=read[None])
        risk = np.broadcast_to(1 - belief.below(clock(read + (age[-1] - read).max()), limit).mean(axis=0), age.shape)
        real = gap > 0
        failed, plain = (wear >= limit)[real].astype(float), -np.expm1(-rate * gap[real])
        check = checks.counted(failing.transpose(1, 0, 2)[:, real], plain, np.ones(len(plain)), failed, risk[real])
        return Outcome(check, _on_readings(belief, clock(age[-1]), lives, age[-1], wear[-1], gauge))


def _parts(state: WearState) -> tuple[list[Life], Floats, Floats]:
    """Every part that was read, with its terms and its limit."""
    if lives := list(state.field_lives):
        at = [state.service.fleet.places[life.asset] for life in lives]
        return lives, state.service.terms[at], state.limits[0][at]
    lives = list(state.evidence.lives)
    names = np.array([life.asset for life in lives], dtype=object)
    starts = np.nan_to_num([life.start for life in lives], nan=state.usual_start)
    return lives, state.evidence.terms, limits.limits_of(names, starts, state.settings.limit, {})


def _time_sound(life: Life, limit: float, gauge: Gauge) -> float:
    return float(np.r_[life.age[gauge.wear(life.value) >= limit], life.age[-1]][0])


def _looks(known: Life, whole: Life, limit: float, gauge: Gauge) -> Floats:
    """Age and wear at a few of the hidden readings, up to the first past the limit. The last fills the rest."""
    later = whole.age > known.age[-1]
    age, wear = whole.age[later], gauge.wear(whole.value[later])
    last = np.r_[np.flatnonzero(wear >= limit), len(age) - 1][0]
    at = np.minimum(np.arange(1, _MOST_LOOKS + 1) * -(-len(age) // _MOST_LOOKS) - 1, last)
    return np.array([age[at], wear[at]])


def _on_readings(
    belief: Belief, clock: Floats, lives: list[Life], age: Floats, wear: Floats, gauge: Gauge
) -> dict[str, float]:
    """Each part's last hidden reading against its forecast, and against a line through its first and last known."""
    place = belief.below(clock, wear).mean(axis=0)
    first_age, first, last_age, last = np.array(
        [(life.age[0], life.value[0], life.age[-1], life.value[-1]) for life in lives]
    ).T
    reach = 10 * np.ptp(np.r_[gauge.wear(np.r_[first, last]), wear])
    low, high = gauge.wear(last) - reach, gauge.wear(last) + reach
    for _ in range(16):  # SciPy's `find_root` stops elsewhere, which would move the reported `reading_error`.
        middle = (low + high) / 2
        low, high = np.where(belief.below(clock, middle).mean(axis=0) < 0.5, (middle, high), (low, middle))
    figures = {"readings": len(lives), "readings_inside": int((np.abs(place - 0.5) <= 0.45).sum())}
    if not (lined := last_age > first_age).any():
        return {**figures, "reading_error": np.nan, "line_error": np.nan}
    line = last + (last - first) * (age - last_age) / np.where(lined, last_age - first_age, 1)
    misses = np.abs(np.array([gauge.reading((low + high) / 2), line]) - gauge.reading(wear))[:, lined].mean(axis=1)
    return {**figures, "reading_error": misses[0], "line_error": misses[1]}


def _remarks(table: pd.DataFrame) -> list[str]:
    inside, readings = table["readings_inside"].sum(), table["readings"].sum()
    text = (
        f"Of {wording.count(readings, 'hidden reading')}, {inside:,} ({inside / readings:.0%}) fell inside the 90% "
        "range of the forecast."
    )
    if len(lined := table.dropna(subset="line_error")):
        model, line = np.average(lined[["reading_error", "line_error"]], axis=0, weights=lined["readings"])
        text += (
            f" It missed them by {wording.number(model, 2)} on average, in the unit of the readings; a straight line "
            f"through each part's own readings missed by {wording.number(line, 2)}."
        )
    return [text]


def _verdict(table: pd.DataFrame) -> OwnVerdict | None:
    """On the hidden readings: first whether the ranges held, then the miss against that of a straight line."""
    inside, readings = int(table["readings_inside"].sum()), int(table["readings"].sum())
    if readings < _ENOUGH_TO_JUDGE:
        return None
    start, held = (
        f"On {readings:,} readings that it had not seen, the model",
        f"its 90% ranges held {inside / readings:.0%}",
    )
    if special.bdtr(inside, readings, _HOLDS_ENOUGH) < 0.05:
        return OwnVerdict("worse", f"{start} was too sure of itself: {held}.")
    if not len(lined := table.dropna(subset="line_error")):
        return OwnVerdict("no_difference", f"{start} did as it should: {held}.")
    model, line = np.average(lined[["reading_error", "line_error"]], axis=0, weights=lined["readings"])
    clear = 1 + _CLEAR_LEAD / np.sqrt(lined["readings"].sum())
    if line > clear * model:
        return OwnVerdict("better", f"{start} beat a straight line, and {held}.")
    if model > clear * line:
        return OwnVerdict("worse", f"{start} did worse than a straight line, though {held}.")
    return OwnVerdict("no_difference", f"{start} came about as close as a straight line, and {held}.")


def _charts(table: pd.DataFrame) -> list[Chart]:
    x, model, line = (table[name].to_numpy() for name in ("cutoff", "reading_error", "line_error"))
    series = Series("diamonds", "Model", x, model, 0), Series("open_points", "Straight line", x, line, 1)
    caption = "Lower is better. The line runs through a part's first and last known readings."
    axes = Axis("Readings known up to", "category"), Axis("Mean miss (unit of the readings)", "whole")
    return [Chart("How far the hidden readings were missed", caption, *axes, series)] if np.isfinite(line).any() else []
