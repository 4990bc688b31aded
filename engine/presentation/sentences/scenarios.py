"""The scenarios side by side, in a sentence."""

import pandas as pd

from engine.core import wording
from engine.core.study.plan import Plan

_NEGLIGIBLE = 0.01
"""A saving of less than this share may be the scatter of the simulation."""
_MORE_FAILURES = 0.05


def scenarios_answer(table: pd.DataFrame, plan: Plan) -> str:
    """Which costs least, or without costs has the fewest failures. The first row is the plan itself."""
    column = "cost" if table["cost"].notna().any() else "expected_failures"
    if pd.isna(table[column].iloc[0]) or table[column].count() < 2:
        return ""
    ours, best, span = table.iloc[0], table.loc[table[column].idxmin()], wording.span(plan.horizon_days)
    if ours[column] - best[column] <= _NEGLIGIBLE * ours[column]:
        return f"No scenario {'costs clearly less' if column == 'cost' else 'has clearly fewer failures'} in {span}."
    name = f'"{best["scenario"]}"'
    if column != "cost":
        theirs, own = (wording.number(row[column], 2) for row in (best, ours))
        jobs = f"{wording.count(round(best['planned_jobs']), 'job')} against {ours['planned_jobs']:,.0f}"
        return f"{name} has the fewest failures in {span}: about {theirs} against this plan's {own}, for {jobs}."
    saving = wording.money(ours["cost"] - best["cost"], plan.currency, 2)
    answer = f"{name} costs least in {span}: {saving} less than this plan."
    if best["expected_failures"] > (1 + _MORE_FAILURES) * ours["expected_failures"]:
        theirs, own = (wording.number(row["expected_failures"], 2) for row in (best, ours))
        answer += (
            f" But it has about {theirs} failures against {own}, and jobs that it puts off are still to be paid for."
        )
    if best["yearly_cost"] > (1 + _NEGLIGIBLE) * ours["yearly_cost"]:
        more = wording.money(best["yearly_cost"] - ours["yearly_cost"], plan.currency, 2)
        return f"{answer} In the long run it costs {more} a year more."
    return answer
