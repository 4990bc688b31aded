"""A failure marked on the timeline gives the fit that the next export will give, and counts once when that comes."""

import datetime as dt

import pytest

import engine

MLE = {"estimator": "mle"}
EXPORTED, MARKED, TODAY = dt.date(2026, 10, 1), dt.date(2026, 10, 21), dt.date(2026, 11, 1)
FAILED = {"asset": "P1", "date": MARKED, "what": "failed"}
ORDERS = (
    "asset,date,reason\nP1,2024-01-01,planned\nP1,2024-09-01,leak\nP1,2025-11-01,leak\nP2,2024-02-01,planned\n"
    "P2,2025-01-05,leak\nP2,2026-03-01,leak\nP3,2025-05-01,planned\n"
)
SPANS = (
    "asset,installed,removed,reason\nP1,2024-01-01,2024-09-01,leak\nP2,2024-02-01,2025-01-05,leak\n"
    "P2,2025-01-05,2026-03-01,leak\nP2,2026-03-01,,\n"
)
PAST = "asset,age,status,load\nA,200,failed,1\nB,350,failed,2\nC,420,failed,1\nD,180,failed,2\n"


@pytest.fixture
def fitted(study):
    def figures(tables, events=(), model=MLE):
        result = engine.run(study(tables, model, {"as_of": TODAY}, unit="days", events=list(events)))
        rows = result["summary"].set_index("name")["estimate"]
        ages = result["assets"].set_index("asset")["age"].to_dict()
        return pytest.approx({name: rows[name] for name in ("failures", "shape", "scale")} | ages, rel=1e-4), result

    return figures


def history(text, as_of):
    return {"history": (text, {"failed": ["leak"], "as_of": as_of})}


def test_a_mark_is_the_order_that_will_come(fitted):
    marked, tables = fitted(history(ORDERS, EXPORTED), [FAILED])
    assert marked.expected["failures"] == 5
    assert marked.expected == fitted(history(f"{ORDERS}P1,{MARKED},leak\n", MARKED))[0]
    assert "marks_fitted" in set(tables["notes"]["code"])


@pytest.mark.parametrize("day", ["2026-10-21", "2026-10-19", "2026-10-24"])
def test_it_counts_once_when_the_export_holds_it(fitted, day):
    both, tables = fitted(history(f"{ORDERS}P1,{day},leak\n", TODAY), [FAILED])
    assert both.expected["failures"] == 5
    assert both.expected["scale"] == fitted(history(f"{ORDERS}P1,{day},leak\n", TODAY))[0].expected["scale"]
    assert "marks_fitted" not in set(tables["notes"]["code"])


def test_a_replacement_before_the_failure_shortens_its_life(fitted):
    replaced = {"asset": "P1", "date": dt.date(2026, 10, 3), "what": "replaced"}
    export = f"{ORDERS}P1,2026-10-03,planned\nP1,{MARKED},leak\n"
    assert fitted(history(ORDERS, EXPORTED), [replaced, FAILED])[0].expected == fitted(history(export, MARKED))[0]


def test_with_a_row_per_part(fitted):
    export = f"{SPANS}P1,2024-09-01,{MARKED},leak\nP1,{MARKED},,\n"
    marked = fitted(history(f"{SPANS}P1,2024-09-01,,\n", EXPORTED), [FAILED])[0]
    assert marked.expected == fitted(history(export, MARKED))[0]


@pytest.mark.parametrize("model", [MLE, MLE | {"stresses": {"load": {}}}])
def test_a_table_of_lives_gains_the_failure_and_the_others_running(fitted, model):
    before = {"lives": (f"{PAST}P1,300,running,2\nP2,100,running,1\n", {"as_of": EXPORTED})}
    after = {"lives": (f"{PAST}P1,320,failed,2\nP1,0,running,2\nP2,120,running,1\n", {"as_of": MARKED})}
    assert fitted(before, [FAILED], model)[0].expected == fitted(after, [], model)[0]
    assert fitted(after, [FAILED], model)[0].expected["failures"] == 5


def test_an_asset_of_the_register_fails_at_its_age_that_day(fitted):
    assets = ("asset,age\nP1,300\nP2,100\n", {"as_of": EXPORTED})
    marked = fitted({"lives": PAST, "assets": assets}, [FAILED])[0]
    wanted = fitted({"lives": f"{PAST}P1,320,failed,1\n", "assets": assets})[0].expected | {"P1": 11}
    assert wanted == marked


def test_a_mark_that_cannot_be_placed_is_told_of(fitted):
    model = MLE | {"stresses": {"load": {"use": 1}}}
    marked, tables = fitted({"lives": PAST, "assets": "asset,age\nP1,300\n"}, [FAILED], model)
    assert marked.expected["failures"] == 4
    assert 'no "load"' in tables["notes"].set_index("code")["text"]["marks_unfitted"]
