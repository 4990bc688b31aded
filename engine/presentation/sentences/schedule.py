"""The plan in a sentence and a few figures."""

import numpy as np

from engine.core import wording
from engine.core.display.report import Report
from engine.core.fit import named
from engine.planning.part_plan import PartPlan
from engine.planning.strategies.inspect.comparison import cheapest_way
from engine.presentation.sentences.plant import plant_answer, plant_figures
from engine.workflow.planning import Plant


def schedule_answer(plant: Plant) -> str:
    """What falls due, and when."""
    return plant.only_part.schedule_answer() if plant.only_part else plant_answer(plant.overview)


def schedule_figures(plant: Plant) -> Report:
    """What the plan comes to, with what it saves. It has no answer of its own, and needs the simulation."""
    if (part := plant.only_part) is None:
        return plant_figures(plant.overview)
    return Report("", part.schedule_headlines(), tuple(filter(None, [cheapest_way(part), savings(part)])))


def savings(part: PartPlan) -> str:
    """What the rule saves in a year of the long run; empty without costs."""
    plan, phrases = part.plan, []
    rivals = {
        "saving_over_current": f"replacing every {wording.number(plan.current_interval or 0, 5)} {part.unit}",
        "saving_over_run_to_failure": "running to failure",
    }
    for name, rival in rivals.items():
        row = named(part.economics.estimates, name)
        if abs(row.estimate) > 0:
            low, high = (row.low, row.high) if row.estimate > 0 else (-row.high, -row.low)
            doubt = f" ({wording.number(low, 2)} to {wording.number(high, 2)})" if low < high else ""
            amount = wording.money(abs(row.estimate), plan.currency)
            phrases.append(f"{amount} a year {'less' if row.estimate > 0 else 'more'}{doubt} than {rival}")
    if not phrases:
        return ""
    when_due = ", with each job done when due," if plan.shutdowns else ""
    sentence = f"In the long run{when_due} this rule costs {', and '.join(phrases)}."
    if plan.rule == "cost" and any(named(part.economics.estimates, name).estimate < 0 for name in rivals):
        return f"{sentence} It errs on the early side while the life is in doubt, since a late job costs far more."
    return sentence


def overrides_answer(part: PartPlan) -> str:
    """What the user's forced and barred jobs cost."""
    failures, cost = (named(part.overrides, name).estimate for name in ("override_failures", "override_cost"))
    if np.isnan(failures):
        return ""
    change = f"{abs(failures):,.2f} {'more' if failures > 0 else 'fewer'} failures on average"
    sentence = (
        "Against the plan without them, your choices mean "
        f"{change if abs(failures) >= 0.005 else 'about the same failures'}"
    )
    if np.isnan(cost) or not part.costs:
        return f"{sentence}."
    if abs(cost) < 0.01 * part.costs.planned.mean():
        return f"{sentence}, and cost about the same."
    amount = wording.money(abs(cost), part.plan.currency, 2)
    return f"{sentence}, and {'cost' if cost >= 0 else 'save'} {amount}, counting the life left in the parts."


def budget_answer(plant: Plant) -> str:
    """What to set aside."""
    cost, plan = named(plant.figures, "expected_cost"), plant.plan.plan
    middle, high = (wording.money(amount, plan.currency) for amount in (cost.estimate, cost.high))
    return (
        f"Expect to spend {middle} in {wording.span(plan.horizon_days)}. A budget of {high} is enough 19 times in 20."
    )
