"""The timeline of parts that fail on demand and do not age."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core import wording
from engine.core.study.study import Study
from engine.presentation.figures.on_demand import demands_chart, demands_view
from engine.presentation.figures.plan import risk_chart
from engine.workflow.results import FittedPart
from pages.shell import session
from pages.widgets import plan, show


def rate(study: Study, width: int | str = "stretch") -> None:
    """The plan keeps it per day."""
    daily = study.plan.usage_per_day
    session.bound(
        plan.optional_number,
        "Demands per year",
        "demands_per_year",
        daily and float(f"{365 * daily:.10g}"),
        lambda now, yearly: now.with_plan(usage_per_day=yearly / 365 if yearly else None),
        min_value=0.0,
        step=1.0,
        format="%.10g",
        placeholder="Not set",
        help="Tests included. For the system, and for each asset whose table gives none.",
        width=width,
    )


def controls(study: Study, left: DeltaGenerator, middle: DeltaGenerator) -> None:
    """The two things that set a date."""
    with left:
        rate(study)
    with middle:
        why = "The date is when an asset's chance of having met every demand falls to this."
        plan.chance("Threshold for the chance of no failed demand", study, "threshold", 10, why)


def costs(study: Study) -> None:
    """No job is planned, so only a failure has a price."""
    plan.amount("Cost of a failed demand", study, "failure_cost", "Parts, labour, damage and lost production.")


def overview(results: FittedPart) -> None:
    """The curves, then every asset's date."""
    study, part_plan = results.study, results.part_plan
    table, columns = demands_view(part_plan.assets, study.plan)
    columns = {**columns, "risk": (f"Risk in {wording.span(study.plan.horizon_days)}", "percent")}
    key, names = f"shown_{session.study_id()}", list(table["asset"])
    shown = [name for name in st.session_state.get(key, []) if name in names] or names[:1]
    levels = set(table.loc[table["asset"].isin(shown), "threshold"])
    paths, banded = {name: part_plan.path(name) for name in shown}, results.choice.fit.has_uncertainty
    risks = [risk_chart(part_plan.assets, study.plan)] if table["risk"].notna().sum() > 1 else []
    show.charts([demands_chart(paths, levels.pop() if len(levels) == 1 else None, banded), *risks])
    if len(names) > 1:
        hint = "The first to reach its threshold. Choose others here."
        st.multiselect("Assets to draw", names, key=key, max_selections=6, placeholder=hint, persist_state="session")
    show.table(table, columns, rows=15)
