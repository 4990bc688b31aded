"""From a raw export to spend, parts and a plan, against the lives that were simulated."""

import math

import numpy as np
import pandas as pd
import pytest

import engine
from engine.presentation.sentences.warnings import digest
from tests.records.orders.exports import START, book_of, on, renewals, routine, study_of

PUMPS, DAYS = [f"P-{number}" for number in range(1, 31)], 2400
REGISTER = {"Equipment": PUMPS, "Install date": START}


def summary(tables, part, name):
    return tables["summary"].set_index(["part", "name"])["estimate"][part, name]


def test_two_positions_have_a_life_each(tmp_path):
    rows = renewals("DE brg seized - replaced", PUMPS, 3, 700, DAYS, 1)
    rows += renewals("replace failed NDE bearing", PUMPS, 3, 700, DAYS, 2)
    tables = engine.run(study_of(tmp_path, rows + routine(PUMPS, DAYS, 90), REGISTER))
    assert summary(tables, "bearing", "failures") == len(rows)
    assert summary(tables, "bearing", "b50") == pytest.approx(700 * math.log(2) ** (1 / 3), rel=0.06)
    assert summary(tables, "bearing", "shape") == pytest.approx(3, rel=0.15)
    assert set(tables["assets"].query("machine == 'P-1'")["asset"]) == {"P-1 drive end", "P-1 non-drive end"}


def test_unnamed_positions_do_not_make_random_failures_look_like_wear(tmp_path):
    rows = [row for seed, side in enumerate("LR") for row in renewals(f"{side}H hose burst", PUMPS, 1, 300, DAYS, seed)]
    rows = [(asset, day, "hose burst" if index % 5 < 2 else text) for index, (asset, day, text) in enumerate(rows)]
    tables = engine.run(study_of(tmp_path, rows, REGISTER))
    assert summary(tables, "hose", "shape") == pytest.approx(1, abs=0.12)
    assert "position_unknown" in set(tables["notes"]["code"])


@pytest.mark.slow
def test_a_retired_asset_counts_only_while_it_ran_and_can_be_put_back(tmp_path):
    rows = renewals("Belt snapped, replaced", PUMPS, 3, 400, DAYS, 3) + routine(PUMPS, DAYS)
    rows = [row for row in rows if row[0] != "P-7" or row[1] <= 900]
    tables = engine.run(study_of(tmp_path, rows, REGISTER))
    assert "P-7" not in {*tables["assets"]["asset"], *tables["schedule"]["asset"]}
    assert tables["assets"]["machine"].tolist() == tables["assets"]["asset"].tolist()
    assert "P-7 (last order" in tables["notes"].set_index("code")["text"]["retired_assets"]
    assert tables["history_lives"].query("asset == 'P-7'")["to"].max() == pd.Timestamp(on(900))
    back = engine.run(study_of(tmp_path, rows, REGISTER, {"in_service": ["p-7"]}))
    assert "P-7" in set(back["assets"]["asset"]) and "retired_assets" not in set(back["notes"]["code"])


def test_a_long_life_with_no_order_is_no_retirement(tmp_path):
    book = book_of(tmp_path, renewals("Impeller worn, replaced", PUMPS, 1, 900, DAYS, 4), REGISTER)
    assert (book.machines["status"] == "in service").mean() > 0.95


def test_orders_of_unlisted_assets_are_counted_and_stop_nothing(tmp_path):
    rows = renewals("Belt snapped, replaced", [*PUMPS, "Q-9"], 3, 400, DAYS, 5)
    tables, count = engine.run(study_of(tmp_path, rows, REGISTER)), sum(row[0] == "Q-9" for row in rows)
    assert f"Q-9 ({count})" in tables["notes"].set_index("code")["text"]["unlisted_assets"]
    assert set(tables["assets"]["asset"]) == set(PUMPS)


def test_a_register_of_other_names_is_refused(tmp_path):
    with pytest.raises(engine.InputError, match="name their assets differently"):
        book_of(tmp_path, routine(["10004711", "10004712"], 90), REGISTER)


def test_a_stray_late_order_does_not_stretch_the_records(tmp_path):
    book = book_of(tmp_path, [*routine(PUMPS, 900), ("P-1", 1400, "Replace belt")])
    assert book.ends.date() == on(900)
    assert set(book.machines["status"]) == {"in service"} and "records_end" in {note.code for note in book.notes}


