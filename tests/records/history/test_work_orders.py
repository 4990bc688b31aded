"""Work orders become the lives that one would work out by hand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import InputError
from engine.records.history import reasons
from engine.records.history.table import HISTORY
from engine.workflow.choice import ranking_key
from engine.workflow.studies import read
from tests.helpers import SAMPLES, TOP, WEIBULL, codes, value
from tests.reading.test_forms import read as read_table

START = dt.date(2020, 1, 1)


def day(number):
    return START + dt.timedelta(int(number))


def csv(headings, *rows):
    """Whole numbers stand for days."""
    lines = (",".join(str(day(cell)) if isinstance(cell, int) else cell for cell in row) for row in rows)
    return "\n".join([headings, *lines, ""])


def events(*rows):
    return csv("asset,date,reason", *rows)


def spans(*rows):
    return csv("asset,installed,removed,reason", *rows)


def lives(data):
    return sorted(map(tuple, data.tables["lives"].frame[["asset", "entry", "start", "status"]].to_numpy()))


@pytest.fixture
def worked(study):
    def work(history, until=100, usage=1, unit="days", keys=None, **tables):
        plan = {"as_of": day(until)} | ({"usage_per_day": usage} if usage else {})
        return read(study({"history": (history, keys or {}), **tables}, {}, plan, unit=unit))

    return work


def test_an_event_log_and_a_register(worked):
    history = events(
        ("A", 30, "leak"),
        ("A", 30, "PM"),
        ("A", 50, "look"),
        ("A", 70, ""),
        ("B", 40, "Leak"),
        ("B", 100, "PM"),
        ("A", 130, "leak"),
    )
    register = csv("asset,installed,hours per day", ("A", -20, "10"), ("B", "", "2"), ("C", 5, "4"), ("D", "", "1"))
    keys = {"failed": ["leak"], "ignore": ["look"], "records_from": day(0)}
    data = worked(history, unit="hours", keys=keys, assets=register)
    assert lives(data) == [
        ("A", 0, 300, "running"),
        ("A", 0, 400, "removed"),
        ("A", 200, 500, "failed"),
        ("B", 0, 0, "running"),
        ("B", 0, 120, "removed"),
        ("C", 0, 380, "running"),
        ("D", 100, 100, "running"),
    ]
    rows = data.tables["lives"].rows
    assert list(rows["use"]) == ["used", "merged", "set aside", "used", "used", "used", "set aside"]
    assert "start is not known" in rows["why"][4]
    assert {"unknown_start", "late_entry", "rows_merged", "removals"} <= codes(data)
    as_new = worked(history, unit="hours", keys=keys | {"unknown_start": "new"}, assets=register)
    assert set(lives(as_new)) - set(lives(data)) == {("B", 0, 80, "failed"), ("D", 0, 100, "running")}


def test_a_row_per_part(worked):
    history = spans(
        ("A", 0, 20, "look"),
        ("A", 20, 50, "failure"),
        ("A", 20, "", ""),
        ("A", 60, "31.12.9999", ""),
        ("B", 0, "", ""),
        ("B", 40, 120, "failure"),
        ("C", 10, 30, "failure"),
    )
    data = worked(history, keys={"ignore": ["look"]})
    assert lives(data) == [
        ("A", 0, 40, "running"),
        ("A", 0, 50, "failed"),
        ("B", 0, 40, "removed"),
        ("B", 0, 60, "running"),
        ("C", 0, 20, "failed"),
    ]
    assert "overlapping_lives" in codes(data)


def test_an_export_of_removals_alone_leaves_a_new_part_running(worked):
    assert lives(worked(spans(("A", 0, 30, "failure")))) == [("A", 0, 30, "failed"), ("A", 0, 70, "running")]


def test_a_stated_age_is_of_the_present_part_and_a_later_date_installed_starts_it(worked):
    register = csv("asset,age,installed", ("A", "71", ""), ("B", "25", ""), ("C", "", 90))
    assert lives(worked(events(("A", 30, "failure"), ("C", 30, "failure")), assets=register)) == [
        ("A", 0, 70, "running"),
        ("B", 0, 25, "running"),
        ("C", 0, 10, "running"),
    ]


@pytest.mark.parametrize(
    ("history", "said"),
    [
        (spans(("A", 50, 20, "failure")), "line 2.*two dates are swapped"),
        (spans(("A", 50, "", "failure")), "line 2.*there is no date"),
        ((events(("A", 50, "failure")), {"unknown_start": "new"}), "Say when that is"),
        (events(("", 50, "failure")), "line 2.*Name the asset"),
        (events(("A", 100, "failure")), "no life to learn from"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(run, history, said):
    with pytest.raises(InputError, match=said):
        run({"history": history})


def test_dates_cannot_become_cycles_without_a_use_per_day(run):
    with pytest.raises(InputError, match=r"cannot be turned into cycles.*usage_per_day"):
        run({"history": events(("A", 0, "PM"), ("A", 50, "failure"))}, unit="cycles")


def test_a_fault_in_the_register_is_told_of_there(run):
    tables = {"history": spans(("A", 0, 9, "failure"), ("B", 0, 7, "failure")), "assets": "asset,load\nB,1\nA,\n"}
    with pytest.raises(InputError, match=r'^assets.csv, line 3, column "load": the cell is empty[^\n]*$'):
        run(tables, {"stresses": {"load": {}}}, {"as_of": day(20)})


def test_the_registers_spelling_of_a_name_counts(worked):
    data = worked(events(("000123", 30, "failure")), assets=csv("asset,installed", ("123", 0)))
    assert lives(data) == [("123", 0, 30, "failed"), ("123", 0, 70, "running")]


METERS = {
    "totals": ([1000, 1100, 1300, 1600, 2000], {}),
    "rolls over": ([9800, 9900, 100, 400, 800], {}),
    "deltas": ([7, 100, 200, 300, 400], {"counts": "deltas"}),
}


@pytest.mark.parametrize("kind", METERS)
def test_meter_readings_turn_dates_into_ages(study, kind):
    readings, keys = METERS[kind]
    meters = csv("asset,date,reading", *(("A", 25 * index, str(each)) for index, each in enumerate(readings)))
    tables = {"history": events(("A", 0, "PM"), ("A", 60, "failure")), "meters": (meters, keys)}
    made = study(tables, {"parameters": {"shape": 2}}, {"as_of": day(100)}, unit="cycles")
    assert lives(read(made)) == [("A", 0, 420, "failed"), ("A", 0, 580, "running")]
    assert list(engine.run(made)["assets"]["age"]) == [580]
    known = engine.run(study(tables, WEIBULL, {"as_of": day(100)}, unit="cycles"))
    assert (list(known["assets"]["age"]), "no_usage" in codes(known)) == ([580], False)


@pytest.mark.parametrize(
    "readings", [[5000, 5250, 40, 290, 540], [5000, 5250, 550, 5750, 6000], [0, 250, 5000, 750, 1000]]
)
def test_a_new_meter_or_a_mistyped_reading_is_bridged_with_a_warning(worked, readings):
    meters = csv("asset,date,reading", *(("A", 25 * index, str(each)) for index, each in enumerate(readings)))
    data = worked(events(("A", 0, "PM"), ("A", 60, "failure")), usage=None, unit="hours", meters=meters)
    assert lives(data) == [("A", 0, 400, "running"), ("A", 0, 600, "failed")]
    assert "meter_mended" in codes(data)


@pytest.mark.parametrize("dated", [True, False])
def test_meter_readings_on_the_orders(worked, dated):
    rows = [("A", 0, "PM", "1000"), ("A", 60, "failure", "1700")]
    history = csv("asset,date,reason,meter", *rows) if dated else "asset,meter,reason\nA,1000,PM\nA,1700,failure\n"
    data = worked(history, usage=None, unit="km", assets="asset,meter\nA,1750\n")
    assert lives(data) == [("A", 0, 50, "running"), ("A", 0, 700, "failed")]


def test_a_sensor_log_gives_each_life_its_running_time_and_mean_load(worked):
    log = "asset,hour,load\nA,0,2\nA,10,0\nA,20,5\nA,40,4\nA,55,4\n", {"standby": {"load": 0}}
    data = worked("asset,hour,reason\nA,40,failure\n", unit="hours", sensors=log)
    assert lives(data) == [("A", 0, 15, "running"), ("A", 0, 30, "failed")]
    assert list(data.tables["lives"].numbers("load")) == [4, 4]


def plant(seed, assets=150, shape=2.6, scale=400.0):
    """Simulated: renewals from long before day 0, with planned changes among them."""
    rng, rows = np.random.default_rng(seed), []
    for asset in range(assets):
        now = -int(rng.integers(500, 3000))
        while now < 1000:
            life, planned = scale * rng.weibull(shape), rng.uniform(100, 900)
            end = now + max(round(min(life, planned)), 1)
            rows.append((f"P{asset}", now, end, "failure" if life < planned else "planned"))
            now = end
    return [row for row in rows if row[2] > 0]


@pytest.mark.parametrize("form", ["spans", "events"])
def test_a_simulated_plant_gives_back_its_true_life(study, form):
    rows = plant(1, 600)
    history = spans(*rows) if form == "spans" else events(*((asset, end, reason) for asset, _, end, reason in rows))
    fit = engine.fit(
        study({"history": (history, {"records_from": day(0)})}, {"estimator": "mle"}, {"as_of": day(999)}, unit="days")
    )
    assert fit.estimate("shape").estimate == pytest.approx(2.6, abs=0.17)
    assert fit.estimate("scale").estimate == pytest.approx(400, rel=0.03)


def test_a_silent_start_or_end_of_the_records_gets_a_warning(worked):
    history = spans(
        *((a, begin, end, why) if end < 1000 else (a, begin, "", "") for a, begin, end, why in plant(2, 40))
    )
    assert {"records_begin", "records_end"} <= codes(worked(history, until=1400))
    told = worked(history, until=1400, keys={"records_from": day(0), "as_of": day(1000)})
    assert not {"records_begin", "records_end"} & codes(told)


ROWS = st.lists(
    st.tuples(
        st.sampled_from("AB"),
        st.integers(0, 12),
        st.integers(0, 8) | st.none(),
        st.sampled_from(["failure", "PM", "look"]),
    ),
    min_size=1,
    max_size=8,
)


@pytest.mark.slow
@given(ROWS, st.booleans(), st.integers(3, 20))
def test_every_row_is_accounted_for_and_later_rows_change_no_earlier_life(worked, rows, as_spans, until):
    def history(rows):
        if as_spans:
            return spans(*((a, at, "", "") if last is None else (a, at, at + last, why) for a, at, last, why in rows))
        return events(*((asset, at, why) for asset, at, _, why in rows))

    rows = [("C", 0, 1, "failure"), ("C", 1, None, "PM"), *rows]
    data = worked(history(rows), until, keys={"ignore": ["look"]})
    table = data.tables["lives"]
    assert list(table.rows["line"]) == list(range(2, len(rows) + 2))
    assert (table.floats("entry") <= table.floats("start")).all()
    assert not table.frame[table.frame["status"] == "running"]["asset"].duplicated().any()
    known = [
        (a, at, last if last is not None and at + last <= until else None, why)
        for a, at, last, why in rows
        if at <= until
    ]
    if all(why != "look" or not as_spans for *_, why in rows):
        assert lives(worked(history(known), until, keys={"ignore": ["look"]})) == lives(data)


def test_a_fit_is_made_again_exactly_when_the_lives_change(tmp_path):
    base = engine.load(SAMPLES / "pump_orders")
    register = (base.folder / "pump_register_de.csv").read_bytes()
    (tmp_path / "other.csv").write_bytes(register.replace(b"8,0", b"9,0", 1))
    (tmp_path / "none.csv").write_bytes(register.replace(b"Stunden pro Tag", b"Other"))

    def key(study):
        return ranking_key(study, read(study))

    for same in (base.with_plan(threshold=0.5, horizon_days=30, usage_per_day=3), base.starting(dt.date(2027, 3, 1))):
        assert key(same) == key(base)
    unpaced = base.with_table("assets", file=str(tmp_path / "none.csv"))
    others = [
        base,
        base.with_plan(as_of=dt.date(2025, 1, 1)),
        base.with_table("history", records_from=dt.date(2022, 1, 1)),
        base.with_table("history", failed=["Leckage GLRD"], new_reasons=None),
        base.with_table("assets", file=str(tmp_path / "other.csv")),
        unpaced,
        unpaced.with_plan(usage_per_day=3),
    ]
    assert len(set(map(key, others))) == len(others)


def test_parts_go_on_ageing_after_the_export(study):
    history = events(("A", 0, "PM"), ("A", 60, "failure")), {"as_of": day(70)}
    made = study({"history": history}, {"parameters": {"shape": 2}}, {"as_of": day(100)}, unit="days")
    assert ("A", 0, 10, "running") in lives(read(made))
    assert list(engine.run(made)["assets"]["age"]) == [40]


def test_known_parameters_learn_nothing_from_a_history(study):
    assert "lives" not in read(study({"history": events(("A", 0, "PM"), ("A", 60, "failure"))}, WEIBULL)).tables


def test_the_german_sample():
    tables = engine.run(
        engine.load(SAMPLES / "pump_orders").changed(
            model=engine.load(SAMPLES / "pump_orders").model.changed(estimator="mle")
        )
    )
    assert [value(tables, name) for name in ("units", "failures", "running")] == [226, 127, 60]
    assert value(tables, "shape") == pytest.approx(2.2834, abs=0.005)
    assert tables["history_rows"]["use"].value_counts().to_dict() == {"used": 226, "merged": 3, "set aside": 1}
    running = tables["history_lives"].query("status == 'running'").set_index("asset")["age"]
    assert tables["assets"].set_index("asset")["age"].to_dict() == pytest.approx(running.to_dict())


def test_some_rows_of_a_history_give_the_lives_of_those_alone(study):
    if not (path := TOP.parent / "shared/data/public/azure_events.csv").exists():
        pytest.skip("The public data are not here.")
    keys = {"columns": {"asset": "machineID"}, "failed": ["failure"], "records_from": dt.datetime(2015, 1, 1, 6)}
    log = pd.read_csv(path).query("comp == 'comp2'")
    fit = engine.fit(
        study({"history": (log, keys)}, {"estimator": "mle"}, {"as_of": dt.datetime(2016, 1, 1, 6)}, unit="days")
    )
    assert (fit.estimate("failures").estimate, fit.estimate("shape").estimate) == (259, pytest.approx(1.621, abs=0.002))


def test_reasons_get_suggestions_and_cancelled_orders_a_warning():
    said = {"Seal leaking": "failure", "GLRD undicht": "failure", "Bearing failure": "removal", "PM": "removal"}
    said |= {
        "Unplanned stop": "failure",
        "Inspektion": "ignored",
        "cleaned": "repair",
        "Corrective maintenance": "failure",
    }
    rows = [("A", index, reason, "CLOSE") for index, reason in enumerate([*said, "Z17"])]
    table = read_table(csv("asset,date,reason,STATUS", *rows, ("A", 50, "PM", "CAN")), HISTORY)
    assert {reason: each.action for reason, each in reasons.suggestions(table).items()} == said
    assert set(table.texts("action")) == {"removal"}
    assert {"cancelled_orders", "removals"} == {note.code for note in table.notes if note.level == "warning"}


def test_a_later_export_updates_orders_asks_only_of_new_reasons_and_shows_what_moved(study, tmp_path):
    headings = "order,asset,date,reason,status"
    first = [(str(n), "AB"[n % 2], 37 * n + n % 3 * 9, "leak", "done") for n in range(1, 9)]
    later = csv(headings, (*first[-1][:4], "DLFL"), first[-2], ("9", "B", 330, "burst", "done"))
    (tmp_path / "later.csv").write_text(later)
    keys = {"failed": ["leak"], "new_reasons": "ask", "cancelled": {"status": ["DLFL"]}, "as_of": day(320)}
    keys["added"] = [{"file": "later.csv", "as_of": day(340)}]
    made = study({"history": (csv(headings, *first), keys)}, {"estimator": "mle"}, {"as_of": day(340)}, unit="days")
    with pytest.raises(InputError, match='"burst" means') as asked:
        read(made)
    assert list(asked.value.question.options) == ["burst"]
    tables = engine.run(made.with_table("history", failed=["leak", "burst"]))
    assert tables["assets"].set_index("asset")["age"].to_dict() == {"A": 340 - 222, "B": 10}
    assert list(tables["history_rows"]["use"][-5:]) == ["merged", "merged", "set aside", "used", "used"]
    assert tables["moved"].set_index("asset")["days"].apply(np.sign).to_dict() == {"A": -1, "B": 1}
