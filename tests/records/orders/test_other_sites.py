"""Exports in other sites' words, against the lives that were simulated."""

import datetime as dt
import math

import numpy as np
import pytest

import engine
from tests.records.orders.exports import START, book_of, renewals, routine, study_of

PUMPS, DAYS = [f"P-{number}" for number in range(1, 41)], 2400
REGISTER = {"Equipment": PUMPS, "Install date": START}


def worded(texts, shape, scale, seed):
    rng = np.random.default_rng(seed)
    return [(asset, day, str(rng.choice(texts))) for asset, day, _ in renewals("", PUMPS, shape, scale, DAYS, seed)]


def planned(book):
    return book.parts_found.query("planned").set_index("part")["renewals"].to_dict()


def notes(book, code):
    return [note for note in book.notes if note.code == code]


@pytest.mark.parametrize("shape", [1, 2.5])
def test_the_names_of_one_part_are_merged_under_the_plain_one(tmp_path, shape):
    rows = worded(["Seal failed, replaced", "mech seal u/s c/o", "Replace leaking pump seal"], shape, 600, 1)
    book = book_of(tmp_path, rows, REGISTER)
    assert planned(book) == {"seal": pytest.approx(len(rows), rel=0.04)}
    assert '"seal" includes "mechanical seal" and "pump seal"' in notes(book, "similar_parts")[0].text


def test_dates_tell_two_names_of_one_part_from_two_parts(tmp_path):
    oil = worded(["Ölfilter verstopft, gewechselt", "Hydraulikfilter defekt, erneuert"], 3, 500, 2)
    air = worded(["Luftfilter verstopft, getauscht"], 3, 700, 3)
    found = planned(book_of(tmp_path, oil + air, REGISTER))
    assert found.pop("air filter") == len(air) and list(found.values()) == [len(oil)]


def test_like_names_stay_apart_where_their_dates_or_a_rule_say_so(tmp_path):
    rows = worded(["mech seal failed, replaced"], 3, 500, 4) + worded(["shaft seal failed, replaced"], 3, 600, 5)
    assert set(planned(book_of(tmp_path, rows, REGISTER))) == {"mechanical seal", "shaft seal"}
    rows = worded(["Seal failed, replaced", "Pump seal failed, replaced"], 3, 500, 6)
    labels = {"rules": [{"contains": "pump seal", "part": "pump seal"}]}
    assert "pump seal" in planned(book_of(tmp_path, rows, REGISTER, labels=labels))


def test_old_machines_with_numbered_positions_in_german(tmp_path):
    texts = [f"Rolle Nr. {number} defekt, getauscht" for number in (1, 2, 3)]
    rows = [row for seed, text in enumerate(texts) for row in renewals(text, PUMPS, 2.5, 700, 2 * DAYS, seed)]
    rows = [(asset, day - DAYS, text) for asset, day, text in rows if day >= DAYS]
    register = {"Equipment": PUMPS, "Install date": START - dt.timedelta(DAYS)}
    summary = engine.run(study_of(tmp_path, rows, register))["summary"].set_index("name")["estimate"]
    assert summary["b50"] == pytest.approx(700 * math.log(2) ** (1 / 2.5), rel=0.06)


@pytest.mark.parametrize(
    ("text", "part", "effect"),
    [
        ("Replace drive belt on shutdown", "belt", "removal"),
        ("Shutdown - replace belt", "belt", "removal"),
        ("Lager bei Stillstand getauscht", "bearing", "removal"),
        ("Dichtung im Rahmen der Revision erneuert", "seal", "removal"),
        ("Replace belt to prevent failure", "belt", "removal"),
        ("Install new bearing", "bearing", "removal"),
        ("Pump shutdown, replaced bearing", "bearing", "failure"),
        ("Unplanned seal change", "seal", "failure"),
        ("Weld cracked guard", "guard", "none"),
        ("Bearing replacement deferred", "bearing", "none"),
    ],
)
def test_what_a_wording_does_to_a_life(tmp_path, text, part, effect):
    assert book_of(tmp_path, [("P-1", 0, text)]).orders.loc[0, ["part", "effect"]].tolist() == [part, effect]


