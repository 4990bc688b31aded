"""Sharing out one budget: the jobs that take away most risk for their cost come first."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, evenly
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import year_of
from engine.planning.part_plan import PartPlan
from engine.planning.schedule.jobs import Jobs

_MOST_POINTS = 400
_NO_YEAR = -1
"""Stands for the year of a job that renews nothing, and so takes none of the yearly budget."""


@dataclass(frozen=True)
class Funding:
    """What a budget pays for."""

    funded: Mapping[str, Flags]
    """By part, for each of its jobs."""
    curve: pd.DataFrame
    """The `buy_down` result table; empty unless every job has a cost, and some failures are to be expected."""
    notes: tuple[Note, ...]


def _offers(name: str, part_plan: PartPlan, jobs: Jobs) -> pd.DataFrame:
    """Each job's cost, and the failures that it prevents if it is the asset's last."""
    fleet, plan = part_plan.forecast.fleet, part_plan.plan
    unpaced = np.isnan(fleet.usage_per_day[jobs.asset])
    bound = (
        part_plan.timing.is_forced(jobs)
        | (part_plan.cache.spent[jobs.asset] & jobs.is_first)
        | unpaced
        | ~part_plan.is_movable(jobs.asset)
    )
    return pd.DataFrame(
        {
            "part": name,
            "asset": jobs.asset,
            "cost": np.where(np.isnan(jobs.day), 0, part_plan.timing.job_costs(jobs.asset, jobs.is_first)),
            "prevented": part_plan.failures_prevented(jobs),
            "failure_cost": fleet.setting("failure_cost", plan)[jobs.asset],
            "year": np.where(part_plan.jobs_renew, year_of(plan, jobs.day)[0], _NO_YEAR),
            "bound": bound,
            "cut": False,
            "stands_in": False,
        }
    )


def offers_of(part_plans: Mapping[str, PartPlan], jobs: Mapping[str, Jobs]) -> pd.DataFrame:
    """A row per job of every part."""
    return pd.concat([_offers(name, part_plans[name], jobs[name]) for name in part_plans], ignore_index=True)


def fund(part_plans: Mapping[str, PartPlan], offers: pd.DataFrame, plan: Plan, extra: float = 0.0) -> Funding:
    """An asset's jobs are funded in their order.

    Forced jobs, overhauls and parts with no life left come first. So do overdue parts with no known pace, since what
    their jobs prevent cannot be weighed.
    """
    offers, counts = offers.copy(), offers["part"].value_counts()
    everything = {name: np.ones(counts.get(name, 0), dtype=bool) for name in part_plans}
    if len(unpriced := offers["part"][offers["cost"].isna()].unique()) and plan.budget is not None:
        raise InputError(
            f"The budget needs the cost of a planned job for {wording.quoted(unpriced)}. Give it, or leave the budget "
            "empty."
        )
    if plan.yearly_budget is not None:
        offers.loc[offers["year"] == _NO_YEAR, "cost"] = offers["cost"].fillna(0)
    if offers["cost"].isna().any() or offers.empty:
        return Funding(everything, pd.DataFrame(), ())
    prices = np.concatenate([part.forecast.fleet.setting("failure_cost", part.plan) for part in part_plans.values()])
    left = np.concatenate([part.failures_if_left for part in part_plans.values()])
    usual = float(np.nanmedian(prices)) if np.isfinite(prices).any() else np.nan
    offers["saved"] = offers["prevented"] * offers["failure_cost"].fillna(usual)
    offers["own"] = asset_number = offers.groupby(["part", "asset"], sort=False).ngroup()
    offers["bound"] = offers["bound"][::-1].groupby(asset_number).cummax()
    value = offers["saved"].fillna(offers["prevented"]) / np.maximum(offers["cost"], 1e-9)
    offers = offers.iloc[np.argsort(-value.mask(offers["bound"], np.inf).groupby(asset_number).cummin(), kind="stable")]

    spare, stopped, funded = np.inf if plan.budget is None else plan.budget + extra, set(), []
    yearly = defaultdict(lambda: np.inf if plan.yearly_budget is None else plan.yearly_budget, {_NO_YEAR: np.inf})
    for asset, cost, year, bound, cut in offers[["own", "cost", "year", "bound", "cut"]].itertuples(index=False):
        funded.append(bound or (not cut and asset not in stopped and cost <= min(spare, yearly[year]) + 1e-9))
        if funded[-1]:
            spare -= cost
            yearly[year] -= cost
        else:
            stopped.add(asset)
    offers = offers.assign(funded=funded).sort_values("funded", ascending=False, kind="stable")
    kept = offers.sort_index().groupby("part")["funded"]
    # More money would not buy a job that was only offered the slot of another, since that one would take it back.
    offers = offers[offers["funded"] | ~offers["stands_in"]]
    total = offers[["cost", "prevented", "saved"]].cumsum(skipna=False)
    curve = pd.DataFrame(
        {
            "jobs": np.arange(len(offers) + 1),
            "spent": np.r_[0, total["cost"]],
            "failures": left.sum() - np.r_[0, total["prevented"]],
            "failure_cost": left @ np.nan_to_num(prices, nan=usual) - np.r_[0, total["saved"]],
            "funded": np.r_[True, offers["funded"]],
        }
    )
    shown = np.union1d(evenly(len(curve), _MOST_POINTS), [sum(funded)])
    return Funding(
        everything | {str(name): rows.to_numpy(dtype=bool) for name, rows in kept},
        curve.iloc[shown if left.any() else []].reset_index(drop=True),
        _notes(offers, min(spare, *yearly.values()), plan, usual),
    )


def _notes(offers: pd.DataFrame, spare: float, plan: Plan, usual: float) -> tuple[Note, ...]:
    def money(amount: float) -> str:
        return wording.money(amount, plan.currency)

    notes, cut = [], offers[~offers["funded"]]
    if spare < -1e-9:
        text = (
            "Jobs that cannot be put off (forced ones, inspections, tests, overhauls, worn-out parts, and overdue "
            f"parts with no use per day) are {money(-spare)} over the budget. Raise it."
        )
        notes.append(Note("budget_exceeded", "warning", text))
    if len(cut):
        text = (
            f"The budget leaves out {wording.count(len(cut), 'job')} that the rules ask for. For "
            f"{money(cut['cost'].sum())} "
            f"more, they would prevent about {wording.number(cut['prevented'].sum(), 2)} failures within the horizon."
        )
        notes.append(Note("budget_reached", "warning", text))
    if np.isfinite(usual) and len(guessed := offers["part"][offers["failure_cost"].isna() & ~offers["bound"]].unique()):
        text = (
            f"No cost of a failure is given for {wording.quoted(guessed)}, so their jobs are ranked at "
            f"{money(usual)} a failure."
        )
        notes.append(Note("cost_assumed", "info", text))
    return tuple(notes)
