"""The ordinal screen, and the Bayesian subsets that follow it."""

import numpy as np
import pytest
from scipy import optimize, special

import engine
from benchmarks.three_state import TRUTH, inspections
from engine import InputError
from engine.core.progress import Cancelled, silent
from engine.methods.three_state import screening
from engine.methods.three_state.ordinal import Ordinal
from engine.workflow import executor
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read
from engine.workspace import library
from tests.helpers import codes
from tests.methods.three_state.conftest import DIAPHRAGMS
from tests.pages.test_pages import Tab

SMALL = DIAPHRAGMS[["asset", "days", "state", "x1", "x2", "x4", "x7"]]


@pytest.fixture
def screen(graded):
    def make(records):
        study = graded(records, {"select": True})
        return screening.screen(read(study), study.model, screening.offered(read(study), study.model), silent)

    return make


@pytest.mark.parametrize("top", [1, 2])
def test_the_ordinal_likelihood_agrees_with_a_general_optimiser(top):
    terms, rank = DIAPHRAGMS[["x1", "x2", "x3"]].to_numpy().T, np.minimum(DIAPHRAGMS["state"].to_numpy() - 1, top)
    counts = 1.0 + np.arange(109) % 3

    def loss(theta):
        edges = np.r_[-np.inf, theta[2], [theta[2] + np.exp(theta[3])] * (top - 1), np.inf]
        shift = theta[:2] @ terms[[0, 2]]
        chances = special.expit(edges[rank + 1] + shift) - special.expit(edges[rank] + shift)
        return -np.log(chances + 1e-300) @ counts

    found = Ordinal(terms, rank, counts).log_likelihoods(np.array([[0, 2]]))
    assert found[0] == pytest.approx(-optimize.minimize(loss, np.zeros(4), method="Powell", tol=1e-10).fun, abs=1e-5)


def test_the_screen_of_the_sample(screen):
    found = screen(DIAPHRAGMS)
    assert found.models == 4096
    assert found.r2[[0, 3, 11]] == pytest.approx([0.1976, 0.3542, 0.4337], abs=1e-4)
    assert (found.elbow, found.kept(found.elbow)) == (5, ["x1", "x2", "x3", "x9"])


def test_stepwise_finds_the_real_effects_among_many(screen):
    truth = TRUTH | {"x7": 1.5} | {f"noise{i}": 0.0 for i in range(14)}
    found = screen(inspections(800, truth, np.random.default_rng(1)))
    assert found.models < 2000
    assert found.kept(found.elbow) == ["x1", "x2", "x3", "x7"]


def test_the_elbow_does_not_cut_off_a_plain_effect(screen):
    records = inspections(1000, TRUTH, np.random.default_rng(1)).drop(columns=["x3", "x7"])
    found = screen(records)
    assert (found.bend, found.kept(found.elbow)) == (2, ["x1", "x2"])


def test_past_six_conditions_the_strongest_are_in_every_model_and_none_is_lost(screen):
    effects = {f"x{i}": (-1) ** i * (4.0 if i < 3 else 2.0) for i in range(1, 9)}
    found = screen(inspections(2000, TRUTH | effects, np.random.default_rng(1)))
    subsets = found.subsets(found.elbow)
    assert (len(subsets), subsets[0], set(subsets[-1])) == (64, ["x1", "x2"], set(effects))


def test_awkward_columns_are_screened_or_left_out_with_a_note(screen):
    found = screen(
        SMALL.assign(
            same=1,
            again=SMALL["x1"],
            gaps=SMALL["x4"].where(SMALL.index > 0),
            remark=[f"note {i}" for i in SMALL.index],
            leak=SMALL["state"],
            site=[*"ABC" * 37][:109],
        )
    )
    assert found.names == ("age", "x1", "x2", "x4", "x7", "leak", "site")
    assert {note.text.split('"')[1] for note in found.notes} == {"same", "again", "gaps", "remark"}
    assert (found.kept(1), found.r2[0]) == (["leak"], pytest.approx(1, abs=1e-4))


@pytest.mark.slow
def test_select_ranks_every_subset_by_lpml_and_resumes_after_a_cancel(graded, home):
    study = graded({"inspections": SMALL, "assets": "asset,age,x1,x2\nA,10,0.2,0.5\n"}, {"select": True, "elbow": 3})

    def impatient(share, text):
        if text.startswith("Model 3"):
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_part(study, impatient)
    before = {path: path.stat().st_ino for path in home.rglob("*.nc")}
    tables = engine.run(study)
    assert len(before) == 2
    assert all(path.stat().st_ino == then for path, then in before.items())
    comparison = tables["comparison"]
    assert (len(comparison), comparison["model"][0], comparison["model"][3]) == (4, "Age, x1 and x2", "Age alone")
    assert comparison["lpml"].is_monotonic_decreasing
    assert comparison["lpml_error"].between(0.01, 0.2).all()
    assert list(tables["screening"]["subset"][:2]) == ["age", "age, x2"]
    assert {"after_selection", "few_failures"} <= codes(tables)


@pytest.mark.slow
def test_a_selection_in_the_pool_reports_progress_stops_and_resumes(graded, home, monkeypatch):
    monkeypatch.setattr(executor, "WORTH_A_POOL", 0.0)
    monkeypatch.setattr(executor, "_processes", lambda: 2)
    study, shares = graded(DIAPHRAGMS[["days", "state", "x1", "x2", "x3"]], {"select": True, "elbow": 4}), []

    def impatient(share, text):
        shares.append(share)
        if share >= 0.4 and text.startswith("Model"):  # Reading takes the first fifth, and each model a tenth.
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_part(study, impatient)
    before = {path: path.stat().st_ino for path in home.rglob("*.nc")}
    assert 2 <= len(before) == round(10 * shares[-1]) - 2 < 8
    pooled = fit_part(study)
    assert all(path.stat().st_ino == then for path, then in before.items())
    alone = engine.fit(study.changed(model=pooled.choice.settings), cache=False)
    assert (len(pooled.standings), pooled.choice.fit.scores.lpml) == (8, pytest.approx(alone.scores.lpml))


@pytest.mark.parametrize(
    ("records", "model", "said"),
    [
        (DIAPHRAGMS[["days", "state"]], {}, "no conditions to choose among"),
        (SMALL.assign(state=1), {}, "at least two different states"),
    ],
)
def test_a_selection_that_cannot_be_made_says_why(graded, records, model, said):
    with pytest.raises(InputError, match=said):
        engine.fit(graded(records, {"select": True, **model}))


@pytest.mark.slow
def test_from_an_unknown_scale_to_a_leaner_model_with_widgets_alone():
    records = SMALL.assign(state=SMALL["state"].map({1: "A", 2: "B", 3: "C"}))
    tab = Tab(library.start_study("three_state", "valves.csv", records.to_csv(index=False).encode()))
    for grade, state in zip("ABC", ("sound", "degraded", "failed"), strict=True):
        tab.set("selectbox", f'Grade "{grade}"', state)
    assert "73 sound, 32 degraded and 4 failed" in tab.press("Apply").text()
    assert "keeps x2" in tab.go("compare").set("slider", "How many conditions", 2).text()
    assert (
        "best predicted by age, x1 and x2"
        in tab.set("slider", "How many conditions", 3).press("Fit and rank 4 models").text()
    )
    assert "too narrow" in tab.text("markdown")
    assert tab.study.rank_by == "lpml"
    assert "puts the average of the close subsets first" in tab.text("markdown")
    assert tab.press("Plan with age and x2").study.chosen == "Age and x2"
    assert "at x2 0.32" in tab.go("fit").text()
