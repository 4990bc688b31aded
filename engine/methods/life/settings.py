"""The `[model]` section for life data."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from engine.core.errors import suggestion
from engine.core.section import Positive, Section, Word
from engine.core.study import Settings

type Law = Literal["linear", "quadratic", "power", "arrhenius", "category"]


class Stress(Section):
    """How one column changes life."""

    law: Law = "linear"
    use: str | float | None = None
    """Its usual value in service."""
    unit: Word | None = None

    @model_validator(mode="after")
    def _fits_its_law(self) -> Self:
        if self.law == "arrhenius" and self.unit not in ("C", "K", "F"):
            raise ValueError('the Arrhenius law needs the unit of the temperature. Set `unit` to "C", "K" or "F".')
        if self.law != "category" and isinstance(self.use, str):
            raise ValueError(f'`use` is "{self.use}", which is not a number. Give a number, or use law = "category".')
        return self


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

    @model_validator(mode="after")
    def _interactions_pair_stresses(self) -> Self:
        for pair in self.interactions:
            if pair[0] == pair[1]:
                raise ValueError(f'an interaction pairs "{pair[0]}" with itself. Use law = "quadratic" instead.')
            for name in pair:
                if name not in self.stresses:
                    raise ValueError(
                        f'an interaction names "{name}", which is not a stress. {suggestion(name, self.stresses)}'
                    )
        return self
