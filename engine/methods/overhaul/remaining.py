"""The remaining life of the parts now in service, by the overhaul at which they were fitted.

A part's life ends at the wear that an overhaul rejects. It is known to have passed the last overhaul and nothing
since, so some may be that worn today. Their remaining life is 0.
"""

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.methods.overhaul.cohorts import Life, Mix

_SHARES, _MOST_DRAWS, _HALVINGS = (0.05, 0.5, 0.95), 200, 22
_FEWEST_PARTS = 0.005


def cohorts_of(mix: Mix, life: Life, age: float, next_overhaul: float) -> pd.DataFrame:
    """A row per cohort of an assembly of this age, the oldest first. A draw counts by the parts that it puts there."""
    held = mix.parts.mean(axis=0) >= _FEWEST_PARTS
    some = np.arange(0, len(life.scale), max(1, len(life.scale) // _MOST_DRAWS))
    born, life, parts = mix.born[held], life.take(some), mix.parts[some][:, held] + 1e-12
    passed, weights = life.hazard(mix.born[-1] - born), parts / parts.sum(axis=0)

    def worn_by(ages: Floats) -> Floats:
        """Per cohort, the share that is worn out by some age of the part."""
        return -(weights * np.expm1(passed - life.hazard(ages))).sum(axis=0)

    def remaining(share: float) -> Floats:
        by_draw = np.log(life.scale) + np.log(passed - np.log1p(-share)) / life.shape
        low, high = by_draw.min(axis=0), by_draw.max(axis=0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = np.where(worn_by(np.exp(middle)) < share, (middle, high), (low, middle))
        return np.maximum(np.exp(high) - (age - born), 0)

    table = {"fitted_at": born, "age": age - born, "parts": mix.parts[:, held].mean(axis=0)}
    table |= {"reliability": 1 - worn_by(age - born), "rejected_next": worn_by(next_overhaul - born)}
    return pd.DataFrame(table | {f"remaining_p{round(100 * share):02}": remaining(share) for share in _SHARES})