def test_an_order_for_two_positions_renews_both_and_fails_one(tmp_path):
    texts = "Replace LH track", "Replace RH track", "Replace worn LH&RH tracks", "Replace both tracks"
    book = book_of(tmp_path, [("X", 300 * index, text, "", 100) for index, text in enumerate(texts)])
    assert book.renewals["place"].value_counts().to_dict() == {"X left": 3, "X right": 3}
    assert (book.renewals["effect"] == "failure").sum() == 1 and book.renewals["job_cost"].sum() == 400


def test_a_fault_and_the_replacement_weeks_later_are_one_failure(tmp_path):
    rows = [("P-1", 700 * n + day, text) for n in range(4) for day, text in ((0, "Seal leaking"), (25, "Replace seal"))]
    assert list(book_of(tmp_path, rows).renewals["effect"]) == ["failure"] * 4


def test_confirming_a_label_as_it_is_changes_no_effect(tmp_path):
    rows = [("X-1", 400 * n, "Replace boom cylinder", "PM01", 30_000) for n in range(3)]
    rows += [("X-2", 100, "Boom cylinder leaking", "PM01", 150), ("X-2", 700, "Oil leak", "PM01", 90)]
    before = book_of(tmp_path, rows).orders
    corrections = before[["text", "part", "work", "fault"]][2:].to_dict("records")
    assert book_of(tmp_path, rows, labels={"corrections": corrections}).orders["effect"].equals(before["effect"])


def test_unknown_shorthand_warns_until_the_glossary_explains_it(tmp_path):
    rows = worded(["GSU blown, c/o", "Replace leaking GSU", "Seal failed, replaced"], 3, 600, 7)
    (note,) = notes(book_of(tmp_path, rows, REGISTER), "labels_unsure")
    assert note.level == "warning" and "Replace leaking GSU" in note.text and "glossary" in note.text
    assert not notes(book_of(tmp_path, rows, REGISTER, labels={"glossary": {"GSU": "seal"}}), "labels_unsure")


def test_replacements_that_give_no_reason_warn(tmp_path):
    book = book_of(tmp_path, worded(["Replace belt", "Belt snapped, replaced"], 3, 600, 8), REGISTER)
    assert [note.level for note in notes(book, "labels_unsure") if "taken as planned" in note.text] == ["warning"]


def test_a_name_is_one_part_in_any_capitals(tmp_path):
    rows = [("P-1", 0, "Replace impeller"), ("P-1", 300, "Replace rotor"), ("P-1", 600, "Replace zq")]
    labels = {"names": {"impeller": "Rotor"}, "rules": [{"contains": "zq", "part": "Rotor"}]}
    assert set(book_of(tmp_path, rows, labels=labels).orders["part"]) == {"Rotor"}


def test_a_planned_job_is_never_suggested_dearer_than_a_failure(tmp_path):
    rows = [("X", 300 * n, "Replace roller", *job) for n, job in enumerate([("PM01", 100), ("PM02", 500)] * 2)]
    assert book_of(tmp_path, rows).parts_found.loc[0, ["planned_cost", "failure_cost"]].tolist() == [300, 300]


def test_minor_parts_on_few_failures_and_names_used_once_do_not_swamp_the_lists(tmp_path):
    hosts = ["boom", "stick", "bucket", "engine", "fan", "tank", "axle", "cabin"]
    names = [f"{host} {noun}" for noun in ("hose", "pin", "bolt") for host in hosts]
    rows = [(f"X-{at}", 99 * n, f"Replace broken {name}") for at, name in enumerate(names) for n in range(7)]
    nouns = "clamp", "cover", "cap", "latch", "bracket", "spacer", "shim"
    rows += [("X-0", 5, f"Inspect {host} {noun}") for host in hosts for noun in nouns]
    book = book_of(tmp_path, rows + routine(["X-0"], 600))
    assert (len(planned(book)), len(book.tables["parts_found"])) == (20, 24)
