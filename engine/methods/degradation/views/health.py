"""What a path model says and draws: the verdict on its fit, its signals, and each part's health and forecast."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, evenly
from engine.core.display.headlines import aside, life_headline
from engine.core.display.panel import Page, Panel, PanelContext, PanelForm
from engine.core.display.report import Axis, Chart, Headline, Mark, Report, Series
from engine.core.fit import Estimate
from engine.core.predictive import Predictive
from engine.methods.degradation.hazards import HazardTable
from engine.methods.degradation.health.dial import Dial, signals_table
from engine.methods.degradation.health.forecast import SIGNAL_COLUMNS, averaged, state_of, wear_table
from engine.methods.degradation.health.state import HealthState
from engine.methods.degradation.held_out.marks import in_words
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.views.charts import path_lines, reading_axis
from engine.methods.degradation.views.panels import next_readings

_MOST_PATHS, _MOST_POINTS, _MOST_BARS = 40, 300, 15


def _with_sudden(state: HealthState, wear: HazardTable) -> Predictive:
    return averaged(state, wear.with_rate(state.sudden.rates(state.draws)))


def _axis_title(state: HealthState) -> str:
    used = state.model.index.used
    return wording.capital(state.histories.signals[used[0]]) if len(used) == 1 else "Health index (0 new, 1 worn out)"


def _limit_band(dial: Dial, oldest: float) -> Series:
    low, middle, high = np.tile(dial.limits[:, None], 2)
    return Series("line", "Where parts wear out", np.array([0, oldest]), middle, 4, low, high)


def explain(state: HealthState) -> Report:
    """How long a new part lasts, what tells of its wear, and how well that foretold the lives of hidden parts."""
    model, unit, signals = state.model, state.data.unit, state.histories.signals
    b10, b50 = (float(_with_sudden(state, state.typical).remaining(share)[0]) for share in (0.1, 0.5))
    figures = [life_headline(row, unit) for row in (Estimate("b10", "", b10), Estimate("b50", "", b50))]
    points, charts = in_words(state.fit, unit), [_failed_parts_chart(state)]
    answer = f"Wear follows a path that starts flat. One new part in ten fails by {wording.number(b10)} {unit}."
    if len(signals) > 1:
        table = signals_table(model, signals).dropna(subset="share")
        answer = f"Wear shows most in {wording.listing(table['signal'][:3])}. {answer.split('. ', 1)[1]}"
        why = "The others are flat, or lost in noise, as parts wear."
        figures.insert(0, Headline("Signals that show wear", f"{len(table)} of {len(signals)}", "", why))
        shown = table[:_MOST_BARS]
        bars = Series("row_bars", "", shown["share"].to_numpy(), shown["signal"].to_numpy(dtype=object))
        axes = Axis("Share of the health index", "percent"), Axis("", "category")
        charts.append(
            Chart("Which signals carry the index", "A signal counts by its drift against its noise.", *axes, (bars,))
        )
    if state.settings.learns_limit:
        low, middle, high = Dial.of(model, model.modes[0]).limits
        level = f"{wording.number(middle)}{aside(low, high)}"
        what = signals[model.index.used[0]] if len(model.index.used) == 1 else "the health index"
        points.append(
            f"The {wording.count(len(model.worn), 'part')} that wore out failed with {what} at about {level}."
        )
    if len(model.modes) > 1:
        points.append(
            f"The signals drift in {len(model.modes)} patterns. Each part's forecast follows the one that it shows."
        )
    if state.sudden.assets:
        points.append(f"{state.sudden.in_words(unit)} The forecast includes such failures.")
    return Report(answer, tuple(figures), tuple(points), tuple(charts))


def _failed_parts_chart(state: HealthState) -> Chart:
    model, lives = state.model, []
    for at in evenly(len(model.worn), _MOST_PATHS):
        age, values = model.index.project(run := model.worn[at])
        mode = min(model.modes, key=lambda mode: float(np.linalg.norm(values[-1] - mode.start - mode.rise)))
        lives.append(replace(run.life, age=age, value=Dial.of(model, mode).read(values)))
    band = _limit_band(Dial.of(model, model.modes[0]), max(life.age[-1] for life in lives))
    axes = Axis(f"Age ({state.data.unit})"), Axis(_axis_title(state))
    caption = "A line for each part. Nine in ten wear out within the band."
    return Chart("The parts that it learned from", caption, *axes, (path_lines("", lives, 0), band))


def health_chart(state: HealthState, place: int, left: Floats) -> Chart:
    """A part's readings, its path so far and ahead, and the level at which parts fail. `left` is its range of life."""
    part, age = state.parts[place], float(np.nan_to_num(state.service.fleet.age[place]))
    dial, shown = Dial.of(state.model, part.mode), evenly(len(part.age), _MOST_POINTS)
    ages, seen = np.linspace(0, age + max(1.1 * left[2], 0.05 * age), 80), dial.read(part.values)
    low, middle, high = dial.fan(state.model, part.age, part.values, part.outlook, state.trust, ages)
    series = (
        Series("points", "Readings", part.age[shown], seen[shown], -1),
        _limit_band(dial, ages[-1]),
        Series("line", "Forecast", ages, middle, 0, low, high),
    )
    axes = Axis(f"Age ({state.data.unit})"), reading_axis(_axis_title(state), seen, dial.limits, middle)
    caption = "The band holds nine in ten of the ways in which it may go on, each until it wears out."
    return Chart(
        f"The health of {state.service.fleet.names[place]}", caption, *axes, series, (Mark("x", age, "Today"),)
    )


