"""Removals that go on under any plan, from each kind of record. At a constant rate the answer is count over time."""

import datetime as dt

import pandas as pd
import pytest
from scipy import stats

import engine
from engine.methods.life.forecasting.removals import rates
from engine.records.history.reasons import names_another_cause, unavoidable_orders
from engine.workflow.fitted_plant import fit_part
from engine.workflow.orders import order_book
from tests.helpers import MONDAY, SAMPLES, fleet, value

MODEL = {"estimator": "mle", "distribution": "exponential"}
PLAN = {"as_of": MONDAY, "rule": "run_to_failure", "horizon_days": 100}
WORDS = ["leak", "Motor rewind", "planned", "leak", "motor  REWIND", "leak"]
"""Five pumps went through these in 600 days."""


def lives(**keys):
    table = pd.DataFrame({"days": 100, "status": WORDS * 5})
    return {"lives": (table, {"failed": ["leak"], "removed": ["planned"], **keys}), "assets": fleet(*[0] * 5)}


def history(**keys):
    rows = [
        (f"A{pump}", MONDAY - dt.timedelta(500 - 100 * i + 13 * pump), word)
        for pump in range(5)
        for i, word in enumerate(WORDS)
    ]
    register = pd.DataFrame({"asset": [f"A{pump}" for pump in range(5)], "installed": MONDAY - dt.timedelta(600)})
    keys = {"failed": ["leak"], "removed": ["planned"], "as_of": MONDAY, **keys}
    return {"history": (pd.DataFrame(rows, columns=["asset", "date", "reason"]), keys), "assets": register}


def warnings(tables):
    return " ".join(tables["notes"].query("code == 'unavoidable_removals' and level == 'warning'")["text"])


@pytest.mark.parametrize("records", [lives, history])
def test_they_add_to_demand_and_stock_but_not_to_the_failures(run, records):
    assert value(run(records(removed=WORDS[1:3]), MODEL, PLAN, unit="days"), "stock") == stats.poisson(0.75).ppf(0.95)
    tables = run(records(removed=WORDS[1:3], unavoidable=["motor rewind", "rewnid"]), MODEL, PLAN, unit="days")
    assert value(tables, "expected_failures") == pytest.approx(2.5, rel=0.03)
    assert value(tables, "expected_removals") == pytest.approx(10 / 6, rel=0.03)
    assert value(tables, "stock") == stats.poisson(25 / 20).ppf(0.95)
    assert '"rewnid" is said' in warnings(tables)


@pytest.mark.parametrize("records", [lives, history])
def test_a_failure_listed_as_unavoidable_stays_a_failure(run, records):
    tables = run(records(unavoidable=["leak"]), MODEL, PLAN, unit="days")
    assert value(tables, "expected_parts") == pytest.approx(2.5, rel=0.03)
    assert '"leak" is said' in warnings(tables)


def test_raw_orders_are_marked_by_a_phrase_of_their_text():
    study = engine.load(SAMPLES / "raw_export")
    book = order_book(study)
    removals = book.renewals[book.renewals["effect"] == "removal"]
    word = removals["text"].astype(str).str.findall("[A-Za-z]{4,}").explode().mode()[0]
    listed = order_book(study.with_table("work_orders", unavoidable=[word.upper(), "rewnid"])).table
    flags, absent = unavoidable_orders(listed, removals["row"].to_numpy())
    assert list(flags) == list(removals["text"].astype(str).str.contains(rf"\b{word}\b", case=False))
    assert absent == ["rewnid"]


def test_a_part_of_a_plant_may_have_none(run):
    table = pd.DataFrame({"days": 100, "status": WORDS + ["leak", "running"] * 3, "kind": ["seal"] * 6 + ["hose"] * 6})
    table.loc[2, "status"] = "running"
    records = {"lives": (table, {"failed": ["leak"], "unavoidable": ["motor rewind"]})}
    tables = run(records, MODEL, PLAN, unit="days", by="kind")
    removals = tables["summary"].query("name == 'expected_removals'").set_index("part")["estimate"]
    assert removals.to_dict() == {"seal": pytest.approx(1 / 3, rel=0.06)}
    assert not warnings(tables)


def test_the_doubt_in_the_rate_is_that_of_its_gamma_posterior():
    drawn = rates(4, 1000, 2000)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.004, 0.002), rel=0.005)
    assert rates(4, 1000, 1) == pytest.approx([0.004])


@pytest.mark.parametrize("records", [lives, history])
def test_removals_for_another_cause_get_a_warning_until_some_are_marked(study, records):
    def said(**keys):
        notes = fit_part(study(records(**keys), MODEL, PLAN, unit="days")).part_plan.forecast.notes
        return " ".join(note.text for note in notes if (note.code, note.level) == ("unavoidable_removals", "warning"))

    assert 'such as "motor rewind".' in said(removed=WORDS[1:3]).casefold()
    assert not said(unavoidable=["motor rewind"])
    assert not said(failed=["leak", "motor rewind"])


def test_a_planned_change_or_a_bare_word_names_no_other_cause():
    assert not any(map(names_another_cause, ["", "PM03", "vorbeugend", "Removed", "Retirado", "Austausch"]))
    assert all(map(names_another_cause, ["Lagerschaden", "unplanned", "replaced at rewind"]))
