"""An order goes from suggested, to placed, to received, and the shelf follows."""

import pandas as pd
import pytest

import engine
from engine.core import wording
from engine.core.errors import InputError
from engine.workspace import library, stock
from engine.workspace.last_plan import since_the_last_plan, take_as_the_plan
from tests.helpers import codes, value
from tests.workspace.upkeep.planner import HISTORY, TODAY, Planner, added, day, logged, together, work_orders, worn


def export(*rows):
    return pd.DataFrame(rows, columns=["asset", "kind", "date", "reason"])


@pytest.mark.parametrize("lead_time", [0, 30])
def test_the_suggested_order_is_not_suggested_again_once_placed(lead_time):
    planner = Planner(worn(count=16, on_hand=5, lead_time_days=lead_time, end_of_service=day(180)))
    (order,) = planner.plant.overview.orders.itertuples()
    assert (order.quantity, order.arrives.date()) == (16 - 5, day(lead_time))
    planner.place(day(lead_time), 11)
    tables = engine.run(planner.study)
    assert (len(tables["orders"]), value(tables, "last_time_buy")) == (0, 0)
    assert value(tables, "runout_chance") == (lead_time > 0)


def test_an_order_that_a_new_one_would_overtake_does_not_stand_in_for_it():
    planner = Planner(worn(open_orders=[{"date": day(120), "quantity": 4}]))
    assert list(planner.plant.overview.orders["quantity"]) == [4]
    assert "buys 4 parts only because" in notes(planner, "order_too_late")[0]


def test_two_equal_orders_are_two_and_are_received_one_by_one_on_a_shared_shelf():
    planner = Planner(logged("seal", "ring", stock_number="SK-1", on_hand=4))
    planner.place(day(15), 10, "seal")
    planner.place(day(15), 10, "ring")
    assert planner.held("seal") == planner.held("ring") == (4, 20)
    planner.receive(day(15), part="ring")
    planner.mark("P1", day(16), part="seal")
    planner.mark("P1", day(16), part="ring")
    assert planner.held("seal") == planner.held("ring") == (12, 10)


def test_the_shelf_follows_receipts_and_jobs_until_a_count_overrules_it():
    planner = Planner(worn(on_hand=5, parts_per_job=2))
    planner.mark("P0", day(1))
    planner.place(day(10), 8)
    planner.receive(day(12), 6)
    planner.mark("P1", day(12), "failed", parts=3)
    assert planner.held() == (5 - 2 + 6 - 3, 2)
    assert list(engine.run(planner.study)["shelf"]["on_hand"]) == [5, 3, 9, 6]
    planner.count(20)
    assert planner.held() == (20, 2)
    planner.mark("P2", day(12))
    planner.receive(day(12))
    assert planner.held() == (20 - 2 + 2, 0)
    planner.mark("P3", day(11))  # Told late: the count has seen it.
    assert planner.held() == (20, 0)


def test_parts_that_were_never_received_come_out_of_the_order_that_is_due():
    planner = Planner(worn(on_hand=1, open_orders=[{"date": day(2), "quantity": 5}]))
    for asset in ("P0", "P1", "P2"):
        planner.mark(asset, day(3))
    assert planner.held() == (0, 3)
    assert "shelf_below_zero" in codes(engine.run(planner.study))


def test_nothing_is_received_twice_or_on_a_day_still_to_come():
    planner = Planner(worn(open_orders=[{"date": day(2), "quantity": 5}]))
    (order,) = planner.study.plan.open_orders
    with pytest.raises(InputError, match="still to come"):
        planner.receive(day(91))
    planner.receive(day(2))
    with pytest.raises(InputError, match="no longer open"):
        planner.edit(lambda study: stock.receive(study, order))
    assert planner.held() == (5, 0)


def test_a_marked_job_takes_one_part_though_the_next_export_holds_it_too():
    planner = Planner(logged("seal", on_hand=9))
    planner.mark("P1", day(10), "failed")
    planner.load("history", export(("P1", "seal", day(12), "leak"), ("P2", "seal", day(30), "planned")))
    assert (planner.held(), planner.study.plan.today) == ((7, 0), TODAY)


def test_an_included_study_has_the_same_shelf_when_opened_alone():
    seals, rings = worn("Seals", on_hand=3), worn("Rings", on_hand=7)
    plant = Planner(together(seals, rings))
    plant.mark("P0", day(5), part="Seals")
    assert plant.held("Rings") == (7, 0)
    assert plant.held("Seals") == Planner(seals).held() == (2, 0)