def panels(page: Page, context: PanelContext[DegradationSettings]) -> tuple[Panel, ...]:
    """After the fit: a part's health and forecast, the signals, and what to read next."""
    if context.fit is None or page not in ("fit", "timeline", "asset"):
        return ()
    state = state_of(context.fit, context.data, context.settings, context.plan)
    if page == "timeline":
        table = partial(wear_table, state, context.plan)
        return (Panel("Inspect next", partial(next_readings, table, context.data.unit, context.plan)),)
    if page == "asset":
        return (Panel("Its health and forecast", partial(_one_part, state, context.asset), leads=True),)
    has_fleet = "readings" in context.data.tables or "assets" in context.data.tables
    own = [Panel("One part's own forecast", partial(_one_part, state, ""), leads=True)] if has_fleet else []
    return *own, *([Panel("The signals", partial(_signals, state))] if len(state.histories.signals) > 1 else [])


def _signals(state: HealthState, form: PanelForm) -> None:
    form.table("signals", signals_table(state.model, state.histories.signals), SIGNAL_COLUMNS)


def _one_part(state: HealthState, asset: str, form: PanelForm) -> None:
    """The named asset's forecast; with no name, the user picks one."""
    fleet, curves = state.service.fleet, _with_sudden(state, state.current)
    if not len(fleet):
        form.report(Report("No part is in service. Add the readings of those that still run."))
        return
    ranges = np.array([curves.remaining(share) for share in (0.05, 0.5, 0.95)])
    if not asset:
        names, why = fleet.names[np.argsort(ranges[1], kind="stable")], "The first in the list has the least life left."
        asset = form.columns(3)[0].choice("part", "Asset", {name: name for name in names}, names[0], why)
    place = fleet.places[asset]
    low, middle, high = ranges[:, place]
    answer = f"{asset} has about {wording.number(middle)} {state.data.unit} left{aside(low, high)}."
    if state.is_past[place]:
        answer = f"{asset} is past its limit. It is due now."
    elif (crossed := 1 - curves.reliability(0.0, np.array([place]))[0]) > 0.01:
        answer = (
            f"There is a {wording.percent(crossed)} chance that it has worn out since it was read. If not, {answer}"
        )
    if state.parts[place].outlook.read == 0:
        form.report(Report(f"{answer} It has no readings since new, so this is the forecast of parts in general."))
    else:
        form.report(Report(answer, charts=(health_chart(state, place, ranges[:, place]),)))
