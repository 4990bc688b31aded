"""What a plan made at a past date would have stocked and spent, beside what happened."""

import contextlib

import numpy as np

from engine.core.errors import InputError
from engine.core.folds import Replay, Sequel
from engine.core.study.plan import Plan
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.spares.stock import choose_stock
from engine.planning.strategies.replacement.rules import policy

_FUTURES = 1000


def in_hindsight(sequel: Sequel, strategy: type[PartPlan], plan: Plan, unit: str, seed: int) -> dict[str, float]:
    """Columns of the `backtest` table. Today's shutdowns, choices and orders were no part of a plan made then."""
    plan = plan.changed(shutdowns=(), forced=(), barred=(), loads=(), open_orders=(), end_of_service=None)
    cache, figures = ForecastCache(sequel.forecast), {"removed": float((~sequel.failed).sum())}
    # The rule was not in force, so the failures that came are those of a fleet without its jobs.
    left_alone = strategy(cache, plan.changed(rule="run_to_failure", repair_days=None), unit, seed)
    with contextlib.suppress(InputError):
        figures |= _stock(sequel, left_alone)
    with contextlib.suppress(InputError):
        figures |= _cost(sequel, strategy(cache, plan, unit, seed))
    return figures


def _stock(sequel: Sequel, part_plan: PartPlan) -> dict[str, float]:
    """Each spare that is used is ordered again at once, and comes a lead time later."""
    plan = part_plan.plan
    level = choose_stock(part_plan.demand(_FUTURES).unplanned, plan, 1, in_batches=False).level
    days = np.sort(np.floor(sequel.day[sequel.failed]))
    out = np.maximum(np.arange(1, len(days) + 1) - np.searchsorted(days, days - plan.lead_time_days, side="right"), 0)
    parts_each = plan.parts_per_job
    return {
        "stock": parts_each * level,
        "stock_needed": parts_each * out.max(initial=0),
        "stock_short": (out > level).sum(),
    }


def _cost(sequel: Sequel, part_plan: PartPlan) -> dict[str, float]:
    first = sequel.failed & sequel.is_first
    due = part_plan.timing.first_due[sequel.asset[first]]
    figures = {"rule_jobs": len(part_plan.jobs), "failures_after_due": float((due < sequel.day[first]).sum())}
    if (costs := part_plan.costs) is None or (spent := part_plan.demand(_FUTURES).spent) is None:
        return figures
    total = spent.sum(axis=(0, 2))
    low, high = np.quantile(total, [0.05, 0.95])
    done = np.where(sequel.failed, costs.failure[sequel.asset], costs.planned[sequel.asset]).sum()
    return figures | {"cost_done": done, "cost_rule": total.mean(), "cost_rule_p05": low, "cost_rule_p95": high}


def replayed(replay: Replay, plan: Plan) -> dict[str, float]:
    """Where there are no dates: the rule's long-run cost per unit of age, over the running time on record."""
    assert plan.planned_cost is not None and plan.failure_cost is not None
    cache, count = ForecastCache(replay.forecast), replay.count
    due = policy(cache, plan).interval
    jobs, failures = (
        rate.mean(axis=0) @ (count * replay.use) for rate in cache.long_run.rates(due, np.arange(len(due)))
    )
    figures = {
        "removed": count @ replay.removed,
        "rule_jobs": np.round(jobs),
        "failures_after_due": count @ (replay.failed & (replay.age > due)),
        "cost_done": count @ (plan.failure_cost * replay.failed + plan.planned_cost * replay.removed),
        "cost_rule": plan.planned_cost * jobs + plan.failure_cost * failures,
    }
    return {name: float(value) for name, value in figures.items()}
