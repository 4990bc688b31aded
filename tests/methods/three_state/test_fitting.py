"""The estimators, their priors and their checks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import engine
from benchmarks.three_state import TRUTH, inspections, lives
from engine import InputError
from engine.methods.three_state.goodness import Mix
from engine.methods.three_state.tables.looks import learnt_from
from engine.workflow.studies import read
from tests.helpers import TOP, codes
from tests.methods.three_state.conftest import DIAPHRAGMS, GIVEN, KNOWN, stays_with

SIMULATED = inspections(3000, TRUTH, np.random.default_rng(4))
FOUR = ["x1", "x2", "x3", "x7"]
EXPERT = {"sound": {"b10": 30, "b50": 100}, "degraded": {"b10": 40, "b50": 110}}


@pytest.mark.parametrize(("estimator", "rows"), [("mle", 3000), ("bayes", 600)])
def test_parameters_are_recovered(fitted, estimator, rows):
    found = fitted(SIMULATED[:rows], estimator=estimator, covariates=FOUR)
    for name, truth in TRUTH.items():
        row, scaled = found.estimate(name), np.log if name in KNOWN else float
        middle, half = (scaled(row.high) + scaled(row.low)) / 2, (scaled(row.high) - scaled(row.low)) / 2
        assert abs(middle - scaled(truth)) < 1.8 * half < (0.8 if rows > 1000 else 3)
    assert not found.scores.contradicted


def test_the_posterior_agrees_with_a_grid(fitted):
    """With only the first scale free, and an expert's prior, the posterior has one dimension."""
    records, held = DIAPHRAGMS[:40], {name: value for name, value in KNOWN.items() if name != "scale_1"}
    found = fitted(records, parameters=held, priors={"sound": EXPERT["sound"], "strength": 2})
    scales = np.geomspace(50, 300, 300)
    chances = np.array(
        [stays_with(scale_1=each).chances(records["days"].to_numpy(), np.zeros((1, 0))) for each in scales]
    )
    log_likelihood = np.log(chances[:, records["state"] - 1, 0, range(40)]).sum(axis=1)
    shape = np.log(np.log(0.5) / np.log(0.9)) / np.log(100 / 30)
    pivot = stats.weibull_min(shape, scale=100 / np.log(2) ** (1 / shape)).isf(np.exp(-np.exp(1 - np.euler_gamma)))
    weights = np.exp(log_likelihood) * stats.norm(1 - np.euler_gamma, 2**-0.5).pdf(2 * np.log(pivot / scales))
    assert found.estimate("scale_1").estimate == pytest.approx(np.average(scales, weights=weights), rel=0.01)
    left_out = [
        -np.log(np.average(1 / chances[:, s - 1, 0, i], weights=weights)) for i, s in enumerate(records["state"])
    ]
    assert abs(found.scores.lpml - sum(left_out)) < 4 * found.estimate("lpml_error").estimate < 0.3


@pytest.mark.slow
def test_nuts_agrees_with_importance_sampling(fitted):
    model = {"covariates": ["x2"], "priors": {"wears_out": True}, "parameters": {"scale_2": 200}}
    quick, slow = (fitted(DIAPHRAGMS, estimator=each, **model) for each in ("bayes", "nuts"))
    assert (quick.diagnostics.route, slow.diagnostics.route, slow.diagnostics.converged) == ("importance", "nuts", True)
    for name in ("shape_1", "shape_2", "x2", "b10"):
        assert abs(quick.estimate(name).estimate - slow.estimate(name).estimate) < 0.15 * quick.estimate(name).sd
    assert min(quick.draws("shape_1").min(), slow.draws("shape_2").min()) >= 1


def test_holding_any_parameter_at_its_optimum_changes_nothing(fitted):
    free = fitted(SIMULATED[:500], estimator="mle", covariates=["x1"])
    best = {name: free.estimate(name).estimate for name in (*KNOWN, "x1")}
    for held in (["scale_1"], ["shape_1", "scale_2"], ["x1"], list(best)):
        found = fitted(
            SIMULATED[:500], estimator="mle", covariates=["x1"], parameters={name: best[name] for name in held}
        )
        assert {name: found.estimate(name).estimate for name in best} == pytest.approx(best, rel=1e-3)
        assert found.scores.log_likelihood == pytest.approx(free.scores.log_likelihood, abs=1e-3)


