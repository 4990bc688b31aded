"""A model that the user chose stays, and the comparison says no more than it knows."""

from dataclasses import replace

import pytest

import engine
from engine.methods.life.settings import LifeSettings
from engine.workflow.choice import with_model, with_rivals
from engine.workflow.fitted_plant import fit_part
from engine.workflow.ranking import Ranking, Trial

TESTED = "age,status,temp\n" + "".join(
    f"{int(life * 90 / temp)},failed,{temp}\n" for temp in (60, 80, 100) for life in (700, 1000, 1200, 1500)
)


@pytest.fixture
def compared(study):
    plain = study({"lives": TESTED}, {"estimator": "mle", "stresses": {"temp": {"use": 40}}})
    return with_rivals(plain, [plain.model.changed(distribution=name) for name in ("weibull", "exponential")])


def test_comparing_again_keeps_the_chosen_model(compared):
    name = compared.candidates[1].name
    again = with_rivals(compared.changed(chosen=name), [compared.model.changed(distribution="lognormal")])
    assert (len(again.candidates), again.chosen) == (2, name)
    assert fit_part(again).choice.settings.distribution == "exponential"


def test_it_keeps_the_choice_of_a_part_too(compared):
    name = compared.candidates[1].name
    assert name in with_rivals(compared.with_part("Seal", chosen=name), [compared.model]).models


def test_a_twin_is_named_for_what_sets_it_apart(compared):
    twinned = with_model(compared, compared.model.changed(stresses={"temp": {"use": 55}}))
    assert twinned.chosen == f"{compared.candidates[0].name} (usual temp: 55)"


@pytest.mark.parametrize(
    ("rival", "said"),
    [
        (-90, "B scores better, but was rejected"),
        (-101, "B scores about as well"),
        (-150, "the only model that passes"),
    ],
)
def test_a_lead_over_rejected_models_is_not_called_real(fit, rival, said):
    base = fit(TESTED, estimator="mle")
    fits = [replace(base, scores=replace(base.scores, loo=loo, p_value=p)) for loo, p in ((-100, 0.5), (rival, 0.001))]
    verdict = Ranking.of(
        [Trial(name, LifeSettings(), fitted) for name, fitted in zip("AB", fits, strict=True)], "loo"
    ).verdict
    assert said in verdict
    assert "is real" not in verdict


@pytest.mark.parametrize(("stress", "warned"), [({}, True), ({"use": 40}, False)])
def test_an_accelerated_test_with_no_usual_value_is_warned_of(study, stress, warned):
    notes = engine.run(study({"lives": TESTED}, {"estimator": "mle", "stresses": {"temp": stress}}))["notes"]
    assert ("usual_not_given" in set(notes["code"])) is warned
