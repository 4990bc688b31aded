"""The `[model]` section for wear readings."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engine.core.data.stresses import Stress, check_interactions
from engine.core.study.section import Word
from engine.core.study.study import Settings

type Family = Literal["exponential", "lognormal", "weibull", "gamma"]

LEARN = "learn"
"""The limit that is taken from parts that were run to failure."""


def share_of_start(limit: float | str) -> float | None:
    """0.5 for "50%"; None for a plain value."""
    percentage = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%\s*", limit) if isinstance(limit, str) else None
    return float(percentage[1].replace(",", ".")) / 100 if percentage else None


def _is_a_limit(limit: float | str) -> float | str:
    if isinstance(limit, str) and limit not in ("", LEARN) and share_of_start(limit) is None:
        raise ValueError(
            f'"{limit}" is not a limit. Give a number, a share of the value when new such as "70%", or "{LEARN}".'
        )
    return limit


class DegradationSettings(Settings):
    """The limit, the process that runs towards it, and how that is estimated."""

    estimator: Literal["bayes", "nuts", "mle", "given"] = "bayes"
    process: Literal["gamma", "wiener", "exponential"] = "gamma"
    """Left out, it is the exponential path where `signals` are named or the limit is learned."""
    signals: Literal["all"] | tuple[Word, ...] = ()
    """The columns from which a health index is learned."""
    crack: bool = False
    """Whether wear feeds on itself. The process is then that of one over the reading, as by Paris's law of power 4."""
    power_sd: Annotated[float, Field(ge=0, le=2)] = 0.0
    """The doubt about that power, which the forecast allows for until a crack has been followed to its limit."""
    sudden: bool = False
    """Whether failures on record that came well short of a stated limit are forecast too."""
    score: Literal["readings", "lives"] = "readings"
    """What the comparison holds out: each part's later readings, or whole parts. The exponential path takes lives."""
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

    @model_validator(mode="before")
    @classmethod
    def _with_the_usual_process(cls, values: Any) -> Any:
        if isinstance(values, dict) and (values.get("signals") or values.get("limit") == LEARN):
            return {"process": "exponential", **values}
        return values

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
    def learns_limit(self) -> bool:
        """Whether failure is what parts on record did, and not a stated reading."""
        return self.limit == LEARN or bool(self.signals and self.limit == "")

    @property
    def follows_path(self) -> bool:
        """Whether each part has a smooth path of its own, and not the random steps of a process."""
        return self.process == "exponential" or self.learns_limit or bool(self.signals)

    @property
    def rests_on_lives(self) -> bool:
        """Whether the fit is judged on whole parts that failed, or reached the limit."""
        return self.follows_path or self.score == "lives"

    @property
    def is_bayesian(self) -> bool:
        """Whether the fit has a posterior."""
        return self.estimator in ("bayes", "nuts")

    @property
    def by_paper(self) -> bool:
        """Whether each unit has its own three parameters, with priors from the test units."""
        return self.is_bayesian and self.priors == "paper"
