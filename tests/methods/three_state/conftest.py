import numpy as np
import pandas as pd
import pytest

import engine
from engine.methods.three_state.stays import Stays
from tests.helpers import MONDAY, SAMPLES

KNOWN = {"scale_1": 150.0, "shape_1": 2.0, "scale_2": 120.0, "shape_2": 2.5}
GIVEN = {"estimator": "given", "parameters": KNOWN}
DIAPHRAGMS = pd.read_csv(SAMPLES / "diaphragms" / "inspections.csv").rename(columns={"diaphragm": "asset"})


def stays_with(draws=1, effects=(), **parameters):

    scale_1, shape_1, scale_2, shape_2 = (np.full(draws, float(value)) for value in (KNOWN | parameters).values())
    return Stays(np.log(scale_1), shape_1, np.log(scale_2), shape_2, *np.tile(effects, (2, draws, 1)))


@pytest.fixture
def graded(study):
    """A study in days, from its tables and the keys of its model."""

    def make(tables, model=None, plan=None, **top):
        tables = tables if isinstance(tables, dict) else {"inspections": tables}
        return study(tables, model, {"as_of": MONDAY, **(plan or {})}, method="three_state", unit="days", **top)

    return make


@pytest.fixture
def fitted(graded):
    return lambda records, **model: engine.fit(graded(records, model), cache=False)