def test_spend_adds_up_with_repeats_once_and_names_in_any_case(tmp_path):
    rows = [("P-1", 10, "Seal failed", "PM01", 100.5)] * 2 + [("p-1", 20, "Inspect seal", "PM02", 20)]
    rows += [("P-1", 400, "Replace seal", "PM02", 70), ("P-2", 30, "Replace seal", "PM01", "n/k")]
    spend = book_of(tmp_path, rows).tables["spend"]
    assert spend.to_numpy().tolist() == [["P-1", 2015, 2, 1, 120.5], ["P-1", 2016, 1, 0, 70], ["P-2", 2015, 1, 1, 0]]


def test_costs_are_suggested_from_a_parts_own_orders_until_the_user_gives_them(tmp_path):
    rows = [(*row, "PM01", 4000) for row in renewals("Belt snapped, replaced", PUMPS, 3, 400, DAYS, 6)]
    rows += [
        (pump, DAYS + 40, "Planned belt change", "PM02", cost) for pump, cost in zip(PUMPS, (400, 600, 0), strict=False)
    ]
    tables = engine.run(study_of(tmp_path, rows, REGISTER, plan={"rule": "cost"}))
    assert tables["parts_found"].set_index("part").loc["belt", ["planned_cost", "failure_cost"]].tolist() == [500, 4000]
    assert set(tables["schedule"]["cost"]) == {500} and "costs_suggested" in set(tables["notes"]["code"])
    own = {"belt": {"plan": {"planned_cost": 900}}}
    assert set(engine.run(study_of(tmp_path, rows, REGISTER, parts=own))["schedule"]["cost"]) == {900}


def test_a_part_with_little_evidence_is_listed_and_not_planned(tmp_path):
    rows = [*renewals("Belt snapped, replaced", PUMPS, 3, 400, DAYS, 7), ("P-1", 500, "Coupling broke, replaced")]
    tables = engine.run(study_of(tmp_path, [*rows, ("P-2", 510, "NA")], REGISTER))
    assert list(tables["parts"]["part"]) == ["belt"]
    assert tables["parts_found"].set_index("part")["lacks"].to_dict() == {
        "belt": "",
        "coupling": "1 failure at a known age, of the 5 needed",
    }


def test_a_part_is_not_given_to_machines_of_another_kind(tmp_path):
    fans = [f"FAN-{number}" for number in range(20)]
    rows = renewals("Impeller worn, replaced", PUMPS[:-1], 3, 700, DAYS, 8) + routine(PUMPS + fans, DAYS, 120)
    tables = engine.run(study_of(tmp_path, rows, {"Equipment": PUMPS + fans, "Install date": START}))
    assert set(tables["assets"]["asset"]) == set(PUMPS)


def test_a_later_export_that_overlaps_counts_each_order_once(tmp_path):
    rows = sorted(renewals("Belt snapped, replaced", PUMPS, 3, 400, DAYS, 9), key=lambda row: row[1])
    whole = engine.run(study_of(tmp_path, rows, REGISTER))
    study_of(tmp_path, rows[60:], REGISTER)
    (tmp_path / "orders.csv").rename(tmp_path / "later.csv")
    both = engine.run(study_of(tmp_path, rows[:100], REGISTER, {"added": [{"file": "later.csv"}]}))
    for name in ("spend", "schedule", "orders"):
        pd.testing.assert_frame_equal(both[name], whole[name])


def test_meters_turn_the_orders_into_running_hours(tmp_path):
    rows = renewals("Belt snapped, replaced", PUMPS, 3, 400, DAYS, 10)
    days = summary(engine.run(study_of(tmp_path, rows, REGISTER)), "belt", "b50")
    readings = [(pump, on(day), 10 * day) for pump in PUMPS for day in range(0, DAYS, 200)]
    pd.DataFrame(readings, columns=["asset", "date", "reading"]).to_csv(tmp_path / "meters.csv", index=False)
    with (tmp_path / "study.toml").open("a") as file:
        file.write('[tables.meters]\nfile = "meters.csv"\n')
    hours = summary(engine.run(engine.load(tmp_path).changed(unit="hours")), "belt", "b50")
    assert hours == pytest.approx(10 * days, rel=0.01)


def test_a_plant_puts_first_the_warning_on_the_part_that_matters_most():
    names = [f"part {number}" for number in range(40)]
    rows = [(name, "few_failures", "warning", "Few.") for name in names[1:]] + [("part 0", "batch", "warning", "Odd.")]
    jobs = np.r_[500, np.ones(39)]
    parts = pd.DataFrame({"part": names, "planned_jobs": jobs, "expected_failures": jobs, "expected_cost": np.nan})
    first, second = digest(pd.DataFrame(rows, columns=["part", "code", "level", "text"]), parts)
    assert first.text == "part 0: Odd." and second.text.endswith("and 35 more.")
