"""What wear adds to the pages."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.display.headlines import aside
from engine.core.display.panel import Page, Panel, PanelContext, PanelForm
from engine.core.display.report import Axis, Chart, Columns, Report, Series
from engine.core.errors import InputError
from engine.core.study.plan import Load, Plan
from engine.methods.degradation import paper
from engine.methods.degradation.forecast import state_of
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.state import WearState
from engine.methods.degradation.tables import limits
from engine.methods.degradation.views import charts, controls, result_tables
from engine.methods.degradation.views.result_tables import averaged

type WearContext = PanelContext[DegradationSettings]

_POOLED_COLUMNS: Columns = {
    "label": ("Quantity", "text"),
    "estimate": ("Estimate", "number"),
    "low": ("90% range from", "number"),
    "high": ("to", "number"),
}


def panels(page: Page, context: WearContext) -> tuple[Panel, ...]:
    """Of a process: a part's own forecast after the fit, and decisions on the timeline."""
    if context.fit is None or page not in ("fit", "timeline", "asset"):
        return ()
    state = state_of(context.fit, context.data, context.settings, context.plan)
    if page == "timeline":
        table = partial(result_tables.wear_table, state, context.plan)
        return (Panel("Inspect next", partial(next_readings, table, context.data.unit, context.plan)),)
    if page == "asset":
        is_tried = bool(limits.tried(context.plan))
        return (
            Panel("Its wear path", partial(_one_part, state, context.asset), leads=True),
            Panel("What if the wear limit were different?", partial(_what_if, state, context.plan), leads=is_tried),
        )
    steps = [Panel("The paper's route, step by step", partial(_route, state))] if context.settings.by_paper else []
    has_fleet = "readings" in context.data.tables or "assets" in context.data.tables
    return *steps, *([Panel("One part's own forecast", partial(_one_part, state, ""), leads=True)] if has_fleet else [])


def _one_part(state: WearState, asset: str, form: PanelForm) -> None:
    """The named asset's forecast; with no name, the user picks one."""
    fleet, unit, cells = state.service.fleet, state.data.unit, iter(form.columns(3))
    if not asset:
        names = fleet.names[np.argsort(state.soonest, kind="stable")]
        why = "The first in the list is the soonest to reach the limit."
        asset = next(cells).choice("part", "Asset", {name: name for name in names}, names[0], why)
    views = {"forecast": "Its forecast", "learning": "How each reading moved it"}
    why = "The second shows how the life left changed as the readings came in."
    place, view = fleet.places[asset], next(cells).choice("view", "Show", views, "forecast", why)
    (low, middle, high), pictures = charts.part_charts(state, place)
    name, life = fleet.names[place], state.service.present[place]
    answer = f"{name} has about {wording.number(middle)} {unit} left{aside(low, high)}."
    if not middle:
        answer = f"{name} is past its limit, or as good as certain to be. It is due now."
    elif (crossed := 1 - averaged(state.current).reliability(0.0, np.array([place]))[0]) > 0.01:
        answer = f"There is a {wording.percent(crossed)} chance that the limit has been passed unseen. If not, {answer}"
    if life is None:
        answer += " It has no readings, so this is the forecast of parts in general."
    if view == "learning" and life and len(life.age) > 1:
        pictures = form.wait(f"learning {state.identity} {name}", partial(charts.learning_charts, state, place)) or ()
    form.report(Report(answer, charts=pictures))


def next_readings(wear_table: Callable[[], pd.DataFrame], unit: str, plan: Plan, form: PanelForm) -> None:
    """Which readings cannot wait, at a risk that the user sets."""
    why = "The chance that a part passes its limit between its last reading and the next."
    percent = form.columns(3)[0].number(
        f"risk {plan.unseen_risk}", "Accepted chance of passing the limit unseen (%)", 100 * plan.unseen_risk, why
    )
    if percent is None or not 0 < percent < 100:
        raise InputError("Give a chance between 0 and 100 per cent.")
    if not np.isclose(percent / 100, plan.unseen_risk):
        form.set_plan(unseen_risk=percent / 100)
    table = wear_table()
    form.report(result_tables.wear_report(table, plan))
    form.table("wear", table, result_tables.wear_columns(unit))


