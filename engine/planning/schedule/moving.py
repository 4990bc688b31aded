"""Moving one of an asset's jobs to the day that the user chose, by forcing and barring."""

import datetime as dt
from collections.abc import Sequence

from engine.core.study.plan import Plan


def move_job(
    plan: Plan, asset: str, dates: Sequence[dt.date], job: dt.date | None, to: dt.date, shutdowns: Sequence[dt.date]
) -> Plan:
    """The plan with the asset's job of the day `job` forced on `to`. With no such job, its next one moves.

    `dates` are those of all its jobs, and `shutdowns` those that it must wait for, if any. Outside shutdowns, forced
    jobs are an asset's next ones, so the jobs before the one that moves are forced where they are. A job forced at a
    shutdown does not stop the rule from taking an earlier slot too, so the slots that the job passes are barred.
    """
    plan = plan.changed(forced=[entry for entry in plan.forced if (entry.asset, entry.date) != (asset, job)])
    forced, job = {entry.date for entry in plan.forced if entry.asset == asset}, job if job in dates else None
    if shutdowns:
        start = job or min((date for date in dates if date not in forced), default=to)
        for passed in (date for date in shutdowns if start <= date < to and date not in forced):
            plan = plan.barring(asset, passed)
    elif job:
        for earlier in (date for date in dates if date < min(job, to)):
            plan = plan.forcing(asset, earlier)
    return plan.forcing(asset, to)
