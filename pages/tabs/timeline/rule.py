"""The controls for when a part is replaced."""

from streamlit.delta_generator import DeltaGenerator

from engine.core.study.study import Study
from pages.widgets import plan, show

RULES = {
    "reliability": "At a reliability threshold",
    "cost": "When it costs least",
    "run_to_failure": "Only when it fails",
}


def controls(study: Study, left: DeltaGenerator, middle: DeltaGenerator) -> None:
    """The rule, and its threshold or costs."""
    with left:
        why = (
            "A threshold holds every part to one level of risk. The least cost weighs a planned job against a failure."
        )
        plan.choice("Replace a part", study, "rule", RULES, help=why)
    with middle.container(horizontal=True):
        if study.plan.rule == "cost":
            plan.two_costs(study)
        else:
            why = "A part is due when its chance of having lasted this long falls to this. Higher means earlier jobs."
            plan.chance("Reliability threshold", study, "threshold", 10, why, disabled=study.plan.rule != "reliability")


def costs(study: Study) -> None:
    """Those that the rule has not already asked for."""
    if study.plan.rule != "cost":
        plan.two_costs(study)
    why = "The age at which you replace these parts now, to compare with."
    plan.amount(f"Today's interval ({show.plain(study.unit)})", study, "current_interval", why)
