"""The result tables. Pages draw these, downloads export them, and the command writes them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import named
from engine.core.notes import notes_table
from engine.core.progress import Progress, silent
from engine.planning.spares.orders import ORDER_COLUMNS
from engine.workflow.backtest import backtest_table
from engine.workflow.fitting import fit_key, fit_model
from engine.workflow.results import FittedPart, summary_table
from engine.workflow.studies import read

THIS_PLAN = "This plan"


def result_tables(results: FittedPart, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    """Every table, by name. Those after `orders` are there only when the study has what they need."""
    part_plan = results.part_plan
    rows = (*results.fit_estimates, *part_plan.estimates)
    if twice := [row.name for row in rows if sum(other.name == row.name for other in rows) > 1]:
        raise InputError(f'A column in the model is called "{twice[0]}", as a result is. Rename the column.')
    always = {
        "summary": summary_table(rows),
        "comparison": results.comparison(progress),
        "assets": part_plan.assets,
        "schedule": part_plan.schedule,
        "spares": part_plan.spares.table,
        "notes": notes_table(results.notes),
        "kits": part_plan.kits,
        "orders": part_plan.spares.orders.table if part_plan.spares.orders else pd.DataFrame(columns=ORDER_COLUMNS),
    }
    sometimes = {
        "budget": part_plan.spares.budget,
        "stock": stock.curve if (stock := part_plan.spares.stock) else pd.DataFrame(),
        "runout": orders.runout if (orders := part_plan.spares.orders) else pd.DataFrame(),
        "trade_off": part_plan.economics.trade_off,
        "shutdowns": part_plan.shutdowns,
        "scenarios": scenarios_table(results, progress),
        "moved": moved_table(results),
        "backtest": backtest_table(results, progress),
    }
    tables = always | {name: table for name, table in sometimes.items() if len(table)}
    return {
        name: table.copy()
        for name, table in (tables | {each.name: each.table() for each in part_plan.own_tables}).items()
    }


def scenarios_table(results: FittedPart, progress: Progress = silent) -> pd.DataFrame:
    """The plan and each named scenario, side by side."""
    study, rows = results.study, []
    plans = [(THIS_PLAN, study.plan), *((each.name, each.applied_to(study.plan)) for each in study.scenarios)]
    for index, (name, plan) in enumerate(plans if study.scenarios else ()):
        progress(index / len(plans), f"Working out {name}")
        try:
            part_plan = results.under(plan)
            figures, problem = (*part_plan.decision, *part_plan.economics.estimates), ""
        except InputError as error:
            figures, problem = (), error.problems[0]
        rule = "overhaul" if results.forecast.programme else plan.rule
        row = {"scenario": name, "rule": rule, "threshold": plan.threshold if rule == "reliability" else np.nan}
        row |= {"shutdowns": len(plan.open_shutdowns), "choices": len(plan.forced + plan.barred + plan.loads)}
        row |= {
            key: named(figures, key).estimate
            for key in ("due_age", "planned_jobs", "expected_failures", "expected_parts", "stock")
        }
        cost = named(figures, "expected_cost")
        row |= {"cost": cost.estimate, "cost_p05": cost.low, "cost_p95": cost.high}
        rows.append(row | {"yearly_cost": named(figures, "yearly_cost").estimate, "problem": problem})
    return pd.DataFrame(rows)


def moved_table(results: FittedPart) -> pd.DataFrame:
    """The due dates that the latest added files changed, the most brought forward first."""
    earlier = results.study
    for name, source in earlier.tables.items():
        earlier = earlier.with_table(name, added=source.added[:-1])
    if earlier == results.study:
        return pd.DataFrame()
    try:
        data = read(earlier)
        choice = results.choice
        if fit_key(earlier, data, choice.settings) != fit_key(results.study, results.data, choice.settings):
            choice = replace(choice, fit=fit_model(earlier, data, choice.settings, silent))
        before = replace(results, study=earlier, data=data, choice=choice).part_plan.assets
    except InputError:
        return pd.DataFrame()
    table = before[["asset", "due_date"]].merge(results.part_plan.assets[["asset", "due_date"]], on="asset")
    table.columns = ["asset", "before", "after"]
    table["days"] = (table["after"] - table["before"]).dt.days
    moved = (table["days"].fillna(0) != 0) | (table["before"].isna() != table["after"].isna())
    return table[moved].sort_values("days", kind="stable", ignore_index=True)
