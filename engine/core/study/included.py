"""What a study takes from the plant that includes it."""

from collections.abc import Mapping
from pathlib import PurePath

from engine.core.study.study import Study

CREW = ("work_days", "days_off", "jobs_per_day")
"""The keys of the plan that say when the one crew works, and how much it can do."""
CALENDAR = (
    "horizon_days",
    "shutdowns",
    "period",
    "budget_period",
    "budget",
    "yearly_budget",
    "setup_cost",
    "stock_budget",
    *CREW,
)
"""The keys of the plan, beside its start, that are the plant's for every part."""
DECISIONS = ("forced", "barred", "loads")
"""The keys of the plan whose entries in the plant are added to a study's own."""
_IN_UNITS_OF_AGE = ("usage_per_day", "current_interval", "overhauls", "overhaul_interval")
_NEVER_FILLED = (*CALENDAR, *DECISIONS, "as_of", "stock_number", "open_orders", "receipts")


def filled_in(plant: Study, members: Mapping[PurePath, Study]) -> list[Study]:
    """The included studies, with the plant's keys where their files have none. A nameless one takes its file's."""
    one_unit = not plant.method and len({member.unit for member in members.values()}) == 1
    studies = []
    for path, study in members.items():
        kept = {*study.plan.model_fields_set, *_NEVER_FILLED}
        kept |= set() if one_unit or study.unit == plant.unit else set(_IN_UNITS_OF_AGE)
        if "name" not in study.model_fields_set:
            study = study.changed(name=(path.stem == "study" and path.parent.name) or path.stem)
        studies.append(study.with_plan(**{key: value for key, value in plant.plan if key not in kept}))
    return studies
