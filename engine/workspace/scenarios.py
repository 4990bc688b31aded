"""Keeping a plan's choices under a name, and going back to them. Neither touches a fact."""

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.included import CALENDAR, DECISIONS
from engine.core.study.study import CHOICES, Scenario, Study

_OF_A_PLANT = (*CALENDAR, *DECISIONS, "jobs_per_day", "stock_budget")


def names(study: Study) -> list[str]:
    """The names in use."""
    return [scenario.name for scenario in study.scenarios]


def keep(study: Study, name: str, replace: bool = False) -> Study:
    """The study with its plan as a scenario. A plant of included studies leaves each its own rule."""
    if name in names(study) and not replace:
        raise InputError(f'There is already a scenario named "{name}". Choose another name, or replace that one.')
    scenario = Scenario.of(name, study.plan, [key for key in CHOICES if study.method or key in _OF_A_PLANT])
    by_name = {other.name: other for other in study.scenarios} | {name: scenario}
    return study.changed(scenarios=list(by_name.values()))


def drop(study: Study, name: str) -> Study:
    """The study without a scenario."""
    return study.changed(scenarios=[scenario for scenario in study.scenarios if scenario.name != name])


def adopt(study: Study, name: str) -> Study:
    """The study under a scenario's choices. A plan that no scenario holds is kept as one, so that nothing is lost."""
    plans = {scenario.name: scenario.choices.applied_to(study.plan) for scenario in study.scenarios}
    if name not in plans:
        raise InputError(f'There is no longer a scenario named "{name}". Choose another.')
    is_held = study.plan in plans.values()
    kept = study if is_held else keep(study, wording.unused(f"Before {name}"[:190], plans))
    return kept.changed(plan=plans[name])


def other_facts(study: Study, scenario: Scenario) -> list[str]:
    """The keys of the facts that a scenario states otherwise than the plan does."""
    plan = scenario.applied_to(study.plan)
    return [key for key in scenario.overrides if key not in CHOICES and getattr(plan, key) != getattr(study.plan, key)]
