"""The panels on single components: their limits, the trials that they still need, and their stock."""

import numpy as np

from engine.core import wording
from engine.core.display.chances import fine_percent
from engine.core.display.panel import PanelContext, PanelForm
from engine.core.display.report import Axis, Chart, Columns, Mark, Report, Series
from engine.core.errors import InputError
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.demonstration import after, trials_needed
from engine.methods.pass_fail.fitting import STATE_LABELS
from engine.methods.pass_fail.forecast import component_stock, days_to_cover
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.views import verdict
from engine.methods.pass_fail.views.controls import percentage

_NAME: Columns = {"component": ("Component", "text")}
_LIMITS: Columns = {"lower_limit": ("Lower limit", "limit"), "estimate": ("Best estimate", "chance")}
_COUNTS: Columns = {"trials": ("Field trials", "whole"), "successes": ("Passed", "whole")}
_WEIGHT: Columns = {"history_weight": ("History kept", "percent")}
_TARGETS = (0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999)


def pick(form: PanelForm, analysis: Analysis) -> int:
    """Ask for a component with trials; at first the weakest."""
    names = analysis.names[: len(analysis.tallies.starts)]
    if len(names) == 1:
        return 0
    options = {name: name for name in names}
    return names.index(
        form.choice(
            "component",
            "Component",
            options,
            names[verdict.weakest(analysis)],
            "At first, the one with the lowest limit.",
        )
    )


def components(analysis: Analysis, form: PanelForm) -> None:
    """A table of every component, then the details of one at a time."""
    table, tallies, columns = analysis.components, analysis.tallies, {**_NAME}
    points = []
    if len(tallies):
        columns |= {**_LIMITS, **_COUNTS, **_WEIGHT}
    if (table["item_to_track"] != "").any():
        columns["item_to_track"] = ("Item to track", "text")
        points.append("The counts and the history's weight are those of the item to track.")
    if table["potential"].any() or not len(tallies):
        columns |= {state: (label, "chance") for state, label in STATE_LABELS.items()}
        if len(tallies):
            points.append("From trials, the three states put every item at its lower limit.")
    form.text(" ".join(points))
    form.table("components", table, columns)
    if len(tallies) < 2 and not tallies.graded.any():
        return
    unit = pick(form.columns(3)[0], analysis)
    name, chart = analysis.names[unit], verdict.belief_chart(analysis, analysis.tracked[unit])
    form.report(
        Report(verdict.limit_sentence(analysis, unit), verdict.component_headlines(analysis, unit), (), (chart,))
    )
    item: Columns = {"item": ("Test item", "text")} if tallies.item[tallies.starts[unit]] else {}
    if item:
        form.table("items", analysis.items[tallies.owner == unit], {**item, **_LIMITS, **_COUNTS, **_WEIGHT})
    if tallies.graded[tallies.starts[unit]]:
        form.text("The chance of each state, against the other two.")
        states = analysis.state_limits[analysis.state_limits["component"] == name]
        form.table(
            "state_limits",
            states,
            {**item, "state": ("State", "text"), **_LIMITS, "upper_limit": ("Upper limit", "chance"), **_WEIGHT},
        )


def more_trials(analysis: Analysis, form: PanelForm) -> None:
    """How many more trials would show a target, which the user may change here."""
    left, middle, _ = form.columns(3)
    lowest = analysis.on_limits.reliability[verdict.weakest(analysis), 0]
    usual = analysis.settings.target or next((offered for offered in _TARGETS if offered > lowest), _TARGETS[-1])
    target = percentage(
        left, "target", "Reliability to show", usual, "The share of demands that you must show it to meet."
    )
    if target is None or not 0 < target < 1:
        raise InputError("Give a reliability above 0 and below 100%.")
    unit, table = pick(middle, analysis), trials_needed(analysis, target)
    name, needed, chance = table.loc[unit, ["component", "trials_needed", "chance"]]
    aim = f"{fine_percent(target)} at {fine_percent(analysis.settings.confidence)} confidence"
    if np.isnan(needed):
        form.report(Report(f"Not even a billion successful trials of {name} would show {aim}."))
    elif not needed:
        form.report(Report(f"{name} already shows {aim}."))
    else:
        answer = (
            f"{wording.count(needed, 'more successful trial')} of {name}, with no failure, would show {aim}. "
            f"The chance of getting {'it' if needed == 1 else 'them'} is {wording.percent(chance)}."
        )
        advice = ("That is unlikely: improve the component, or settle for a lower target.",) if chance < 0.1 else ()
        form.report(Report(answer, points=advice, charts=_progress_charts(analysis, unit, needed, target)))
    if len(table) > 1:
        columns = {**_NAME, "lower_limit": ("Lower limit now", "limit"), "trials_needed": ("Successes needed", "whole")}
        table = table.sort_values("trials_needed", ascending=False, kind="stable", na_position="first")
        form.table("trials_needed", table, columns | {"chance": ("Chance of getting them", "chance")})


def _progress_charts(analysis: Analysis, unit: int, needed: float, target: float) -> tuple[Chart, ...]:
    items, more = analysis.tallies.owner == unit, np.unique(np.round(np.linspace(0, 1.3 * needed + 1, 40)))
    later, before = [after(analysis, items, extra) for extra in more], analysis.posterior.log_evidence[items]
    limits = np.array([posterior.quantile(1 - analysis.settings.confidence).prod() for posterior in later])
    chances = np.exp([(posterior.log_evidence - before).sum() for posterior in later])
    across, mark = Axis("Further successful trials", "whole"), Mark("x", needed, "")
    rising = (Series("line", "Lower limit", more, 100 * limits),)
    falling = (Series("line", "Chance", more, chances, 1),)
    return (
        Chart(
            "The lower limit as successes come in",
            "",
            across,
            Axis("Lower limit (%)"),
            rising,
            (mark, Mark("y", 100 * target, "Target")),
        ),
        Chart(
            "The chance that they all succeed", "", across, Axis("Chance", "percent", limits=(0, 1)), falling, (mark,)
        ),
    )


def stock(context: PanelContext[PassFailSettings], form: PanelForm) -> None:
    """Where the assets are of several components, each has its own spares."""
    assert context.fit
    table = component_stock(context.fit, context.data, context.settings, context.plan)
    held = table[table["stock"] > 0]
    by_component = wording.listing((f"{row.stock:,} for {row.component}" for row in held.itertuples()), 5)
    form.answer(
        f"Hold {wording.count(held['stock'].sum(), 'spare')} against failed demands: {by_component}."
        if len(held)
        else "No one component needs a spare of its own: order a part when one fails."
    )
    form.text(
        f"Each stock covers that component's failures over {wording.count(days_to_cover(context.plan), 'day')} with a "
        f"chance of {wording.percent(context.plan.service_level)}, allowing for the doubt in its reliability. "
        f"In all, expect {wording.number(table['expected_failures'].sum(), 2)} failures of "
        f"{wording.count(table['assets'].sum(), 'asset')} in "
        f"{wording.span(context.plan.horizon_days)}. If they share one kind of spare, see all of them "
        "together, below."
    )
    failures = f"Failures to expect in {wording.span(context.plan.horizon_days)}"
    columns = {**_NAME, "stock": ("Spares to hold", "whole"), "assets": ("In service", "whole")}
    form.table("component_stock", table, columns | {"expected_failures": (failures, "tenths")})