def _what_if(state: WearState, plan: Plan, form: PanelForm) -> None:
    fleet, unit, tried = state.service.fleet, state.data.unit, limits.tried(plan)
    left, right = form.columns(2)
    asset_limits, options = limits.own_limits(state.data), {name: name for name in sorted(fleet.names)}
    if set(options) - set(asset_limits):
        options = {"": "Every asset" + (" with no limit of its own" if asset_limits else ""), **options}
    whom = left.choice("whom", "What if, for", options, "", "Whose limit to change.") or None
    usual = state.limits_under(plan.changed(loads=()))[0][fleet.places[whom]] if whom else state.settings.limit
    limit = controls.ask_limit(
        right, f"limit {whom} {plan.loads}", "the limit were", tried.get(whom, usual), state.data
    )
    loads = [load for load in plan.loads if load.asset != whom]
    loads += [Load(asset=whom, values={limits.WHAT_IF: limit})] if limit not in ("", usual) else []
    plans = plan.changed(loads=()), plan.changed(loads=loads)
    ends = [state.limits_under(tried_plan)[0] for tried_plan in plans]
    changed, table = ends[0] != ends[1], pd.DataFrame({"asset": fleet.names})
    if tried and form.button("undo", "Go back to the study's own limits"):
        form.set_plan(loads=())
    if not changed.any():
        form.report(
            Report("Try another limit to see what it does to each part's life, then to the schedule and the spares.")
        )
        return
    for word, limit_of in zip(("now", "then"), ends, strict=True):
        curves = averaged(state.fleet_curves(limit_of))
        table[f"limit_{word}"], table[f"life_{word}"] = limit_of, curves.remaining(0.5).round(6)
        table[f"risk_{word}"] = curves.risk(fleet.usage_per_day * plan.horizon_days)
    gain = float(np.median((table["life_then"] - table["life_now"])[changed]))
    answer = f"A typical part would have {wording.number(abs(gain))} {unit} {'more' if gain > 0 else 'less'} to run."
    if np.isfinite(crossing := table[["risk_then", "risk_now"]].sum(min_count=1)).all():
        answer += (
            f" If nothing is done, about {crossing.iloc[0]:,.1f} would reach the limit in "
            f"{wording.span(plan.horizon_days)}, against {crossing.iloc[1]:,.1f}."
        )
    form.report(Report(answer))
    if tuple(loads) != plan.loads and form.button("try", "Plan with this limit", primary=True):
        form.set_plan(loads=loads)
    columns = {"asset": ("Asset", "text"), "limit_now": ("Limit", "number"), "limit_then": ("What if", "number")}
    columns |= {"life_now": (f"Life left ({unit})", "age"), "life_then": ("Life left, what if", "age")}
    columns |= {"risk_now": ("Risk", "percent"), "risk_then": ("Risk, what if", "percent")}
    form.table("limits", table[changed].sort_values("life_then"), columns)


def _route(state: WearState, form: PanelForm) -> None:
    def step(sentence: str) -> None:
        form.report(Report(sentence))

    units, columns = paper.units_of(state.fit), result_tables.UNIT_COLUMNS
    fitted = ["unit", *paper.NAMES]
    step("1. Each test unit is fitted alone.")
    form.table("unit fits", units[fitted], {name: columns[name] for name in fitted})

    log_likelihood = state.fit.scores.log_likelihood
    step(f"2. All are fitted together, with the stresses. The log-likelihood is {log_likelihood:,.3f}.")
    pooled = [row for row in state.fit.estimates if row.name.startswith("pooled_") or ":" in row.name]
    rows = [(row.label, row.estimate, row.low, row.high) for row in pooled]
    form.table("pooled fit", pd.DataFrame(rows, columns=list(_POOLED_COLUMNS)), _POOLED_COLUMNS)

    conditions = state.evidence.design.use_in_words
    step(f"3. The pooled fit's factors take each unit to use{conditions}. Its c stays as it is.")
    form.table("test_units", units, {name: column for name, column in columns.items() if name not in paper.NAMES})

    step("4. Four families are fitted to each parameter. The lowest Anderson-Darling statistic fits best.")
    for cell, name in zip(form.columns(3), paper.NAMES, strict=True):
        cell.charts(_candidates_chart(name, np.sort(units[f"{name}_at_use"].to_numpy())))
    form.table("priors", result_tables.priors_table(state), result_tables.PRIOR_COLUMNS, rows=12)

    step(
        "5 and 6. Each field unit's readings update these priors and give its remaining life: see its own "
        "forecast below."
    )


def _candidates_chart(name: str, values: Floats) -> Chart:
    grid, families = np.geomspace(values[0] / 1.5, values[-1] * 1.5, 80), list(paper.FAMILIES)
    lines = [
        Series("line", wording.capital(prior.family), grid, prior.distribution.cdf(grid), families.index(prior.family))
        for prior in paper.candidates(name, values)
    ]
    points = Series("points", "", values, (np.arange(len(values)) + 0.5) / len(values), -1)
    axes = Axis(f"{name} in use", "log"), Axis("Share of units below", "percent")
    return Chart(f"Candidate priors of {name}", "", *axes, (points, *lines))
