"""A back-test in a planner's words and pictures."""

from collections.abc import Iterator

import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Columns, Report, Series
from engine.core.study.plan import Plan
from engine.workflow.backtest.running import Backtest

TOO_LITTLE = "There is too little history to tell whether the model beats a constant failure rate."
SCORING = (
    "Both forecasts are scored by the chance that they gave to what happened to each hidden part. The lead is the log "
    "of the ratio of those chances. It is called clear if it passes 3, which is 20 times likelier, and twice its own "
    "standard error. The totals alone decide nothing: a constant rate often gets them right without knowing which "
    "parts will fail."
)
_ANSWERS = {
    "better": "On records that it had not seen, the model beat a constant failure rate.",
    "worse": "On records that it had not seen, the model did worse than a constant failure rate.",
    "no_difference": "On records that it had not seen, the model did about as well as a constant failure rate.",
    "too_little": TOO_LITTLE,
}


def report(test: Backtest, plan: Plan) -> Report:
    """The verdict first."""
    table, answer = test.table, test.own_answer or _ANSWERS[test.verdict]
    if test.bias != "none":
        joint = "and" if test.verdict == "worse" else "but"
        answer = f"{answer[:-1]}, {joint} it predicted {test.bias.replace('_', ' ')} {test.folds.event}s."
    points = (*_counts(test), *_ranking(test), *test.folds.remarks(table), *_stock(table, plan), *_cost(test, plan))
    charts = (counts_chart(test), *test.folds.charts(labelled(test)), *_cost_chart(test, plan))
    return Report(answer, points=points, charts=charts)


def caveats(test: Backtest) -> Iterator[str]:
    """What this test could not do."""
    table = test.table
    if test.skipped:
        yield f"{len(test.skipped)} of {len(test.folds.each)} forecasts could not be made. {test.skipped[0]}"
    if points := int((~table["parameter_error"]).sum()):
        yield (
            f"In {points} of {wording.count(len(table), 'forecast')} the model had one set of parameters, so the range "
            "leaves out their error and may be too narrow."
        )
    if table["model"].nunique() > 1:
        yield "The model was chosen afresh each time from the records known then, and was not always the same."
    if "stock" in table:
        yield (
            "The stock tested is that for a fleet with no planned jobs, since your rule was not in force. Any early "
            "removals eased the demand on it."
        )
    elif test.folds.event == "failure":
        untested = "Stock" if "cost_rule" in table else "Stock and cost"
        yield f"{untested} could not be tested. Dated work orders, which tell the day of each failure, allow that."


def columns(test: Backtest, plan: Plan) -> Columns:
    """The columns of the back-test's table to show."""
    money = f" ({plan.currency})" if plan.currency else ""
    every = {
        "cutoff": (_across(test), "text"),
        "predicted": ("Predicted", "tenths"),
        "predicted_p05": ("90% range from", "whole"),
        "predicted_p95": ("to", "whole"),
        "observed": ("Seen", "whole"),
        "constant_rate": ("Constant rate", "tenths"),
        **test.folds.columns,
        "removed": ("Removed early", "whole"),
        "stock": ("Stock advised", "whole"),
        "stock_needed": ("Stock needed", "whole"),
        "cost_done": (f"Cost as done{money}", "money"),
        "cost_rule": (f"Rule, estimated{money}", "money"),
    }
    return {name: shown for name, shown in every.items() if name in test.table}


def labelled(test: Backtest) -> pd.DataFrame:
    """The table, with its cutoffs as a planner would write them."""
    cutoffs = test.table["cutoff"]
    return test.table.assign(
        cutoff=pd.to_datetime(cutoffs).map(wording.day) if test.is_dated else cutoffs.map(wording.capital)
    )


def _across(test: Backtest) -> str:
    return "Forecast made on" if test.is_dated else test.folds.hidden


def _counts(test: Backtest) -> Iterator[str]:
    table, event = test.table, test.folds.event
    inside, seen = (
        int(table["observed"].between(table["predicted_p05"], table["predicted_p95"]).sum()),
        table["observed"],
    )
    yield (
        f"The model predicted {_about(table['predicted'].sum())} {event}s, and {seen.sum():,} "
        f"{'was' if seen.sum() == 1 else 'were'} seen; a constant rate predicted "
        f"{_about(table['constant_rate'].sum())}. "
        f"The count fell inside the model's 90% range in {inside} of {wording.count(len(table), 'forecast')}."
    )
    if test.bias != "none":
        yield (
            "The model is further from what was seen than chance explains, so its dates may be "
            + ("too late and its spares too few." if test.bias == "too_few" else "too early and its spares too many.")
        )
    if test.verdict == "worse":
        yield "Do not rely on its dates yet. Try other models, and check whether the plant or the records have changed."
    elif test.own_answer:
        yield f"Too few {event}s were hidden to tell whether it beats a constant failure rate."
    elif test.verdict == "better":
        yield "The verdict rests on telling which parts would go and when, which totals do not show."
    elif test.verdict == "no_difference":
        yield "These records give no proof that the model adds anything to a plain average."


