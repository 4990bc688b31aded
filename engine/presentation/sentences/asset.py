"""One asset in a sentence: its age, its reliability, and what the plan's changes of conditions do to its date."""

from dataclasses import replace

import pandas as pd

from engine.core import wording
from engine.core.errors import InputError
from engine.planning.part_plan import PartPlan
from engine.workflow.fitted_part import FittedPart


def asset_answer(part: PartPlan, fitted: FittedPart, asset: str, part_name: str = "") -> str:
    """`part_name` is given where the study has several."""
    row, who = part.assets.set_index("asset").loc[asset], f"{asset} ({part_name})" if part_name else asset
    state = f"{who} has run {wording.number(row['age'])} {part.unit}, and its reliability is "
    state += f"{wording.percent(row['reliability'])}."
    if pd.isna(row["due_date"]):
        return state
    is_due = row["due_date"].date() <= part.plan.today
    due = "It is due now" if is_due else f"It is due on {wording.day(row['due_date'])}"
    try:
        return f"{state} {due}{_beside_present_conditions(fitted, asset) if part.plan.loads else '.'}"
    except InputError:
        return f"{state} {due}."


def _beside_present_conditions(fitted: FittedPart, asset: str) -> str:
    plans = fitted.part_plan, replace(fitted, study=fitted.study.with_plan(loads=())).part_plan
    changed, unchanged = (plan.assets.set_index("asset").loc[asset, "due_date"] for plan in plans)
    if pd.notna(unchanged) and pd.notna(changed) and (days := (changed - unchanged).days):
        shift = f"{wording.count(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"
        return f", {shift} than under its present conditions."
    jobs = [list(plan.schedule.loc[plan.schedule["asset"] == asset, "date"]) for plan in plans]
    later, before = (wording.listing(map(wording.day, dates[1:]), 3) or "none" for dates in jobs)
    return "." if jobs[0] == jobs[1] else f". Its later jobs: {later}; under its present conditions, {before}."
