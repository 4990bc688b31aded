"""Paths against the limit, one part's fan and remaining life, and how its readings moved the forecast."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints, evenly
from engine.core.display.report import Axis, Chart, Mark, Series
from engine.core.progress import Progress
from engine.inference.summaries import Quantity, prior_and_posterior
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.draws import vectors_of
from engine.methods.degradation.processes.process import Belief, Pace
from engine.methods.degradation.state import WearState, unread
from engine.methods.degradation.tables.lives import Life
from engine.methods.degradation.views.result_tables import averaged

_MOST_PATHS, _MOST_POINTS, _MOST_UPDATES = 150, 300, 8
_BAND = np.array([0.05, 0.5, 0.95])


def path_lines(name: str, lives: Sequence[Life], colour: int) -> Series:
    """Many paths as one line, broken between them."""
    shown = [(lives[at], evenly(len(lives[at].age), _MOST_POINTS)) for at in evenly(len(lives), _MOST_PATHS)]
    x, y = (
        np.concatenate([np.r_[getattr(life, key)[rows], np.nan] for life, rows in shown]) for key in ("age", "value")
    )
    labels = [f"{life.asset}, {wording.number(value, 4)}" for life, rows in shown for value in (*life.value[rows], 0)]
    return Series("paths", name, x, y, colour, labels=np.array(labels, dtype=object))


def limit_line(limit: float, oldest: float, colour: int = -1, name: str = "") -> Series:
    """Named in the legend, where no path runs through its label."""
    name = name or f"Limit {wording.number(limit, 4)}"
    return Series("dashed", name, np.array([0, oldest]), np.array([limit, limit]), colour)


def paths_chart(title: str, lives: Sequence[Life], limits: Floats, label: str, unit: str) -> Chart:
    """Each path in the colour of its limit; with many limits, as what is left before it."""
    distinct, oldest = np.unique(limits[np.isfinite(limits)]), max(life.age[-1] for life in lives)
    if len(distinct) > 4 and np.isfinite(limits).all():
        lives = [replace(life, value=life.value - limit) for life, limit in zip(lives, limits, strict=True)]
        series = [path_lines("", lives, 0), limit_line(0, oldest, name="Its own limit")]
        label += " less the limit"
    else:
        series = []
        for colour, limit in enumerate([*distinct[:4], np.nan]):
            rows = np.flatnonzero(limits == limit if np.isfinite(limit) else ~np.isin(limits, distinct[:4]))
            series += [path_lines("", [lives[int(at)] for at in rows], colour)] if len(rows) else []
            series += [limit_line(limit, oldest, colour if len(distinct) > 1 else 1)] if np.isfinite(limit) else []
    return Chart(title, "", Axis(f"Age ({unit})"), Axis(label), tuple(series))


def reading_axis(label: str, *values: Floats) -> Axis:
    """Just wide enough for the values, so that a wide band does not flatten them."""
    low, high = np.nanmin(np.concatenate(values)), np.nanmax(np.concatenate(values))
    room = 0.1 * (high - low) or 1.0
    return Axis(label, limits=(float(low - room), float(high + room)))


def _fan(state: WearState, belief: Belief, pace: Pace, since: float, ages: Floats, limit: float) -> Floats:
    """The band of the reading at later ages (5%, 50% and 95%), cut off a little past the limit."""
    from scipy.optimize import elementwise  # Slow to import, and seldom needed.

    level, end = state.sign * float(state.gauge.reading(belief.level).mean()), state.sign * limit
    reach = max(abs(end - level), abs(end - state.sign * state.usual_start))
    clock, low, high = ages**pace.c - since**pace.c, level - reach, max(end, level) + reach / 2

    def excess(reading: Floats, at: Ints, share: Floats) -> Floats:
        chance = belief.below(clock[:, at.ravel()], state.gauge.wear(state.sign * reading.ravel()))
        return chance.mean(axis=0).reshape(at.shape) - share

    cases = np.arange(len(ages)), _BAND[:, None]
    root = elementwise.find_root(excess, (low, high), args=cases, tolerances={"xatol": 1e-4 * reach})
    return state.sign * np.where(root.success, root.x, np.where(root.f_bracket[0] > 0, low, high))


def _life_range(curves: WearCurves) -> Floats:
    return np.array([averaged(curves).remaining(share)[0] for share in _BAND])


def _part_forecast(
    state: WearState, place: int, life: Life, vectors: Floats, age: float, learning: bool = True
) -> tuple[Pace, WearCurves]:
    """Without `learning`, the part is taken to be ordinary, whatever it has shown."""
    life = life if learning else replace(life, age=life.age[-1:], value=life.value[-1:], exact=False)
    pace = state.pace(vectors, state.service.terms[[place]], [life])
    return pace, state.curves(np.zeros(1, dtype=int), pace, [life], state.limits[0][[place]], np.array([age]))


def fleet_chart(state: WearState) -> Chart:
    """The field's paths, or else the tests', around what the model expects of a new part."""
    lives, limit = state.field_lives or state.evidence.lives, state.limits[1]
    is_comparable = bool(state.field_lives) or not state.evidence.design.factors
    pace = state.pace(state.shared.vectors, np.zeros((1, state.service.terms.shape[1])))
    typical = averaged(state.typical)
    expected = min(float(typical.remaining(0.7)[0]), 2 * float(typical.remaining(0.5)[0]), 1e30)
    oldest = max([expected, *(life.age[-1] for life in lives if is_comparable)])
    ages = np.linspace(0, oldest, 40)
    low, middle, high = _fan(state, state.believe(pace, [unread("", state.usual_start)]), pace, 0.0, ages, limit)
    starts = state.starts[[state.service.fleet.places[life.asset] for life in state.field_lives]]
    moved = np.nan_to_num(state.usual_start - (starts if len(starts) else np.array([life.start for life in lives])))
    lives = tuple(replace(life, value=life.value + shift) for life, shift in zip(lives, moved, strict=True))
    series = [path_lines("Readings", lives, -1)] if lives and is_comparable else []
    values = [line.y for line in series]
    return Chart(
        f"How a new part wears{state.evidence.design.use_in_words}",
        "Nine in ten new parts should stay within the band."
        + (" All paths are moved to start at one value." if series and moved.any() else ""),
        Axis(f"Age ({state.data.unit})"),
        reading_axis(state.label, np.array([limit, state.usual_start]), *values),
        (*series, Series("line", "A new part", ages, middle, 0, low, high), limit_line(limit, oldest, 4)),
    )


def part_charts(state: WearState, place: int) -> tuple[Floats, tuple[Chart, ...]]:
    """The 5%, 50% and 95% points of its remaining life, and the pictures of that."""
    life, unit, age = state.paths(np.array([place]))[0], state.data.unit, float(state.service.fleet.age[place])
    (pace, curves), limit = _part_forecast(state, place, life, state.shared.vectors, age), float(state.limits[0][place])
    left = np.minimum(_life_range(curves), 1e30)
    reach = max(min(1.15 * left[2], 4 * left[1]), 0.05 * age)
    ages = np.linspace(life.age[-1], age + reach, 40)
    low, middle, high = _fan(state, state.believe(pace, [life]), pace, life.age[-1], ages, limit)
    shown = evenly(len(life.age), _MOST_POINTS)
    path = Chart(
        f"The path of {life.asset}",
        "The band holds nine in ten of the ways in which it may go on.",
        Axis(f"Age ({unit})"),
        reading_axis(state.label, life.value, np.array([limit, state.starts[place]])),
        (
            Series("line", "Forecast", ages, middle, 0, low, high),
            Series("points", "Readings", life.age[shown], life.value[shown], 1),
            limit_line(limit, ages[-1], 4),
        ),
        (Mark("x", age, "Today"),),
    )
    if left[1] < 1e-6 * age:
        return 0 * left, (path,)
    edges = np.linspace(
        max(2 * left[0] - left[1] - (left[1] - left[0]), 0), min(2 * left[2] - left[1], 4 * left[1]), 81
    )
    chance = np.diff(averaged(curves).risk(edges, np.zeros(len(edges), dtype=int))) / np.diff(edges)
    middles = (edges[1:] + edges[:-1]) / 2
    density = Chart(
        "Its remaining life",
        "Dotted lines mark where it has a 5%, an even and a 95% chance of having reached the limit.",
        Axis(f"From today ({unit})"),
        Axis(f"How likely it is to end then (1/{unit})"),
        (Series("line", "", middles, chance, 0, 0 * chance, chance),),
        tuple(Mark("x", float(at), "") for at in left if at <= edges[-1]),
    )
    return left, (path, density)


def _parameters(state: WearState, pace: Pace, belief: Belief, age: float) -> list[Quantity]:
    """A part's own. Its pace is the mean since it was new, and includes the doubt that its readings leave."""
    rate, c = belief.draw_rate(np.random.default_rng(0), 8), np.broadcast_to(pace.c, belief.level.shape)
    first, second = (np.exp(np.broadcast_to(logs, c.shape)) + 0 * rate for logs in (pace.log_first, pace.log_second))
    wear = np.maximum(rate * age**c, 1e-12 * np.abs(rate * age**c).max())
    parameters = [Quantity("wear", f"Usual wear by {wording.number(age)} {state.data.unit}", wear.ravel(), True)]
    if state.process.rising:
        parameters.append(Quantity("alpha", "alpha", first.ravel(), True))
        parameters.append(Quantity("beta", "beta", (first / rate).ravel(), True))
    else:
        parameters.append(Quantity("diffusion", "Diffusion", second.ravel(), True))
    return [*parameters, Quantity("c", "Curvature, c", (c + 0 * rate).ravel(), True)]


