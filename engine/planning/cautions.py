"""What any plan should say of its horizon, its lead time, and the user's open orders and forced jobs."""

from collections.abc import Iterator

import numpy as np

from engine.core import wording
from engine.core.notes import Note
from engine.planning.schedule.jobs import Jobs, Timing


def cautions(timing: Timing, jobs: Jobs) -> Iterator[Note]:
    """The notes that do not depend on the strategy."""
    plan = timing.plan
    if not len(timing.forecast.fleet):
        text = "No assets are in service, so there is nothing to schedule or stock. Add a table of assets."
        yield Note("no_fleet", "info", text)
    if rushed := int((jobs.day < plan.lead_time_days).sum()):
        text = (
            f"Parts ordered today take {wording.count(plan.lead_time_days, 'day')} to come, too late for "
            f"{wording.count(rushed, 'planned job')}. Those need parts that are already on the shelf or on order."
        )
        yield Note("inside_lead_time", "info", text)
    yield from _past_the_horizon(timing)
    if late := sum(order.quantity for order in plan.open_orders if order.date < plan.today):
        text = f"Open orders for {wording.count(late, 'part')} were due before the plan starts, and count as on hand."
        yield Note("orders_overdue", "warning", f"{text} Remove them if the stock on hand includes them.")
    if missed := [job.asset for job in plan.forced if job.date < plan.today]:
        text = f"The forced job on {wording.listing(missed)} is in the past. Mark it done, or force another day."
        yield Note("forced_in_the_past", "warning", text)


def _past_the_horizon(timing: Timing) -> Iterator[Note]:
    plan, due = timing.plan, timing.first_due
    end = plan.day_of(plan.end_of_service) if plan.end_of_service else np.inf
    unordered = (due >= plan.horizon_days) & (due < min(plan.horizon_days + plan.lead_time_days, end))
    if plan.horizon_days < plan.lead_time_days < end:
        text = "The lead time is longer than the horizon, so the stock and the orders miss later jobs."
        yield Note("short_horizon", "warning", f"{text} Plan further ahead.")
    elif unordered.any():
        text = (
            f"The order list leaves out {wording.count(unordered.sum(), 'job')} due just after the horizon, whose "
            "parts must be ordered within it. Plan further ahead to include them."
        )
        soon = (due[unordered] - plan.lead_time_days < plan.horizon_days / 2).any()
        yield Note("short_horizon", "warning" if soon else "info", text)
