"""The crew's calendar in plain words: when it works, which jobs that moves, and what that costs."""

import numpy as np

from engine.core import wording
from engine.core.study.plan import WEEKDAYS, Plan
from engine.planning.plant.crew_load import CrewLoad, Waiting

_NEGLIGIBLE = 0.005


def calendar_sentence(plan: Plan) -> str:
    """When the crew works, and how much it does."""
    places = sorted(map(WEEKDAYS.index, set(plan.work_days)))
    days = wording.listing((WEEKDAYS[place] for place in places), len(WEEKDAYS))
    if len(places) > 2 and places[-1] - places[0] == len(places) - 1:
        days = "every day" if len(places) == len(WEEKDAYS) else f"{WEEKDAYS[places[0]]} to {WEEKDAYS[places[-1]]}"
    off = sum(0 <= plan.day_of(day) < plan.horizon_days and day.weekday() in places for day in set(plan.days_off))
    days += f", less {wording.count(off, 'day')} off" if off else ""
    limit = f"up to {wording.count(plan.jobs_per_day, 'job')}" if plan.jobs_per_day else "any number of jobs"
    return f"The crew works {days}, and does {limit} a day."


def crew_answer(load: CrewLoad) -> str:
    """The calendar, and what keeping to it costs in failures."""
    sentences = [calendar_sentence(load.plan)]
    if load.has_calendar and (stopped := load.weeks["shutdown_jobs"].sum()):
        sentences.append(f"That does not hold for the {wording.count(stopped, 'job')} at shutdowns.")
    if load.has_calendar and len(load.shifts):
        sentences += [_moves(load), _risk(load)]
    return " ".join(filter(None, sentences))


def _moves(load: CrewLoad) -> str:
    early, late, phrases = -load.shifts[load.shifts <= -1], load.shifts[load.shifts >= 1], []
    if len(early):
        most = wording.count(np.ceil(early.max()), "day")
        phrases.append(f"{wording.count(len(early), 'job comes', 'jobs come')} up to {most} before the due day")
    if len(late):
        most = wording.count(np.ceil(late.max()), "day")
        phrases.append(f"{wording.count(len(late), 'job waits', 'jobs wait')} up to {most}, riskiest first")
    return f"{', and '.join(phrases)}." if phrases else "Every job that the crew dates is on its due day."


def _risk(load: CrewLoad) -> str:
    plan, added = load.plan, load.added
    if added.failures < _NEGLIGIBLE:
        return "The calendar adds next to no risk." if added.failures else ""
    sentence = f"Waiting for the crew adds about {_failures(added, plan)}."
    if plan.jobs_per_day is None:
        return sentence
    saved = load.saved_by_one_more
    gain = f"save about {_failures(saved, plan)}" if saved.failures >= _NEGLIGIBLE else "save next to none of that"
    return f"{sentence} One more job a day would {gain}."


def _failures(waiting: Waiting, plan: Plan) -> str:
    failures = wording.count(float(f"{waiting.failures:.2g}"), "failure")
    return f"{failures} (costing {wording.money(waiting.cost, plan.currency, 2)})" if waiting.cost > 0 else failures