def _about(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.1f}"


def _ranking(test: Backtest) -> Iterator[str]:
    if "ranked_failed" in test.table and (ranked := test.table["ranked_failed"].sum()):
        top, chance = (test.table[name].sum() for name in ("riskiest_failed", "riskiest_by_chance"))
        among = " among the parts then in service" if "stock" in test.table else ""
        yield (
            f"The fifth that it ranked riskiest had {top:,.0f} of the "
            f"{wording.count(ranked, test.folds.event)}{among}. "
            f"Their running time alone would explain {_about(chance)}."
        )


def _stock(table: pd.DataFrame, plan: Plan) -> Iterator[str]:
    if "stock" not in table:
        return
    table = table.dropna(subset="stock")
    short, lasted = table["stock_short"].sum(), int((table["stock_short"] == 0).sum())
    waits = f": {short:,.0f} of {wording.count(table['observed'].sum(), 'failure')} would have waited for a part"
    yield (
        f"The stock advised for a lead time of {wording.count(plan.lead_time_days, 'day')} would have lasted through "
        f"{lasted} of {wording.count(len(table), 'period')}{waits if short else ''}."
    )


def _cost(test: Backtest, plan: Plan) -> Iterator[str]:
    if "rule_jobs" not in (table := test.table):
        return
    if jobs := table["rule_jobs"].sum():
        yield (
            f"Your rule would have planned {wording.count(jobs, 'job')}. Of the failures seen, "
            f"{table['failures_after_due'].sum():,.0f} came after it would have replaced the part."
        )
    if "cost_rule" not in table:
        yield "To compare costs, give the cost of a planned job and of a failure on the timeline."
        return
    costs = table[["cost_done", "cost_rule"]]
    done, rule = (wording.money(amount, plan.currency) for amount in (costs.mean() if test.is_dated else costs.sum()))
    span = f"per {table['horizon'].iloc[0]:,} days" if test.is_dated else "over the running time on record"
    yield (
        f"What was done cost {done} {span}; your rule would have cost about {rule}. That second figure is the "
        "model's estimate and cannot be observed: nobody saw the parts that the rule would have fitted, or how long "
        "those removed early would have lasted."
    )


def counts_chart(test: Backtest) -> Chart:
    """What each forecast predicted, beside what was seen."""
    table, event = labelled(test), test.folds.event
    x = table["cutoff"].to_numpy(dtype=object)
    seen, predicted, low, high, constant = (
        table[name].to_numpy(dtype=float)
        for name in ("observed", "predicted", "predicted_p05", "predicted_p95", "constant_rate")
    )
    series = (
        Series("bars", "Seen", x, seen, -1),
        Series("diamonds", "Model, with its 90% range", x, predicted, 0, low, high),
        Series("open_points", "Constant rate", x, constant, 1),
    )
    within = f" in the next {table['horizon'].iloc[0]:,} days" if test.is_dated else ""
    up = Axis(f"{wording.capital(event)}s{within}", "whole")
    return Chart(
        f"{wording.capital(event)}s predicted and seen", test.folds.how, Axis(_across(test), "category"), up, series
    )


def _cost_chart(test: Backtest, plan: Plan) -> Iterator[Chart]:
    if "cost_rule" not in test.table:
        return
    table, money = labelled(test).dropna(subset="cost_rule"), (f" ({plan.currency})" if plan.currency else "")
    x, done, rule = (table[name].to_numpy() for name in ("cutoff", "cost_done", "cost_rule"))
    caption = "Each failure seen is priced as a failure, and each other removal as a planned job. The rule's cost "
    if test.is_dated:
        low, high = table["cost_rule_p05"].to_numpy(), table["cost_rule_p95"].to_numpy()
        estimate = Series("diamonds", "Your rule, estimated, with its 90% range", x, rule, 0, low, high)
        caption += "includes catching up on overdue parts each time, and no removals for other reasons."
        up = Axis(f"Cost of {table['horizon'].iloc[0]:,} days{money}", "whole")
    else:
        estimate, up = Series("diamonds", "Your rule, estimated", x, rule, 0), Axis(f"Cost{money}", "whole")
        caption += "is its long-run average, with no removals for other reasons."
    series = Series("bars", "What was done", x, done, -1), estimate
    yield Chart("Cost as done, and under your rule", caption, Axis(_across(test), "category"), up, series)