def test_units_and_origins_do_not_matter(fitted):
    plain = fitted(DIAPHRAGMS, covariates=["x2"])
    moved = fitted(DIAPHRAGMS.assign(days=DIAPHRAGMS["days"] * 1e4, x2=2000 + 10 * DIAPHRAGMS["x2"]), covariates=["x2"])
    assert moved.estimate("b10").estimate == pytest.approx(1e4 * plain.estimate("b10").estimate, rel=0.02)
    assert 10 * moved.estimate("x2").estimate == pytest.approx(plain.estimate("x2").estimate, rel=0.02)


def test_a_count_stands_for_so_many_rows_and_a_category_for_a_dummy(fitted):
    rows = SIMULATED[:800].assign(days=SIMULATED["days"].round(-1), x1=(SIMULATED["x1"] > 0.5) * 1)[
        ["days", "state", "x1"]
    ]
    grouped = rows.assign(x1=rows["x1"].map({0: "Steel", 1: "Clay"})).value_counts().reset_index()
    long, short = (fitted(each, estimator="mle", covariates=["x1"]) for each in (rows, grouped))
    assert short.estimate("x1[Clay]").estimate == pytest.approx(long.estimate("x1").estimate, rel=1e-4)
    assert short.estimate("units").estimate == 800


def test_a_firm_expert_is_believed_at_the_stated_conditions(fitted):
    found = fitted(DIAPHRAGMS, covariates=["x2"], use={"x2": 0.9}, priors=EXPERT | {"strength": 10_000})
    assert found.estimate("median_sound").estimate == pytest.approx(100, rel=0.02)
    assert found.estimate("median_degraded").estimate == pytest.approx(110, rel=0.02)
    assert found.estimate("shape_2").estimate == pytest.approx(1.884 / np.log(110 / 40), rel=0.02)
    assert "prior_dominates" in codes(found)


@pytest.mark.parametrize(("times", "conflict"), [(1, False), (24, True)])
def test_an_expert_in_the_wrong_unit_is_noticed(fitted, times, conflict):
    found = fitted(DIAPHRAGMS, priors={"sound": {"b10": 30 * times, "b50": 100 * times}})
    assert ("prior_conflict" in codes(found)) == conflict


@pytest.mark.slow
def test_the_p_value_rejects_a_wrong_model_and_seldom_the_true_one(graded, fitted):
    assert fitted(SIMULATED, estimator="mle", parameters={"shape_1": 4, "shape_2": 1}).scores.p_value < 0.01
    assert fitted(DIAPHRAGMS, parameters={"shape_1": 6}).scores.contradicted
    rng, values, study = np.random.default_rng(5), [], graded(DIAPHRAGMS[["days", "state"]], GIVEN)
    table = learnt_from(read(study), study.model)
    for _ in range(300):
        found = (table.floats("time") > lives(KNOWN, np.zeros(109), rng)).sum(axis=0)
        again = replace(table, frame=table.frame.assign(code=found))
        values.append(Mix.of(again, np.zeros((109, 0)), stays_with()).p_value(rng))
    assert 0.02 < np.mean(np.array(values) < 0.05) < 0.08
    assert 0.45 < np.mean(values) < 0.55
    assert max(values) <= 0.95


AWKWARD = {
    "no failed unit": (DIAPHRAGMS.query("state < 3"), [], "no_failures", "No part was found failed"),
    "all sound": (DIAPHRAGMS.query("state == 1"), [], "no_failures", "No part was found failed"),
    "all failed": (DIAPHRAGMS[:20].assign(state=3), [], "state_unseen", "no single peak"),
    "separation": (
        DIAPHRAGMS.assign(leak=DIAPHRAGMS["state"] + DIAPHRAGMS["x1"] / 2),
        ["leak"],
        "separation",
        '"leak" separates',
    ),
    "one age": (DIAPHRAGMS.assign(days=50), [], "prior_dominates", "no single peak"),
}


