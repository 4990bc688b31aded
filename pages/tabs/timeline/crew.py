"""The crew's calendar: its settings, and the plan by week."""

import datetime as dt
from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.plan import WEEKDAYS
from engine.core.study.study import Study
from engine.planning.schedule import public_holidays
from engine.presentation.figures.crew import weeks_chart, weeks_columns
from engine.workflow.planning import Plant
from pages.shell import access, session
from pages.widgets import plan, show

POPOVER = "crew"
_DAYS_OFF_SHOWN, _LONGEST_BREAK = 20, 366


def settings(study: Study) -> None:
    """Working days, the limit on a day's jobs, and days off, one click deeper."""
    opened = st.popover("Crew's calendar", icon=":material/engineering:", key=POPOVER, on_change="rerun")
    if not opened.open:
        return
    with opened, st.container(width=520):
        if access.is_reader():
            plan.Editor(study).draw(plan.JOBS_PER_DAY, width=200)
            return
        why = "A job that falls due on another day moves to the working day before. Shutdowns keep their dates."
        days = [day for day in WEEKDAYS if day in study.plan.work_days]
        session.bound(
            st.pills, "Working days", "work_days", days, _working, options=WEEKDAYS, selection_mode="multi", help=why
        )
        plan.Editor(study).draw(plan.JOBS_PER_DAY, width=200)
        _holidays()
        _days_off(study)


def _working(study: Study, days: list[str]) -> Study:
    if not days:
        raise InputError("With no working day, no job can be done. Keep one day of the week at least.")
    return study.with_plan(work_days=[day for day in WEEKDAYS if day in days])


def _holidays() -> None:
    names = public_holidays.countries()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        country = st.selectbox(
            "Public holidays of", list(names), None, names.__getitem__, "holidays_country", placeholder="Country"
        )
        region = None
        if country and (regions := public_holidays.regions(country)):
            key = f"holidays_region_{country}"
            region = st.selectbox("Region", list(regions), None, regions.__getitem__, key, placeholder="Nationwide")

        def fill_in(now: Study) -> Study:
            return now.changed(plan=public_holidays.with_holidays(now.plan, country or "", region))

        st.button("Add holidays", disabled=not country, on_click=session.edit, args=(fill_in,))


def _days_off(study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        why = "One day, or the first and the last of a break."
        picked = st.date_input("Other days off", [], key="days_off_new", help=why, **plan.ANY_DAY)
        span = list(picked) if isinstance(picked, tuple) else []
        st.button("Add days off", disabled=not span, on_click=session.edit, args=(partial(_adding, span),))
    if not (coming := sorted({day for day in study.plan.days_off if day >= study.plan.today})):
        return
    shown = coming[:_DAYS_OFF_SHOWN]
    save, why = partial(_keeping, shown), "Take out any day on which the crew does work."
    session.bound(
        st.multiselect, "The next days off", "days_off", shown, save, options=shown, format_func=wording.day, help=why
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"{wording.count(len(coming), 'day')} off in all, the last on {wording.day(coming[-1])}.")
        st.button("Remove all", on_click=session.edit, args=(partial(_keeping, coming, kept=[]),), size="small")


def _adding(span: list[dt.date], study: Study) -> Study:
    if (days := (span[-1] - span[0]).days + 1) > _LONGEST_BREAK:
        raise InputError(f"That is {wording.count(days, 'day')} off in a row. Check the years of both dates.")
    added = (span[0] + dt.timedelta(day) for day in range(days))
    return study.with_plan(days_off=sorted({*study.plan.days_off, *added}))


def _keeping(shown: list[dt.date], study: Study, kept: list[dt.date]) -> Study:
    return study.with_plan(days_off=[day for day in study.plan.days_off if day in kept or day not in shown])


def by_week(plant: Plant) -> None:
    """The load against the capacity."""
    weeks = plant.plan.crew_load.weeks
    show.chart(weeks_chart(weeks))
    show.table(weeks, weeks_columns(weeks), rows=8)
    show.download("Download the weeks (CSV)", weeks, plant.study.name, "weeks")
