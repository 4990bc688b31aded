"""A plant beside itself under other plans, and as it was before its latest files."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import named
from engine.core.progress import Progress, silent
from engine.core.study.included import CALENDAR, DECISIONS
from engine.core.study.study import CHOICES, Part, Scenario, Study
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.fitting import fit_key, fit_model
from engine.workflow.parts.members import Member, members_of
from engine.workflow.planning import Plant, plan_plant

THIS_PLAN = "This plan"

_FIGURES = ("due_age", "planned_jobs", "expected_failures", "expected_parts", "stock")


def under(scenario: Scenario, study: Study, members: Iterable[Member]) -> Study:
    """The study with a scenario's plan, and with any choices that it holds for single parts in place of the study's.

    A scenario outranks the keys of included studies, or it would change nothing in those that state them all.
    """
    plans = {name: part.plan for name, part in study.parts.items()}
    if scenario.parts is not None:
        plans = {
            name: {key: value for key, value in plans.get(name, {}).items() if key not in CHOICES}
            | scenario.parts.get(name, {})
            for name in plans | scenario.parts
        }
    keys = {key: value for key, value in scenario.overrides.items() if key not in (*CALENDAR, *DECISIONS)}
    for member in members:
        if study.include and not member.source.include:
            plans[member.part] = keys | plans.get(member.part, {})
    parts = {name: study.parts.get(name, Part()).changed(plan=plan) for name, plan in plans.items()}
    return study.changed(plan=scenario.applied_to(study.plan), parts=parts)


def scenarios_table(plant: Plant, progress: Progress = silent) -> pd.DataFrame:
    """The plan and each named scenario, side by side; empty where there is no scenario."""
    scenarios, rows = plant.study.scenarios, []
    studies = {scenario.name: under(scenario, plant.study, plant.fitted.members.values()) for scenario in scenarios}
    holds_parts = any(scenario.parts is not None for scenario in scenarios)
    for index, (name, study) in enumerate([(THIS_PLAN, plant.study), *studies.items()] if studies else ()):
        progress(index / (len(studies) + 1), f"Working out {name}")
        plan, rule = study.plan, study.plan.rule
        try:
            other = plan_plant(fit_plant(study)) if index else plant
            figures, problem, rule = other.figures, "", other.only_part.rule if other.only_part else rule
        except InputError as error:
            figures, problem = (), error.problems[0]
        row = {"scenario": name, "rule": rule, "threshold": plan.threshold if rule == "reliability" else np.nan}
        plans = [dict(plan), *(part.plan for part in study.parts.values() if holds_parts)]
        decided = sum(len(keys.get(key) or ()) for keys in plans for key in DECISIONS)
        row |= {"shutdowns": len(plan.open_shutdowns), "choices": decided}
        row |= {key: named(figures, key).estimate for key in _FIGURES}
        cost = named(figures, "expected_cost")
        row |= {"cost": cost.estimate, "cost_p05": cost.low, "cost_p95": cost.high}
        rows.append(row | {"yearly_cost": named(figures, "yearly_cost").estimate, "problem": problem})
    return pd.DataFrame(rows)


def has_later_files(plant: Plant) -> bool:
    """Whether newer records have been added to any of its tables."""
    return any(source.added for member in plant.fitted.members.values() for source in member.source.tables.values())


def moved_table(plant: Plant) -> pd.DataFrame:
    """The due dates that the latest added files changed, the most brought forward first."""
    try:
        before = _due_dates(_before_the_latest_files(plant)) if has_later_files(plant) else None
    except InputError:
        before = None  # Without them there was no plan, so nothing has moved.
    if before is None:
        return pd.DataFrame()
    table = before.merge(_due_dates(plant), on=["part", "asset"]).set_axis(["part", "asset", "before", "after"], axis=1)
    table["days"] = (table["after"] - table["before"]).dt.days
    moved = (table["days"].fillna(0) != 0) | (table["before"].isna() != table["after"].isna())
    return table[moved].sort_values("days", kind="stable", ignore_index=True)


def _due_dates(plant: Plant) -> pd.DataFrame:
    tables = [part.assets.assign(part=name)[["part", "asset", "due_date"]] for name, part in plant.parts.items()]
    return pd.concat(tables, ignore_index=True)


def _before_the_latest_files(plant: Plant) -> Plant:
    """The plant without its latest files, from the same start and under the same models."""
    roster, results = members_of(plant.study, silent, without_latest_files=True), {}
    for member in roster.members:
        if member.data and (now := plant.fitted.results.get(member.name)):
            choice = now.choice
            try:
                if fit_key(member.study, member.data, choice.settings) != fit_key(now.study, now.data, choice.settings):
                    choice = replace(choice, fit=fit_model(member.study, member.data, choice.settings, silent))
            except InputError:
                continue
            results[member.name] = replace(now, study=member.study, data=member.data, choice=choice)
    earlier = {member.name: member for member in roster.members}
    return plan_plant(replace(plant.fitted, members=earlier, results=results, failed={}))
