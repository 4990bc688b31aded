"""The command's folder: no file of the user's is lost, and the results are always those of one run."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from engine.cli import main
from engine.core.errors import InputError
from engine.storage import results_folder
from engine.storage.results_folder import LIST_FILE, replace_results

FIRST = {"notes.csv": b"code\r\none\r\n", "schedule.csv": b"first", "budget.csv": b"first"}
SECOND = {"notes.csv": b"code\r\ntwo\r\n", "schedule.csv": b"second"}
GIVEN = {"estimator": "given", "parameters": {"shape": 3, "scale": 1000}}


def held(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LIST_FILE)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_second_run_leaves_none_of_the_first_and_all_of_the_users(tmp_path):
    replace_results(tmp_path, FIRST, [])
    (tmp_path / "mine.csv").write_bytes(b"mine")
    assert replace_results(tmp_path, SECOND, []) == []
    assert held(tmp_path) == SECOND | {"mine.csv": b"mine"}


@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_file_that_wearcast_did_not_make_is_never_written_over(tmp_path, after_a_run):
    if after_a_run:
        replace_results(tmp_path, SECOND, [])
    (tmp_path / "budget.csv").write_bytes(b"mine")
    before = held(tmp_path)
    with pytest.raises(InputError, match=r"budget\.csv is a file that Wearcast did not make"):
        replace_results(tmp_path, FIRST, [])
    assert held(tmp_path) == before


def test_a_result_that_the_user_changed_is_kept_each_time(tmp_path):
    for text in (b"once", b"twice"):
        replace_results(tmp_path, FIRST, [])
        (tmp_path / "budget.csv").write_bytes(text)
    replace_results(tmp_path, SECOND, [])
    assert held(tmp_path) == SECOND | {"earlier/budget.csv": b"once", "earlier/budget (2).csv": b"twice"}


def test_a_result_that_has_become_an_input_stays(tmp_path):
    replace_results(tmp_path, FIRST, [])
    replace_results(tmp_path, SECOND, [tmp_path / "budget.csv"])
    assert held(tmp_path) == SECOND | {"budget.csv": b"first"}


def test_results_with_no_list_are_replaced_and_kept(tmp_path):
    replace_results(tmp_path, SECOND, [])
    (tmp_path / LIST_FILE).unlink()
    replace_results(tmp_path, FIRST, [])
    assert held(tmp_path) == FIRST | {f"earlier/{name}": content for name, content in SECOND.items()}


@pytest.mark.parametrize("failing", range(7))
def test_a_run_that_fails_at_any_move_leaves_the_earlier_results_whole(tmp_path, monkeypatch, failing):
    replace_results(tmp_path, FIRST, [])
    listed, moves = (tmp_path / LIST_FILE).read_bytes(), iter(range(99))

    def open_elsewhere(action):
        if next(moves) == failing:
            raise PermissionError(13, "Permission denied")
        return action()

    monkeypatch.setattr(results_folder, "patiently", open_elsewhere)
    with pytest.raises(InputError, match="Close it in other programs") as refusal:
        replace_results(tmp_path, SECOND, [])
    assert ".part" not in str(refusal.value)
    assert (held(tmp_path), (tmp_path / LIST_FILE).read_bytes()) == (FIRST, listed)


@pytest.mark.parametrize("included", [False, True])
def test_the_command_never_writes_over_an_input(write_study, included):
    path = write_study({"assets": "asset,age\nP1,900\n"}, GIVEN)
    if included:
        (path := path.with_name("plant.toml")).write_text('include = ["study.toml"]')
    before = held(path.parent)
    result = CliRunner().invoke(main, ["run", str(path), "--out", str(path.parent)])
    assert (result.exit_code, "assets.csv is one of the study's own files" in result.output) == (2, True)
    assert {name: content for name, content in held(path.parent).items() if Path(name).parts[0] != "home"} == before
