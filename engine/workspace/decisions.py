"""What the user has decided about single assets: said in words, and taken back."""

import datetime as dt

from engine.core.study.plan import Forced, Load, Plan
from engine.core.study.study import Event, Scenario, Study
from engine.presentation.sentences.decisions import Decision, decisions_of
from engine.workspace.stock import brought_up_to


def undo(study: Study, kind: str, decision: Decision) -> Study:
    """The study without one entry of `forced`, `barred`, `loads` or `events`."""
    kept = [entry for entry in decisions_of(study, kind) if entry != decision]
    return study.changed(events=kept) if kind == "events" else study.with_plan(**{kind: kept})


def with_load(study: Study, asset: str | None, start: dt.date, name: str, value: float | str) -> Study:
    """The study with one condition changed from a day on, in place of any change to it on that day."""
    load = Load.checked({"asset": asset, "start": start, "values": {name: value}})
    others = [
        other for other in study.plan.loads if (other.asset, other.start, set(other.values)) != (asset, start, {name})
    ]
    return study.with_plan(loads=[*others, load])


def mark(study: Study, asset: str, date: dt.date, what: str, parts: int | None = None) -> Study:
    """The study with a part renewed on a day, in place of any mark on it that day.

    The plan moves up to that day. A job that was forced is then done, in the plan and in every scenario.
    """
    study = brought_up_to(study, date)
    event = Event.checked({"asset": asset, "date": date, "what": what, "parts": parts})
    if event in study.events:
        return study
    others = [other for other in study.events if (other.asset, other.date) != (asset, date)]
    if len(others) < len(study.events):
        return study.changed(events=[*others, event])
    scenarios = [
        scenario.changed(forced=[job.model_dump() for job in _still_forced(scenario.applied_to(study.plan), event)])
        if scenario.overrides.get("forced")
        else scenario
        for scenario in study.scenarios
    ]
    return study.changed(events=[*others, event], scenarios=scenarios).with_plan(
        forced=_still_forced(study.plan, event)
    )


def done_in_scenarios(plant: Study, part: str, event: Event) -> Study:
    """The plant with a part's job done in each scenario that forces it for that part."""

    def done(scenario: Scenario) -> Scenario:
        if not scenario.parts or not (keys := scenario.parts.get(part, {})).get("forced"):
            return scenario
        forced = [job.model_dump() for job in _still_forced(Plan.checked({"forced": keys["forced"]}), event)]
        return scenario.changed(parts=scenario.parts | {part: keys | {"forced": forced}})

    return plant.changed(scenarios=list(map(done, plant.scenarios)))


def _still_forced(plan: Plan, event: Event) -> list[Forced]:
    """A job does those that were forced up to its day, or if there are none, the next."""
    mine = sorted((job for job in plan.forced if job.asset == event.asset), key=lambda job: job.date)
    done = [job for job in mine if job.date <= event.date] or mine[:1]
    return [job for job in plan.forced if job not in done]
