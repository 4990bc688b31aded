"""From texts, codes and the user's say to labels, and from labels to what happened to each part."""

import pytest

from tests.records.orders.exports import book_of


def orders_of(folder, *texts, **keys):
    return book_of(folder, [("P-1", 100 * index, text) for index, text in enumerate(texts)], **keys).orders


@pytest.mark.parametrize(
    ("text", "noun", "effect"),
    [
        ("Replaced pressure gauge", "gauge", "removal"),
        ("Seal failed, replaced and aligned", "seal", "failure"),
        ("Check valve failed", "valve", "failure"),
        ("Seal leak at Plant 2", "seal", "failure"),
        ("Planetary gear broke", "gear", "failure"),
        ("No leak found", None, "none"),
        ("Return spare to store", None, "none"),
        ("Inspect seal", "seal", "none"),
        ("Repair cracked bracket", "bracket", "none"),
    ],
)
def test_only_work_on_a_part_ends_its_life(tmp_path, text, noun, effect):
    order = orders_of(tmp_path, text).iloc[0]
    assert order["effect"] == effect
    assert noun is None or order["part"].split()[-1] == noun


def test_the_order_type_tells_a_failure_from_a_planned_change(tmp_path):
    rows = [("P-1", 0, "Replace seal", "PM01"), ("P-1", 300, "Replace seal", "PM02")]
    rows += [("P-1", 600, "Replace seal as per plan", "PM01"), ("P-1", 900, "Seal burst, replaced", "PM02")]
    orders = book_of(tmp_path, rows).orders
    assert list(orders["effect"]) == ["failure", "removal", "removal", "failure"]
    assert list(orders["source"]) == ["code", "text", "text", "text"]
    told = book_of(tmp_path, rows, labels={"order_types": {"pm01": "preventive"}}).orders
    assert told["effect"][0] == "removal"


def test_a_fault_mended_for_a_fraction_of_the_price_is_no_new_part(tmp_path):
    rows = [("X-1", 400 * n, "Replace boom cylinder", "PM01", 30_000) for n in range(3)]
    rows += [("X-2", 100, "Boom cylinder leaking", "PM01", 150), ("X-2", 700, "Boom cylinder leaking", "PM01", 28_000)]
    orders = book_of(tmp_path, rows).orders
    assert list(orders["effect"][3:]) == ["none", "failure"]
    assert orders["is_failure"].all()


def test_a_correction_carries_to_like_orders_but_not_their_position(tmp_path):
    texts = "L/H widget leaking", "r/h WIDGET leaking.", "Widget painted"
    correction = {"text": texts[0], "part": "Boom Seal", "position": "top"}
    orders = orders_of(tmp_path, *texts, labels={"corrections": [correction]})
    assert list(orders["part"][:2]) == ["boom seal"] * 2
    assert list(orders["position"][:2]) == ["top", "right"]
    assert list(orders["source"]) == ["user", "user", "text"]


def test_a_correction_outranks_a_rule_which_matches_whole_words_and_shorthand(tmp_path):
    labels = {
        "rules": [{"contains": "bearing", "work": "inspect"}, {"contains": "oil", "part": ""}],
        "corrections": [{"text": "Bearing seized", "work": "replace"}],
    }
    orders = orders_of(tmp_path, "c/o brg", "Bearing seized", "Replace coil", labels=labels)
    assert list(orders["work"]) == ["inspect", "replace", "replace"]
    assert list(orders["source"]) == ["rule", "user", "text"]


def test_names_merge_parts_even_in_a_chain_and_the_glossary_reads_site_shorthand(tmp_path):
    labels = {"glossary": {"zq": "coupling"}, "names": {"belt": "drive", "drive": "Drive train", "coupling": "drive"}}
    orders = orders_of(tmp_path, "Replace zq", "Replace belt", labels=labels)
    assert list(orders["part"]) == ["Drive train"] * 2


def test_a_decided_wording_leaves_the_review_and_the_dearest_doubt_comes_first(tmp_path):
    rows = [
        ("X-1", 0, "Seal leaking", "", 50),
        ("X-1", 200, "Gearbox noisy", "", 9000),
        ("X-1", 400, "Replace belt", "", 1),
    ]
    assert list(book_of(tmp_path, rows).doubtful["text"][:2]) == ["Gearbox noisy", "Seal leaking"]
    labels = {"corrections": [{"text": "gearbox NOISY", "work": "inspect"}]}
    assert "Gearbox noisy" not in list(book_of(tmp_path, rows, labels=labels).doubtful["text"])
