"""Fields that are worked out when first read."""

import copy
import dataclasses
import pickle

import pytest

from engine.core.data.lazy import Later
from engine.core.fit import Diagnostics, Fit, Scores
from engine.core.notes import Note

FIRST, OWN, LAST = (Note("poor_fit", "warning", text) for text in ("first", "own", "last"))


@pytest.fixture
def made():
    return []


@pytest.fixture
def fit(made):
    def later(value):
        return Later(lambda: made.append(value) or value)

    return Fit(later("trace"), (), Diagnostics("optimum"), Scores(-3.0, later(0.01)), later((OWN,)))


def test_each_is_worked_out_once_and_only_when_read(fit, made):
    changed = fit.changed(estimates=()).with_notes([FIRST], [LAST])
    assert (changed.scores.log_likelihood, made) == (-3.0, [])
    assert changed.scores.contradicted
    assert (changed.notes, fit.notes) == ((FIRST, OWN, LAST), (OWN,))
    assert made == [0.01, (OWN,)]


@pytest.mark.parametrize("copied", [Fit.completed, copy.deepcopy, lambda fit: pickle.loads(pickle.dumps(fit))])
def test_a_copy_holds_plain_values(fit, copied):
    again = copied(fit)
    assert (vars(again)["trace"], vars(again)["notes"], vars(again.scores)["p_value"]) == ("trace", (OWN,), 0.01)


def test_a_fit_is_a_frozen_dataclass_as_any_other(fit):
    assert dataclasses.asdict(fit.scores)["p_value"] == 0.01
    assert fit.scores == Scores(-3.0, 0.01)
    assert "p_value=0.01" in repr(fit)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.notes = ()
    with pytest.raises(TypeError, match="trace"):
        Fit(estimates=(), diagnostics=fit.diagnostics)
