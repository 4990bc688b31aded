import pytest

import engine
from tests.methods.life.recurrent.fleets import PLAN


@pytest.fixture
def fit_orders(study):
    """Fit a history in days; keywords are the model's keys."""
    return lambda tables, **model: engine.fit(study(tables, model, PLAN, unit="days"), cache=False)
