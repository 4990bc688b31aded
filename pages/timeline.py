"""Reliability timeline: what to replace, and when."""

import streamlit as st

from engine.core.study import Study
from engine.figures.plan import risk_chart, schedule_chart, timeline_chart
from engine.planning.answers import schedule_answer, schedule_headlines
from engine.workflow.results import Results
from pages.widgets import frame, gates, plan, routes, session, show

RULES = {"reliability": "At a reliability threshold", "run_to_failure": "Only when it fails"}
MEASURES = {"mean": "The best estimate", "lower": "The lower band (cautious)"}


def controls(study: Study) -> None:
    rule, threshold, more = st.columns([3, 7, 2], gap="medium", vertical_alignment="center")
    with rule:
        plan.choice("Replace a part", study, "rule", RULES)
    with threshold:
        why = "A part is due when its chance of having lasted this long falls to this. Higher means earlier jobs."
        plan.chance("Reliability threshold", study, "threshold", 10, why, disabled=study.plan.rule != "reliability")
    with more.popover("More", icon=":material/tune:", width="stretch"):
        plan.start(study)
        plan.horizon(study)
        plan.usage(study)
        plan.lead_time(study)
        why = "The lower band allows for thin data by replacing earlier."
        plan.choice("Apply the threshold to", study, "threshold_on", MEASURES, why)


def curves(results: Results) -> None:
    study, outlook = results.study, results.outlook
    left, right = st.columns([3, 2])
    key, names = f"shown_{session.study_id()}", list(outlook.assets["asset"])
    shown = [name for name in st.session_state.get(key, []) if name in names] or names[:1]
    with left:
        marked = study.plan.rule == "reliability" and outlook.forecast.ages
        paths = {name: outlook.path(name) for name in shown}
        show.chart(timeline_chart(paths, study.plan, study.unit, marked, results.choice.fit.has_uncertainty))
    with right:
        show.chart(risk_chart(outlook.assets, study.plan))
    st.multiselect("Assets to draw", names, key=key, max_selections=6, placeholder="The riskiest. Choose others here.")


def schedule(results: Results) -> None:
    study, jobs = results.study, results.outlook.schedule
    if jobs.empty:
        st.caption("The schedule is empty.")
        return
    columns = {"asset": ("Asset", "text"), "date": ("Replace on", "date"), "order_by": ("Order by", "date")}
    columns |= {"age": (f"Age then ({study.unit})", "age"), "reliability": ("Reliability then", "percent")}
    if jobs["date"].notna().any():
        show.chart(schedule_chart(jobs, study.plan, study.unit))
    show.table(jobs, columns | {"risk": ("Chance it fails first", "percent"), "reason": ("Reason", "text")})


def fleet(results: Results) -> None:
    study, unit = results.study, results.study.unit
    st.caption(
        f"Riskiest first. Risk is the chance of failing within {study.plan.horizon_days:,} days if nothing is done."
    )
    columns = {
        "asset": ("Asset", "text"),
        "age": (f"Age ({unit})", "age"),
        "reliability": ("Reliability now", "percent"),
    }
    columns |= {"risk": ("Risk", "percent"), "due_date": ("Due on", "date"), "due_age": (f"Due age ({unit})", "age")}
    columns |= {"remaining_p50": (f"Life left ({unit})", "age"), "remaining_p05": ("90% range from", "age")}
    show.table(results.outlook.assets, columns | {"remaining_p95": ("to", "age")})
    show.download("Download the fleet (CSV)", results.outlook.assets, study.name, "assets")


frame.ensure()
results = gates.with_fleet()
top = st.container()
controls(results.study)
with top:
    show.answer(schedule_answer(results.outlook))
show.headlines(schedule_headlines(results.outlook))
show.warnings(results.notes)
with st.container(horizontal=True):
    show.download("Download the schedule (CSV)", results.outlook.schedule, results.study.name, "schedule", primary=True)
    routes.button("spares", "See the spares", primary=False)
curves(results)
jobs_tab, fleet_tab = st.tabs(["Schedule", "Fleet by risk"])
with jobs_tab:
    schedule(results)
with fleet_tab:
    fleet(results)
show.assumptions(results.notes)
