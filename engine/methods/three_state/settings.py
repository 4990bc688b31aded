"""The `[model]` section for inspection grades."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.core.study.section import Positive, Section, Word
from engine.core.study.study import Settings

STAY_PARAMETERS = ("scale_1", "shape_1", "scale_2", "shape_2")


class Stay(Section):
    """An expert's view of how long parts stay in one state, at the usual conditions."""

    b10: Positive
    """One in ten has left it by then."""
    b50: Positive
    """Half have."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 1.05 * self.b10 <= self.b50 <= 1e4 * self.b10:
            raise ValueError(
                f"one in ten is said to move on by {self.b10:g}, and half by {self.b50:g}. The second must be "
                "clearly later than the first, and at most 10,000 times as late."
            )
        return self


class Priors(Section):
    """What is known before the records. A stay that is left out gets a weak prior."""

    sound: Stay | None = None
    degraded: Stay | None = None
    strength: Annotated[float, Field(ge=0.5, le=10_000)] = 3.0
    """How many parts, each watched through the whole stay, the expert's view is worth."""
    wears_out: bool = False
    """Whether both shapes are at least 1."""


class ThreeStateSettings(Settings):
    """How the two stays, and the effects of the conditions on them, are estimated."""

    estimator: Literal["bayes", "nuts", "mle", "given"] = "bayes"
    covariates: tuple[Word, ...] = ()
    """With `select`, the columns to choose among; if there are none, every spare column."""
    categories: tuple[Word, ...] = ()
    """Covariates whose numbers are only labels."""
    use: dict[str, str | float] = Field(default_factory=dict)
    """The usual conditions. By default, the middle of the records."""
    parameters: dict[str, float] = Field(default_factory=dict)
    priors: Priors = Priors()
    destructive: bool = False
    """Whether inspection destroys the part."""
    look: Literal["first", "latest", "all"] = "first"
    """Which inspections of a part the fit uses."""
    effects: Literal["shared", "per_stay"] = "shared"
    """Whether a condition acts alike on both stays, or on each in its own way."""
    average: bool = False
    """Whether to blend the subsets of the covariates that predict about as well as the best."""
    select: bool = False
    elbow: Annotated[int, Field(ge=0)] = 0
    """The size up to which the screen's best subsets are kept; 0 to have it found."""
    screened: tuple[Word, ...] = ()
    """Set by a selection: the columns from which the covariates were picked."""

    @property
    def is_average(self) -> bool:
        return self.average

    @property
    def on_records(self) -> dict[str, Any]:
        return {"look": self.look, "destructive": self.destructive}

    @property
    def follows_parts(self) -> bool:
        """Whether a part's inspections count together, as its history."""
        return self.look == "all" and not self.destructive

    @property
    def endings(self) -> tuple[str, ...]:
        """What follows a term's name in the names of its effects."""
        return ("_1", "_2") if self.effects == "per_stay" else ("",)

    def effect_names(self, terms: Sequence[str]) -> list[str]:
        """The names of these terms' effects; with one per stay, all of the first stay's come first."""
        return [term + ending for ending in self.endings for term in terms]

    def term_of(self, effect: str) -> str:
        """The term that an effect's name belongs to."""
        return effect[:-2] if self.effects == "per_stay" and effect.endswith(self.endings) else effect

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        for name in STAY_PARAMETERS:
            lowest, highest = (0.05, 50) if name.startswith("shape") else (1e-100, 1e100)
            if not lowest <= self.parameters.get(name, 1) <= highest:
                wanted = "from 0.05 to 50" if name.startswith("shape") else "above zero"
                raise ValueError(f"{name} is {self.parameters[name]:g}. Give a number {wanted}.")
        if self.select and self.estimator == "given":
            raise ValueError("known parameters leave nothing to select. Choose another estimator, or remove `select`.")
        return self
