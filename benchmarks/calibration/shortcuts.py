"""What is skipped to make thousands of fits affordable. None of it moves a parameter's range."""

import contextlib
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.data.columns import Column
from engine.core.data.tables import Table, TableSpec
from engine.core.progress import Progress
from engine.core.study.source import TableSource
from engine.inference.density import Density
from engine.inference.scores import Predictive, predictive_scores

_P_VALUES = ("life.fitting", "overhaul.fitting", "degradation.scoring")


def table_of(frame: pd.DataFrame, spec: TableSpec) -> Table:
    """Checked as a file's table is, but never written or parsed. Columns are named for their roles."""
    kinds = {role.name: role.kind for role in spec.roles if role.name in frame}
    typed = frame[list(kinds)].reset_index(drop=True)
    for name, kind in kinds.items():
        cells = typed[name].astype("str") if kind == "text" else typed[name]
        typed[name] = cells.astype({"text": "category", "status": object}.get(kind, float))
    others = {name: Column.of_numbers(frame[name].to_numpy(dtype=float)) for name in frame if name not in kinds}
    file, lines = f"{spec.name}.csv", np.arange(len(frame)) + 2
    return spec.check(Table(file, "days", TableSource(file=file), lines, typed, {name: name for name in kinds}, others))


def _from_one_draw(density: Density, theta: Floats, progress: Progress) -> Predictive:
    return predictive_scores(density, theta[:1], progress)


@contextlib.contextmanager
def shortened() -> Iterator[None]:
    """Within this, fits leave out the scores that compare models, which cost more than the draws.

    A three-state forecast averages over as few draws as it does for a large fleet.
    """
    with contextlib.ExitStack() as stack:
        for module in _P_VALUES:
            stack.enter_context(patch(f"engine.methods.{module}.p_value", lambda *_, **__: np.nan))
        stack.enter_context(patch("engine.methods.degradation.scoring.later_readings", lambda *_: np.empty(0)))
        stack.enter_context(patch("engine.inference.estimate.predictive_scores", _from_one_draw))
        stack.enter_context(patch("engine.methods.three_state.forecasting.forecast._MOST_DRAWS", 50))
        stack.enter_context(patch("engine.methods.three_state.goodness._MOST_CELLS", 1))
        yield
