"""The first tab: a part's curves beside its trade-off, or a plant's lists of what is due."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.planning.part_plan import PartPlan
from engine.presentation.figures import plant as figures
from engine.presentation.figures.money import trade_off_charts
from engine.presentation.figures.on_demand import demands_chart, demands_view
from engine.presentation.figures.plan import risk_chart, schedule_chart, timeline_chart
from engine.workflow.planning import Plant
from engine.workflow.what_if import has_later_files, moved_table
from pages.shell import session
from pages.tabs.timeline import fleet
from pages.widgets import show, since


def _drawn(part: PartPlan, names: list[str]) -> tuple[dict[str, pd.DataFrame], float | None]:
    """The paths of the assets that the user chose, or of the first; and their threshold, if they share one."""
    shown = [name for name in st.session_state.get(f"shown_{session.study_id()}", []) if name in names] or names[:1]
    assets = part.forecast.fleet
    levels = set(assets.setting("threshold", part.plan)[[assets.places[name] for name in shown]])
    return {name: part.path(name) for name in shown}, levels.pop() if len(levels) == 1 else None


def _choose(names: list[str], first: str) -> None:
    key, hint = f"shown_{session.study_id()}", f"{first} Choose others here."
    st.multiselect("Assets to draw", names, key=key, max_selections=6, placeholder=hint, persist_state="session")


def overview(plant: Plant) -> None:
    """What the slider moves."""
    part = next(iter(plant.parts.values()))
    paths, level = _drawn(part, names := list(part.assets["asset"]))
    level = level if part.threshold and part.forecast.wears_out else None
    banded = plant.fitted.first.choice.fit.has_uncertainty
    show.charts([timeline_chart(paths, part.unit, level, banded), *trade_off_charts(part)])
    _choose(names, "The riskiest.")
    jobs = [schedule_chart(part.schedule, part.plan, part.unit)] if part.schedule["date"].notna().any() else []
    show.charts([*jobs, risk_chart(part.assets, part.plan)], "fleet")


def demands(plant: Plant) -> None:
    """Each asset's chance of meeting every demand, then every asset's date."""
    part = next(iter(plant.parts.values()))
    table, columns = demands_view(part.assets, part.plan)
    paths, level = _drawn(part, names := list(table["asset"]))
    risks = [risk_chart(part.assets, part.plan)] if table["risk"].notna().sum() > 1 else []
    show.charts([demands_chart(paths, level, plant.fitted.first.choice.fit.has_uncertainty), *risks])
    if len(names) > 1:
        _choose(names, "The first to reach its threshold.")
    show.table(table, columns, rows=15)


def due_lists(plant: Plant) -> None:
    """What is overdue and what falls due next, then the worst assets and the jobs by month."""
    only, plan = fleet.filters(plant), plant.plan.plan
    assets, jobs = only(plant.overview.assets), only(plant.overview.schedule)
    coming = assets[~assets["overdue"]].dropna(subset="due_date").sort_values("due_date", kind="stable")
    lists = (
        ("Overdue", assets[assets["overdue"]], {"reliability": ("Reliability", "percent")}),
        ("Falls due next", coming, {"due_date": ("Due on", "date")}),
    )
    for cell, (title, rows, figure) in zip(st.columns(2), lists, strict=True):
        with cell:
            st.markdown(f"**{title}**" if len(rows) else f"**{title}** Nothing.")
            if len(rows):
                columns = {
                    "asset": ("Asset", "text"),
                    "part": ("Part", "text"),
                    **figure,
                    "next_job": ("Next job", "date"),
                }
                show.table(rows.head(500), columns, 6, fleet.picker(rows, title))
    fleet.opened(plant)
    charts = [figures.worst_chart(assets, plan)] if assets["failures_if_left"].notna().any() else []
    show.charts(charts + ([figures.jobs_chart(jobs, plan)] if jobs["date"].notna().any() else []))


def moved(plant: Plant) -> None:
    """What has happened since the last plan, and what that has moved."""
    since.section(plant, partial(_moved_by_files, plant))


def _moved_by_files(plant: Plant) -> None:
    """What the latest records did to the dates. Many parts take a while, so theirs is worked out once it is opened."""
    if not has_later_files(plant):
        return
    table = None if plant.study.has_parts else moved_table(plant)
    title = "What the latest records moved"
    if table is not None:
        earlier = int((table["days"] < 0).sum()) if len(table) else 0
        title = f"The latest records moved {wording.count(len(table), 'due date')}"
        title += f", {earlier:,} of them earlier" if earlier else ""
    section = st.expander(title, icon=":material/update:", key=f"moved_{session.study_id()}", on_change="rerun")
    if table is None and section.open:
        with section, st.spinner("Planning again without them"):
            table = moved_table(plant)
    if table is not None:
        columns = {"part": ("Part", "text")} if plant.study.has_parts else {}
        columns |= {"asset": ("Asset", "text"), "before": ("Was due", "date"), "after": ("Now due", "date")}
        with section:
            if len(table):
                show.table(table, columns | {"days": ("Days later", "whole")})
            else:
                st.caption("No due date has moved.")
