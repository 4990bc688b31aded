"""The edits of a study's labels, and the sentences and charts of its spend."""

import pandas as pd
import pytest

import engine
from engine.presentation.figures import spend
from engine.workflow.orders import order_book
from engine.workspace import labelling
from tests.helpers import SAMPLES


@pytest.fixture
def raw():
    return engine.load(SAMPLES / "raw_export" / "study.toml")


def undo_all(study, kept):
    for statement in labelling.statements(study):
        if statement not in labelling.statements(kept):
            study = labelling.undo(labelling.undo(study, statement), statement)
    return study


def test_every_kind_of_statement_has_a_sentence_and_is_undone(raw):
    study = labelling.correct(raw, "Low flow", part="", work="none", fault=True)
    study = labelling.add_rule(labelling.define(study, "fd", "final drive"), "oil sample", work="inspect", part=None)
    study = labelling.set_left_out(labelling.rename(study, ["guard"], ""), ["impeller"], True)
    study = labelling.set_in_service(labelling.set_in_service(study, ["SP-107"], True), ["SP-101"], False)
    study = labelling.set_order_type(study, "PM03", "neither")
    sentences = [each.sentence for each in labelling.statements(study)]
    assert len(set(sentences)) == 9
    assert sentences[0] == '"Low flow" and orders like it: no part, no work stated, a fault.'
    assert undo_all(study, raw) == raw


def test_settings_follow_a_renamed_part_there_and_back(raw):
    study = labelling.set_left_out(raw.with_part("impeller", plan={"threshold": 0.7}), ["impeller"], True)
    renamed = labelling.rename(study, ["impeller"], "Rotor")
    assert (list(renamed.parts), renamed.labels.left_out) == (["Rotor"], ("Rotor",))
    assert labelling.undo(renamed, next(each for each in labelling.statements(renamed) if each.key == "names")) == study
    back = labelling.rename(renamed, ["Rotor"], "impeller")
    assert (back.parts, back.labels.left_out) == (study.parts, ("impeller",))
    assert order_book(back).parts_found.equals(order_book(study).parts_found)


def test_a_name_with_capitals_stays_one_part(raw):
    study = labelling.correct(labelling.rename(raw, ["spinner"], "Impeller"), "Low flow", part="Impeller")
    found = order_book(study).parts_found["part"]
    assert list(found[found.str.contains("mpeller|spinner")]) == ["Impeller"]


def test_a_merge_keeps_the_settings_and_the_place_in_the_plan_of_the_part_merged_into(raw):
    study = raw.with_part("impeller", plan={"threshold": 0.7}).with_part("guard", plan={"threshold": 0.5})
    merged = labelling.rename(labelling.set_left_out(study, ["guard"], True), ["guard"], "impeller")
    assert (merged.parts, merged.labels.left_out) == ({"impeller": study.parts["impeller"]}, ())


def test_a_second_correction_keeps_the_position_of_the_first(raw):
    study = labelling.correct(labelling.correct(raw, "Low flow", position="left"), "Low flow", work="repair")
    assert [each.changes for each in study.labels.corrections] == [{"position": "left", "work": "repair"}]


@pytest.mark.parametrize(
    ("amount", "currency", "words"),
    [(21_340_000, "", "21.3 million"), (999_700, "€", "€1 million"), (45_678, "AUD", "45,700 AUD")],
)
def test_large_amounts_are_said_in_words(amount, currency, words):
    assert spend.large_amount(amount, currency) == words


def test_shares_are_of_all_orders_and_not_only_of_those_with_a_part():
    assets = pd.DataFrame({"orders": [10], "failures": [4], "cost": [1000.0]})
    parts = pd.DataFrame({"part": ["seal", "hose"], "cost": [400.0, 200.0], "planned": [True, False]})
    assert spend.summary(assets, parts, "€") == (
        "10 orders on 1 asset cost €1,000; 2 parts took half of it. 1 part has enough evidence to plan."
    )
    caption = spend.pareto_chart(parts, "part", "cost", 1000, "€").caption
    assert caption == "Seal has 40% of the cost. Orders that name no part have 40%."
