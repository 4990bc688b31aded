import pytest

import engine
from engine.methods.pass_fail.analysis import analyse
from engine.workflow.studies import read


@pytest.fixture
def trial_study(study):
    """A pass/fail study. One table alone is the trials; keywords are the model's keys."""

    def make(tables, plan=None, **model):
        tables = tables if isinstance(tables, dict) else {"trials": tables}
        return study(tables, model, plan, method="pass_fail", unit="demands")

    return make


@pytest.fixture
def results(trial_study):
    return lambda *args, **model: engine.run(trial_study(*args, **model))


@pytest.fixture
def analysis(trial_study):
    def make(*args, **model):
        study = trial_study(*args, **model)
        return analyse(read(study), study.model)

    return make


@pytest.fixture
def fitted(trial_study):
    return lambda *args, **model: engine.fit(trial_study(*args, **model), cache=False)
