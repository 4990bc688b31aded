"""The back-test: whether the model would have been right about the user's own records."""

from functools import partial

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from engine.presentation.sentences import backtest as telling
from engine.workflow.backtest import TooLittle, backtest
from engine.workflow.fitted_part import FittedPart
from engine.workflow.memory import key_of
from pages.shell import access, gates
from pages.widgets import show


def draw(results: FittedPart) -> None:
    """Worked out in the background, and only when this is called."""
    study = results.study
    key = key_of("backtest", study, results.data.fingerprint, results.choice.settings)
    try:
        test = gates.wait_or_skip(key, partial(backtest, results), "Test the model on your own records")
    except TooLittle as problem:
        show.answer(telling.TOO_LITTLE)
        show.points(problem.problems)
        return
    except InputError as problem:
        jobs.forget_finished(access.job_key(key))
        show.error(problem)
        return
    if test is None:
        return
    report, table = telling.report(test, study.plan), telling.labelled(test)
    show.answer(report.answer)
    show.points(report.points)
    show.charts(report.charts, "backtest")
    columns = telling.columns(test, study.plan)
    show.table(table, columns)
    if caveats := list(telling.caveats(test)):
        st.caption(show.plain(" ".join(caveats)))
    with st.expander("How the verdict was reached", icon=":material/functions:"):
        st.caption(telling.SCORING)
        lead = {"model": ("Model", "text"), "gain": ("Lead over the constant rate", "tenths")}
        show.table(table, {"cutoff": columns["cutoff"], **lead})
    show.download("Download the back-test (CSV)", test.table, study.name, "backtest")
