"""The capital plan in plain words."""

import numpy as np

from engine.core import wording
from engine.core.fit import named
from engine.planning.plant.capital import CapitalPlan

_NEGLIGIBLE = 0.003
"""A difference of less than this share may be the scatter of the simulation."""


def capital_answer(capital: CapitalPlan) -> str:
    """What the replacements take a year, and under a yearly budget, what putting some off costs."""
    table, plan = capital.table, capital.plan

    def money(amount: float) -> str:
        return wording.money(amount, plan.currency)

    peak, span = table.loc[table["spent_if_due"].idxmax()], wording.count(len(table), "year")
    answer = f"Replacing each part when due takes {money(table['spent_if_due'].mean())} "
    most = f"and most in {peak['year']}: {money(peak['spent_if_due'])}"
    answer += f"a year over {span}, {most}." if len(table) > 1 else f"in {peak['year']}."
    if plan.yearly_budget is None:
        return answer
    budget = f"A yearly budget of {wording.money(plan.yearly_budget, plan.currency, 10)}"
    if not len(behind := np.flatnonzero(capital.backlog)):
        return f"{answer} {budget} puts {'hardly any' if table['backlog'].any() else 'no'} job off."
    if waiting := capital.backlog[-1]:
        outcome = f"leaves about {wording.count(waiting, 'job')} waiting at the end"
    else:
        outcome = f"puts jobs off in {len(behind)} of those years, last in {table['year'][behind[-1]]}"
    return f"{answer} {budget} {outcome}. {_putting_off(capital)}"


def _putting_off(capital: CapitalPlan) -> str:
    failures, cost, whole = (
        named(capital.estimates, name).estimate for name in ("deferral_failures", "deferral_cost", "capital_cost")
    )
    change = f"about {wording.number(abs(failures), 2)} {'more' if failures >= 0 else 'fewer'} failures"
    if abs(failures) < _NEGLIGIBLE * capital.table["failures"].sum():
        change = "about the same failures"
    if np.isnan(cost):
        return f"That means {change}. Give the cost of a failure to see what they come to."
    if abs(cost) < _NEGLIGIBLE * whole:
        return f"That means {change}, and about the same cost in all."
    amount, verb = wording.money(abs(cost), capital.plan.currency, 2), "costs" if cost >= 0 else "saves"
    money = "at today's worth" if capital.has_interest else "with no interest counted"
    return f"That means {change}. Counting both jobs and failures, it {verb} {amount} {money}."
