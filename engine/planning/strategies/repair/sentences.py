"""A plan for patched equipment in a planner's words."""

from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.display.report import Headline
from engine.core.fit import named
from engine.planning.part_plan import PartPlan
from engine.planning.strategies import headlines


def schedule_answer(part: PartPlan) -> str:
    """Which assets to replace, or why to go on repairing."""
    if np.isinf(part.policy.first).all():
        return _why_none(part)
    fleet = part.forecast.fleet
    if spared := int(((fleet.age > part.policy.interval[: len(fleet)]) & (part.policy.first > 0)).sum()):
        counts = f"{wording.count(spared, 'older asset')} {'counts' if spared == 1 else 'count'}"
        return f"{_when(part)} {counts} as younger, being less worn than is usual."
    return _when(part)


def _when(part: PartPlan) -> str:
    fleet, first, age = part.forecast.fleet, part.policy.first, part.policy.typical_interval
    pays = f"A new one pays at about {wording.number(age)} {part.unit}. " if np.isfinite(age) else ""
    soon = int(((part.timing.first_due < part.plan.horizon_days) & (first > 0)).sum())
    if past := part.overdue:
        who = fleet.names[0] if len(fleet) == 1 else f"{past:,} of {wording.count(len(fleet), 'asset')}"
        more = f", and {soon:,} more will be in {headlines.span(part)}" if soon else ""
        return f"{pays}{who} {'is' if past == 1 else 'are'} past {'that' if pays else 'the cheapest'} age{more}."
    if soon:
        return f"{pays}Replace {wording.count(soon, 'asset')} in {headlines.span(part)}, and repair the rest."
    return f"{pays}No asset is due{f' in {headlines.span(part)}' if part.is_dated else ' yet'}, so keep repairing."


def _why_none(part: PartPlan) -> str:
    if not part.forecast.wears_out:
        return "Keep repairing: under this model a new one fails no less than an old one."
    if part.rule == "run_to_failure":
        forced = (
            f"apart from {wording.count(len(part.jobs), 'forced job')}" if len(part.jobs) else "and none is replaced"
        )
        return f"Every asset is repaired when it fails, {forced}."
    if part.costs is None:
        return "These assets fail more as they age. Give the two costs to see when a new one pays."
    return "Keep repairing: at these costs a new one never pays."


def schedule_headlines(part: PartPlan) -> tuple[Headline, ...]:
    """The age at which a new one pays, then replacements, repairs, money and spares."""
    why = "The age with the least cost of repairs and replacements in the long run, at the usual conditions."
    age = Headline("A new one pays at", "Unknown", "Needs the two costs", why)
    if part.costs and part.costs.planned.all():
        best = named(part.economics.estimates, "best_age").estimate
        value, detail = (
            (f"{wording.number(best)} {part.unit}", "Since new") if best > 0 else ("No age", "Keep repairing")
        )
        age = Headline(age.label, value, detail, why)
    spares = headlines.NO_STOCK if part.spares.level is None else part.stock_headline(part.spares.level)
    repairs = headlines.expected("Repairs to expect", part, "expected_failures", "Even with every replacement done.")
    return age, replace(headlines.planned_jobs(part), label="Replacements"), repairs, *headlines.cost(part), spares


def stock_answer(part: PartPlan) -> str:
    """How many spares to hold for repairs."""
    if (stock := part.spares.stock) is None:
        return headlines.needs_usage(part)
    return f"Hold {wording.count(stock.level, 'spare') if stock.level else 'no spares'} for repairs."


def stock_headline(part: PartPlan, level: int) -> Headline:
    """The spares for repairs."""
    detail = f"{wording.percent(part.plan.service_level)} service level" if level else "Order a part when one fails"
    return Headline("Spares for repairs", f"{level:,}", detail)


def rule_sentence(part: PartPlan) -> str:
    """When assets are replaced."""
    if np.isinf(part.policy.first).all():
        return "Assets are repaired when they fail, and none is replaced."
    return "Assets are repaired when they fail, and replaced at the age that costs least in the long run."
