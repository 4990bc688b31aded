"""The server's own work: background jobs with progress and cancel, who goes first, and housekeeping."""

from engine.jobs.housekeeping import collect_garbage, share_one_heap, warm_up
from engine.jobs.running import Job, cancel, forget_finished, start
from engine.jobs.turns import GivingWay, going_first, in_turn

__all__ = [
    "GivingWay",
    "Job",
    "cancel",
    "collect_garbage",
    "forget_finished",
    "going_first",
    "in_turn",
    "share_one_heap",
    "start",
    "warm_up",
]
