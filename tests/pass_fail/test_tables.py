"""The forms that trials come in, and what is refused."""

import pytest

from engine import InputError
from tests.helpers import TOP, codes
from tests.pass_fail.cases import counts

LAUNCHES = TOP.parent / "shared" / "data" / "public" / "launch_counts.csv"


def rows(heading, good, bad):
    return f"component,{heading}\n" + f"m,{good}\n" * 6 + f"m,{bad}\n" * 2


@pytest.mark.parametrize(
    "table",
    [
        "Component;Number of tests;Failures\nm;8;2\n",
        "component,trials,successes\nBy pass é,5,4\nBy\u00a0pass  e\u0301,3,2\n",
        "component,trials,successes\nm,5,4\nm,3,2\nTotal,8,6\n",
        "passed,failed\n6,2\n",
        "component,trials,successes,failures\nm,5,4,1\nm,3,2,\n",
        "component,trials,potential,failed\nm,8,1,2\n",
        "component,safe,potential,failed\nm,5,1,2\n",
        "component,result,count\nm,pass,6\nm,fail,2\n",
        rows("result", "Pass", "FAIL"),
        rows("success", 1, 0),
        rows("failed", 0, 1),
        rows("passed", "yes", "no"),
        rows("failed", "FALSE", "TRUE"),
        (rows("result", 0, 1), {"failed": [1]}),
    ],
)
def test_every_form_of_six_in_eight_reads_the_same(analysis, table):
    assert analysis(table).limits == pytest.approx([0.50992], abs=1e-5)


def test_results_of_0_and_1_get_a_question(fitted):
    with pytest.raises(InputError, match="line 2") as raised:
        fitted(rows("result", 1, 0))
    assert list(raised.value.question.options) == ["1", "0"]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"trials": counts(9, 8)}, 'trials.csv, line 2, column "successes": 9 successes in 8 trials'),
        ({"trials": "n,result\n1,pass\n2,pass\n3,fail\n4,pass\n"}, '"n" seems to number the rows'),
        ({"trials": counts(0.75, 8)}, "0.75 is not a count"),
        ({"trials": counts("", 8)}, 'line 2, column "successes": a count is missing'),
        ({"trials": "trials,failures\n8,9\n"}, "add up to 9, against 8 trials"),
        ({"trials": "trials,successes,failures\n8,6,1\n"}, "add up to 7, against 8 trials"),
        ({"trials": "trials,successes,potential\n8,2,3\n"}, "not the safe trials plus"),
        ({"trials": counts(6, 8).replace("field", "vendor")}, '"vendor" is not a source'),
        ({"trials": counts(6, 8) + ",field,3,3\n"}, 'line 3, column "component"'),
        ({"trials": "component,item,trials,successes\nm,a,3,3\nm,,3,3\n"}, 'line 3, column "item"'),
        ({"experts": "low,high\n0.5,0.6\n0.5,1.2\n"}, 'experts.csv, line 3, column "high": 1.2 is outside 0 to 1'),
        ({"experts": "low,high\n0.7,0.6\n"}, "runs backwards"),
        ({"experts": "low,high,trust\n0.5,0.6,0.9\n0.5,0.6,\n"}, "line 3.*trust is missing"),
        ({"trials": counts(6, 8), "experts": "low,high,component\n0.5,0.6,M\n"}, '"M" has no row.*Did you mean "m"'),
        ({"votes": "expert,level\n1,hihg\n"}, 'Did you mean "high"'),
        ({"votes": "expert,level\n1,high\n1,low\n"}, "line 3.*already voted"),
        ({"states": "component,safe,potential,failed\nA,0.5,0.2,0.1\n"}, "add up to 0.8"),
        ({"states": "component,safe,potential,failed\nA,1.2,0,-0.2\n"}, "outside 0 to 1"),
        ({"states": "component,safe\nA,0.9\nA,0.8\n"}, "already on line 2"),
        ({"trials": counts(6, 8), "states": "component,safe\nm,0.9\n"}, "also has trials"),
        ({"trials": counts(6, 8), "assets": "asset,component\nP1,n\n"}, 'assets.csv, line 2.*"n" has no trials'),
    ],
)
def test_bad_tables_name_the_place(results, tables, said):
    with pytest.raises(InputError, match=said):
        results(tables)


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ({"floor": [0.5, 1.2]}, "floor: 0.5 to 1.2 cannot be a floor"),
        ({"floor": 1}, "cannot be a floor"),
        ({"prior": "floor"}, "needs the least"),
        ({"prior": "experts"}, "needs the experts"),
        ({"prior": "delphi"}, "needs its votes"),
        ({"confidence": 90}, "confidence: 90 cannot be used"),
    ],
)
def test_bad_settings_name_the_key(fitted, model, said):
    with pytest.raises(InputError, match=said):
        fitted(counts(6, 8), **model)


@pytest.mark.parametrize("row", ["90%,8%,2%", "0.9,,0.02", "0.9,0.08,", ",0.08,0.02"])
def test_known_states_may_be_in_per_cent_or_leave_one_out(analysis, row):
    found = analysis({"states": f"component,safe,potential,failed\nA,{row}\n"})
    assert found.best.states[:, 0, 0] == pytest.approx([0.9, 0.08, 0.02])


def test_rows_are_not_pooled_or_parted_in_silence(results):
    assert "one_component" in codes(results("thing,trials,successes\na,8,6\nb,8,8\n"))
    assert "one_source" in codes(results("component,batch,trials,successes\na,now,8,6\na,History,8,8\n"))
    assert "similar_names" in codes(results("component,trials,successes\nPump,8,6\npump,8,8\n"))


@pytest.mark.skipif(not LAUNCHES.exists(), reason="The public launch counts are not here.")
def test_every_launch_vehicle_gets_a_limit(results):
    table = results(LAUNCHES.read_bytes())["components"].set_index("component")
    assert len(table) == 367
    assert table["lower_limit"].between(0, 1, inclusive="neither").all()
    assert table.loc["Soyuz-U", ["trials", "successes"]].tolist() == [633, 615]
