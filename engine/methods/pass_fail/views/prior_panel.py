"""The comparison page: whether the choice of prior matters, and how far each can be trusted."""

import pandas as pd

from engine.core import wording
from engine.core.display.chances import fine_percent
from engine.core.display.panel import PanelForm
from engine.core.display.report import Axis, Chart, Mark, Report, Series
from engine.core.errors import InputError
from engine.methods.pass_fail import comparison
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.views.component_panels import pick
from engine.methods.pass_fail.views.controls import percentage

_MATTERS = 1.25
"""The choice matters where the chance of failure that one prior allows is this many times another's."""


def priors(analysis: Analysis, form: PanelForm) -> None:
    """Compare the limits under every prior, for one component at a time."""
    if not len(analysis.tallies):
        form.answer("Every unit's states are known, so there are no priors to compare. Add trials to compare them.")
        return
    answer, controls = form.columns(1)[0], form.columns(4)
    unit = pick(controls[0], analysis)
    limits = comparison.limits_table(analysis, analysis.tallies[analysis.tallies.owner == unit])
    answer.answer(_spread(limits))
    answer.text("A prior is what you knew before the field trials. The classical limit uses the trials alone.")
    true, size = controls[1:3] if len(analysis.tallies.starts) > 1 else controls[:2]
    item, confidence = analysis.tracked[unit], analysis.settings.confidence
    why = "To see how often each prior would claim more than this."
    likely = min(max(1 - float(f"{1 - analysis.posterior.mean[item]:.1g}"), 0.1), 0.999999)
    reliability = percentage(true, f"true_{unit}", "If the true reliability were", likely, why)
    tried = min(analysis.tallies.trials[item], comparison.MOST_TRIALS) or 20
    trials = size.number(f"trials_{unit}", "and the trials numbered", tried, "The size of the test to imagine.")
    if reliability is None or not 0 < reliability < 1:
        raise InputError("Give a true reliability above 0 and below 100%.")
    if trials is None or trials % 1 or not 1 <= trials <= comparison.MOST_TRIALS:
        raise InputError(f"Give a whole number of trials from 1 to {comparison.MOST_TRIALS:,}.")
    record = comparison.overstatement(analysis, item, reliability, int(trials))
    case = f"{wording.count(trials, 'trial')} of an item that is {fine_percent(reliability)} reliable"
    charts = (
        _chart(
            limits,
            "lower_limit",
            f"Lower limit of {analysis.names[unit]}",
            f"At {fine_percent(confidence)} confidence. The line is the classical limit, which uses the field trials "
            "alone.",
            "Lower limit",
            limits["lower_limit"].iloc[0],
        ),
        _chart(
            record,
            "overstates",
            "How often the limit would be too high",
            f"Over every outcome of {case}. The line is the {fine_percent(1 - confidence)} that the confidence allows.",
            "Chance of overstating reliability",
            1 - confidence,
        ),
    )
    form.report(Report("", charts=charts))
    table = limits.merge(record.drop(columns=["label", "in_use"]), on="prior").assign(
        true_reliability=reliability, trials=int(trials)
    )
    form.text(
        f"The last four columns are for {case}: over all outcomes, and over those with a failure. With no failure or "
        "no success, the two boldest priors fall back to Jeffreys."
    )
    columns = {"label": ("Prior", "text"), "lower_limit": ("Lower limit", "limit")}
    columns |= {"mean_limit": ("Mean limit", "chance"), "overstates": ("Too high", "chance")}
    columns |= {"mean_limit_if_failure": ("Mean limit, with a failure", "chance")}
    form.table("priors", table, columns | {"overstates_if_failure": ("Too high, with a failure", "chance")}, rows=20)
    _switch(analysis, form)


def _spread(limits: pd.DataFrame) -> str:
    classical, others = limits["lower_limit"].iloc[0], limits["lower_limit"].iloc[1:]
    low, high, in_use, plain = (
        fine_percent(limit, down=True)
        for limit in (others.min(), others.max(), limits.loc[limits["in_use"], "lower_limit"].iloc[0], classical)
    )
    matters = (
        "matters"
        if 1 - others.min() > _MATTERS * (1 - others.max()) or others.max() > _MATTERS * others.min()
        else "hardly matters"
    )
    return (
        f"The prior {matters} for {limits['component'].iloc[0]}: its lower limit runs from {low} to {high}. "
        f"Yours gives {in_use}, and the classical limit is {plain}."
    )


def _chart(table: pd.DataFrame, column: str, title: str, caption: str, axis: str, line: float) -> Chart:
    """A row per prior, with a line to judge them by."""
    names, classical = table["label"].to_numpy(dtype=object), table["prior"] == "classical"
    kinds = (
        ("Classical", classical, -1),
        ("In use", table["in_use"], 1),
        ("Other priors", ~classical & ~table["in_use"], 0),
    )
    points = tuple(
        Series("diamonds", name, table[column].where(rows).to_numpy(), names, colour) for name, rows, colour in kinds
    )
    return Chart(title, caption, Axis(axis, "percent"), Axis("", "category"), points, (Mark("x", line, ""),))


def _switch(analysis: Analysis, form: PanelForm) -> None:
    rivals = {rival.name: rival for rival in comparison.rivals(analysis) if rival.settings}
    now, place = next(name for name, rival in rivals.items() if rival.in_use), form.columns(3)[0]
    why = "Choose by what you knew before the trials, not by the limit that you like best."
    chosen = rivals[
        place.choice("use", "Prior to plan with", {name: rival.label for name, rival in rivals.items()}, now, why)
    ]
    if place.button("switch", "Use this prior", primary=True, disabled=chosen.in_use) and chosen.settings:
        form.use(chosen.settings)
