"""The `[model]` section for pass/fail evidence."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from engine.core.study.section import Word
from engine.core.study.study import Settings
from engine.methods.pass_fail.blocks import Block, parse_system

LEVELS = ("high", "average", "medium", "low", "unknown")
"""The priors that need no numbers, from the boldest to the most cautious."""
PRIORS = {
    "high": "Expected to be high",
    "average": "Between high and medium",
    "medium": "Medium (Jeffreys)",
    "low": "Between medium and unknown",
    "unknown": "Nothing known (uniform)",
    "floor": "A floor on reliability",
    "experts": "Experts' ranges",
    "two_level": "Two-level, for no failures",
    "history": "History",
    "delphi": "The panel's choice",
    "all": "History and experts together",
}
Share = Annotated[float, Field(ge=0, le=1)]


class PassFailSettings(Settings):
    """What is known before the trials, how sure the answer must be, and how the units make a system."""

    prior: Literal[
        "auto",
        "high",
        "average",
        "medium",
        "low",
        "unknown",
        "floor",
        "experts",
        "two_level",
        "history",
        "delphi",
        "all",
    ] = "auto"
    """`all` is as `auto`, but for a study with both a history and experts' ranges, which it uses together."""
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.9
    floor: tuple[float, ...] = ()
    """One value, or the two ends of its range."""
    inheritance: Share = 0.5
    ceiling: Annotated[float, Field(gt=1, le=100)] = 4.0
    """The paper's c: the most that the two-level prior's first parameter can be."""
    expert_group: Word = ""
    expert_floor: Literal["range", "midpoint"] = "range"
    consensus: Annotated[float, Field(gt=0.5, le=1)] = 0.7
    trust_floor: Share = 0.5
    target: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The reliability to be shown by further trials; 0 if there is none."""
    system: dict[str, Any] = Field(default_factory=dict)

    @field_validator("floor", mode="before")
    @classmethod
    def _one_or_two(cls, floor: Any) -> Any:
        return floor if isinstance(floor, list | tuple) else (floor,)

    @field_validator("floor")
    @classmethod
    def _is_a_range(cls, floor: tuple[float, ...]) -> tuple[float, ...]:
        if floor and not (len(floor) <= 2 and 0 <= floor[0] <= floor[-1] <= 1 and floor[0] < 1):
            raise ValueError(
                f"{' to '.join(f'{end:g}' for end in floor)} cannot be a floor on reliability. Give one value from "
                "0 to below 1, or a range within 0 to 1 with its lower end first."
            )
        return floor

    @field_validator("system")
    @classmethod
    def _is_a_diagram(cls, system: dict[str, Any]) -> dict[str, Any]:
        return parse_system(system).written() if system else system

    @property
    def diagram(self) -> Block | None:
        """The system, if there is one."""
        return parse_system(self.system) if self.system else None
