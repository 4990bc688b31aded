"""A plant on the timeline page: what is overdue, what falls due next, and what the budget buys."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.study.study import Study
from engine.presentation.figures import plant as figures
from engine.presentation.figures.money import budget_chart
from engine.presentation.figures.tables import budget_view, shutdowns_columns
from engine.presentation.plant_report import plant_html
from engine.presentation.sentences.plant import buy_down_answer, schedule_report
from engine.presentation.sentences.warnings import WARNINGS_SHOWN, digest
from engine.storage.export import workbook_bytes
from engine.workflow.plant.planning import Plant
from engine.workflow.plant.tables import plant_tables
from pages.plant import gate, part
from pages.shell import routes, session
from pages.tabs.timeline import rule, shutdowns
from pages.widgets import export, plan, show

_FIELDS: dict[str, part.Field] = {
    "rule": ("Replace a part", st.selectbox, {"options": list(rule.RULES), "format_func": rule.RULES.__getitem__}),
    "threshold": (
        "Reliability threshold",
        st.number_input,
        {"min_value": 0.001, "max_value": 0.9999, "step": 0.01, "format": "%g"},
    ),
    "planned_cost": ("Cost of a planned job", plan.optional_number, part.AMOUNT),
    "failure_cost": ("Cost of a failure", plan.optional_number, part.AMOUNT),
    "job_hours": ("Crew hours per job", plan.optional_number, part.AMOUNT),
}


@dataclass(frozen=True)
class _Shown:
    """The plant, and the filters on its lists."""

    plant: Plant
    parts: list[str]
    text: str

    def only(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table[table["part"].isin(self.parts)] if self.parts else table
        return table[(table["machine"] + " " + table["asset"]).str.contains(self.text.strip(), case=False, regex=False)]


def page(study: Study) -> None:
    """The controls stand even when the plan cannot be made, since they may mend it."""
    top = st.container()
    _controls(study)
    with top:
        found = gate.planned(study)
    if found is None:
        with st.expander("Shutdowns"):
            shutdowns.editor(study)
        return
    report, notes = schedule_report(found.overview), digest(found.notes, found.overview.parts)
    with top:
        show.answer(report.answer)
    show.headlines(report.headlines)
    with st.container():
        show.points(report.points)
        show.warnings(notes, WARNINGS_SHOWN)
        plan.stale_start(found.study)
    _exports(found)
    views = {"Overview": _overview, "Schedule": _schedule, "Assets": _assets, "Machines": _machines}
    tabs = {title: partial(_filtered, view, found) for title, view in views.items()}
    tabs |= {
        title: partial(view, found)
        for title, view in {"Shutdowns": _shutdowns, "Budget": _budget, "Parts": _parts}.items()
    }
    show.tabs(tabs, f"timeline_{session.study_id()}")
    show.assumptions(notes)


def _controls(study: Study) -> None:
    if study.method:
        rule.controls(study, *st.columns([3, 9], gap="medium", vertical_alignment="bottom"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        why = "For planned jobs within the horizon. Those that take away most risk for their cost are kept."
        plan.amount("Budget for planned jobs", study, "budget", why, width=220)
        why = "The part of a job's cost that is saved if the machine is already stopped for another."
        plan.amount("Set-up cost", study, "setup_cost", why, width=220)
        if study.method:
            with st.popover("Costs", icon=":material/payments:", key="costs"):
                st.caption("For the parts and assets that have none of their own.")
                rule.costs(study)
        with st.popover("More", icon=":material/tune:", key="more"):
            plan.start(study)
            plan.horizon(study)
            plan.currency(study)
            if study.method:
                plan.usage(study)


def _exports(found: Plant) -> None:
    study, overview = found.study, found.overview
    with st.sidebar, st.container(gap="xsmall"):
        st.caption("Take it with you")
        show.download("Download the schedule", overview.schedule, study.name, "schedule", primary=True)
        show.file(
            "All tables (Excel)", lambda: workbook_bytes(plant_tables(found), study.export), study.name, "plan.xlsx"
        )
        show.file("Report to print", partial(plant_html, found), study.name, "report.html")
        export.settings(study, overview.schedule, overview.assets)
        routes.button("spares", "See the spares", primary=False)


def _filtered(view: Callable[[_Shown], None], found: Plant) -> None:
    with st.container(horizontal=True):
        kept: dict[str, Any] = {"persist_state": "session", "label_visibility": "collapsed"}
        parts = st.multiselect(
            "Parts", list(found.together.shares), key=f"only_{session.study_id()}", placeholder="All parts", **kept
        )
        text = st.text_input(
            "Machine or asset",
            key=f"find_{session.study_id()}",
            placeholder="Find a machine or asset",
            width=300,
            **kept,
        )
    view(_Shown(found, parts, text or ""))


def _overview(shown: _Shown) -> None:
    found, plan_ = shown.plant, shown.plant.together.plan
    assets, jobs = shown.only(found.overview.assets), shown.only(found.overview.schedule)
    columns = {name: each for name, each in figures.assets_columns(plan_).items() if name in ("asset", "part")}
    coming = assets[~assets["overdue"]].dropna(subset="due_date").sort_values("due_date", kind="stable")
    lists = (
        ("Overdue", assets[assets["overdue"]], {"reliability": ("Reliability", "percent")}),
        ("Falls due next", coming, {"due_date": ("Due on", "date")}),
    )
    for cell, (title, rows, own) in zip(st.columns(2), lists, strict=True):
        with cell:
            st.markdown(f"**{title}**" + " Nothing." * rows.empty)
            if len(rows):
                show.table(
                    rows.head(500), columns | own | {"next_job": ("Next job", "date")}, 6, part.picker(rows, title)
                )
    part.opened(found)
    charts = [figures.worst_chart(assets, plan_)] if assets["failures_if_left"].notna().any() else []
    show.charts(charts + ([figures.jobs_chart(jobs, plan_)] if jobs["date"].notna().any() else []))


def _schedule(shown: _Shown) -> None:
    found = shown.plant
    if len(rows := shown.only(found.overview.schedule)):
        show.table(*figures.jobs_view(rows, found.together.plan), rows=10, pick=part.picker(rows, "jobs"))
        part.opened(found)
    else:
        st.caption("No job is planned for these.")
    part.decisions(found)


def _assets(shown: _Shown) -> None:
    found, rows = shown.plant, shown.only(shown.plant.overview.assets)
    st.caption("The dearest first. Risk and cost are of failures within the horizon, if nothing is done.")
    show.table(rows, figures.assets_columns(found.together.plan), 10, part.picker(rows, "assets"))
    part.opened(found)
    show.download("Download the assets (CSV)", found.overview.assets, found.study.name, "assets")


def _machines(shown: _Shown) -> None:
    found, table = shown.plant, shown.plant.overview.machines
    st.caption("A machine stops when any of its parts fails. This is within the horizon, if nothing is done.")
    rows = table[table["machine"].isin(shown.only(found.overview.assets)["machine"])]
    worst = found.overview.assets.drop_duplicates("machine").set_index("machine").loc[rows["machine"]]
    show.table(rows, figures.machines_columns(found.together.plan), 10, part.picker(worst, "machines"))
    part.opened(found)
    show.download("Download the machines (CSV)", table, found.study.name, "machines")


def _shutdowns(found: Plant) -> None:
    shutdowns.editor(found.study)
    if len(table := found.overview.shutdowns):
        show.table(table, shutdowns_columns(found.together.plan))


def _budget(found: Plant) -> None:
    curve, table, plan_ = found.together.buy_down, found.overview.budget, found.together.plan
    if len(curve):
        st.markdown(f"**{show.plain(buy_down_answer(found.overview))}**")
    else:
        st.info("To see what the money buys, the plan needs dated jobs, each with a cost. Give costs under Parts.")
    show.charts([figures.buy_down_chart(curve, plan_)] if len(curve) else [])
    if len(table):
        plan.choice(
            "Show by",
            found.study,
            "budget_period",
            {"month": "Month", "year": "Year"},
            width=140,
            help="The periods into which spending is added up.",
        )
        show.chart(budget_chart(table, plan_))
        show.table(*budget_view(table, plan_), rows=13)


def _parts(found: Plant) -> None:
    show.table(found.overview.parts, figures.parts_columns(found.together.plan))
    names = list(dict.fromkeys(member.part for member in found.fitted.members.values()))
    part.settings(found, names, _FIELDS, "An asset with a value of its own in its table keeps that.")
