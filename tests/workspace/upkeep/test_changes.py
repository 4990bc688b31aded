"""Jobs, scenarios, and the one list from which any change is undone."""

from functools import partial

import pytest

import engine
from engine.core.errors import InputError
from engine.presentation.sentences.totals import totals_answer
from engine.workflow.studies import read
from engine.workspace import library, requests, scenarios
from engine.workspace.changes import history
from tests.helpers import value
from tests.workspace.upkeep.planner import Planner, day, logged, together, work_orders, worn


def test_undoing_a_mark_brings_back_the_forced_job_and_the_part_even_after_other_changes():
    planner = Planner(worn(on_hand=3, forced=[{"asset": "P0", "date": day(20)}]))
    forced = planner.study.plan.forced
    planner.mark("P0", day(4))
    planner.mark("P1", day(6))
    planner.choose(threshold=0.8)
    assert (planner.study.plan.forced, planner.held()) == ((), (1, 0))
    planner.undo("The part in P0 was replaced")
    plan = planner.study.plan
    assert (plan.forced, plan.threshold, plan.today, planner.held()) == (forced, 0.8, day(6), (2, 0))


def test_one_click_in_a_plant_is_one_change_and_is_undone_in_every_study():
    ids = [worn(name, on_hand=3, stock_number="SK-1") for name in ("Seals", "Rings")]
    planner = Planner(together(*ids))
    planner.edit(lambda study: study.changed(plan=study.plan.forcing("P0", day(20))), "Seals")
    before = [library.workspace().open(each) for each in (planner.id, *ids)]
    planner.mark("P0", day(4), part="Seals")
    assert len(planner.changes) == 2
    event = library.workspace().open(ids[0]).events[0]
    assert history.marking(planner.id, event, "Rings") is None
    history.undo(planner.id, history.marking(planner.id, event, "Seals").id)
    assert [library.workspace().open(each) for each in (planner.id, *ids)] == before


def test_a_marked_failure_is_fitted_unasked_and_once_when_the_export_holds_it():
    planner = Planner(logged("seal"))

    def failures():
        assert requests.is_requested(planner.id, planner.study, read(planner.study))
        return value(engine.run(planner.study), "failures")

    planner.mark("P1", day(10), "failed")
    assert failures() == 21
    planner.undo()
    assert failures() == 20
    planner.mark("P1", day(10), "failed")
    planner.load("history", work_orders("seal").tail(1).assign(asset="P1", date=day(12)))
    assert value(engine.run(planner.study), "failures") == 21


def test_the_changes_of_every_page_are_in_one_list():
    planner = Planner(logged("seal"))
    planner.load("history", work_orders("seal").tail(1).assign(date=day(12)))
    requests.request_fit(planner.id, lambda study: study.changed(model=study.model.changed(distribution="lognormal")))
    planner.choose(threshold=0.75)
    planner.place(day(120), 3)
    words = ["Ordered 3 parts", "threshold from 90% to 75%", "Changed the model", "Added the newer file newer.csv"]
    assert [word in change.text for word, change in zip(words, planner.changes, strict=True)] == [True] * 4
    for word in words[::-1]:
        planner.undo(word)
    study = planner.study
    assert (study.tables["history"].added, study.model.distribution) == ((), "weibull")
    assert (study.plan.threshold, study.plan.open_orders, planner.changes) == (0.9, (), [])


def test_a_change_that_a_later_one_rests_on_is_undone_only_after_it():
    planner = Planner(worn())
    planner.place(day(5), 3)
    planner.receive(day(5))
    with pytest.raises(InputError, match="Undo the later one first"):
        planner.undo("Ordered")
    assert planner.held() == (3, 0)
    planner.undo("Received")
    planner.undo("Ordered")
    assert planner.held() == (0, 0)


def test_the_start_of_the_plan_is_not_taken_back_past_what_has_happened_since():
    planner = Planner(worn(on_hand=3))
    planner.edit(lambda study: study.starting(day(30)))
    planner.mark("P0", day(20))
    with pytest.raises(InputError, match="later"):
        planner.undo("start of the plan")
    assert planner.held() == (2, 0)


def test_a_count_is_not_taken_back_from_under_a_later_one_that_agrees_with_it():
    planner = Planner(worn(on_hand=1, open_orders=[{"date": day(5), "quantity": 3}]))
    planner.count(5, day(5))
    planner.receive(day(5))
    planner.count(5)
    with pytest.raises(InputError, match="later"):
        history.undo(planner.id, planner.changes[-1].id)
    assert planner.held() == (5, 0)