@pytest.mark.parametrize(("records", "covariates", "code", "cause"), AWKWARD.values(), ids=AWKWARD)
def test_awkward_records_get_a_note_or_an_error_with_the_cause(fitted, records, covariates, code, cause):
    found = fitted(records, covariates=covariates)
    assert code in codes(found)
    assert found.diagnostics.route == "importance"
    with pytest.raises(InputError, match=cause):
        fitted(records, covariates=covariates, estimator="mle")


def test_constant_and_repeated_columns_are_dropped(fitted):
    records = SIMULATED[:400].assign(same=0.1, site="A", twice=2 * SIMULATED["x1"] + 1)
    found = fitted(records, estimator="mle", covariates=["same", "x1", "twice", "site"])
    alone = fitted(records, estimator="mle", covariates=["x1"])
    assert found.estimate("x1").estimate == pytest.approx(alone.estimate("x1").estimate)
    assert [note.text.split('"')[1] for note in found.notes if note.code == "dropped_column"] == [
        "same",
        "twice",
        "site",
    ]


def test_a_reversed_scale_is_noticed(fitted):
    assert "grades_reversed" in codes(
        fitted(DIAPHRAGMS.assign(state=4 - DIAPHRAGMS["state"]), parameters={"shape_1": 1})
    )


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ({"estimator": "given", "parameters": {"scale_1": 5}}, "also give shape_1, scale_2 and shape_2"),
        ({"parameters": {"shape1": 2}}, 'Did you mean "shape_1"'),
        ({"parameters": {"shape_1": -2}}, "from 0.05 to 50"),
        ({"covariates": ["x99"]}, "no spare column"),
        ({"use": {"x111": 1}}, "not a condition"),
        ({"priors": {"sound": {"b10": 50, "b50": 40}}}, "clearly later"),
    ],
)
def test_bad_settings_name_their_cause(graded, model, said):
    with pytest.raises(InputError, match=said):
        engine.fit(graded(DIAPHRAGMS, model))


def test_a_mistyped_age_or_category_is_noticed(fitted):
    found = fitted(
        DIAPHRAGMS.assign(days=DIAPHRAGMS["days"].mask(DIAPHRAGMS.index == 1, 3050)),
        parameters={"shape_2": 2, "scale_2": 200},
    )
    assert "rare_category" in codes(
        fitted(DIAPHRAGMS[:40].assign(lot=["EPMD", *["EPDM"] * 39]), covariates=["lot"], parameters=KNOWN)
    )
    assert any(note.code == "outlying_age" and "line 3 " in note.text for note in found.notes)


def test_real_sewer_inspections_give_the_values_of_an_independent_fit(graded):
    if not (path := TOP.parent / "shared" / "data" / "public" / "sewer.csv").exists():
        pytest.skip("The public data are not here.")
    scale = {"states": {"sound": [6, 5], "degraded": [4, 3], "failed": [2, 1]}}
    model = {"estimator": "mle", "covariates": ["clay", "len100"]}
    found = engine.fit(graded({"inspections": (path.read_bytes(), scale)}, model))
    assert found.scores.log_likelihood == pytest.approx(-4022.38, abs=0.01)
    wanted = {"scale_1": 32.963, "shape_1": 1.1955, "shape_2": 1.4747, "len100": 0.5653}
    assert {name: found.estimate(name).estimate for name in wanted} == pytest.approx(wanted, rel=1e-3)


def test_a_contradicted_model_says_where_it_misses(fitted):
    rows = [(50, 1, 895), (50, 2, 104), (50, 3, 1), (100, 1, 641), (100, 2, 159), (100, 3, 200)]
    found = fitted(
        "days,grade,count\n" + "".join(f"{t},{s},{n}\n" for t, s, n in rows), estimator="given", parameters=KNOWN
    )
    said = next(note.text for note in found.notes if note.code == "widest_gap")
    assert "about 100 days: 200 of 1,000 parts were found failed, where it expects 30" in said
