"""The `[model]` section for overhaul counts."""

from typing import Annotated, Literal

from pydantic import Field

from engine.core.study.section import Positive
from engine.core.study.study import Settings


class OverhaulSettings(Settings):
    """How the Weibull life of a part, up to the wear at which it is rejected, is estimated."""

    estimator: Literal["bayes", "nuts", "mle", "given", "times_lsm", "times_mle"] = "bayes"
    fitted: Annotated[int, Field(ge=0, le=1_000_000)] = 0
    """The parts in an assembly whose rows do not say; 0 if not given."""
    forgetting: Annotated[float, Field(gt=0, le=1)] | tuple[Positive, ...] = 1.0
    """For the paper's estimators: what each overhaul time counts for beside the next, or a weight for each."""
    parameters: dict[Literal["scale", "shape"], Positive] = Field(default_factory=dict)