@pytest.mark.slow
@pytest.mark.parametrize("parts", [("seal",), ("seal", "ring")])
def test_what_the_shelf_started_with_outlives_the_undoing_of_the_first_count_order_or_job(parts):
    planner = Planner(logged(*parts, on_hand=5, open_orders=[{"date": day(50), "quantity": 7}]))
    part = "seal" if len(parts) > 1 else ""
    planner.mark("P0", day(0), part=part)
    assert "Counted" not in planner.changes[0].text
    planner.count(9, day(2), part)
    planner.place(day(60), 2, part)
    planner.place(day(70), 3, part)
    planner.mark("P1", day(4), part=part)
    for words in ("P0", "Counted 9", "Ordered 2"):
        planner.undo(words)
    assert planner.held(part) == (5 - 1, 7 + 3)


def test_a_damaged_or_newer_entry_leaves_the_study_and_the_other_changes_usable():
    planner = Planner(worn())
    for keys in ({"threshold": 0.7}, {"pack_size": 2}, {"part_cost": 5}):
        planner.choose(**keys)
    _, second, third = sorted((planner.study.folder / "changes").iterdir())
    second.write_bytes(b"\xff[")
    third.write_text(third.read_text().replace("format = 1", "format = 2"))
    assert len(planner.changes) == 1
    planner.undo()
    plan = planner.study.plan
    assert (plan.threshold, plan.pack_size, plan.part_cost) == (0.9, 2, 5)


def test_a_study_that_would_not_open_is_not_saved():
    planner = Planner(worn())
    before = library.workspace().saved(planner.id)
    with pytest.raises(InputError, match="would no longer open"):
        planner.choose(rule="by the moon")
    assert (library.workspace().saved(planner.id), planner.changes) == (before, [])


def test_making_a_scenario_the_plan_takes_its_choices_and_leaves_the_facts():
    planner = Planner(worn(on_hand=1, threshold=0.6))
    planner.edit(partial(scenarios.keep, name="Lean"))
    planner.choose(threshold=0.95, budget=300, lead_time_days=70, planned_cost=120)
    planner.count(9)
    planner.place(day(40), 2)
    planner.edit(partial(scenarios.adopt, name="Lean"))
    plan = planner.study.plan
    assert (plan.threshold, plan.budget) == (0.6, None)
    assert (planner.held(), plan.lead_time_days, plan.planned_cost) == ((9, 2), 70, 120)
    planner.edit(partial(scenarios.adopt, name="Before Lean"))
    assert (planner.study.plan.threshold, planner.study.plan.budget) == (0.95, 300)


def test_a_scenario_that_states_facts_does_not_bring_them_back():
    planner = Planner(worn(on_hand=9))
    old = {"name": "Old", "threshold": 0.6, "on_hand": 1, "lead_time_days": 5}
    planner.edit(lambda study: study.changed(scenarios=[old]))
    assert scenarios.other_facts(planner.study, planner.study.scenarios[0]) == ["on_hand", "lead_time_days"]
    planner.edit(partial(scenarios.adopt, name="Old"))
    assert (planner.study.plan.threshold, planner.held(), planner.study.plan.lead_time_days) == (0.6, (9, 0), 30)


def test_a_scenario_does_not_ask_again_for_a_forced_job_that_is_done():
    planner = Planner(worn(forced=[{"asset": "P0", "date": day(20)}]))
    planner.edit(partial(scenarios.keep, name="Early"))
    planner.mark("P0", day(4))
    planner.edit(partial(scenarios.adopt, name="Early"))
    assert planner.study.plan.forced == ()


def test_each_sum_of_money_is_named_with_what_it_includes():
    ids = [worn(name, count=2) for name in ("Seals", "Rings")]
    planner = Planner(together(*ids, setup_cost=30, shutdowns=[{"date": day(20)}]))
    text, expected = totals_answer(planner.plant), planner.plant.overview.budget["planned"].sum()
    assert f"schedule cost {4 * 100 - 2 * 30}." in text
    assert f"shutdowns hold {4 * 100}: each job is at its full cost" in text
    assert f"expects {expected:.0f} to go on planned jobs" in text
    assert totals_answer(Planner(worn()).plant) == ""