def learning_charts(state: WearState, place: int, progress: Progress) -> tuple[Chart, ...]:
    """The forecast and the parameters after each reading, then the parameters before any against after all."""
    life, unit = state.paths(np.array([place]))[0], state.data.unit
    others = [other for other in state.field_lives if other is not life]
    prior = vectors_of(state.fit, state.process)
    counts, moved, plain, known = evenly(len(life.age), _MOST_UPDATES) + 1, [], [], []
    for index, count in enumerate(counts):
        progress(index / len(counts), "Replaying the readings")
        then = life.head(count)
        vectors = state.shared.vectors if count == len(life.age) else state.shared_given([*others, then]).vectors
        pace, curves = _part_forecast(state, place, then, vectors, then.age[-1])
        moved.append(_life_range(curves))
        plain.append(_life_range(_part_forecast(state, place, then, prior, then.age[-1], learning=False)[1])[1])
        known.append(_parameters(state, pace, state.believe(pace, [then]), life.age[-1]))
    ages, across = life.age[counts - 1], Axis(f"Age at the reading ({unit})")
    low, middle, high = ages + np.minimum(np.array(moved).T, 1e30)
    is_wide = max(high.max(), max(plain)) > 20 * low.min()
    charts = [
        Chart(
            "How the forecast moved",
            "Dashed: from the same reading, had the part been taken to wear like any other.",
            across,
            Axis(f"Age at the limit ({unit})", "log" if is_wide else "linear"),
            (
                Series("line", "Updated", ages, middle, 0, low, high),
                Series("dashed", "No updating", ages, ages + np.minimum(plain, 1e30), -1),
            ),
        )
    ]
    pairs = []
    for steps in zip(*known, strict=True):
        if np.ptp(np.log(steps[0].values)) > 1e-9:
            low, middle, high = np.array([np.quantile(quantity.values, _BAND) for quantity in steps]).T
            line = Series("line", "", ages, middle, 2, low, high)
            charts.append(
                Chart(f"{steps[0].label}, reading by reading", "", across, Axis(steps[0].label, "log"), (line,))
            )
            pairs.append(replace(prior_and_posterior(steps[0], steps[-1]), title=f"{steps[0].label}, before and after"))
    return *charts, *pairs
