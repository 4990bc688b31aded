"""The sums of money that one plan shows for its jobs, each with what it includes."""

import numpy as np

from engine.core import wording
from engine.core.fit import named
from engine.workflow.planning import Plant


def totals_answer(plant: Plant) -> str:
    """How the schedule's cost, the shutdowns' and the budget table's differ. Empty where they are one sum."""
    overview, currency = plant.overview, plant.plan.plan.currency
    scheduled = named(overview.estimates, "schedule_cost").estimate
    if not np.isfinite(scheduled):
        return ""

    def money(amount: float) -> str:
        return wording.money(amount, currency, 6)

    sentences, dated = [], overview.schedule.dropna(subset="date")
    if len(shutdowns := overview.shutdowns):
        held, at_shutdowns = shutdowns["money"].sum(), dated["date"].isin(shutdowns["date"])
        saved, outside = named(overview.estimates, "setup_saving").estimate, dated["cost"][~at_shutdowns].sum()
        reasons = {
            "each job is at its full cost, before any saving on set-ups": saved > 0,
            f"jobs on other days, for {money(outside)}, are left out": outside > 0,
            "jobs that are done count against the cap too": any(
                event.date in set(shutdowns["date"].dt.date) for part in plant.parts.values() for event in part.events
            ),
        }
        if money(held) != money(scheduled):
            why = "; ".join(reason for reason, holds in reasons.items() if holds)
            sentences.append(f"The shutdowns hold {money(held)}" + (f": {why}." if why else "."))
    if len(budget := overview.budget) and money(expected := round(budget["planned"].sum())) != money(round(scheduled)):
        sentences.append(
            f"The budget table expects {money(expected)} to go on planned jobs: it is an average over futures, "
            "in which a part that fails first moves or saves its job, and is counted under failures."
        )
    return " ".join([f"The jobs in the schedule cost {money(scheduled)}.", *sentences]) if sentences else ""
