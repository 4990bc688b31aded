"""The models that the records hint at join the comparison, and the true one wins it."""

import pytest

from engine.methods import METHODS
from engine.workflow.choice import with_rivals
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read
from tests.methods.life.recurrent.fleets import PLAN, Fleet, mixed_lives
from tests.methods.life.recurrent.test_likelihood import SUPPLIER, winter_fleet


class WeibullOnly:
    """The comparison's form, with one distribution ticked."""

    def columns(self, count):
        return [self] * count

    def choices(self, key, title, options, chosen, why):
        return ["weibull"] if key == "distributions" else chosen


def rivals(study):
    return METHODS["life"].rivals(WeibullOnly(), study.model, read(study))


def test_sound_records_bring_no_further_model(study):
    assert all(model.is_one_renewal_process for model in rivals(study(Fleet.simulated().tables, {}, PLAN, unit="days")))


def test_a_further_model_in_use_meets_the_plain_one(study):
    models = rivals(study(Fleet.simulated().tables, {"asset_effects": True}, PLAN, unit="days"))
    assert {model.asset_effects for model in models} == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "key"),
    [
        (Fleet.simulated(restoration=0.3).tables, "is_patched"),
        (Fleet.simulated(**SUPPLIER).tables, "changed_on"),
        (Fleet.simulated(spread=1.0, scale=300).tables, "asset_effects"),
        (winter_fleet().tables, "seasonal"),
        ({"lives": mixed_lives()}, "early_failures"),
    ],
)
def test_the_true_model_wins_on_the_same_events(study, tables, key):
    alone = study(tables, {}, PLAN, unit="days")
    choice = fit_part(with_rivals(alone, rivals(alone))).choice
    assert getattr(choice.settings, key)
    counts = [trial.fit.trace["pointwise"]["count"].to_numpy().tolist() for trial in choice.ranking.trials]
    assert len(counts) > 1
    assert all(count == counts[0] for count in counts)
