"""What the user has decided about single assets: said in words, and taken back."""

import datetime as dt

from engine.core.study.plan import Load
from engine.core.study.study import Event, Study
from engine.presentation.sentences.decisions import describe_decisions


def undo(study: Study, kind: str, sentence: str) -> Study:
    """The study without the decision that a sentence describes."""
    entries = study.events if kind == "events" else getattr(study.plan, kind)
    kept = [
        entry
        for entry, description in zip(entries, describe_decisions(study)[kind], strict=True)
        if description != sentence
    ]
    return study.changed(events=kept) if kind == "events" else study.with_plan(**{kind: kept})


def with_load(study: Study, asset: str | None, start: dt.date, name: str, value: float | str) -> Study:
    """The study with one condition changed from a day on, in place of any change to it on that day."""
    load = Load.checked({"asset": asset, "start": start, "values": {name: value}})
    others = [
        other for other in study.plan.loads if (other.asset, other.start, set(other.values)) != (asset, start, {name})
    ]
    return study.with_plan(loads=[*others, load])


def mark(study: Study, asset: str, date: dt.date, what: str) -> Study:
    """The study with a part renewed on a day. The plan moves up to that day, and a forced job is then done."""
    study = study.starting(date) if date > study.plan.today else study
    mine = sorted((job for job in study.plan.forced if job.asset == asset), key=lambda job: job.date)
    done = [job for job in mine if job.date <= date] or mine[:1]
    events = dict.fromkeys([*study.events, Event.checked({"asset": asset, "date": date, "what": what})])
    return study.changed(events=list(events)).with_plan(forced=[job for job in study.plan.forced if job not in done])
