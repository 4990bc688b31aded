"""The schedule as a table, and the user's say in each job."""

import datetime as dt
from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.study import Study
from engine.figures.tables import schedule_view
from engine.planning.answers import overrides_answer
from engine.workflow.decisions import describe_decisions, mark, undo
from engine.workflow.results import Results
from pages.widgets import session, show


def schedule(results: Results) -> None:
    """Choosing a row fills in the controls below it."""
    study, table = results.study, results.outlook.schedule
    asset, date = results.outlook.assets["asset"].iloc[0], study.plan.today
    if table.empty:
        st.caption("The schedule is empty.")
    else:
        st.caption("Tick a job to force, move, bar or close it.")
        job = table.iloc[show.table(*schedule_view(table, study.unit), rows=8, pick=f"jobs_{hash(repr(study))}") or 0]
        asset, date = job["asset"], job["date"].date() if job.notna()["date"] else date
    with st.container(border=True):
        _actions(results, asset, date)
    if answer := overrides_answer(results.outlook):
        st.info(show.plain(answer), icon=":material/balance:")
    decisions(study, "forced", "barred", "events")


def _actions(results: Results, asset: str, date: dt.date) -> None:
    study, outlook = results.study, results.outlook
    names, shutdowns = sorted(outlook.assets["asset"]), [each.date for each in study.plan.open_shutdowns]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Asset", names, names.index(asset), key=f"job_asset_{asset}_{date}", width=170)
        key, end = f"job_date_{asset}_{date}", study.plan.today + dt.timedelta(study.plan.horizon_days - 1)
        if shutdowns and outlook.timing.needs_shutdown[outlook.forecast.fleet.places[name]]:
            at = shutdowns.index(date) if date in shutdowns else 0
            day = st.selectbox("Shutdown", shutdowns, at, wording.day, key=f"{key}_shutdown", width=150)
        else:
            day = st.date_input("Day", date, study.plan.today, end, key=key, width=150)
        mine = outlook.schedule.loc[outlook.schedule["asset"] == name, "date"].dropna().dt.date
        before = list(mine[mine < date]) if name == asset and not shutdowns else []

        def force(now: Study) -> Study:
            # Forced jobs are an asset's next ones, so those before the chosen job are kept where they are.
            plan = now.plan.changed(forced=[job for job in now.plan.forced if (job.asset, job.date) != (name, date)])
            for each in [*before, day]:
                plan = plan.forcing(name, each)
            return now.changed(plan=plan)

        def bar(when: dt.date | None, now: Study) -> Study:
            return now.changed(plan=now.plan.barring(name, when))

        st.button("Force on this day", on_click=session.edit, args=(force,))
        st.button("Bar on this day", on_click=session.edit, args=(partial(bar, day),))
        st.button("Bar all its jobs", on_click=session.edit, args=(partial(bar, None),))
        with st.popover("Mark done or failed"):
            st.write(f"The part in {show.plain(name)} is new from this day.")
            when = st.date_input("Replaced on", max(dt.date.today(), study.plan.today), key="marked_on")
            for what, label in (("replaced", "The job is done"), ("failed", "It failed and was replaced")):
                st.button(label, on_click=session.edit, args=(partial(mark, asset=name, date=when, what=what),))


def decisions(study: Study, *kinds: str) -> None:
    """What the user has decided, each with a way to take it back."""
    for kind in kinds:
        for index, sentence in enumerate(describe_decisions(study)[kind]):
            with st.container(horizontal=True, vertical_alignment="center"):
                change = partial(undo, kind=kind, sentence=sentence)
                st.button("Undo", key=f"undo_{kind}_{index}", on_click=session.edit, args=(change,), size="small")
                st.markdown(show.plain(sentence))
