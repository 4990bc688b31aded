"""The `[model]` section for wear readings."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engine.core.data.stresses import Stress, check_interactions
from engine.core.study.study import Settings

type Family = Literal["exponential", "lognormal", "weibull", "gamma"]


def share_of_start(limit: float | str) -> float | None:
    """0.5 for "50%"; None for a plain value."""
    percentage = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%\s*", limit) if isinstance(limit, str) else None
    return float(percentage[1].replace(",", ".")) / 100 if percentage else None


def _is_a_limit(limit: float | str) -> float | str:
    if isinstance(limit, str) and limit and share_of_start(limit) is None:
        raise ValueError(f'"{limit}" is not a limit. Give a number, or a share of the value when new such as "70%".')
    return limit


class DegradationSettings(Settings):
    """The limit, the process that runs towards it, and how that is estimated."""

    estimator: Literal["bayes", "nuts", "mle", "given"] = "bayes"
    process: Literal["gamma", "wiener"] = "gamma"
    crack: bool = False
    """Whether wear feeds on itself. The process is then that of one over the reading, as by Paris's law of power 4."""
    limit: Annotated[float | str, AfterValidator(_is_a_limit)] = ""
    """For the units that have none of their own; empty if not given."""
    start: float | Literal[""] = ""
    """The value when new, for the units with no reading at age zero."""
    priors: Literal["default", "paper"] = "default"
    families: dict[Literal["alpha", "beta", "c"], Family] = Field(default_factory=dict)
    """On the paper's route: the prior of each parameter, where it is not to be the best by Anderson-Darling."""
    stresses: dict[str, Stress] = Field(default_factory=dict)
    interactions: tuple[tuple[str, str], ...] = ()
    parameters: dict[str, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        check_interactions(self.stresses, self.interactions)
        if self.by_paper and (self.process != "gamma" or self.parameters or self.crack):
            raise ValueError(
                "the paper's route is for the gamma process with no parameter held fixed, and not for cracks. Use "
                "the default priors."
            )
        return self

    @property
    def is_bayesian(self) -> bool:
        """Whether the fit has a posterior."""
        return self.estimator in ("bayes", "nuts")

    @property
    def by_paper(self) -> bool:
        """Whether each unit has its own three parameters, with priors from the test units."""
        return self.is_bayesian and self.priors == "paper"
