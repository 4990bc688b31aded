import pytest

import engine
from engine.methods.degradation.forecast import state_of
from engine.workflow.fitted_plant import fit_part
from tests.helpers import MONDAY

KNOWN = {"estimator": "given", "parameters": {"alpha": 20, "beta": 20, "spread": 0.3}}


@pytest.fixture
def wear_study(study):
    """Keywords are the model's keys."""
    return lambda tables, plan=None, unit="years", top=None, **model: study(
        tables, model, plan, method="degradation", unit=unit, **(top or {})
    )


@pytest.fixture
def analysed(wear_study):
    return lambda *args, **keys: fit_part(wear_study(*args, **keys), cache=False)


@pytest.fixture
def state(analysed):
    def make(*args, **keys):
        results = analysed(*args, **keys)
        return state_of(results.choice.fit, results.data, results.choice.settings, results.study.plan)

    return make


@pytest.fixture
def tables(wear_study):
    def run(readings, plan=None, assets=None, history=None, **model):
        given = {"readings": readings, "assets": assets, "history": history}
        study = wear_study(
            {k: v for k, v in given.items() if v is not None},
            {"as_of": MONDAY, **(plan or {})},
            **{**KNOWN, "limit": 5, **model},
        )
        found = engine.run(study)
        return (
            found
            | {name: found[name].set_index("asset").sort_index() for name in ("assets", "wear")}
            | {"codes": set(found["notes"]["code"])}
        )

    return run
