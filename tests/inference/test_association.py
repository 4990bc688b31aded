"""The warning on columns that go with the pace of wear."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration.trial import Records
from benchmarks.three_state import TRUTH, inspections
from benchmarks.wear_fleets import Wear
from engine.core.data.columns import Column
from engine.inference.association import on_unused_conditions


def warnings(method, frames, **model):
    fit = Records.of(method, frames, **model).answer(np.random.default_rng(0)).fit
    return [note.text for note in fit.notes if note.code == "condition_unused"]


def test_false_alarms_are_as_rare_as_stated():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"time": 1.0, "state": [1] * 30})
    table = Records.of("three_state", {"inspections": frame}).data.tables["inspections"]
    table.others.update({name: Column.of_numbers(rng.normal(size=30)) for name in "ab"})
    alarms = [any(on_unused_conditions(table, np.arange(30), rng.normal(size=30), ())) for _ in range(200)]
    assert sum(alarms) <= 6


@pytest.mark.parametrize(("model", "count"), [({}, 1), ({"stresses": {"load": {"use": 1}}}, 0)])
def test_wear_tests_at_two_loads_are_not_pooled_in_silence(model, count):
    table = Wear(spread=0.1).fleet(12, 6, 10, np.random.default_rng(0))[0].set_axis(["asset", "time", "value"], axis=1)
    load, rig = 1 + table.index // 36, table.index // 6 % 2
    table = table.assign(value=table["value"] * load, load=load, rig=rig)
    found = warnings("degradation", {"readings": table}, limit=30, **model)
    assert len(found) == count and all('"load"' in text and "rig" not in text for text in found)


def test_grades_name_the_column_that_matters():
    truth = {name: value for name, value in TRUTH.items() if not name.startswith("x")} | {"x1": 3.0, "x2": 0.0}
    table = inspections(150, truth, np.random.default_rng(0)).rename(columns={"days": "time"})
    (text,) = warnings("three_state", {"inspections": table})
    assert '"x1"' in text and "x2" not in text
