"""Awkward records get the right answer with a note, or a refusal with a way forward."""

import numpy as np
import pytest

from engine import InputError
from tests.helpers import censored_lives, codes

RECORDS = {
    "no failures": ("hours,status\n100,S\n250,S\n", {}, "no_failures"),
    "one failure, the oldest": ("hours,status\n300,F\n100,S\n250,S\n", {}, "few_failures"),
    "all tied": ("hours,status\n100,F\n100,F\n100,F\n50,S\n", {}, "prior_dominates"),
    "a group that never failed": (
        "hours,status,m\n100,F,a\n150,F,a\n170,F,a\n300,S,b\n250,S,b\n",
        {"m": {"law": "category", "use": "a"}},
        "few_failures",
    ),
}


@pytest.mark.parametrize("kind", RECORDS)
def test_where_likelihood_has_no_peak_bayes_answers_with_a_warning(fit, kind):
    lives, stresses, code = RECORDS[kind]
    with pytest.raises(InputError, match="se the Bayesian estimator"):
        fit(lives, estimator="mle", stresses=stresses)
    found = fit(lives, stresses=stresses)
    assert code in codes(found)
    assert 10 < found.estimate("scale").low < 5000


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_size_of_the_unit_changes_only_the_scale(fit, factor):
    lives = censored_lives()
    usual, scaled = (fit(each, estimator="mle") for each in (lives, lives.assign(hours=lives["hours"] * factor)))
    assert scaled.estimate("shape").estimate == pytest.approx(usual.estimate("shape").estimate, rel=1e-5)
    assert scaled.estimate("scale").estimate == pytest.approx(factor * usual.estimate("scale").estimate, rel=1e-5)


def test_a_constant_and_a_collinear_column_are_dropped_with_a_note(fit):
    load = np.arange(60) % 4
    lives = censored_lives(load=load, twice=2 * load + 1, same=7)
    every, one = (
        fit(lives, estimator="mle", stresses={name: {} for name in names})
        for names in (["load", "twice", "same"], ["load"])
    )
    assert "dropped_column" in codes(every)
    assert every.estimate("load").estimate == pytest.approx(one.estimate("load").estimate, rel=1e-4)


def test_a_count_that_would_fill_the_memory_is_refused(run):
    with pytest.raises(InputError, match="at most 200,000"):
        run({"lives": "hours,status,count\n100,F,1\n150,F,1\n50,S,1e11\n"}, {"estimator": "mle"})


def test_vast_counts_give_the_same_fit_with_a_narrower_range(fit):
    few, many = (
        fit(f"hours,status,count\n100,F,{n}\n150,F,{n}\n170,F,{n}\n220,removed,{n}\n", estimator="mle").estimate(
            "shape"
        )
        for n in (1, 10**12)
    )
    assert (many.estimate, many.sd * 1e6) == pytest.approx((few.estimate, few.sd), rel=1e-3)
