"""What the user has decided about single assets, in words."""

from engine.core import wording
from engine.core.study.plan import Load
from engine.core.study.study import Study


def describe_decisions(study: Study) -> dict[str, list[str]]:
    """A sentence for each entry of `forced`, `barred`, `loads` and `events`."""
    plan = study.plan
    return {
        "forced": [f"{job.asset} is to be replaced on {wording.day(job.date)}." for job in plan.forced],
        "barred": [
            f"{bar.asset} gets no job on {wording.day(bar.date)}." if bar.date else f"{bar.asset} gets no planned jobs."
            for bar in plan.barred
        ],
        "loads": [_load(load) for load in plan.loads],
        "events": [
            f"The part in {event.asset} {'failed and ' if event.what == 'failed' else ''}was replaced on "
            f"{wording.day(event.date)}."
            for event in study.events
        ],
    }


def _load(load: Load) -> str:
    values = (
        f"{name} {value if isinstance(value, str) else wording.exact(value)}" for name, value in load.values.items()
    )
    start = wording.day(load.start) if load.start else "today"
    return f"{load.asset or 'Every asset'} runs at {wording.listing(values)} from {start}."
