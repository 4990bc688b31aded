import pytest

from engine.methods.degradation.forecast import state_of
from engine.workflow.results import analyse


@pytest.fixture
def wear_study(study):
    """Keywords are the model's keys."""
    return lambda tables, plan=None, unit="years", top=None, **model: study(
        tables, model, plan, method="degradation", unit=unit, **(top or {})
    )


@pytest.fixture
def analysed(wear_study):
    return lambda *args, **keys: analyse(wear_study(*args, **keys), cache=False)


@pytest.fixture
def state(analysed):
    def make(*args, **keys):
        results = analysed(*args, **keys)
        return state_of(results.choice.fit, results.data, results.choice.settings, results.study.plan)

    return make
