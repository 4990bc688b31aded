"""What the user has decided about single assets: said in words, and taken back."""

import datetime as dt

from engine.core import wording
from engine.core.study.plan import Load
from engine.core.study.study import Event, Study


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
            f"The part in {event.asset} {'failed and ' * (event.what == 'failed')}was replaced on "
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


def undo(study: Study, kind: str, sentence: str) -> Study:
    """The study without the decision that a sentence describes."""
    entries = study.events if kind == "events" else getattr(study.plan, kind)
    kept = [entry for entry, said in zip(entries, describe_decisions(study)[kind], strict=True) if said != sentence]
    return study.changed(events=kept) if kind == "events" else study.with_plan(**{kind: kept})


def with_load(study: Study, asset: str | None, start: dt.date, name: str, value: float | str) -> Study:
    """The study with one condition changed from a day on, in place of any change to it on that day."""
    load = Load.checked({"asset": asset, "start": start, "values": {name: value}})
    others = [each for each in study.plan.loads if (each.asset, each.start, set(each.values)) != (asset, start, {name})]
    return study.with_plan(loads=[*others, load])


def mark(study: Study, asset: str, date: dt.date, what: str) -> Study:
    """The study with a part renewed on a day. The plan moves up to that day, and a forced job is then done."""
    study = study.starting(date) if date > study.plan.today else study
    mine = sorted((job for job in study.plan.forced if job.asset == asset), key=lambda job: job.date)
    done = [job for job in mine if job.date <= date] or mine[:1]
    events = dict.fromkeys([*study.events, Event.checked({"asset": asset, "date": date, "what": what})])
    return study.changed(events=list(events)).with_plan(forced=[job for job in study.plan.forced if job not in done])
