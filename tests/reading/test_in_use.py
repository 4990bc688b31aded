"""A column that a study puts to use is no unused one, whatever its heading."""

import pytest

import engine
from engine.workflow.studies import read

LIVES = "Age,Status,{}\n100,F,4\n300,S,2\n400,F,4\n"
ORDERS = "Plant,Asset,Date,Reason\nN,11,2021-01-17,failure\nS,11,2021-03-17,failure\nN,11,2022-01-17,failure\n"


def read_study(folder, rows, top="", model="", table="lives", unit="hours"):
    (folder / "a.csv").write_text(rows)
    study = f'format = 1\nmethod = "life"\nunit = "{unit}"\n{top}\n[tables.{table}]\nfile = "a.csv"\n{model}\n'
    (folder / "study.toml").write_text(study)
    return read(engine.load(folder)).tables[table]


@pytest.mark.parametrize("heading", ["Batch size", "Storage hours", "Prior cycles", "Parts", "Duration"])
def test_a_condition_gets_no_question_and_no_role(tmp_path, heading):
    table = read_study(tmp_path, LIVES.format(heading), model=f'[model.stresses]\n"{heading}" = {{ law = "linear" }}')
    assert table.headings == {"time": "Age", "status": "Status"}
    assert list(table.numbers(heading)) == [4, 2, 4]


def test_a_candidates_condition_counts_and_the_question_returns_without_it(tmp_path):
    candidate = '[[candidates]]\nname = "Sized"\nstresses = { "batch size" = { law = "linear" } }'
    assert len(read_study(tmp_path, LIVES.format("Batch size"), model=candidate)) == 3
    with pytest.raises(engine.InputError, match="Batch size"):
        read_study(tmp_path, LIVES.format("Batch size"))


def test_the_use_per_week_may_be_a_condition_too(tmp_path):
    model = '[model.stresses]\n"Hours per week" = { law = "linear" }'
    table = read_study(tmp_path, LIVES.format("Hours per week"), model=model)
    assert (table.numbers("Hours per week")[0], table.floats("usage_per_day")[0]) == (4, 4 / 7)


def test_a_split_by_the_plant_gets_no_question_and_no_warning(tmp_path):
    table = read_study(tmp_path, ORDERS, top='by = "Plant"', table="history", unit="days")
    assert table.frame["asset"].nunique() == 2
    assert not [note for note in table.notes if note.level == "warning"]


def test_a_plant_that_is_a_condition_gets_a_warning_where_it_shares_names(tmp_path):
    model = '[model.stresses]\nPlant = { law = "category" }'
    table = read_study(tmp_path, ORDERS, model=model, table="history", unit="days")
    assert any(note.level == "warning" and 'site = "Plant"' in note.text for note in table.notes)


def test_a_condition_is_not_taken_for_the_counts_of_a_life_table(tmp_path):
    model = '[model.stresses]\nLoad = { law = "linear" }'
    assert len(read_study(tmp_path, "Age,Load\n100,9\n200,5\n300,4\n", model=model)) == 3
