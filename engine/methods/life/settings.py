"""The `[model]` section for life data."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from engine.core.data.stresses import Stress, check_interactions
from engine.core.study.section import Day, Positive, Section
from engine.core.study.study import Settings


class EngineersPrior(Section):
    """Ranges that an engineer is 90% sure of."""

    shape: tuple[Positive, Positive] | None = None
    """Of a Weibull; for another distribution it stands for the same scatter of lives."""
    b_life: tuple[Positive, Positive] | None = None
    """The age by which `b_percent` of parts have failed, at the use conditions."""
    b_percent: Annotated[float, Field(gt=0, lt=100)] = 10

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        for name, ends in (("shape", self.shape), ("B-life", self.b_life)):
            if ends and ends[0] >= ends[1]:
                raise ValueError(f"the range for the {name} runs from {ends[0]:g} to {ends[1]:g}. Put the lower first.")
        return self


def _kind_of_prior(value: Any) -> str:
    return "<named>" if isinstance(value, str) else "<ranges>"


def _kind_of_restoration(value: Any) -> str:
    return "<named>" if isinstance(value, str) else "<share>"


class LifeSettings(Settings):
    """A distribution, what changes it, and how it is estimated."""

    estimator: Literal["bayes", "nuts", "mle", "given"] = "bayes"
    distribution: Literal["weibull", "lognormal", "loglogistic", "normal", "exponential"] = "weibull"
    priors: Annotated[
        Annotated[Literal["default", "paper"], Tag("<named>")] | Annotated[EngineersPrior, Tag("<ranges>")],
        Discriminator(_kind_of_prior),
    ] = "default"
    exposure: Literal["cumulative", "paper"] = "cumulative"
    stresses: dict[str, Stress] = Field(default_factory=dict)
    interactions: tuple[tuple[str, str], ...] = ()
    parameters: dict[str, float] = Field(default_factory=dict)
    """All of them for `given`; otherwise those to hold fixed."""
    restoration: Annotated[
        Annotated[Literal["learn"], Tag("<named>")] | Annotated[float, Field(ge=0, le=1), Tag("<share>")],
        Discriminator(_kind_of_restoration),
    ] = 1.0
    """The share of its age that the repair of a failure takes off: 1 is a new part, and 0 as old as it was."""
    asset_effects: bool = False
    """Whether each asset has its own failure rate, drawn toward the fleet's."""
    early_failures: bool = False
    """Whether a share of parts follows a second, shorter Weibull life."""
    changed_on: Day | None = None
    """Parts fitted from this day on have their own level of life."""
    seasonal: bool = False
    """Whether the failure rate follows the time of year."""

    @property
    def is_patched(self) -> bool:
        """Whether a failure may leave an asset anything but new."""
        return self.restoration != 1

    @property
    def is_one_renewal_process(self) -> bool:
        """Whether every failure brings a new part, alike in every position and on every date."""
        return not (self.is_patched or self.asset_effects or self.early_failures or self.changed_on or self.seasonal)

    @model_validator(mode="after")
    def _interactions_pair_stresses(self) -> Self:
        check_interactions(self.stresses, self.interactions)
        return self
