"""The comparison page while the plans under each model are still being made."""

import threading

import pytest

from engine.workflow.fitted_part import FittedPart
from tests.pages.test_pages import censored_lives, uploaded


@pytest.mark.slow
def test_the_ranking_and_the_finished_plans_show_before_the_rest(monkeypatch):
    whole, reached, go_on = FittedPart.comparison, threading.Event(), threading.Event()

    def held_after_one_model(results, progress=None, **options):
        def report(share, text):
            progress(share, text)
            if share:
                reached.set()
                go_on.wait(120)

        return whole(results, report) if progress else whole(results, **options)

    monkeypatch.setattr(FittedPart, "comparison", held_after_one_model)
    tab = uploaded(censored_lives().to_csv(index=False)).go("compare")
    try:
        tab.widget("button", "Compare").click().run()
        while tab.app.get("progress") and not reached.is_set():
            tab.app.run()
        early = tab.app.run().dataframe[0].value
    finally:
        go_on.set()
    late = tab.settle().app.dataframe[0].value
    assert list(early["model"]) == list(late["model"])
    assert list(early["due_age"].notna()) == [True] + [False] * (len(late) - 1)
    assert early["due_age"][0] == late["due_age"][0] and late["due_age"].notna().sum() > 1
