"""The forms that trials come in, and what is refused."""

import pytest

from engine import InputError
from tests.helpers import TOP, codes
from tests.methods.pass_fail.cases import counts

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
        rows("As found (bar),Result", "10.1,Pass", "12.5,Fail"),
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


@pytest.mark.parametrize(
    ("cells", "chances"),
    [
        ("failed\nA,0.5%", [0.995, 0, 0.005]),
        ("failed\nA,1%", [0.99, 0, 0.01]),
        ("safe,failed\nA,90%,2%", [0.9, 0.08, 0.02]),
    ],
)
def test_a_per_cent_sign_on_a_known_state_is_heeded(analysis, cells, chances):
    found = analysis({"states": f"component,{cells}\n"})
    assert found.best.states[:, 0, 0] == pytest.approx(chances)


def test_experts_may_write_per_cent(analysis):
    found = analysis({"trials": counts(6, 8), "experts": "low,high,trust\n44.26%,76.27 %,70%\n"})
    assert found.limits == pytest.approx([0.63096], abs=1e-5)


@pytest.mark.parametrize("keys", [{}, {"failed": ["Fail"]}])
def test_a_trial_that_never_took_place_is_no_pass(results, keys):
    tables = results((rows("result", "Pass", "Fail") + "m,Not tested\nm,Deferred\nm,N/A\n", keys))
    assert tables["components"].loc[0, ["trials", "successes"]].tolist() == [8, 6]
    assert "rows_set_aside" in codes(tables)


@pytest.mark.parametrize("headings", ["Status,As found result", "As left,As found", "Result,As-found"])
def test_the_result_is_the_one_before_any_repair(analysis, headings):
    assert analysis(rows(headings, "OK,Pass", "OK,Fail")).limits == pytest.approx([0.50992], abs=1e-5)


def test_a_start_counter_is_not_a_count_of_trials_unless_chosen(analysis):
    log = "Tag,Starts,Result\nA,101,pass\nB,7,pass\nA,108,pass\nB,9,pass\nA,120,fail\n"
    with pytest.raises(InputError, match='"Starts" seems to number the rows'):
        analysis(log)
    assert list(analysis((log, {"columns": {"trials": ""}})).tallies.trials) == [3, 2]
    assert list(analysis((log, {"columns": {"trials": "Starts"}})).tallies.trials) == [329, 16]
    grouped = "Tag,Count,Result\n" + "".join(f"{tag},9,pass\n{tag},1,fail\n" for tag in "ABCD")
    assert list(analysis(grouped).tallies.trials) == [10] * 4


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (rows("Result,First attempt", "Pass,Pass", "Pass,Fail"), "other_result"),
        ("Item,Tests,Failures\nPump,10,0\nValve,20,1\n", "one_component"),
        ("Item,Tag,Result\n1,A,pass\n2,A,pass\n3,A,fail\n4,A,pass\n", "numbered_items"),
        ("Tag,Failures\nA,0\nB,1\n", "one_trial_each"),
        ("Tag,Valve type,Tests,Failures\nA,PSV,8,0\nB,PSV,8,1\n", "could_be_pooled"),
        ("Tag,Tests,Failures\n" + "".join(f"V{at},4,0\n" for at in range(10)), "thin_trials"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(results, table, code):
    assert code in codes(results(table))
    assert code not in codes(results("Tag,Test type,Item,Result\nA,x,Starts,pass\nA,y,Runs,fail\nB,x,Starts,pass\n"))
