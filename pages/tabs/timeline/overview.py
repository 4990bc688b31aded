"""The curves beside the trade-off, and the jobs beside the fleet's risks."""

import streamlit as st

from engine.core import wording
from engine.presentation.figures.plan import risk_chart, schedule_chart, timeline_chart
from engine.presentation.figures.tables import assets_columns
from engine.presentation.report import trade_off
from engine.workflow.results import FittedPart
from engine.workflow.tables import moved_table
from pages.shell import session
from pages.widgets import panels, show


def overview(results: FittedPart) -> None:
    """What the slider moves."""
    study, part_plan = results.study, results.part_plan
    key, names = f"shown_{session.study_id()}", list(part_plan.assets["asset"])
    shown = [name for name in st.session_state.get(key, []) if name in names] or names[:1]
    levels = set(
        part_plan.forecast.fleet.setting("threshold", study.plan)[[part_plan.forecast.fleet.places[n] for n in shown]]
    )
    threshold = (
        levels.pop() if len(levels) == 1 and study.plan.rule == "reliability" and part_plan.forecast.wears_out else None
    )
    paths = {name: part_plan.path(name) for name in shown}
    show.charts(
        [timeline_chart(paths, study.unit, threshold, results.choice.fit.has_uncertainty), *trade_off(part_plan)]
    )
    st.multiselect(
        "Assets to draw",
        names,
        key=key,
        max_selections=6,
        placeholder="The riskiest. Choose others here.",
        persist_state="session",
    )
    jobs = (
        [schedule_chart(part_plan.schedule, study.plan, study.unit)] if part_plan.schedule["date"].notna().any() else []
    )
    show.charts([*jobs, risk_chart(part_plan.assets, study.plan)], "fleet")


def fleet(results: FittedPart) -> None:
    """Every asset, the riskiest first."""
    study = results.study
    panels.own_tables("fleet", results)
    st.caption(
        f"Riskiest first. Risk is the chance of failing in {wording.span(study.plan.horizon_days)} if nothing is done."
    )
    show.table(results.part_plan.assets, assets_columns(study.unit), rows=15)
    show.download("Download the fleet (CSV)", results.part_plan.assets, study.name, "assets")


def moved(results: FittedPart) -> None:
    """What the latest records did to the dates."""
    if not any(source.added for source in results.study.tables.values()):
        return
    table = moved_table(results)
    earlier = int((table["days"] < 0).sum()) if len(table) else 0
    title = (
        f"The latest records moved {wording.count(len(table), 'due date')}"
        + f", {earlier:,} of them earlier" * bool(earlier)
    )
    with st.expander(title, icon=":material/update:"):
        if len(table):
            columns = {"asset": ("Asset", "text"), "before": ("Was due", "date"), "after": ("Now due", "date")}
            show.table(table, columns | {"days": ("Days later", "whole")})
