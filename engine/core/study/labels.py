"""The `[labels]` section: what the user has said about the words on work orders. It holds for later exports too."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.core.study.section import Section, Word

type Work = Literal["replace", "repair", "service", "inspect", "other", "none"]
type OrderType = Literal["corrective", "preventive", "neither"]
type _Text = Annotated[Word, Field(min_length=1, max_length=2000)]


class Relabelling(Section):
    """Other labels for some orders. A label that is left out stays as it was read; an empty part is no part."""

    part: Word | None = None
    position: Word | None = None
    work: Work | None = None
    fault: bool | None = None

    @property
    def changes(self) -> dict[str, str | bool]:
        """The labels that it sets, by name."""
        return {name: value for name in Relabelling.model_fields if (value := getattr(self, name)) is not None}

    @model_validator(mode="after")
    def _sets_a_label(self) -> Self:
        if not self.changes:
            raise ValueError("it changes nothing. Give a `part`, a `position`, a `work` or a `fault`.")
        return self


class LabelRule(Relabelling):
    """For every order whose text holds some words, as typed or with its shorthand spelt out."""

    contains: _Text


class LabelCorrection(Relabelling):
    """For one text, and every text that differs from it only in case, shorthand, spelling, numbers or position."""

    text: _Text


class Labels(Section):
    """A correction outranks a rule, a later rule an earlier one, and a rule the text and the codes."""

    glossary: dict[str, Word] = Field(default_factory=dict)
    """The site's shorthand, and its plain words."""
    rules: tuple[LabelRule, ...] = ()
    corrections: tuple[LabelCorrection, ...] = ()
    names: dict[str, Word] = Field(default_factory=dict)
    """A part as it was read, and its new name. Parts of one name are merged, and an empty name is no part."""
    order_types: dict[str, OrderType] = Field(default_factory=dict)
    """What each of the site's order types means, where the usual meaning is wrong or there is none."""
    left_out: tuple[Word, ...] = ()
    """The parts that are not to be planned, whatever their evidence."""