def test_what_has_happened_since_the_last_plan_is_told_once_with_what_it_changed():
    planner = Planner(logged("seal", on_hand=2, open_orders=[{"date": day(5), "quantity": 6}]))
    assert since_the_last_plan(planner.id, planner.plant) is None
    planner.receive(day(6))
    planner.mark("P1", day(10), "failed")
    planner.load("history", export(("P1", "seal", day(12), "leak"), ("P2", "seal", day(30), "planned")))
    since = since_the_last_plan(planner.id, planner.plant)
    told = [(each.date, each.asset, each.what, each.parts) for each in since.happenings]
    assert told == [(day(6), "", "received", 6), (day(10), "P1", "failed", 1), (day(30), "P2", "replaced", 1)]
    figures = since.figures.set_index("figure")
    assert figures.loc[["Parts on hand", "Parts on order"]].to_numpy().tolist() == [[2, 6], [6, 0]]
    take_as_the_plan(planner.id, planner.plant)
    assert since_the_last_plan(planner.id, planner.plant) is None


@pytest.mark.parametrize("content", [b"{", b'{"format": 2}'])
def test_a_last_plan_that_cannot_be_read_is_taken_afresh(content):
    planner = Planner(worn())
    (library.workspace().open(planner.id).folder / "last-plan.json").write_bytes(content)
    assert since_the_last_plan(planner.id, planner.plant) is None
    planner.mark("P0", day(1))
    assert len(since_the_last_plan(planner.id, planner.plant).happenings) == 1


def notes(planner, code):
    table = planner.plant.notes
    return list(table["text"][table["code"] == code])


@pytest.mark.parametrize("what", ["failed", "replaced"])
@pytest.mark.parametrize(("booked", "is_doubted"), [(17, False), (25, True), (1, True), (80, False)])
def test_a_mark_and_an_order_some_weeks_apart_are_questioned(what, booked, is_doubted):
    planner = Planner(logged("seal", on_hand=9))
    planner.mark("P0", day(10), what)  # Its last order was 30 days before, in an export that ended before the mark.
    assert notes(planner, "mark_unmatched") == []
    planner.load("history", export(("P0", "seal", day(booked), "leak")))
    said = " ".join(notes(planner, "mark_unmatched"))
    assert (f"has an order on {wording.day(day(booked))}" in said) == is_doubted
    assert planner.held() == (8 if booked == 17 else 7, 0)


def test_parts_that_come_out_of_a_later_delivery_are_told():
    planner = Planner(worn(on_hand=1, open_orders=[{"date": day(9), "quantity": 5}]))
    planner.mark("P0", day(3))
    planner.mark("P1", day(3))
    planner.receive(day(9))
    assert planner.held() == (4, 0)
    assert "used 1 part that the shelf did not hold" in notes(planner, "shelf_below_zero")[0]


def test_a_delivery_that_is_told_late_is_dated_when_it_was_due():
    planner = Planner(worn(open_orders=[{"date": day(2), "quantity": 5}]))
    planner.mark("P0", day(3))
    planner.mark("P1", day(8))
    planner.receive(None)
    assert [receipt.date for receipt in planner.study.plan.receipts] == [day(2)]
    assert (planner.held(), notes(planner, "shelf_below_zero")) == ((3, 0), [])


def test_a_mark_and_an_order_on_two_positions_of_a_machine_are_questioned():
    orders = work_orders("seal", pumps=4).replace({"P0": "M left", "P1": "M right"})
    assets = pd.DataFrame({"asset": ["M left", "M right", "P2", "P3"], "machine": ["M", "M", "P2", "P3"]})
    planner = Planner(added({"history": (orders, HISTORY), "assets": assets}, {"estimator": "mle"}))
    planner.mark("M left", day(10), "failed")
    planner.mark("M", day(40))
    planner.load("history", export(("M right", "seal", day(11), "leak"), ("P2", "seal", day(10), "leak")))
    said = {note.code: note.text for note in planner.shelf().notes(False)}
    assert said["mark_unmatched"].startswith(f"M left is marked on {wording.day(day(10))}, and M right has an order")
    assert "P2" not in said["mark_unmatched"]
    assert 'marked on "M", but' in said["unknown_asset"]
