"""Keeping a plan's choices under a name, and going back to them. Neither touches a fact."""

from engine.core import wording
from engine.core.errors import InputError
from engine.core.progress import silent
from engine.core.study.included import CALENDAR, DECISIONS
from engine.core.study.plan import Plan
from engine.core.study.study import CHOICES, Part, Scenario, Study
from engine.workflow.parts.members import members_of, sources
from engine.workflow.what_if import under

_OF_A_PLANT = (*CALENDAR, *DECISIONS, "jobs_per_day", "stock_budget")
_OF_A_PART = {*CHOICES} - {*_OF_A_PLANT}


def names(study: Study) -> list[str]:
    """The names in use."""
    return [scenario.name for scenario in study.scenarios]


def keep(study: Study, name: str, replace: bool = False) -> Study:
    """The study with its plan as a scenario."""
    if name in names(study) and not replace:
        raise InputError(f'There is already a scenario named "{name}". Choose another name, or replace that one.')
    by_name = {other.name: other for other in study.scenarios} | {name: _as_it_stands(study, name)}
    return study.changed(scenarios=list(by_name.values()))


def _as_it_stands(study: Study, name: str) -> Scenario:
    """A plant's scenario holds each part's own choices too. A plant of included studies has no rule of its own."""
    scenario = Scenario.of(name, study.plan, [key for key in CHOICES if study.method or key in _OF_A_PLANT])
    if not study.has_parts:
        return scenario
    parts = {part: plan.model_dump(include=_OF_A_PART, exclude_none=True) for part, plan in _included(study).items()}
    for part, own in study.parts.items():
        parts[part] = parts.get(part, {}) | {key: value for key, value in own.plan.items() if key in CHOICES}
    return scenario.changed(parts={part: keys for part, keys in parts.items() if keys})


def _included(study: Study) -> dict[str, Plan]:
    """By part, the plans of the included studies that are one part each."""
    return {name: source.plan for name, source in sources(study).items() if name and not source.by}


def drop(study: Study, name: str) -> Study:
    """The study without a scenario."""
    return study.changed(scenarios=[scenario for scenario in study.scenarios if scenario.name != name])


def adopt(study: Study, name: str) -> Study:
    """The study under a scenario's choices. A plan that no scenario holds is kept as one, so that nothing is lost."""
    if name not in names(study):
        raise InputError(f'There is no longer a scenario named "{name}". Choose another.')
    adopted = {scenario.name: _adopted(study, scenario) for scenario in study.scenarios}
    is_held = _adopted(study, _as_it_stands(study, name)) in adopted.values()
    kept = study if is_held else keep(study, wording.unused(f"Before {name}"[:190], adopted))
    return adopted[name].changed(scenarios=kept.scenarios)


def _adopted(study: Study, scenario: Scenario) -> Study:
    """An included study stays as it is. The plant states only the choices in which it now differs from that."""
    study = under(scenario.choices, study, members_of(study, silent).members if study.include else ())
    included, parts = _included(study), {}
    for name, part in study.parts.items():
        keys = {key: value for key, value in part.plan.items() if value is not None}
        if plan := included.get(name):
            theirs = plan.changed(**keys)
            same = [key for key in _OF_A_PART if getattr(theirs, key) == getattr(plan, key)]
            keys = {key: value for key, value in keys.items() if key not in same}
        parts[name] = part.changed(plan=keys)
    return study.changed(parts={name: part for name, part in parts.items() if part != Part()})


def other_facts(study: Study, scenario: Scenario) -> list[str]:
    """The keys of the facts that a scenario states otherwise than the plan does."""
    plan = scenario.applied_to(study.plan)
    return [key for key in scenario.overrides if key not in CHOICES and getattr(plan, key) != getattr(study.plan, key)]
