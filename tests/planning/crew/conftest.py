import pytest

from engine.workflow.fitted_plant import fit_plant
from engine.workflow.planning import plan_plant
from tests.helpers import MONDAY, WEIBULL


@pytest.fixture
def planned(study):
    """A fleet's plan from a Monday, not yet simulated. Other keywords are the plan's keys."""

    def plan(assets, model=WEIBULL, unit="days", top=None, **keys):
        keys = {key: value for key, value in ({"as_of": MONDAY} | keys).items() if value is not None}
        return plan_plant(fit_plant(study({"assets": assets}, model, keys, unit=unit, **(top or {}))))

    return plan
