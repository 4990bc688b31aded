"""Each prior against the reference values, closed forms and SciPy's own quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from engine import InputError
from engine.methods.pass_fail import comparison, priors
from engine.methods.pass_fail.demonstration import trials_needed
from engine.methods.pass_fail.posterior import Posterior, clopper_pearson
from engine.methods.pass_fail.settings import LEVELS
from tests.helpers import codes
from tests.methods.pass_fail.cases import EXPERTS, counts

COUNT = st.one_of(st.integers(0, 12), st.integers(0, 3000), st.integers(0, 10**8))


def one(*values):
    return [np.array([float(value)]) for value in values]


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ({"prior": "high"}, 0.54744),
        ({"prior": "average"}, 0.54464),
        ({"prior": "medium"}, 0.52560),
        ({"prior": "low"}, 0.51624),
        ({"prior": "unknown"}, 0.50992),
        ({"prior": "floor", "floor": 0.7625}, 0.77561),
        ({"prior": "floor", "floor": [0.4426, 0.7627]}, 0.63096),
        ({"prior": "experts"}, 0.65789),
        ({"prior": "history", "inheritance": 0.8}, 0.63235),
        # The rest of the paper's Table 6, recomputed.
        ({"prior": "floor", "floor": 0.4875}, 0.56410),
        ({"prior": "floor", "floor": 0.625}, 0.65691),
        ({"prior": "floor", "floor": [0.5666, 0.8778]}, 0.69425),
        ({"prior": "floor", "floor": [0.3438, 0.6562]}, 0.58482),
    ],
)
def test_six_of_eight_gives_the_reference_limit(analysis, model, limit):
    found = analysis({"trials": counts(6, 8, (95, 100)), "experts": EXPERTS}, **model)
    assert found.limits[0] == pytest.approx(limit, abs=1e-5)


def test_the_two_level_prior_gives_the_reference_limit(analysis):
    assert analysis(counts(10, 10), prior="two_level", ceiling=4).limits[0] == pytest.approx(0.91288, abs=1e-5)


@pytest.mark.parametrize(("s", "f", "ceiling"), [(0, 0, 4), (0, 30, 2), (6, 2, 8), (500, 0, 4), (3, 1, 100)])
def test_the_two_level_prior_is_its_mixture_of_betas(s, f, ceiling):
    found = Posterior(priors.two_level_prior(ceiling, 1), *one(s, f))
    limit = found.quantile(0.1)[0]

    def mass(part):
        def weight(b, a):
            return np.exp(special.betaln(a + s, b + f) - special.betaln(a, b) - found.log_evidence[0]) * part(
                a + s, b + f
            )

        return integrate.dblquad(weight, 1, ceiling, 0, 1, epsabs=1e-6)[0] / (ceiling - 1)

    assert mass(lambda a, b: special.betainc(a, b, limit)) == pytest.approx(0.1, abs=1e-5)
    assert mass(lambda a, b: a / (a + b)) == pytest.approx(found.mean[0], abs=1e-5)


@given(COUNT, COUNT, st.sampled_from(["high", "medium", "unknown"]), st.sampled_from([1e-4, 0.1, 0.5]))
def test_a_beta_prior_gives_the_beta_posterior(s, f, level, share):
    half = {"high": 0 if s and f else 0.5, "medium": 0.5, "unknown": 1}[level]
    found, exact = Posterior(priors.level_prior(level, *one(s, f)), *one(s, f)), stats.beta(s + half, f + half)
    assert exact.cdf(found.quantile(share)[0]) == pytest.approx(share, rel=1e-4)
    assert 1 - found.mean[0] == pytest.approx(1 - exact.mean(), rel=1e-4)


@given(COUNT, COUNT, st.integers(1, 10**6), st.integers(1, 1000), st.sampled_from([0.1, 0.8, 1.0]))
def test_history_is_the_mixture_of_eq_13(s, f, a, b, inheritance):
    prior = priors.history_prior(*one(a, b), inheritance)
    weight, limit = priors.history_weight(prior, *one(s, f))[0], Posterior(prior, *one(s, f)).quantile(0.1)[0]
    odds = stats.betabinom.logpmf(s, s + f, a, b) + np.log(s + f + 1) + special.logit(inheritance)
    assert weight == pytest.approx(special.expit(odds), abs=1e-5)
    below = weight * special.betainc(s + a, f + b, limit) + (1 - weight) * special.betainc(s + 1, f + 1, limit)
    assert below == pytest.approx(0.1, abs=1e-5)


@given(st.integers(0, 300), st.integers(0, 100), st.floats(0, 0.95), st.sampled_from([0, 0.3, 1]))
def test_a_floor_is_a_mixture_of_truncated_betas(s, f, low, reach):
    high = low + reach * (1 - low)
    limit = Posterior(priors.floor_prior(*one(low, high)), *one(s, f)).quantile(0.1)[0]

    def above(at):
        def given_floor(floor):
            return special.betainc(f + 1, s + 1, 1 - max(at, floor)) / (1 - floor)

        if not reach:
            return given_floor(low)
        return integrate.quad(given_floor, low, high, points=[min(max(at, low), high)], epsabs=0, epsrel=1e-7)[0]

    assert above(limit) / above(0) == pytest.approx(0.9, abs=1e-4)


def test_trials_far_below_the_floor_pile_up_against_it(analysis):
    limit = analysis(counts(10_000, 100_000), prior="floor", floor=0.9).limits[0]
    assert limit - 0.9 == pytest.approx(-np.log(0.9) / (90_000 / 0.1 - 10_000 / 0.9), rel=1e-3)


@given(st.integers(0, 60), st.integers(1, 20))
def test_the_five_levels_keep_their_order_where_most_trials_succeed(s, f):
    tally = one(s + 3 * f, f)
    limits = [Posterior(priors.level_prior(level, *tally), *tally).quantile(0.1)[0] for level in LEVELS]
    assert limits == sorted(limits, reverse=True)


def test_the_draws_have_the_posterior_at_any_stride():
    draws = Posterior(priors.level_prior("unknown", *one(17, 1)), *one(17, 1)).draws(2000, np.random.default_rng(1))[0]
    for stride in (1, 2, 5):
        assert stats.kstest(draws[stride // 2 :: stride], stats.beta(18, 2).cdf).statistic < 0.004


@pytest.mark.parametrize("prior", [*LEVELS, "floor", "experts", "two_level", "history"])
def test_all_successes_all_failures_and_no_trials_have_an_answer(fitted, analysis, prior):
    tables = {"trials": "component,trials,successes\nall,9,9\nnone,9,0\nnew,0,0\n", "experts": EXPERTS}
    table = analysis(tables, prior=prior, floor=0.6).components.set_index("component")
    assert 0 < table.loc["none", "lower_limit"] < table.loc["new", "lower_limit"] < table.loc["all", "lower_limit"] < 1
    assert (table["lower_limit"] < table["estimate"]).all()
    said = codes(fitted(tables, prior=prior, floor=0.6))
    assert "prior_dominates" in said
    assert ("prior_fallback" in said) == (prior in ("high", "average", "history"))
    assert ("prior_conflict" in said) == (prior in ("floor", "experts", "two_level"))


@pytest.mark.parametrize(
    ("field", "past", "said"),
    [
        ((8, 8), (95, 100), {"prior_dominates"}),
        ((2, 8), (95, 100), {"prior_conflict"}),
        ((190, 200), (95, 100), set()),
        ((200, 200), (80, 100), {"prior_conflict"}),
    ],
)
def test_history_warns_where_it_conflicts_or_decides(fitted, field, past, said):
    notes = fitted(counts(*field, past), inheritance=0.8).notes
    assert {note.code for note in notes if note.level == "warning"} == said


def test_experts_can_be_grouped_or_meant_for_one_component(analysis):
    tables = {"trials": counts(6, 8), "experts": EXPERTS}
    assert analysis(tables, expert_floor="midpoint", expert_group="Set 2").posterior.prior.parameters[
        0
    ] == pytest.approx(0.55)
    tables = {
        "trials": "component,trials,successes\na,8,6\nb,8,6\n",
        "experts": "low,high,trust,component\n0.2,0.4,0.25,\n0.6,0.8,0.75,b\n",
    }
    assert analysis(tables).posterior.prior.parameters.ravel() == pytest.approx([0.2, 0.4, 0.5, 0.7])
    with pytest.raises(InputError, match='no group of experts "Sales"'):
        _ = analysis(tables, expert_group="Sales").limits


def votes(*rounds):
    rows = (f"{who},{at},{vote}\n" for at, each in enumerate(rounds, 1) for who, vote in enumerate(each))
    return {"trials": counts(6, 8), "votes": "expert,round,level,trust\n" + "".join(rows)}


def test_the_delphi_panel_decides_once_it_agrees(fitted):
    split, agreed = ["high,", "high,", "low,", "medium,"], ["high,", "High,", "high,", "low,"]
    undecided = fitted(votes(split), prior="delphi")
    assert "no_consensus" in codes(undecided)
    assert undecided.estimate("lower_limit").estimate == pytest.approx(0.50992, abs=1e-5)
    decided = fitted(votes(split, agreed, ["high,0.3", "high,0.4", "medium,0.9", "medium,0.6", "high,0.8"]))
    assert decided.estimate("lower_limit").estimate == pytest.approx(0.52560, abs=1e-5)
    assert decided.estimate("panel_trust").estimate == pytest.approx(0.75)


def test_overstatement_is_the_papers_table_1_by_exact_sums(analysis):
    table = comparison.overstatement(analysis(counts(6, 8)), 0, 0.9, 20).set_index("prior")
    assert table.loc["medium", ["mean_limit", "overstates"]].tolist() == pytest.approx([0.7920, 0.1216], abs=1e-4)
    assert table.loc[["high", "medium", "unknown"], "mean_limit_if_failure"].tolist() == pytest.approx(
        [0.79571, 0.77216, 0.75217], abs=0.003
    )


@pytest.mark.parametrize(("reliability", "trials"), [(0.5, 1), (0.8, 10), (0.9, 40), (0.999, 50_000)])
def test_the_classical_limit_keeps_its_promise(analysis, reliability, trials):
    table = comparison.overstatement(analysis(counts(6, 8)), 0, reliability, trials).set_index("prior")
    assert table.loc["classical", "overstates"] <= 0.1
    limit = stats.binomtest(6, 8, alternative="greater").proportion_ci(0.9).low
    assert clopper_pearson(*one(6, 2), 0.9)[0] == pytest.approx(limit)


def test_trials_needed_match_the_closed_form(analysis):
    table = trials_needed(analysis("component,trials,successes\na,0,0\nb,8,6\nc,900,900\nd,500,0\n"), 0.95)
    for row, (s, f) in zip(table.itertuples(), [(0, 0), (6, 2), (900, 0), (0, 500)], strict=True):
        total = optimize.brentq(lambda n, f=f: stats.beta.ppf(0.1, n + 1, f + 1) - 0.95, 0, 1e6)
        assert row.trials_needed == max(np.ceil(total) - s, 0)
        assert row.chance == pytest.approx(stats.betabinom.pmf(row.trials_needed, row.trials_needed, s + 1, f + 1))
    assert np.isnan(trials_needed(analysis(counts(0, 10**6)), 0.999999)["trials_needed"][0])


@pytest.mark.parametrize("prior", ["history", "two_level", "floor"])
def test_the_trials_needed_are_just_enough(analysis, prior):
    def table(more):
        return (
            f"component,item,source,trials,successes\nm,a,field,{9 + more},{8 + more}\n"
            f"m,b,field,{4 + more},{4 + more}\n"
            "m,a,history,100,95\n"
        )

    model = {"prior": prior, "floor": [0.5, 0.8]}
    needed = int(trials_needed(analysis(table(0), **model), 0.97)["trials_needed"][0])
    short, enough = (analysis(table(more), **model).components["lower_limit"][0] for more in (needed - 1, needed))
    assert short < 0.97 <= enough
